"""The two regressions on Z from which every test starts."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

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
        return np.broadcast(self.x, self.y, self.mean_x, self.mean_y, self.variance_x).shape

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
        view.setflags(write=False)
        return view


class RowsToFit(NamedTuple):
    """A model may train on the first `used` rows, and the means of the first `predicted` count."""

    splits: Splits
    used: int
    predicted: int


def rows_to_fit(model: Model, splits: Splits, n: int, total: int) -> RowsToFit:
    """The rule for unlabelled rows, which follow the n labelled rows that `splits` divides.

    Known means ignore them. In sample they are fitted like any other row, and so count in a pooled
    variance. In cross-fitting they join every training set, and are never predicted.
    """
    if is_known(model) or total == n:
        return RowsToFit(splits, n, n)
    if splits is IN_SAMPLE:
        return RowsToFit(splits, total, total)
    rows = np.arange(total)
    joined = [(np.append(rows[:n][train], rows[n:]), rows[:n][test]) for train, test in splits]
    return RowsToFit(joined, total, n)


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

    `unlabeled` has more rows of X and Z, which the fit for X uses as `rows_to_fit` says.
    """
    n, splits = np.shape(x)[-1], splits or IN_SAMPLE
    more_x, more_z = (np.empty(0), None) if unlabeled is None else unlabeled
    rows = rows_to_fit(x_model, splits, n, n + np.shape(more_x)[-1])
    all_x, all_z = x, z
    if rows.used > n:
        all_x = np.concatenate([x, more_x], axis=-1)
        all_z = None if z is None or more_z is None else np.concatenate([z, more_z], axis=-2)
    mean_x = conditional_means(x_model, all_z, all_x, x_family, rows.splits)
    mean_y = conditional_means(y_model, z, y, y_family, splits)
    if rows.predicted < rows.used:
        all_x, mean_x = x, _first(n, mean_x)
    return fit_from_means(all_x, y, mean_x, mean_y, variance, x_family)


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
    if getattr(mean, "ndim", 0) == 0 and mean == 0:
        return np.asarray(values, dtype=float)
    return np.subtract(values, mean, dtype=float)


def _first(n: int, values: Any) -> Floats:
    array = np.asarray(values)
    return array[..., :n] if array.ndim else values
