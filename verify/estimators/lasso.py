"""The cross-validated lasso with glmnet's conventions, and the refit on what it selects."""

import math
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from verify.arrays import Floats, Ints
from verify.estimators import fits
from verify.estimators.families import family_named
from verify.estimators.folds import Folds, default_labels, from_labels
from verify.estimators.glm import fit_glm
from verify.estimators.kernels.lasso_state import Setup
from verify.estimators.path import walk_path
from verify.estimators.standardise import prepare, standardise

DEFAULT_FOLDS = 10


class LassoDesign:
    """Columns and folds, prepared once for every response fitted on them.

    `folds` is a label for each row, a `Folds`, or a number of default folds (10 if None). Only
    default folds are stratified for a binary response, which then cannot share their set-up.

    >>> rng = np.random.default_rng(0)
    >>> z = rng.normal(size=(100, 5))
    >>> LassoDesign(z).fit(3 * z[:, 2] + rng.normal(size=100), "gaussian", rule="1se").selected
    array([2])
    """

    def __init__(self, z: Floats, folds: Ints | Folds | int | None = None) -> None:
        self._columns, self._centres, self._units = standardise(z)
        self._folds = DEFAULT_FOLDS if folds is None else folds
        self._shared: tuple[Folds, Setup] | None = None

    def fit(
        self, y: Floats, family: str, rule: str = "min", patience: int | None = 15
    ) -> fits.LassoFit:
        """Walk down the penalties until `patience` in a row fail to lower the deviance."""
        kind = family_named(family)
        y = np.array(y, np.float64)
        n, p = self._columns.shape[1], len(self._units)
        if y.shape != (n,):
            raise ValueError(f"y must have one value for each of z's {n} rows; got {y.shape}")
        if y.min() == y.max():
            level = fit_glm(np.empty((n, 0)), y, family).intercept
            return fits.LassoFit(family, level, np.zeros(p), (fits.CONSTANT,), alpha=0.0, step=0)
        rescaled = _Rescaled.of(y, family)
        folds, setup = self._prepared(y if family == "binomial" else None)
        depth = 1e-2 if n < p else 1e-4
        walk = walk_path(setup, folds, rescaled.y, kind, depth, rule, patience)
        coef = rescaled.slope_unit * walk.coef[1 : p + 1] / self._units
        intercept = rescaled.shift + rescaled.slope_unit * walk.coef[0] - self._centres @ coef
        notes = () if coef.any() else (fits.NOTHING_SELECTED,)
        return fits.LassoFit(
            family=family,
            intercept=float(intercept),
            coef=coef,
            notes=notes if walk.settled else (*notes, fits.UNSETTLED),
            alpha=rescaled.unit * walk.penalty,
            step=walk.step,
        )

    def _prepared(self, classes: Floats | None) -> tuple[Folds, Setup]:
        folds, n = self._folds, self._columns.shape[1]
        stratify = isinstance(folds, int) and classes is not None
        if self._shared is not None and not stratify:
            return self._shared
        if isinstance(folds, int):
            folds = default_labels(n, folds, classes)
        if not isinstance(folds, Folds):
            folds = from_labels(np.asarray(folds))
        if folds.used.shape[1] != n or not folds.used.any(axis=1).all():
            raise ValueError(f"folds must split z's {n} rows into at least two groups")
        prepared = folds, prepare(self._columns, folds)
        if not stratify:
            self._shared = prepared
        return prepared


class _Rescaled(NamedTuple):
    """A response of moderate size, so that the kernels' tolerances suit it, and the way back."""

    y: Floats
    unit: float
    slope_unit: float
    shift: float  # of the linear predictor

    @classmethod
    def of(cls, y: Floats, family: str) -> Self:
        if family == "binomial":
            return cls(y, 1.0, 1.0, 0.0)
        mean = float(y.sum()) / len(y)
        if family == "poisson":
            return cls(y / mean, mean, 1.0, math.log(mean))
        unit = float(np.abs(y - mean).max())
        return cls((y - mean) / unit, unit, unit, mean)


def refit(z: Floats, y: Floats, lasso: fits.LassoFit) -> fits.LassoFit:
    """The post-lasso: an unpenalised GLM on the columns that the lasso selected."""
    selected = lasso.selected
    if not len(selected):
        return lasso
    glm = fit_glm(z[:, selected], y, lasso.family)
    coef = np.zeros_like(lasso.coef)
    coef[selected] = glm.coef
    notes = tuple(dict.fromkeys(lasso.notes + glm.notes))
    return replace(lasso, intercept=glm.intercept, coef=coef, notes=notes)
