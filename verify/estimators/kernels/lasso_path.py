"""Cross-validation along glmnet's grid of penalties, with all folds walking down it together."""

import math
from typing import Any

from verify.arrays import Floats
from verify.estimators.kernels import active_set
from verify.estimators.kernels.compiler import entry, inner
from verify.estimators.kernels.lasso_solver import OUT_OF_ROOM, evaluate, solve
from verify.estimators.kernels.lasso_state import Setup, State
from verify.estimators.kernels.likelihood import BINOMIAL, GAUSSIAN, held_out_loss, link
from verify.estimators.kernels.vectors import add_rows, copy, dot, fill
from verify.loops import each

STEPS = 100
OUT_OF_STEPS = OUT_OF_ROOM + 1

# Shrinkage that leaves a share s of the error in both fits moves a test's statistic by about
# s·√n. The walk passes glmnet's last penalty if that exceeds the first figure, and then goes on
# until it is below the second.
_HARMFUL_BIAS, _HARMLESS_BIAS = 0.2, 0.02
# With half as many columns as rows, the error wanders by chance, and must fall by this much a step.
_CLEAR_FALL = 0.01
DEEPEST = 1e-10  # the last penalty over the first; round-off hides anything smaller

# Breaches of the optimality conditions that are let pass, as shares of the penalty.
_ROUGH_TOLERANCE = 5e-2
_PATH_TOLERANCE = 2e-4
_FINAL_TOLERANCE = 1e-7
_ROUND_OFF = 1e-13  # Not a share: the least breach that can be seen, past glmnet's last penalty.

_NO_PENALTY = 1e-13  # A first penalty below this is round-off: no column varies with the response.


def _seconds(setup: Setup, family: int, **_: Any) -> float:
    fits, variables = setup.scales.shape
    work = fits * (8 + variables) * (1 + variables / 100) * (1 + setup.columns.shape[1] / 1000)
    return work * (5e-4 if family == GAUSSIAN else 1.7e-3)


@entry("the lasso", _seconds)
def cross_validate(
    setup: Setup,
    state: State,
    y: Floats,
    held_y: Floats,
    family: int,
    least_loss: float,
    least_held_losses: Floats,
    least_row_losses: Floats,
    ratio: float,
    patience: int,
    one_se: bool,
    path: Floats,
    losses: Floats,
    explained: Floats,
) -> tuple[int, int, float]:
    """Choose a penalty, and leave the whole sample's solution there in `state.coef[-1]`.

    Each penalty is `ratio` times the last. `least_loss` and `least_held_losses` are a perfect
    fit's mean losses; `least_row_losses` has each held-out row's if the standard error is to be
    taken over rows, and is otherwise empty. The last three arrays get a row a step: the whole
    sample's coefficients; each fold's mean deviance, their mean, and the rows' mean square; and
    the share of deviance explained.
    Returns the solver's worst status, the step chosen and the first penalty.
    """
    whole = len(setup.counts) - 1
    largest = _start(setup, state, y, family)
    null_loss = state.loss[whole]
    best = status = 0
    past_end = False
    for step in range(len(path)):
        penalty = largest * math.pow(ratio, float(step))
        # Well past the least deviance, a rough solution is enough to see it still rising.
        rough = patience < STEPS and step - best > 2
        ahead = ratio if step > 1 else 0.0
        while True:
            # The first penalty selects nothing from the whole sample, but may from a fold.
            if largest >= _NO_PENALTY:
                tolerance = penalty * (_ROUGH_TOLERANCE if rough else _PATH_TOLERANCE)
                tolerance = max(tolerance, _ROUND_OFF if past_end else 0.0)
                status = max(status, solve(setup, state, y, family, 0, penalty, tolerance, ahead))
                if status == OUT_OF_ROOM:
                    return status, 0, largest
            _score_folds(
                setup, state, held_y, family, least_held_losses, least_row_losses, losses[step]
            )
            if not rough or losses[step, whole] > losses[step - 1, whole]:
                break
            rough, ahead = False, 0.0
        copy(path[step], state.coef[whole])
        if losses[step, whole] < losses[best, whole] * (1 - 1e-12):
            best = step
        explained[step] = _gain(setup, state, family, null_loss) / (null_loss - least_loss)
        if largest < _NO_PENALTY or step - best >= patience:
            break
        if past_end or step == STEPS - 1 or _path_ends(family, explained, step):
            bias = _HARMLESS_BIAS if past_end else _HARMFUL_BIAS
            least_fall = bias * (1 - ratio * ratio) / math.sqrt(len(y))
            if 2 * state.size[whole] > len(y):
                least_fall = max(least_fall, _CLEAR_FALL)
            falling = losses[step - 1, whole] > losses[step, whole] * (1 + least_fall)
            if best < step or not falling or penalty < DEEPEST * largest:
                break
            if step == len(path) - 1:
                return OUT_OF_STEPS, 0, largest
            past_end = True
    if one_se:
        best = _first_within_one_error(setup, losses, best, len(least_row_losses))
    copy(state.coef[whole], path[best])
    if best:
        penalty = largest * math.pow(ratio, float(best))
        active_set.activate_nonzero(state, whole)
        state.pending[0] = whole
        evaluate(setup, state, y, family, state.pending[:1], False)
        active_set.rebuild(setup, state, whole, family != GAUSSIAN)
        tolerance = max(_FINAL_TOLERANCE * penalty, _ROUND_OFF if past_end else 0.0)
        status = max(status, solve(setup, state, y, family, whole, penalty, tolerance, 0.0))
    return status, best, largest


