"""Runs the compiled walk down the lasso's penalties, and finds it the memory it needs."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from verify.arrays import Floats
from verify.estimators.families import Family
from verify.estimators.folds import Folds
from verify.estimators.kernels.lasso_path import DEEPEST, OUT_OF_STEPS, STEPS, cross_validate
from verify.estimators.kernels.lasso_solver import OUT_OF_ROOM, SOLVED
from verify.estimators.kernels.lasso_state import Setup, empty_state

_FIRST_CAPACITY = 512  # active variables; a walk that needs more starts again with more


class Walk(NamedTuple):
    coef: Floats  # of the standardised variables, intercept first
    penalty: float
    step: int
    settled: bool


def walk_path(
    setup: Setup,
    folds: Folds,
    y: Floats,
    family: Family,
    depth: float,
    rule: str,
    patience: int | None,
) -> Walk:
    """Choose among penalties that fall geometrically to `depth` times the largest.

    They go lower only while the cross-validated error is still falling.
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
            return Walk(state.coef[-1], largest * ratio**step, step, status == SOLVED)


def _least_losses(y: Floats, family: Family) -> Floats:
    """Each row's loss, as the kernels count it, under a perfect fit."""
    if family.name == "poisson":
        return y - xlogy(y, y)
    if family.name == "binomial":
        return -xlogy(y, y) - xlogy(1 - y, 1 - y)
    return np.zeros(len(y))
