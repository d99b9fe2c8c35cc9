"""The two regressions on Z from which every test starts."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from verify.arrays import Floats
from verify.methods.models import IN_SAMPLE, Model, Splits, conditional_means, is_known

VARIANCES = ("auto", "pooled", "squared-residual", "family")


@dataclass(frozen=True)
class Fit:
    """Data with its fitted E[X|Z], E[Y|Z] and Var[X|Z], all broadcastable to (..., n)."""

    x: Floats
    y: Floats
    mean_x: Floats | float
    mean_y: Floats | float
    variance_x: Floats | float
    x_family: str = "gaussian"

    @cached_property
    def shape(self) -> tuple[int, ...]:
        """The replicates' axes, then n."""
        parts = (self.x, self.y, self.mean_x, self.mean_y, self.variance_x)
        return np.broadcast_shapes(*map(np.shape, parts))

    @cached_property
    def r_x(self) -> Floats:
        """X - μ_x(Z)."""
        return self.expand(_residual(self.x, self.mean_x))

    @cached_property
    def r_y(self) -> Floats:
        """Y - μ_y(Z)."""
        return self.expand(_residual(self.y, self.mean_y))

    def expand(self, values: ArrayLike) -> Floats:
        """A read-only view of the values with the full shape."""
        array = np.asarray(values, dtype=float)
        if array.shape != self.shape:
            return np.broadcast_to(array, self.shape)
        view = array.view()  # ten times as quick
        view.flags.writeable = False
        return view


def fit_regressions(
    x: Floats,
    y: Floats,
    z: Floats | None,
    *,
    x_model: Model,
    y_model: Model,
    x_family: str = "gaussian",
    y_family: str = "gaussian",
    variance: str | ArrayLike = "auto",
    unlabeled: tuple[Floats, Floats | None] | None = None,
    splits: Splits | None = None,
) -> Fit:
    """Fit X and Y, of shape (..., n), on Z, of shape (..., n, p): in sample, or over the splits.

    Unlabelled rows follow the labelled ones in the fit for X. Known means ignore them.
    """
    n, splits = np.shape(x)[-1], splits or IN_SAMPLE
    all_x, all_z = x, z
    if unlabeled is not None and not is_known(x_model):
        more_x, more_z = unlabeled
        all_x = np.concatenate([x, more_x], axis=-1)
        all_z = None if z is None or more_z is None else np.concatenate([z, more_z], axis=-2)
    for_x = with_unlabeled(splits, n, np.shape(all_x)[-1])
    mean_x = conditional_means(x_model, all_z, all_x, x_family, for_x)
    mean_y = conditional_means(y_model, z, y, y_family, splits)
    if splits is not IN_SAMPLE:
        all_x, mean_x = x, _first(n, mean_x)
    return fit_from_means(all_x, y, mean_x, mean_y, variance, x_family)


def with_unlabeled(splits: Splits, n: int, total: int) -> Splits:
    """The splits of n labelled rows, with the rows after them added to every training set."""
    if splits is IN_SAMPLE or total == n:
        return splits
    rows = np.arange(total)
    return [(np.append(rows[:n][train], rows[n:]), rows[:n][test]) for train, test in splits]


def fit_from_means(
    x: Floats, y: Floats, mean_x: Floats, mean_y: Floats, variance: str | ArrayLike, x_family: str
) -> Fit:
    """x and its means may go on past y's rows. Those further rows count in a pooled variance."""
    n = np.shape(y)[-1]
    variance_x = fitted_variance(variance, x, mean_x, x_family)
    return Fit(_first(n, x), y, _first(n, mean_x), mean_y, _first(n, variance_x), x_family)


def fitted_variance(
    variance: str | ArrayLike, x: Floats, mean: Floats | float, family: str
) -> Floats:
    """The fitted Var[X|Z], broadcastable against x. A Gaussian's link is the pooled variance."""
    if not isinstance(variance, str):
        return np.asarray(variance, dtype=float)
    if variance not in VARIANCES:
        raise ValueError(f"variance must be an array or one of {VARIANCES}; got {variance!r}")
    if variance == "squared-residual":
        return np.square(_residual(x, mean))
    if variance == "pooled" or family == "gaussian":
        r_x = _residual(x, mean)
        return np.vecdot(r_x, r_x)[..., None] / r_x.shape[-1]
    means = np.asarray(mean, dtype=float)
    return means * (1 - means) if family == "binomial" else means


def _residual(values: Floats, mean: Floats | float) -> Floats:
    if np.ndim(mean) == 0 and mean == 0:
        return np.asarray(values, dtype=float)
    return np.subtract(values, mean, dtype=float)


def _first(n: int, values: Any) -> Floats:
    return np.asarray(values)[..., :n] if np.ndim(values) else values