@inner
def _start(setup: Setup, state: State, y: Floats, family: int) -> float:
    """Fit the intercepts; return the least penalty at which the whole sample selects nothing."""
    for fit in range(len(setup.counts)):
        count = setup.counts[fit]
        state.coef[fit, 0] = link(family, dot(y, setup.used[fit]) / count)
        for i in each(len(y)):
            state.weights[fit, i] = setup.used[fit, i] / count
        active_set.extend(setup, state, fit, state.active[fit, 0])
    evaluate(setup, state, y, family, state.pending, False)
    if family == GAUSSIAN:
        for fit in range(len(setup.grams)):
            copy(state.null_gradient[fit], state.gradient[fit])
            intercept = state.active[fit][:1]
            add_rows(state.null_gradient[fit], setup.grams[fit], 0, intercept, state.coef[fit], 1.0)
    largest = 0.0
    for value in state.gradient[-1][1:]:
        largest = max(largest, abs(value))
    return largest


@inner
def _score_folds(
    setup: Setup,
    state: State,
    held_y: Floats,
    family: int,
    least: Floats,
    by_row: Floats,
    out: Floats,
) -> None:
    total = squares = 0.0
    for fold in range(len(least)):
        start, stop = setup.bounds[fold], setup.bounds[fold + 1]
        eta, active = state.by_row[2][: stop - start], state.active[fold][: state.size[fold]]
        fill(eta, 0.0)
        add_rows(eta, setup.held_out, start, active, state.coef[fold], 1.0)
        loss = held_out_loss(family, held_y[start:stop], eta, setup.columns[0], state.by_row)
        out[fold] = 2 * (loss / len(eta) - least[fold])
        total += out[fold] * len(eta)
        for row in range(start, min(stop, len(by_row))):
            one, at = held_y[row : row + 1], eta[row - start :]
            loss = held_out_loss(family, one, at, setup.columns[0], state.by_row)
            squares += 4 * (loss - by_row[row]) * (loss - by_row[row])
    out[len(least)], out[len(least) + 1] = total / len(held_y), squares / len(held_y)


@inner
def _gain(setup: Setup, state: State, family: int, null_loss: float) -> float:
    """How far the whole sample's loss has fallen."""
    if family == GAUSSIAN and len(setup.grams):
        coef = state.coef[-1]
        return (dot(coef, state.null_gradient[-1]) + dot(coef, state.gradient[-1])) / 2
    return null_loss - state.loss[-1]


@inner
def _first_within_one_error(setup: Setup, losses: Floats, best: int, rows: int) -> int:
    folds = len(setup.bounds) - 1
    spread = 0.0
    for fold in range(folds):
        gap = losses[best, fold] - losses[best, folds]
        spread += (setup.bounds[fold + 1] - setup.bounds[fold]) * gap * gap
    error = math.sqrt(spread / setup.bounds[folds] / max(folds - 1, 1))
    if rows:
        variance = losses[best, folds + 1] - losses[best, folds] * losses[best, folds]
        error = math.sqrt(max(variance, 0.0) / max(rows - 1, 1))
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
