"""What the residuals show: a wrong variance, or a pattern left in both."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import ndtri

from verify.arrays import Bools, Floats, Ints
from verify.methods.clusters import cluster_totals
from verify.methods.fit import Fit
from verify.methods.inputs.rounding import size
from verify.methods.inputs.variables import Variable

SP1 = "(Hypothesis SP1: the product of the fits' errors must be well below 1/√n.)"
CONSISTENCY = "(Hypothesis of variance consistency: the fitted variance of x must be right.)"
# A statistic whose variance is this many times too large rejects 7.5% of true nulls.
LARGEST_VARIANCE_RATIO = 1.21
BEYOND_CHANCE = 2.5  # standard errors
BEYOND_SKEWED_CHANCE = 3.5  # for a sum of products of squares, whose upper tail is long
# A GCM statistic this large is evidence under any variance. Dependence that strong can itself
# make the variances move together, in a law that would be sound under the null.
DECISIVE = 3.5


@dataclass(frozen=True)
class Residuals:
    """r_x and r_y at unit mean square, so that their fourth powers are safe."""

    x: Floats
    y: Floats
    unit_x: float
    unit_y: float
    products: Floats
    correlation: float
    spread: float  # the standard deviation of Σ products / √n
    alternative: str
    clusters: Ints | None

    @classmethod
    def of(cls, fit: Fit, alternative: str, clusters: Ints | None) -> Self:
        n = fit.shape[-1]
        unit_x, unit_y = size(fit.r_x), size(fit.r_y)
        x, y = fit.r_x * (1 / unit_x), fit.r_y * (1 / unit_y)
        products = x * y
        mean = float(products.sum()) / n
        totals = cluster_totals(products - mean, clusters)
        spread = math.sqrt(totals.dot(totals) / n)
        return cls(x, y, unit_x, unit_y, products, mean, spread, alternative, clusters)

    @property
    def n(self) -> int:
        return len(self.x)

    def helps_to_reject(self, shift: float) -> bool:
        """Whether a one-sided test rejects more often when its statistic moves this way."""
        return self.alternative == ("greater" if shift > 0 else "less")

    def is_harmful(self, shift: float) -> bool:
        """Whether a bias of this many standard errors takes the size to 8%."""
        return abs(shift) > (0.25 if self.helps_to_reject(shift) else 0.5)


def wrong_variance(r: Residuals, fit: Fit, columns: list[Floats]) -> str | None:
    """r_x² against the fitted Var[X|Z]: on average, and then where y varies most.

    `columns` holds matrices, of z or of the fits, along which both variances may change.
    """
    fitted = fit.expand(fit.variance_x) * (1 / r.unit_x**2)
    total, squares = float(fitted.sum()), r.x * r.x
    dispersion = r.n / total
    gaps = squares - dispersion * fitted
    # How the variance of r_x² differs between rows, in units where r_x has mean square 1.
    noise = fitted * fitted
    if fit.x_family == "binomial":
        noise = fitted * np.square(1 - 2 * fit.expand(fit.mean_x)) / r.unit_x**2
    elif fit.x_family == "poisson":
        noise = fitted / r.unit_x**2 + 2 * noise
    chance = math.sqrt(gaps @ gaps if fit.x_family == "gaussian" else noise.sum())
    if dispersion > LARGEST_VARIANCE_RATIO and r.n - total > BEYOND_CHANCE * chance:
        return (
            f"The residuals of x vary {dispersion:.2f} times as much as its fitted law allows. "
            f"Call gcm(x, y, z), which needs no law for x. {CONSISTENCY}"
        )
    if fit.x_family == "binomial" or abs(r.correlation) * math.sqrt(r.n) > DECISIVE * r.spread:
        return None
    weights = np.square(r.y - r.correlation * r.x)
    level = float(weights @ fitted) / total
    weights -= level
    excess = float(gaps @ weights)
    chance = math.sqrt((gaps @ gaps) * ((noise * weights) @ weights) / noise.sum())
    if not excess > BEYOND_SKEWED_CHANCE * chance:
        # Row by row the squares are too noisy in a small sample. Along a column they are not.
        excess = _shared_trend(np.stack([gaps, weights]), columns)
    ratio = 1 + excess / (r.n * level) if level > 0 else 1.0
    if excess > 0 and ratio * max(dispersion, 1) > LARGEST_VARIANCE_RATIO:
        return (
            "x varies more where y does, so the statistic's variance is "
            f"{ratio * dispersion:.2f} times what the test assumes. Call gcm(x, y, z), which "
            f"allows for that. {CONSISTENCY}"
        )
    return None


def shared_pattern(
    r: Residuals, means: Floats, z: Floats, names: Callable[[int], str], variables: list[Variable]
) -> str | None:
    """A line or a curve along a column of z, or a curve along either fit, in both residuals."""
    weights = np.empty((3, r.n))
    weights[0], weights[1], weights[2] = r.x - r.x.sum() / r.n, r.y - r.y.sum() / r.n, 1 / r.n
    for columns, place, curved in _suspects(weights, z, means):
        # Under dependence the two residuals move as one, so chance gets one try for each pattern.
        needed = -ndtri(0.005 / (2 + 2 * z.shape[1]))
        pattern = _pattern(columns[:, place], curved)
        slopes, is_real = _slopes_along(pattern, weights[:2], needed, r.clusters)
        shift = float(slopes.prod()) / math.sqrt(r.n) / max(r.spread, 1)
        if not (r.is_harmful(shift) and is_real):
            continue
        where = names(place) if columns is z else f"the fitted mean of {'xy'[place]}"
        return (
            f"Both residuals follow the same {'curve' if curved else 'line'} in {where}, "
            f"which moves the statistic by about {shift:.2g} standard errors or more. "
            f"{_cure_for_pattern(where if columns is z else None, curved, variables)} {SP1}"
        )
    return None


def _cure_for_pattern(column: str | None, curved: bool, variables: list[Variable]) -> str:
    if not curved:
        return "Set x_model and y_model to 'glm', or to 'post-lasso' if z has many columns."
    if column is not None:
        return (
            f"Add to z a spline basis of {column}, from scikit-learn's "
            "SplineTransformer().fit_transform, and fit it with 'glm' or 'post-lasso'."
        )
    if all(
        v.family == "gaussian" and not (v.values % 1).any() and v.values.min() == 0
        for v in variables
    ):
        return "They look like counts, so set x_family and y_family to 'poisson'."
    return (
        "Add to z its squares and products, from scikit-learn's "
        "PolynomialFeatures().fit_transform, and fit it with 'glm' or 'post-lasso'."
    )


def confounding_in_gaps(r: Residuals, incomplete: Bools) -> str | None:
    """A confounder that is missing stays in both residuals, whatever fills its place."""
    inside, outside = r.products[incomplete], r.products[~incomplete]
    if min(len(inside), len(outside)) < 2:
        return None
    difference = inside.mean() - outside.mean()
    chance = math.sqrt(inside.var() / len(inside) + outside.var() / len(outside))
    shift = difference * len(inside) / math.sqrt(r.n) / max(r.spread, 1)
    if not (r.is_harmful(shift) and abs(difference) > 2 * chance):
        return None
    return (
        f"The residuals move together differently in the {len(inside)} rows where z has missing "
        f"values, which moves the statistic by about {shift:.2g} standard errors. "
        f'Pass missing="drop". {SP1}'
    )


def _shared_trend(pair: Floats, columns: list[Floats]) -> float:
    """The largest part of the pair's inner product that one column explains, if beyond chance."""
    pair = pair - pair.mean(axis=1, keepdims=True)
    needed, found = -ndtri(0.005 / sum(block.shape[1] for block in columns)), [0.0]
    for block in columns:
        # A quick screen. Rounding can only make it pick another column.
        squares = np.einsum("ij,ij->j", block, block) - block.sum(axis=0) ** 2 / len(block)
        parts = (pair @ block).prod(axis=0) / np.where(squares > 0, squares, np.inf)
        if parts.size and parts.max() > 0:
            pattern = _pattern(block[:, parts.argmax()], curved=False)
            slopes, is_real = _slopes_along(pattern, pair, needed, None)
            found += [float(slopes.prod())] if is_real else []
    return max(found)


