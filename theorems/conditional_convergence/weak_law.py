"""What the weak law (Theorem 7), its corollary and the truncated law (Lemma 15) share."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.stats import cauchy, poisson

from verify.arrays import Floats
from verify.checks import Vanishing, bounded_by, tends_to

from ..laws.triangular import WeightedArray
from ..named_hypotheses import (
    broken,
    named,
    vanishes,
)
from ..notation import NORMAL

# Sums are drawn through their exact laws, so these sizes cost no more than small ones.
LADDER = (10**4, 10**6, 10**8, 10**10)
TERMS_LADDER = (25, 100, 400)  # where every term is drawn
BOUND_LADDER = (1600, 6400, 25_600)

NEEDS_SMALL_DELTA = r"The weak law's moment condition needs $\delta \le 1$."
WIDE_NORMAL_TERMS = r"""Independent $N(0, n)$ terms with $\delta = 2$. The left side of the
    condition is $2\sqrt{2/\pi}/\sqrt n \approx 1.596/\sqrt n$, which tends to 0. Yet the average
    is exactly $N(0,1)$, so it exceeds 1 in size with probability 0.3173 at every $n$."""

AVERAGE = "Centred average"
SETTLES = Vanishing(AVERAGE, lambda row: row.centred_average[:, 0], within=tends_to(0))


HYPOTHESES = named("Independence") | {
    "Moment condition": r"The scaled moments of order $1 + \delta$ vanish for some $\delta \le 1$."
}


def condition(delta: float) -> Vanishing:
    name = f"Moment condition, δ = {delta}"
    return vanishes("Moment condition", name, lambda row: row.moment_condition(delta))


def sufficient_condition(delta: float) -> Vanishing:
    name = f"Largest moment / n^δ, δ = {delta}"
    return vanishes("Moment condition", name, lambda row: row.sufficient_condition(delta))


def drawn_condition(delta: int, hypothesis: str | bool = "Moment condition") -> Vanishing:
    """For a trial that gives the terms. The condition sends its mean, and so this, to 0."""
    return vanishes(
        hypothesis,
        f"Σ|W|^{1 + delta} / n^{1 + delta}, over the terms drawn",
        lambda terms: (abs(terms / terms.shape[-1]) ** (1 + delta)).sum(axis=-1),
    )


def chebyshev(law: WeightedArray, epsilon: float) -> Any:
    return bounded_by(
        lambda n: law.largest_moment_sum(2, n) / (n * epsilon) ** 2,
        because="Chebyshev's inequality, at the largest weights.",
    )


def stalls(tail: Callable[[float], float], because: str, mean: float = 0.0) -> Vanishing:
    """The average of the terms drawn, where `tail(ε)` is its limiting chance to be off by ε."""
    distance = brentq(lambda epsilon: tail(epsilon) - epsilon, 0, 0.999)
    bands = {"outside": tends_to(0), "within": tends_to(distance, because=because)}
    return Vanishing(AVERAGE, lambda terms: terms.mean(axis=-1) - mean, **bands)


def normal_tail(epsilon: float) -> float:
    return 2 * NORMAL.sf(epsilon)


CAUCHY_AVERAGE = stalls(
    lambda epsilon: 2 * cauchy.sf(epsilon), "The average is standard Cauchy at every $n$."
)
SPIKES_AVERAGE = stalls(
    lambda epsilon: 1 - poisson.pmf(1, 1),
    "The average tends to a Poisson(1) variable, which misses its mean with chance $1 - 1/e$.",
    mean=1,
)


def cauchy_terms(rng: np.random.Generator, n: int, size: int) -> Floats:
    return rng.standard_cauchy((size, n))


def wide_normal_terms(rng: np.random.Generator, n: int, size: int) -> Floats:
    return np.sqrt(n) * rng.standard_normal((size, n))


def check_rare_spikes(evidence: Any) -> None:
    def spikes(rng: np.random.Generator, n: int, size: int) -> Floats:
        return float(n) * (rng.random((size, n)) < 1 / n)

    evidence.check(spikes, SPIKES_AVERAGE, broken(drawn_condition(1)), n=TERMS_LADDER)


def check_a_shared_shock(evidence: Any) -> None:
    def terms(rng: np.random.Generator, n: int, size: int) -> Floats:
        return rng.standard_normal((size, 1)) + rng.standard_normal((size, n))

    average = stalls(normal_tail, "The average tends to the shock, which is standard normal.")
    evidence.check(terms, average, drawn_condition(1), n=TERMS_LADDER)


def check_wide_normal_terms(evidence: Any) -> None:
    average = stalls(normal_tail, "The average is exactly $N(0,1)$ at every $n$.")
    # The broken sum is χ²/n. At a small n its upper quantiles still fall, which hides its stall.
    evidence.check(wide_normal_terms, average, broken(drawn_condition(1)), n=(400, 1600, 6400))
    evidence.check(wide_normal_terms, drawn_condition(2, hypothesis=True), n=(200, 800, 3200))
