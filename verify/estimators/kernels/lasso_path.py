"""Cross-validation along glmnet's grid of penalties, with all folds walking down it together."""

import math

from verify.arrays import Floats
from verify.estimators.kernels import active_set
from verify.estimators.kernels.compiler import entry, inner
from verify.estimators.kernels.lasso_solver import OUT_OF_ROOM, evaluate, solve
from verify.estimators.kernels.lasso_state import Problem, State
from verify.estimators.kernels.likelihood import BINOMIAL, GAUSSIAN, held_out_loss, link
from verify.estimators.kernels.vectors import add_rows, copy, dot, fill

STEPS = 100

# Breaches of the optimality conditions that are let pass, as shares of the penalty.
_ROUGH_TOLERANCE = 5e-2
_PATH_TOLERANCE = 2e-4
_FINAL_TOLERANCE = 1e-7

_NO_PENALTY = 1e-13  # A first penalty below this is round-off: no column varies with the response.


@entry
def cross_validate(
    problem: Problem,
    state: State,
    y: Floats,
    held_y: Floats,
    family: int,
    least_loss: float,
    least_held_losses: Floats,
    ratio: float,
    patience: int,
    one_se: bool,
    path: Floats,
    losses: Floats,
    explained: Floats,
) -> tuple[int, int, float]:
    """Choose a penalty, and leave the whole sample's solution there in `state.coef[-1]`.

    Each penalty is `ratio` times the last. `least_loss` and `least_held_losses` are a perfect
    fit's mean losses. The last three arrays get a row a step: the whole sample's coefficients,
    each fold's mean deviance followed by their mean, and the share of deviance explained.
    Returns the solver's worst status, the step chosen and the first penalty.
    """
    whole = len(problem.counts) - 1
    largest = _start(problem, state, y, family)
    null_loss = state.loss[whole]
    best = status = 0
    for step in range(STEPS):
        penalty = largest * math.pow(ratio, float(step))
        # Well past the least deviance, a rough solution is enough to see it still rising.
        rough = patience < STEPS and step - best > 2
        ahead = ratio if step > 1 else 0.0
        while True:
            # The first penalty selects nothing from the whole sample, but may from a fold.
            if largest >= _NO_PENALTY:
                tolerance = penalty * (_ROUGH_TOLERANCE if rough else _PATH_TOLERANCE)
                status = max(status, solve(problem, state, y, family, 0, penalty, tolerance, ahead))
                if status == OUT_OF_ROOM:
                    return status, 0, largest
            _score_folds(problem, state, held_y, family, least_held_losses, losses[step])
            if not rough or losses[step, whole] > losses[step - 1, whole]:
                break
            rough, ahead = False, 0.0
        copy(path[step], state.coef[whole])
        if losses[step, whole] < losses[best, whole] * (1 - 1e-12):
            best = step
        explained[step] = _gain(problem, state, family, null_loss) / (null_loss - least_loss)
        if largest < _NO_PENALTY or step - best >= patience or _path_ends(family, explained, step):
            break
    if one_se:
        best = _first_within_one_error(problem, losses, best)
    copy(state.coef[whole], path[best])
    if best:
        penalty = largest * math.pow(ratio, float(best))
        active_set.activate_nonzero(state, whole)
        state.pending[0] = whole
        evaluate(problem, state, y, family, state.pending[:1], False)
        active_set.rebuild(problem, state, whole, family != GAUSSIAN)
        tolerance = _FINAL_TOLERANCE * penalty
        status = max(status, solve(problem, state, y, family, whole, penalty, tolerance, 0.0))
    return status, best, largest


@inner
def _start(problem: Problem, state: State, y: Floats, family: int) -> float:
    """Fit the intercepts; return the least penalty at which the whole sample selects nothing."""
    for fit in range(len(problem.counts)):
        count = problem.counts[fit]
        state.coef[fit, 0] = link(family, dot(y, problem.used[fit]) / count)
        for i in range(len(y)):
            state.weights[fit, i] = problem.used[fit, i] / count
        active_set.extend(problem, state, fit, state.active[fit, 0])
    evaluate(problem, state, y, family, state.pending, False)
    if family == GAUSSIAN:
        for fit in range(len(problem.grams)):
            copy(state.null_gradient[fit], state.gradient[fit])
            intercept = state.active[fit][:1]
            add_rows(
                state.null_gradient[fit], problem.grams[fit], 0, intercept, state.coef[fit], 1.0
            )
    largest = 0.0
    for value in state.gradient[-1][1:]:
        largest = max(largest, abs(value))
    return largest


@inner
def _score_folds(
    problem: Problem, state: State, held_y: Floats, family: int, least: Floats, out: Floats
) -> None:
    total = 0.0
    for fold in range(len(least)):
        start, stop = problem.bounds[fold], problem.bounds[fold + 1]
        eta, active = state.by_row[2][: stop - start], state.active[fold][: state.size[fold]]
        fill(eta, 0.0)
        add_rows(eta, problem.held_out, start, active, state.coef[fold], 1.0)
        loss = held_out_loss(family, held_y[start:stop], eta, problem.columns[0], state.by_row)
        out[fold] = 2 * (loss / len(eta) - least[fold])
        total += out[fold] * len(eta)
    out[len(least)] = total / len(held_y)


@inner
def _gain(problem: Problem, state: State, family: int, null_loss: float) -> float:
    """How far the whole sample's loss has fallen."""
    if family == GAUSSIAN and len(problem.grams):
        coef = state.coef[-1]
        return (dot(coef, state.null_gradient[-1]) + dot(coef, state.gradient[-1])) / 2
    return null_loss - state.loss[-1]


@inner
def _first_within_one_error(problem: Problem, losses: Floats, best: int) -> int:
    folds = len(problem.bounds) - 1
    spread = 0.0
    for fold in range(folds):
        gap = losses[best, fold] - losses[best, folds]
        spread += (problem.bounds[fold + 1] - problem.bounds[fold]) * gap * gap
    error = math.sqrt(spread / problem.bounds[folds] / max(folds - 1, 1))
    step = 0
    while losses[step, folds] > losses[best, folds] + error:
        step += 1
    return step


@inner
def _path_ends(family: int, explained: Floats, step: int) -> bool:
    """glmnet's rules: the share of deviance explained is nearly 1, or has stopped growing."""
    if step < 4:
        return False
    now = explained[step]
    if family == GAUSSIAN:
        stalled = now - explained[step - 1] < 1e-5 * now
    elif family == BINOMIAL:
        stalled = now - explained[step - 1] < 1e-5
    else:
        stalled = now - explained[step - 4] < 1e-4 * now
    return stalled or now > 0.999
