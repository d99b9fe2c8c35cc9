"""What the residuals show: few effective terms, a wrong variance, or a pattern left in both."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import ndtri

from verify.arrays import Bools, Floats
from verify.methods.fit import Fit

SP1 = "The fits' errors must have a product well below 1/√n (hypothesis SP1)"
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
    spread: float  # the products' standard deviation
    alternative: str

    @classmethod
    def of(cls, fit: Fit, alternative: str) -> Self:
        n = fit.shape[-1]
        unit_x, unit_y = (math.sqrt(r @ r / n) for r in (fit.r_x, fit.r_y))
        x, y = fit.r_x * (1 / unit_x), fit.r_y * (1 / unit_y)
        products = x * y
        mean = float(products.sum()) / n
        spread = math.sqrt(max(products @ products / n - mean**2, 0.0))
        return cls(x, y, unit_x, unit_y, products, mean, spread, alternative)

    @property
    def n(self) -> int:
        return len(self.x)

    def helps_to_reject(self, shift: float) -> bool:
        """Whether a one-sided test rejects more often when its statistic moves this way."""
        return self.alternative == ("greater" if shift > 0 else "less")

    def is_harmful(self, shift: float) -> bool:
        """Whether a bias of this many standard errors takes the size to 8%."""
        return abs(shift) > (0.25 if self.helps_to_reject(shift) else 0.5)


def few_events(r: Residuals, laws: list[tuple[Floats, str]], *, studentised: bool) -> str | None:
    """The skewness that the sum of products has under the null, and its Edgeworth error.

    `laws` has the means and family of x and of y. Rare events that never coincide hide from the
    products themselves, so the moments come from each factor alone.
    """
    if all(family != "gaussian" for _, family in laws):
        (v_x, lean_x), (v_y, lean_y) = (_count_moments(*law) for law in laws)
        terms = v_x * v_y
        skewness = float((terms * lean_x) @ lean_y / terms.sum() ** 1.5)
        kurtosis = skewness**2
    else:
        square_x, square_y = r.x * r.x, r.y * r.y
        skewness = float((square_x @ r.x) * (square_y @ r.y)) / r.n**2.5
        kurtosis = float((square_x @ square_x) * (square_y @ square_y)) / r.n**3
    if not studentised:
        excess = 0.03 * abs(skewness)
    elif r.helps_to_reject(-skewness):
        excess = 0.09 * abs(skewness)
    else:
        excess = 0.25 * skewness**2 - 0.016 * min(kurtosis, 8 * skewness**2)
    if not excess > 0.02:
        return None
    return (
        "The statistic must be nearly normal (hypothesis SP2), but under the null its skewness is "
        f"{skewness:.2g}, like that of a count with mean {skewness**-2:.2g}. Use dcrt, with a "
        "binary or Poisson variable as x or with its law as resample."
    )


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
    hypothesis = "The fitted variance of x must be right (the hypothesis of variance consistency)"
    if dispersion > LARGEST_VARIANCE_RATIO and r.n - total > BEYOND_CHANCE * chance:
        return (
            f"{hypothesis}, but its residuals vary {dispersion:.2f} times as much. "
            "Use gcm, or dcrt with normalize=True."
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
            f"{hypothesis}, but x varies more where y does, so the statistic's variance is "
            f"{ratio * dispersion:.2f} times what the test assumes. Use gcm, or dcrt with "
            "normalize=True, or for a Gaussian x variance='squared-residual'."
        )
    return None


def shared_pattern(r: Residuals, means: list[Floats], z: Floats) -> str | None:
    """A curve along either fit, or a line or a curve along one column, in both residuals."""
    centred = np.stack([r.x - r.x.sum() / r.n, r.y - r.y.sum() / r.n])
    suspects = _suspects(r, centred, np.array(means).T, lines=False)
    tried = len(means)
    if z.shape[1]:
        suspects += _suspects(r, centred, z, lines=True)
        tried += 2 * z.shape[1]
    # Under dependence the two residuals move as one, so chance gets one try for each pattern.
    needed = -ndtri(0.005 / tried)
    for column, curved in suspects:
        slopes, is_real = _slopes_along(_pattern(column, curved), centred, needed)
        shift = float(slopes.prod()) / math.sqrt(r.n)
        if r.is_harmful(shift) and is_real:
            return (
                f"{SP1}, but both residuals follow the same {'curve' if curved else 'line'} in z, "
                f"which moves the statistic by about {shift / max(r.spread, 1):.2g} standard "
                "errors or more. Use models that can fit it: x_family and y_family of 'poisson' "
                "for counts, more terms in z, or a flexible model with cross_fit."
            )
    return None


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
        f"{SP1}, but the residuals move together differently in the {len(inside)} rows where z "
        f"has missing values, which moves the statistic by about {shift:.2g} standard errors. "
        "Use the complete rows."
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
            slopes, is_real = _slopes_along(pattern, pair, needed)
            found += [float(slopes.prod())] if is_real else []
    return max(found)


def _slopes_along(pattern: Floats, centred: Floats, needed: float) -> tuple[Floats, bool]:
    """Each row's slope, and whether all exceed `needed` of their robust standard errors."""
    slopes = centred @ pattern
    left = centred - slopes[:, None] * pattern
    errors = np.sqrt(np.square(left) @ np.square(pattern))
    return slopes, bool((np.abs(slopes) > needed * errors).all())


def _count_moments(mean: Floats, family: str) -> tuple[Floats, Floats]:
    """Each row's variance, and its third central moment over that."""
    if family == "poisson":
        return np.maximum(mean, 0), np.ones(len(mean))
    mean = mean.clip(0, 1)
    return mean * (1 - mean), 1 - 2 * mean


def _suspects(
    r: Residuals, centred: Floats, columns: Floats, *, lines: bool
) -> list[tuple[Floats, bool]]:
    """A quick screen: the few columns whose line or square seems to move the statistic most."""
    n, p = columns.shape
    weights = np.vstack([centred, np.full(n, 1 / n)])
    middle = weights[2] @ columns
    first, second = np.zeros((2, 3, p))
    step = max(2**15 // p, 64)  # rows that stay in the cache
    for start in range(0, n, step):
        block, part = columns[start : start + step] - middle, weights[:, start : start + step]
        first += part @ block
        second += part @ np.square(block, out=block)
    variance = np.where(second[2] > 0, second[2], np.inf)
    shifts = np.abs(second[0] / variance * (second[1] / variance)) / 2
    if lines:
        shifts = np.append(shifts, np.abs(first[0] * first[1]) / variance)
    # Below 2.5² for the two t-statistics' product, or a small shift, nothing would come of it.
    least = max(BEYOND_CHANCE**2, 0.15 * math.sqrt(n)) * n
    found = np.flatnonzero(shifts > least)
    return [(columns[:, k % p], k < p) for k in found[np.argsort(-shifts[found])[:3]]]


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
