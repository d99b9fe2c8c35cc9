"""The cross-validated lasso with glmnet's conventions, and the refit on what it selects."""

from dataclasses import replace

import numpy as np
from scipy.special import xlogy

from verify.arrays import Floats, Ints
from verify.estimators import fits
from verify.estimators.families import family_named
from verify.estimators.folds import Folds, default_labels, from_labels
from verify.estimators.glm import fit_glm
from verify.estimators.kernels import lasso_solver
from verify.estimators.kernels.lasso_path import STEPS, cross_validate
from verify.estimators.kernels.lasso_state import Problem, empty_state
from verify.estimators.standardise import prepare, standardise

_FIRST_CAPACITY = 512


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
        self._folds = 10 if folds is None else folds
        self._shared: tuple[Folds, Problem] | None = None

    def fit(
        self, y: Floats, family: str, rule: str = "min", patience: int | None = 15
    ) -> fits.LassoFit:
        """Walk down the penalties until `patience` in a row fail to lower the deviance."""
        kind = family_named(family)
        y = np.array(y, np.float64)
        variables, n = self._columns.shape
        if y.shape != (n,):
            raise ValueError(f"y must have one value for each of z's {n} rows; got {y.shape}")
        if y.min() == y.max():
            level = fit_glm(np.empty((n, 0)), y, family).intercept
            coef = np.zeros(variables - 1)
            return fits.LassoFit(family, level, coef, (fits.CONSTANT,), 0.0, 0, np.zeros(1))
        centre, unit = 0.0, 1.0
        if family == "gaussian":
            centre = y.sum() / n
            y -= centre
            unit = np.abs(y).max()
            y /= unit
        folds, problem = self._prepared(y if family == "binomial" else None)
        least = _least_losses(y, family)
        least_held = np.add.reduceat(least[folds.test_rows], folds.bounds[:-1])
        least_held /= folds.bounds[1:] - folds.bounds[:-1]
        ratio = (1e-2 if n < variables - 1 else 1e-4) ** (1 / (STEPS - 1))
        path, losses = np.empty((STEPS, variables)), np.empty((STEPS, len(folds.used) + 1))
        capacity = min(2 * n + 16, _FIRST_CAPACITY)
        status = lasso_solver.OUT_OF_ROOM
        while status == lasso_solver.OUT_OF_ROOM:
            state = empty_state(problem, min(capacity, variables))
            status, step, walked, largest = cross_validate(
                *(problem, state, y, y[folds.test_rows], kind.code, least.sum() / n, least_held),
                *(ratio, STEPS if patience is None else int(patience), rule == "1se", path, losses),
            )
            capacity *= 4
        coef = unit * state.coef[-1, 1:] / self._units
        notes = () if coef.any() else (fits.NOTHING_SELECTED,)
        return fits.LassoFit(
            family=family,
            intercept=float(centre + unit * state.coef[-1, 0] - self._centres @ coef),
            coef=coef,
            notes=(*notes, fits.UNSETTLED) if status == lasso_solver.UNSETTLED else notes,
            alpha=float(unit * largest * ratio**step),
            step=step,
            deviances=losses[:walked, -2] * unit * unit,
        )

    def _prepared(self, classes: Floats | None) -> tuple[Folds, Problem]:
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


def _least_losses(y: Floats, family: str) -> Floats:
    """Each row's loss, as the kernels count it, under a perfect fit."""
    if family == "poisson":
        return y - xlogy(y, y)
    if family == "binomial":
        return -xlogy(y, y) - xlogy(1 - y, 1 - y)
    return np.zeros(len(y))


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
