"""Theorem 9's second set of assumptions, on a law where the first set fails."""

from ..laws.hypotheses import lyapunov_1
from ..laws.wild_stratum import wild_stratum
from ..named_hypotheses import HYPOTHESES, vanishes

LADDER = (200, 800, 3200)


def wild_fit(rng, n, size):
    return wild_stratum(rng, n, size)[1]


def check_second_set_alone(evidence):
    diverges = vanishes(True, "1 ÷ the sum in Lyap-1, δ = 2", lambda both: 1 / lyapunov_1(*both))
    evidence.check(wild_stratum, *HYPOTHESES, diverges, n=LADDER)
