"""Theorem 9's second set of assumptions, on a law where the first set fails."""

from ..laws.hypotheses import (
    average,
    error_product,
    fourth_moment,
    largest_weighted_error,
    lyapunov_1,
    variance_gap,
)
from ..laws.skewed_pair import SKEWED_ERROR
from ..laws.wild_stratum import wild_stratum
from .normality import vanishes


def wild_fit(rng, n, size):
    return wild_stratum(rng, n, size)[1]


def second_lyapunov_sum(draw, fit):
    return average(draw, SKEWED_ERROR.kurtosis * fourth_moment("binomial", fit.variance_x)) / draw.n


def check_second_set_alone(evidence):
    evidence.check(
        wild_stratum,
        vanishes("√n × product of the fits' errors", lambda both: error_product(*both)),
        vanishes("Largest weighted error", lambda both: largest_weighted_error(*both)),
        vanishes("Average error of the fitted variance", lambda both: variance_gap(*both)),
        vanishes("Lyapunov sum with Y's true moments, δ = 2", lambda b: second_lyapunov_sum(*b)),
        vanishes("1 ÷ the first set's Lyapunov sum, δ = 2", lambda both: 1 / lyapunov_1(*both)),
        n=(200, 800, 3200),
    )