def _slopes_along(
    pattern: Floats, centred: Floats, needed: float, clusters: Ints | None
) -> tuple[Floats, bool]:
    """Each row's slope, and whether all exceed `needed` of their robust standard errors."""
    slopes = centred @ pattern
    left = centred - slopes[:, None] * pattern
    errors = np.linalg.norm(cluster_totals(left * pattern, clusters), axis=1)
    return slopes, bool((np.abs(slopes) > needed * errors).all())


def _suspects(weights: Floats, z: Floats, means: Floats) -> list[tuple[Floats, int, bool]]:
    """A quick screen: the few columns whose line or square seems to move the statistic most.

    The rows of `weights` are the two centred residuals, and then 1/n. A suspect is a matrix, a
    place in it, and whether it is curved. Up to three are from z, and the fitted means follow.
    """
    n, p = z.shape
    lines, curves = _moments(weights, z)
    curves = np.concatenate([curves, _moments(weights, means)[1]], axis=1)
    variance = np.where(curves[2] > 0, curves[2], np.inf)
    curved = curves[0] / variance * (curves[1] / variance) / 2
    shifts = np.abs(np.concatenate([curved, lines[0] * lines[1] / variance[:p]]))
    # Below 2.5² for the two t-statistics' product, or a small shift, nothing would come of it.
    least = max(BEYOND_CHANCE**2, 0.15 * math.sqrt(n)) * n
    found = (shifts > least).nonzero()[0]
    if not found.size:
        return []
    is_mean = (p <= found) & (found < p + 2)
    of_z, of_means = (k[np.argsort(-shifts[k])[:3]] for k in (found[~is_mean], found[is_mean]))
    return [(z, k % (p + 2), k < p) for k in of_z] + [(means, k - p, True) for k in of_means]


def _moments(weights: Floats, columns: Floats) -> tuple[Floats, Floats]:
    """Each row of weights times the centred columns, and times their squares."""
    n, p = columns.shape
    middle = weights[2].dot(columns)
    step = max(2**15 // max(p, 1), 64)  # rows that stay in the cache

    def of_block(start: int) -> tuple[Floats, Floats]:
        block, part = columns[start : start + step] - middle, weights[:, start : start + step]
        return part.dot(block), part.dot(np.square(block, out=block))

    first, second = of_block(0)
    for more_first, more_second in map(of_block, range(step, n, step)):
        first += more_first
        second += more_second
    return first, second


def _pattern(column: Floats, curved: bool) -> Floats:
    """A centred vector of length 1, or 0. A curve levels off, so that no few rows decide it."""
    line = column - column.mean()
    line /= math.sqrt(line @ line)
    if not curved:
        return line
    curve = np.minimum(np.square(line) * len(line), 6.0)
    curve -= curve.mean() + (curve @ line) * line
    length = math.sqrt(curve @ curve)
    return curve / length if length > 1e-6 else 0 * curve
