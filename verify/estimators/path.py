"""Runs the compiled walk down the lasso's penalties, and finds it the memory it needs."""

from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from verify.arrays import Floats
from verify.estimators.families import Family
from verify.estimators.folds import Folds
from verify.estimators.kernels.lasso_path import STEPS, cross_validate
from verify.estimators.kernels.lasso_solver import OUT_OF_ROOM, SOLVED
from verify.estimators.kernels.lasso_state import Problem, empty_state

_FIRST_CAPACITY = 512  # active variables; a walk that needs more starts again with more


class Walk(NamedTuple):
    coef: Floats  # of the standardised variables, intercept first
    penalty: float
    step: int
    settled: bool


def walk_path(
    problem: Problem,
    folds: Folds,
    y: Floats,
    family: Family,
    depth: float,
    rule: str,
    patience: int | None,
) -> Walk:
    """Choose among penalties that fall geometrically to `depth` times the largest."""
    variables, n = problem.columns.shape
    least = _least_losses(y, family)
    least_held = np.add.reduceat(least[folds.test_rows], folds.bounds[:-1])
    least_held /= folds.bounds[1:] - folds.bounds[:-1]
    ratio = depth ** (1 / (STEPS - 1))
    capacity = min(2 * n + 16, _FIRST_CAPACITY)
    while True:
        state = empty_state(problem, min(capacity, variables))
        status, step, largest = cross_validate(
            problem=problem,
            state=state,
            y=y,
            held_y=y[folds.test_rows],
            family=family.code,
            least_loss=least.sum() / n,
            least_held_losses=least_held,
            ratio=ratio,
            patience=STEPS if patience is None else min(int(patience), STEPS),
            one_se=rule == "1se",
            path=np.empty((STEPS, variables)),
            losses=np.empty((STEPS, len(folds.used))),
            explained=np.empty(STEPS),
        )
        if status != OUT_OF_ROOM:
            return Walk(state.coef[-1], largest * ratio**step, step, status == SOLVED)
        capacity *= 4


def _least_losses(y: Floats, family: Family) -> Floats:
    """Each row's loss, as the kernels count it, under a perfect fit."""
    if family.name == "poisson":
        return y - xlogy(y, y)
    if family.name == "binomial":
        return -xlogy(y, y) - xlogy(1 - y, 1 - y)
    return np.zeros(len(y))
