"""One fit's moves: letting variables in, and Newton steps that let them out."""

import math

from verify.arrays import Floats
from verify.estimators.kernels import factor
from verify.estimators.kernels.compiler import inner
from verify.estimators.kernels.lasso_state import Setup, State
from verify.estimators.kernels.vectors import dot_rows
from verify.loops import each

_COLLINEAR = 1e-8


@inner
def extend(setup: Setup, state: State, fit: int, variable: int) -> float:
    """Put a variable in the next free place; return its variance given the active ones."""
    size, active, column = state.size[fit], state.active[fit], state.by_variable[0]
    active[size] = variable
    if len(setup.grams) and not state.reweighted[fit]:
        products = setup.grams[fit, variable]
        for place in range(size + 1):
            column[place] = products[active[place]]
    else:
        weighted, weights, values = state.by_row[0], state.weights[fit], setup.columns[variable]
        for i in each(len(weighted)):
            weighted[i] = weights[i] * values[i]
        dot_rows(column, setup.columns, active[: size + 1], weighted)
    state.size[fit] += 1
    return factor.append(state.root[fit], size, column)


@inner
def admit(setup: Setup, state: State, fit: int, gradient: Floats, penalty: float) -> None:
    """Activate variables whose gradient exceeds the penalty, the largest if there are many."""
    sign, scales, excess = state.sign[fit], setup.scales[fit], state.by_variable[1]
    count = 0
    for j in range(len(sign)):
        excess[j] = (abs(gradient[j]) - penalty * scales[j]) * (1 - abs(sign[j]))
        count += excess[j] > 0
    count -= excess[0] > 0
    excess[0] = 0.0
    room = min(8 + state.size[fit] // 2, state.active.shape[1] - state.size[fit])
    cut = 0.0
    if count > room:
        for j in range(len(sign)):
            cut = max(cut, excess[j] / 2)
    found, candidates = 0, state.candidates
    for j in range(len(sign) if count else 0):
        candidates[found] = j
        found += excess[j] > cut
    added = 0
    for j in candidates[: min(found, room)]:
        if extend(setup, state, fit, j) < _COLLINEAR and added:
            state.size[fit] -= 1  # It may only repeat another newcomer, so it waits.
        else:
            sign[j] = 1.0 if gradient[j] > 0 else -1.0
            added += 1


@inner
def descend(setup: Setup, state: State, fit: int, penalty: float) -> None:
    """Minimise the quadratic model over the active variables, dropping any that reach zero."""
    size, active, root = state.size[fit], state.active[fit], state.root[fit]
    coef, sign = state.coef[fit], state.sign[fit]
    slack, step, slopes = state.by_variable[0], state.by_variable[1], state.by_variable[2]
    for place in range(size):
        j = active[place]
        pull = penalty * setup.scales[fit, j] * sign[j]
        slack[place] = (state.gradient[fit, j] - pull) / state.curvature[fit]
    factor.solve(root, size, slack, step)
    while True:
        share, leaving = 1.0, 0
        for place in range(1, size):
            j = active[place]
            if sign[j] * (coef[j] + share * step[place]) < 0:
                share, leaving = max(-coef[j] / step[place], 0.0), place
        for place in range(size):
            coef[active[place]] += share * step[place]
        if leaving == 0:
            break
        coef[active[leaving]] = sign[active[leaving]] = 0.0
        factor.remove(root, size, leaving, slopes)
        size -= 1
        blocked = step[leaving]
        for place in range(leaving, size):
            active[place], step[place] = active[place + 1], step[place + 1]
        for place in range(size):
            step[place] = (1 - share) * (step[place] - blocked * slopes[place])
    state.size[fit] = size


@inner
def activate_nonzero(state: State, fit: int) -> None:
    """Make the active set that of the coefficients. The factor must be rebuilt before use."""
    size = 1
    for j in range(1, state.coef.shape[1]):
        value = state.coef[fit, j]
        state.sign[fit, j] = math.copysign(1.0, value) if value else 0.0
        if value != 0 and size < state.active.shape[1]:
            state.active[fit, size] = j
            size += 1
    state.size[fit] = size


@inner
def rebuild(setup: Setup, state: State, fit: int, reweight: bool) -> None:
    """Factor the Hessian afresh, with the current variances as weights if asked."""
    if reweight:
        state.reweighted[fit] = True
        total = state.curvature[fit] * setup.counts[fit]
        for i in each(state.weights.shape[1]):
            state.weights[fit, i] = state.variance[fit, i] / total
    size = state.size[fit]
    state.size[fit] = 0
    for place in range(size):
        extend(setup, state, fit, state.active[fit, place])


@inner
def violations(
    setup: Setup, state: State, fit: int, penalty: float, tolerance: float
) -> tuple[int, float]:
    """How many optimality conditions fail by more than the tolerance, and the norm of all."""
    gradient, sign, scales = state.gradient[fit], state.sign[fit], setup.scales[fit]
    count, squares = 0, 0.0
    for j in range(len(sign)):
        bound = penalty * scales[j]
        breach = max(abs(gradient[j] - bound * sign[j]) - bound * (1 - abs(sign[j])), 0.0)
        count += breach > tolerance
        squares += breach * breach
    return count, math.sqrt(squares)
