"""The arrays that the lasso's kernels work on.

A *fit* is one training set: each fold's, and last the whole sample. Variable 0 is the intercept,
and columns of zeros bring the number of variables up to whole cache lines.
"""

from typing import NamedTuple

import numpy as np

from verify.arrays import Bools, Floats, Ints
from verify.estimators.kernels import factor
from verify.estimators.kernels.memory import aligned


class Setup(NamedTuple):
    """What is fixed before the response is seen."""

    columns: Floats  # (variables, n), standardised on the whole sample
    used: Floats  # (fits, n): 1 on training rows, else 0
    counts: Floats  # (fits,): training rows
    scales: Floats  # (fits, variables): standard deviations there, which weight the penalty
    grams: Floats  # (fits, variables, variables): mean products there; empty for a wide design
    held_out: Floats  # (variables, test rows): the folds' test rows, side by side
    bounds: Ints  # (fits,): where each fold starts in `held_out`, then where the last ends


class State(NamedTuple):
    """Where each fit stands. The first axis runs over fits, except in the scratch space."""

    coef: Floats
    sign: Floats  # of each active coefficient; 0 for the intercept and the inactive
    gradient: Floats  # of the mean log-likelihood
    active: Ints  # the first `size` entries are the variables in the model
    size: Ints
    root: Floats  # factor of the active variables' Hessian, divided by `curvature`
    curvature: Floats  # mean of the variance function
    weights: Floats  # of the rows in that Hessian; they sum to 1 and may be out of date
    reweighted: Bools  # whether the weights have left their equal starting values
    eta: Floats
    residual: Floats
    variance: Floats
    loss: Floats
    null_gradient: Floats  # at coef = 0, for Gaussian fits from Gram matrices
    past_gradient: Floats  # at the previous penalty
    accepted_coef: Floats  # the last point that lowered the objective
    accepted_objective: Floats
    violation: Floats  # of the optimality conditions at that point
    pending: Ints  # the fits not yet solved
    candidates: Ints  # scratch
    by_variable: Floats  # scratch
    by_row: Floats  # scratch


def empty_state(setup: Setup, capacity: int) -> State:
    """Room for fits with up to `capacity` active variables."""
    fits, variables = setup.scales.shape
    n = setup.columns.shape[1]
    per_variable, per_row = aligned(6 * fits + 4, variables), aligned(4 * fits + 3, n)
    per_variable.fill(0.0)
    coef, sign, gradient, null, past, accepted = per_variable[4:].reshape(6, fits, variables)
    weights, eta, residual, variance = per_row[3:].reshape(4, fits, n)
    curvature, loss, objective, violation = np.zeros((4, fits))
    return State(
        coef=coef,
        sign=sign,
        gradient=gradient,
        active=np.zeros((fits, capacity), np.int64),
        size=np.zeros(fits, np.int64),
        root=aligned(fits, factor.room(capacity)),
        curvature=curvature,
        weights=weights,
        reweighted=np.zeros(fits, np.bool_),
        eta=eta,
        residual=residual,
        variance=variance,
        loss=loss,
        null_gradient=null,
        past_gradient=past,
        accepted_coef=accepted,
        accepted_objective=objective,
        violation=violation,
        pending=np.arange(fits, dtype=np.int64),
        candidates=np.empty(variables, np.int64),
        by_variable=per_variable[:4],
        by_row=per_row[:3],
    )
