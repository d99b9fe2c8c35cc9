"""What the weak law (Theorem 7), its corollary and the truncated law (Lemma 15) share."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.stats import cauchy, poisson

from verify.checks import Vanishing, bounded_by, tends_to

from ..laws.terms import Normal
from ..laws.triangular import WeightedArray
from ..notation import NORMAL

# Sums are drawn through their exact laws, so these sizes cost no more than small ones.
LADDER = (10**4, 10**6, 10**8, 10**10)
BOUND_LADDER = (1600, 6400, 25_600)

NEEDS_SMALL_DELTA = r"The weak law's moment condition needs $\delta \le 1$."
WIDE_NORMAL_TERMS = r"""Independent $N(0, n)$ terms with $\delta = 2$. The left side of the
    condition is $2\sqrt{2/\pi}/\sqrt n \approx 1.596/\sqrt n$, which tends to 0. Yet the average
    is exactly $N(0,1)$, so it exceeds 1 in size with probability 0.3173 at every $n$."""

AVERAGE = "Centred average"
SETTLES = Vanishing(AVERAGE, lambda row: row.centred_average[:, 0], within=tends_to(0))


def condition(delta: float) -> Vanishing:
    return vanishing_hypothesis(
        f"Moment condition, δ = {delta}", lambda row: row.moment_condition(delta)
    )


def sufficient_condition(delta: float) -> Vanishing:
    return vanishing_hypothesis(
        f"Largest moment / n^δ, δ = {delta}", lambda row: row.sufficient_condition(delta)
    )


def vanishing_hypothesis(name: str, of: Callable[[Any], Any] = lambda drawn: drawn) -> Vanishing:
    return Vanishing(name, of, within=tends_to(0), hypothesis=True)


def chebyshev(law: WeightedArray, epsilon: float) -> Any:
    return bounded_by(
        lambda n: law.largest_moment_sum(2, n) / (n * epsilon) ** 2,
        because="Chebyshev's inequality, at the largest weights.",
    )


def stalls(tail: Callable[[float], float], because: str, name: str = AVERAGE) -> Vanishing:
    """A control's average, where `tail(ε)` is the limit of its chance to exceed ε in size."""
    distance = brentq(lambda epsilon: tail(epsilon) - epsilon, 0, 0.999)
    known = tends_to(distance, because=because)
    return Vanishing(name, outside=tends_to(0), within=known)


def check_rare_spikes(evidence: Any) -> None:
    average = stalls(
        lambda epsilon: 1 - poisson.pmf(1, 1),
        "The average tends to a Poisson(1) variable, which misses its mean with chance $1 - 1/e$.",
    )
    evidence.check(
        lambda rng, n, size: rng.binomial(n, 1 / n, size) - 1.0, average, n=LADDER, block=512
    )


def check_cauchy_terms(evidence: Any, name: str = AVERAGE) -> None:
    average = stalls(
        lambda epsilon: 2 * cauchy.sf(epsilon), "The average is standard Cauchy at every $n$.", name
    )
    evidence.check(lambda rng, n, size: rng.standard_cauchy(size), average, n=LADDER, block=512)


def check_wide_normal_terms(evidence: Any) -> None:
    def trial(rng: np.random.Generator, n: int, size: int) -> Any:
        return Normal().sums(rng, n, (size,)) * np.sqrt(n) / n

    def third_moments(rng: np.random.Generator, n: int, size: int) -> Any:
        return np.full(size, n * Normal().moment(3) * n**1.5 / float(n) ** 3)

    average = stalls(
        lambda epsilon: 2 * NORMAL.sf(epsilon), "The average is exactly $N(0,1)$ at every $n$."
    )
    evidence.check(trial, average, n=LADDER, block=512)
    evidence.check(
        third_moments, vanishing_hypothesis("Moment condition, δ = 2"), n=LADDER, block=512
    )
