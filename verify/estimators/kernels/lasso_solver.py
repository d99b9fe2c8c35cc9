"""The lasso at one penalty, for several fits at once so that they share passes over the data.

An active-set method: exact gradients, and Newton steps from a factored Hessian. A Gaussian step
is exact once the active set is right. The other families keep an old Hessian while it serves.
"""

import math

from verify.arrays import Floats, Ints
from verify.estimators.kernels import active_set
from verify.estimators.kernels.compiler import inner
from verify.estimators.kernels.lasso_state import Setup, State
from verify.estimators.kernels.likelihood import GAUSSIAN, score
from verify.estimators.kernels.vectors import add_rows, copy, dot, dot_all, fill
from verify.loops import each

SOLVED, UNSETTLED, OUT_OF_ROOM = 0, 1, 2

_MAX_ROUNDS = 200
_MARGIN = 1e-8  # Keeps rounding from admitting the twin of an active column.
_SLOW = 0.5  # A round that leaves this share of the violation calls for a new Hessian.


@inner
def evaluate(
    setup: Setup, state: State, y: Floats, family: int, fits: Ints, from_grams: bool
) -> None:
    """Bring the gradients up to date, and the losses too unless Gram matrices are used."""
    for fit in fits:
        active, coef = state.active[fit][: state.size[fit]], state.coef[fit]
        if from_grams:
            copy(state.gradient[fit], state.null_gradient[fit])
            add_rows(state.gradient[fit], setup.grams[fit], 0, active, coef, -1.0)
            continue
        eta, used, count = state.eta[fit], setup.used[fit], setup.counts[fit]
        residual, variance = state.residual[fit], state.variance[fit]
        fill(eta, 0.0)
        add_rows(eta, setup.columns, 0, active, coef, 1.0)
        state.loss[fit] = score(family, y, eta, used, residual, variance) / count
        state.curvature[fit] = max(dot(variance, used) / count, 1e-300)
        for i in each(len(y)):
            residual[i] /= count
    if not from_grams:
        dot_all(state.gradient, fits, state.residual, setup.columns)


@inner
def _improved(setup: Setup, state: State, fit: int, penalty: float) -> bool:
    """Accept the fit's point if the objective did not rise; otherwise go half the way back."""
    coef, accepted = state.coef[fit], state.accepted_coef[fit]
    objective = state.loss[fit]
    for j in range(len(coef)):
        objective += penalty * setup.scales[fit, j] * abs(coef[j])
    if objective <= state.accepted_objective[fit] + 1e-12 * (1 + abs(objective)):
        state.accepted_objective[fit] = objective
        copy(accepted, coef)
        return True
    for j in range(len(coef)):
        coef[j] = (coef[j] + accepted[j]) / 2
    active_set.activate_nonzero(state, fit)
    state.violation[fit] = -1.0  # Any progress now counts as slow, which rebuilds the factor.
    return False


@inner
def solve(
    setup: Setup,
    state: State,
    y: Floats,
    family: int,
    first: int,
    penalty: float,
    tolerance: float,
    ahead: float,
) -> int:
    """Move the fits from `first` on, whose gradients are up to date, to a new penalty.

    `ahead` is this change of penalty over the last one. Extrapolating the gradients that far
    foretells most of the variables that will enter.
    """
    from_grams = family == GAUSSIAN and len(setup.grams) > 0
    pending, count = state.pending, 0
    for fit in range(first, len(pending)):
        pending[count] = fit
        count += 1
        state.accepted_objective[fit] = state.violation[fit] = math.inf
    for round_ in range(_MAX_ROUNDS):
        waiting, count = count, 0
        for fit in pending[:waiting]:
            if family == GAUSSIAN or _improved(setup, state, fit, penalty):
                gradient = state.gradient[fit]
                if round_ == 0:
                    past, foretold = state.past_gradient[fit], state.by_variable[3]
                    for j in range(len(past)):
                        foretold[j] = gradient[j] + ahead * (gradient[j] - past[j])
                        past[j] = gradient[j]
                    gradient = foretold
                else:
                    failing, breach = active_set.violations(setup, state, fit, penalty, tolerance)
                    if failing == 0 and state.violation[fit] >= 0:
                        continue
                    slow = breach > _SLOW * state.violation[fit]
                    if slow and (family != GAUSSIAN or round_ % 8 == 0):
                        active_set.rebuild(setup, state, fit, family != GAUSSIAN)
                    state.violation[fit] = breach
                active_set.admit(setup, state, fit, gradient, penalty * (1 + _MARGIN))
                if state.size[fit] == state.active.shape[1] < len(gradient):
                    return OUT_OF_ROOM
                active_set.descend(setup, state, fit, penalty)
            pending[count] = fit
            count += 1
        if count == 0:
            return SOLVED
        evaluate(setup, state, y, family, pending[:count], from_grams)
    for fit in pending[:count]:
        active_set.rebuild(setup, state, fit, family != GAUSSIAN)
    return UNSETTLED
