"""The cross-validated lasso with glmnet's conventions, and the refit on what it selects."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from scipy.special import xlogy

from verify.arrays import Floats, Ints
from verify.estimators.families import Family, family_named
from verify.estimators.folds import Folds, default_labels, from_labels
from verify.estimators.glm import CONSTANT, UNSETTLED, LinearFit, fit_glm
from verify.estimators.kernels.lasso_path import DEEPEST, OUT_OF_STEPS, STEPS, cross_validate
from verify.estimators.kernels.lasso_solver import OUT_OF_ROOM, SOLVED
from verify.estimators.kernels.lasso_state import Setup, empty_state
from verify.estimators.kernels.memory import aligned, whole_lines

DEFAULT_FOLDS = 10
NOTHING_SELECTED = "the lasso selected no columns, so the fit is the mean"

_BARRED = 1e100  # The penalty weight of a column that is constant on a fit's training rows.
_GRAM_MEMORY = 12  # Gram matrices are kept while they take at most this many times the data.

_FIRST_CAPACITY = 512  # active variables; a walk that needs more starts again with more


@dataclass(frozen=True)
class LassoFit(LinearFit):
    alpha: float
    step: int  # the place of `alpha` on the grid of penalties, from 0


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
        self._columns, self._centres, self._units = _standardise(z)
        self._folds = DEFAULT_FOLDS if folds is None else folds
        self._shared: tuple[Folds, Setup] | None = None

    def fit(self, y: Floats, family: str, rule: str = "min", patience: int | None = 15) -> LassoFit:
        """Walk down the penalties until `patience` in a row fail to lower the deviance."""
        kind = family_named(family)
        y = np.array(y, np.float64)
        n, p = self._columns.shape[1], len(self._units)
        if y.shape != (n,):
            raise ValueError(f"y must have one value for each of z's {n} rows; got {y.shape}")
        if y.min() == y.max():
            level = fit_glm(np.empty((n, 0)), y, family).intercept
            return LassoFit(family, level, np.zeros(p), (CONSTANT,), alpha=0.0, step=0)
        rescaled = _Rescaled.of(y, family)
        folds, setup = self._prepared(y if family == "binomial" else None)
        depth = 1e-2 if n < p else 1e-4
        walk = _walk_path(setup, folds, rescaled.y, kind, depth, rule, patience)
        coef = rescaled.slope_unit * walk.coef[1 : p + 1] / self._units
        intercept = rescaled.shift + rescaled.slope_unit * walk.coef[0] - self._centres @ coef
        notes = () if coef.any() else (NOTHING_SELECTED,)
        return LassoFit(
            family=family,
            intercept=float(intercept),
            coef=coef,
            notes=notes if walk.settled else (*notes, UNSETTLED),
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
        prepared = folds, _set_up(self._columns, folds)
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


def refit(z: Floats, y: Floats, lasso: LassoFit) -> LassoFit:
    """The post-lasso: an unpenalised GLM on the columns that the lasso selected."""
    selected = lasso.selected
    if not len(selected):
        return lasso
    glm = fit_glm(z[:, selected], y, lasso.family)
    coef = np.zeros_like(lasso.coef)
    coef[selected] = glm.coef
    notes = tuple(dict.fromkeys(lasso.notes + glm.notes))
    return replace(lasso, intercept=glm.intercept, coef=coef, notes=notes)


def _standardise(z: Floats) -> tuple[Floats, Floats, Floats]:
    """A row of ones above z's columns at mean 0 and variance 1; their means; their units."""
    z = np.asarray(z)
    n, p = z.shape
    columns = aligned(whole_lines(p + 1), n)
    body = columns[1 : p + 1]
    columns[0], body[:], columns[p + 1 :] = 1.0, z.T, 0.0
    top, bottom = body.max(axis=1), body.min(axis=1)
    centres = body.sum(axis=1) / n
    body -= centres[:, None]
    # Dividing by the range first keeps squares from overflowing.
    varies = top - bottom > 2e-15 * np.abs(top)
    ranges = np.where(varies, top - bottom, 1.0)
    body *= (varies / ranges)[:, None]
    spreads = np.where(varies, np.sqrt(np.vecdot(body, body) / n), 1.0)
    body *= (1 / spreads)[:, None]
    return columns, centres, ranges * spreads


