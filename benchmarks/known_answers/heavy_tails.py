"""Laws with no variance, or no mean."""

import math
from functools import partial

import numpy as np
from scipy import stats

from verify.checks import Distance, Probability, Vanishing, at_most, exactly, tends_to

from . import case
from .case import BLOCK, LADDER, Array, Evidence, Rng

known = partial(case.known, topic="Heavy tails")


def pareto(rng: Rng, index: float, shape: tuple[int, ...]) -> Array:
    """Draws that exceed x with chance x ** -index, for x of 1 or more."""
    return 1 + rng.pareto(index, shape)


@known(
    title="The weak law for the St Petersburg game",
    statement=r"""A game pays $2^k$ with chance $2^{-k}$. The total of $n$ games, divided by
    $n \log_2 n$, tends to 1 in probability.""",
    truth=True,
)
def test_st_petersburg(evidence: Evidence) -> None:
    """Independent games. Only the number that end at each toss is drawn."""

    def trial(rng: Rng, n: int, size: int) -> Array:
        playing, total, prize = np.full(size, n), np.zeros(size), 2.0
        while playing.any():
            ended = rng.binomial(playing, 0.5)
            playing, total, prize = playing - ended, total + prize * ended, 2 * prize
        return total / (n * math.log2(n))

    error = Vanishing("Error", lambda ratio: ratio - 1)
    evidence.check(trial, error, n=(10**2, 10**4, 10**6), up_to=10**12, block=BLOCK)


@known(
    title="A large sum comes from one large term",
    statement="""For two independent draws with a regularly varying tail, given that their sum
    exceeds $n$, the chance that one of them does tends to 1.""",
    truth=True,
)
def test_one_big_jump(evidence: Evidence) -> None:
    """Two Pareto draws of index 1, in units of $n$."""

    def trial(rng: Rng, n: int, size: int) -> Array:
        return pareto(rng, 1, (size, 2)) / n

    alone = Probability(
        "P(one term suffices)",
        lambda x: x.max(axis=1) > 1,
        given=lambda x: x.sum(axis=1) > 1,
        within=tends_to(1),
    )
    evidence.check(trial, alone, n=LADDER, block=BLOCK)


@known(
    title="Sparre Andersen's theorem",
    statement=r"""A walk whose independent steps share a continuous symmetric law stays positive for
    $n$ steps with chance $\binom{2n}{n} 4^{-n}$, whatever that law.""",
    truth=True,
    limit=False,
)
def test_sparre_andersen(evidence: Evidence) -> None:
    """Standard Cauchy steps."""

    def trial(rng: Rng, n: int, size: int) -> Array:
        return (rng.standard_cauchy((size, n)).cumsum(axis=1) > 0).all(axis=1)

    def chance(n: int) -> float:
        return math.comb(2 * n, n) / 4**n

    band = exactly(chance, resolution=lambda n: chance(n) / 10, because="The theorem.")
    evidence.check(trial, Probability("P(stays positive)", within=band), n=(5, 20, 80))


@known(
    title="Sums with no mean tend to a stable law",
    statement=r"""If $P(X > x) = x^{-1/2}$ for $x \ge 1$, the sum of $n$ independent copies, divided
    by $n^2$, tends to Lévy's law with scale $\pi/2$.""",
    truth=True,
)
def test_stable_limit(evidence: Evidence) -> None:
    """Pareto draws of index 1/2."""

    def trial(rng: Rng, n: int, size: int) -> Array:
        return pareto(rng, 1 / 2, (size, n)).sum(axis=1) / n**2

    levy = stats.levy(scale=math.pi / 2)
    evidence.check(trial, Distance("Distance to Lévy's law", to=levy, within=tends_to(0)), n=LADDER)


@known(
    title="Averaging removes any symmetric error",
    statement="The mean of $n$ independent errors that are symmetric about 0 tends to 0.",
    truth=False,
    in_fact="The mean is standard Cauchy at every n, with a Ky Fan distance of 0.64 from 0.",
)
def test_cauchy_average(evidence: Evidence) -> None:
    """Standard Cauchy errors."""

    def trial(rng: Rng, n: int, size: int) -> Array:
        return rng.standard_cauchy((size, n))

    evidence.check(trial, Vanishing("Mean", lambda x: x.mean(axis=1)), n=LADDER)


@known(
    title="Student's interval needs only a mean",
    statement="""For independent draws from any law with a mean, the coverage of Student's 95%
    interval tends to 0.95.""",
    truth=False,
    in_fact="The coverage is 0.70 at n = 100 and 0.77 at n = 1,600. It tends to about 0.81.",
)
def test_student_without_variance(evidence: Evidence) -> None:
    """Pareto draws of index 3/2, which have mean 3 and no variance."""

    def trial(rng: Rng, n: int, size: int) -> Array:
        x = pareto(rng, 3 / 2, (size, n))
        margin = stats.t.isf(0.025, n - 1) * x.std(axis=1, ddof=1) / math.sqrt(n)
        return abs(x.mean(axis=1) - 3) <= margin

    evidence.check(trial, Probability("Coverage", kind="coverage", within=tends_to(0.95)), n=LADDER)


@known(
    title="NumPy's former recipe for Pareto draws",
    statement="Adding $n$ to a draw from NumPy's Pareto sampler gives Pareto's law with scale $n$.",
    source="Printed in NumPy 1.8's manual, and shown false in numpy/numpy#4181",
    truth=False,
    in_fact="It holds only for scale 1. At scale 2 the Kolmogorov distance is 0.22.",
    limit=False,
)
def test_shifted_pareto(evidence: Evidence) -> None:
    """Index 3 and scale 2."""

    def trial(rng: Rng, n: int, size: int) -> Array:
        return rng.pareto(3, size) + n

    band = at_most(0, resolution=0.02, because="The two laws are the same.")
    distance = Distance("Distance to Pareto's law", to=stats.pareto(3, scale=2), within=band)
    evidence.check(trial, distance, n=2)
