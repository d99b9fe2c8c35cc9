"""Slow, obvious versions of the four tests.

They share no code with `verify`, but for the lasso's fit, which has a check of its own.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import logit, ndtr

from verify.arrays import Floats
from verify.estimators import Lasso

from . import plain_fits
from .options import CODES, Options, Sample
from .plain_fits import MEAN, VARIANCE

ORIENTED = {"greater": np.positive, "less": np.negative, "two-sided": np.abs}


class PlainTest(NamedTuple):
    """The statistic Σ r_x·r_y, and the law of X from which it is resampled. X is coded 0 and 1."""

    r_x: Floats
    r_y: Floats
    family: str
    mean: Floats
    variance: Floats | float
    shift: float = 0.0  # the mean of the resampled sum

    @property
    def total(self) -> float:
        return self.r_x @ self.r_y

    @property
    def gcm_statistic(self) -> float:
        return _studentised(self.r_x * self.r_y)

    @property
    def mx2_statistic(self) -> float:
        return self.total / math.sqrt(np.sum(self.variance * self.r_y**2))

    def counted(self, rng, count: int, alternative: str, *, normalize: bool) -> float:
        shape, mean = (count, len(self.r_y)), self.mean
        if self.family == "gaussian":
            r_x = np.sqrt(self.variance) * rng.standard_normal(shape)
        else:
            r_x = (
                rng.poisson(mean, shape) if self.family == "poisson" else rng.random(shape) < mean
            ) - mean
        others = _studentised(r_x * self.r_y) if normalize else r_x @ self.r_y + self.shift
        own, orient = self.gcm_statistic if normalize else self.total, ORIENTED[alternative]
        return np.mean(orient(others) >= orient(own))

    def saddlepoint(self, alternative: str) -> float:
        """By the formula of Lugannani and Rice."""
        signs = {"greater": [1], "less": [-1], "two-sided": [1, -1]}[alternative]
        bar = ORIENTED[alternative](self.total)
        return sum(self._tail(bar - sign * self.shift, sign * self.r_y) for sign in signs)

    def _tail(self, total: float, weights: Floats) -> float:
        eta = logit(self.mean) if self.family == "binomial" else np.log(self.mean)
        cumulant, mean = plain_fits.CUMULANT[self.family], MEAN[self.family]
        target, reach = total + weights @ self.mean, 30 / np.abs(weights).max()
        s = brentq(lambda s: weights @ mean(eta + s * weights) - target, -reach, reach)
        rate = s * target - np.sum(cumulant(eta + s * weights) - cumulant(eta))
        r = math.copysign(math.sqrt(2 * abs(rate)), s)
        u = s * math.sqrt(weights**2 @ VARIANCE[self.family](mean(eta + s * weights)))
        correction = 1 / u - 1 / r if abs(u) > 1e-3 else self._at_the_mean(weights)
        return ndtr(-r) + math.exp(-r * r / 2) / math.sqrt(2 * math.pi) * correction

    def _at_the_mean(self, weights: Floats) -> float:
        variance = VARIANCE[self.family](self.mean)
        third = variance * (1 - 2 * self.mean) if self.family == "binomial" else variance
        return -(weights**3 @ third) / (weights**2 @ variance) ** 1.5 / 6


def normal_tail(statistic: float, alternative: str) -> float:
    return (2 if alternative == "two-sided" else 1) * ndtr(-ORIENTED[alternative](statistic))


def plain_test(options: Options, sample: Sample, splits) -> PlainTest:
    """`splits` are those of the labelled rows, if the fits are cross-fitted."""
    n, family = len(sample.y), options.family
    low, span = (CODES[0], CODES[1] - CODES[0]) if family == "binomial" else (0, 1)
    x, y, z = (sample.x - low) / span, sample.y, sample.z
    if options.test == "maxway":
        return _maxway(options, x, y, z)
    if options.estimator == "known":
        mean_x, mean_y = (sample.mean_x[:n] - low) / span, sample.mean_y
    elif options.is_crossed:
        mean_x, mean_y = np.empty((2, n))
        for train, test in splits:
            rows = np.append(train, np.arange(n, len(x)))
            mean_x[test] = _fit(options.x_estimator, z[rows], x[rows], family)[0](z[test])
            mean_y[test] = _fit(options.estimator, z[train], y[train], "gaussian")[0](z[test])
    else:
        mean_x = _fit(options.x_estimator, z, x, family)[0](z)
        mean_y = _fit(options.estimator, z[:n], y, "gaussian")[0](z[:n])
    # Unlabelled rows count in a pooled variance where they have residuals.
    r_x = x[: len(mean_x)] - mean_x
    pooled = np.mean(r_x**2)
    variance = {
        "pooled": pooled,
        "squared-residual": r_x[:n] ** 2,
        "known": sample.variance_x[:n] / span**2,
        "family": pooled if family == "gaussian" else VARIANCE[family](mean_x[:n]),
    }[options.variance or "family"]
    return PlainTest(r_x[:n], y - mean_y, family, mean_x[:n], variance)


def _maxway(options: Options, x: Floats, y: Floats, z: Floats) -> PlainTest:
    n, family = len(y), options.family
    mean_x = _fit(options.x_estimator, z[n:], x[n:], family)[0](z)
    predict_y, selected = _fit(options.estimator, z[:n], y, "gaussian")
    summary = predict_y(z)[:, None] if selected is None else z[:, selected]
    offset, r_y = logit(mean_x) if family == "binomial" else mean_x, y - predict_y(z[:n])
    extra = plain_fits.glm(summary[n:], x[n:], family, offset[n:])
    adjusted = MEAN[family](offset[:n] + extra(summary[:n]))
    if family == "gaussian":
        r_x = x[:n] - adjusted
        return PlainTest(r_x, r_y, family, adjusted, np.var(r_x, ddof=1))
    shift = (adjusted - mean_x[:n]) @ r_y
    return PlainTest(x[:n] - mean_x[:n], r_y, family, adjusted, VARIANCE[family](adjusted), shift)


def _fit(estimator: str, z: Floats, y: Floats, family: str):
    """The fitted mean as a function of z, and the columns that it uses if it is linear."""
    if estimator == "kernel-ridge":
        return plain_fits.kernel_ridge(z, y), None
    selected = np.arange(z.shape[1])
    if "lasso" in estimator:
        lasso = Lasso(family).fit(z, y)
        selected = np.flatnonzero(lasso.coef_)
        if estimator == "lasso":
            return lasso.predict, selected
    linear = plain_fits.glm(z[:, selected], y, family)
    return lambda rows: MEAN[family](linear(rows[:, selected])), selected


def _studentised(products: Floats) -> Floats:
    return math.sqrt(products.shape[-1]) * products.mean(axis=-1) / products.std(axis=-1)