def _set_up(columns: Floats, folds: Folds) -> Setup:
    """The part of a lasso's work that does not depend on the response.

    Each fit penalises a column by its spread on that fit's own rows, as glmnet does.
    """
    variables, n = columns.shape
    counts = folds.used.sum(axis=1)
    shares = folds.used / counts[:, None]
    if len(counts) * variables <= _GRAM_MEMORY * n:
        grams = _grams(columns, folds.used, counts)
        means, squares = grams[:, 0], grams.diagonal(axis1=1, axis2=2)
    else:
        grams = np.empty((0, 0, 0))
        means, squares = shares @ columns.T, shares @ (columns * columns).T
    variances = squares - means * means
    scales = np.sqrt(np.where(variances > 1e-13, variances, _BARRED**2))
    scales[:, 0] = 0.0
    held_out = columns.take(folds.test_rows, axis=1)
    return Setup(columns, folds.used, counts, scales, grams, held_out, folds.bounds)


def _grams(columns: Floats, used: Floats, counts: Floats) -> Floats:
    """A fold's matrix is the whole sample's less that of the few rows it leaves out."""
    grams = aligned(len(used), len(columns), len(columns))
    np.matmul(columns, columns.T, out=grams[-1])
    for gram, left_out in zip(grams[:-1], used == 0, strict=False):
        rows = columns.compress(left_out, axis=1)
        np.subtract(grams[-1], np.matmul(rows, rows.T, out=gram), out=gram)
    grams *= (1 / counts)[:, None, None]
    return grams


class _Walk(NamedTuple):
    coef: Floats  # of the standardised variables, intercept first
    penalty: float
    step: int
    settled: bool


def _walk_path(
    setup: Setup,
    folds: Folds,
    y: Floats,
    family: Family,
    depth: float,
    rule: str,
    patience: int | None,
) -> _Walk:
    """Choose among penalties that fall geometrically to `depth` times the largest.

    They go lower only while the cross-validated error is still falling. The walk itself is
    compiled, and this finds it the memory that it needs.
    """
    variables, n = setup.columns.shape
    least = _least_losses(y, family)
    least_held = np.add.reduceat(least[folds.test_rows], folds.bounds[:-1])
    least_held /= folds.bounds[1:] - folds.bounds[:-1]
    ratio = depth ** (1 / (STEPS - 1))
    # With under three rows a fold, glmnet takes the standard error over rows, not folds.
    by_row = rule == "1se" and len(folds.test_rows) < 3 * len(least_held)
    capacity, steps = min(2 * n + 16, _FIRST_CAPACITY), STEPS
    while True:
        state = empty_state(setup, min(capacity, variables))
        status, step, largest = cross_validate(
            setup=setup,
            state=state,
            y=y,
            held_y=y[folds.test_rows],
            family=family.code,
            least_loss=least.sum() / n,
            least_held_losses=least_held,
            least_row_losses=least[folds.test_rows] if by_row else np.empty(0),
            ratio=ratio,
            patience=STEPS if patience is None else min(int(patience), STEPS),
            one_se=rule == "1se",
            path=np.empty((steps, variables)),
            losses=np.empty((steps, len(folds.used) + 1)),
            explained=np.empty(steps),
        )
        if status == OUT_OF_ROOM:
            capacity *= 4
        elif status == OUT_OF_STEPS:
            steps = math.ceil(math.log(DEEPEST, ratio)) + 3
        else:
            return _Walk(state.coef[-1], largest * ratio**step, step, status == SOLVED)


def _least_losses(y: Floats, family: Family) -> Floats:
    """Each row's loss, as the kernels count it, under a perfect fit."""
    if family.name == "poisson":
        return y - xlogy(y, y)
    if family.name == "binomial":
        return -xlogy(y, y) - xlogy(1 - y, 1 - y)
    return np.zeros(len(y))
