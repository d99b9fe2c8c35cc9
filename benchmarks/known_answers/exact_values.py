"""Values and inequalities that are said to hold at each n."""

from functools import partial

import numpy as np
from scipy import optimize, stats

from verify.checks import Mean, Probability, above, at_least, exactly, one_at_a_time

from . import case
from .case import BLOCK, Array, Evidence, Rng

known = partial(case.known, topic="Exact values", limit=False)


@known(
    title="The chance that every eigenvalue is real",
    statement="""A square matrix of order $n$ with independent standard normal entries has only real
    eigenvalues with chance $2^{-n(n - 1)/4}$.""",
    truth=True,
)
def test_real_eigenvalues(evidence: Evidence) -> None:
    """Matrices of independent standard normal entries."""

    def trial(rng: Rng, n: int, size: int) -> Array:
        return np.isreal(np.linalg.eigvals(rng.normal(size=(size, n, n)))).all(axis=1)

    band = exactly(lambda n: 2 ** (-n * (n - 1) / 4), resolution=0.01, because="Edelman's formula.")
    evidence.check(trial, Probability("P(all real)", within=band), n=(2, 3, 4))


@known(
    title="Parisi's formula for the random assignment problem",
    statement=r"""With independent standard exponential costs, the cheapest assignment of $n$ jobs
    to $n$ workers has mean cost $\sum_{k \le n} k^{-2}$.""",
    truth=True,
)
def test_random_assignment(evidence: Evidence) -> None:
    """Independent standard exponential costs."""

    def cheapest(rng: Rng, n: int) -> float:
        costs = rng.exponential(size=(n, n))
        return costs[optimize.linear_sum_assignment(costs)].sum()

    def formula(n: int) -> float:
        return sum(1 / k**2 for k in range(1, n + 1))

    band = exactly(formula, resolution=0.02, because="Parisi's formula.")
    evidence.check(one_at_a_time(cheapest), Mean("Least cost", within=band), n=(3, 10, 30))


@known(
    title="The ballot theorem",
    statement="""If a candidate wins by $k$ of $n$ votes, counted in random order, that candidate
    leads throughout the count with chance $k/n$.""",
    truth=True,
)
def test_ballot_theorem(evidence: Evidence) -> None:
    """Votes cast by a fair coin, given a final lead of 4."""

    def trial(rng: Rng, n: int, size: int) -> Array:
        return rng.choice([-1, 1], (size, n)).cumsum(axis=1)

    ahead = Probability(
        "P(always ahead)",
        lambda lead: (lead > 0).all(axis=1),
        given=lambda lead: lead[:, -1] == 4,
        within=exactly(lambda n: 4 / n, resolution=0.01, because="The reflection principle."),
    )
    evidence.check(trial, ahead, n=(10, 20, 40))


@known(
    title="PyTorch 2.6 draws integers uniformly",
    statement="32 random bits, reduced modulo $n$, fall below $n/2$ with chance 1/2.",
    source="Shown false in pytorch/pytorch#148175; pytorch/pytorch#143787 gives the cause",
    truth=False,
    in_fact="Small remainders arise in two ways, so at n = 3,000,000,000 the chance is 0.651.",
)
def test_modulo_bias(evidence: Evidence) -> None:
    """Uniform 32-bit words, and a range of three billion."""

    def trial(rng: Rng, n: int, size: int) -> Array:
        return rng.integers(0, 2**32, size) % n < n / 2

    band = exactly(1 / 2, resolution=0.01, because="Each integer is equally likely.")
    evidence.check(trial, Probability("P(lower half)", within=band), n=3 * 10**9, block=BLOCK)


@known(
    title="Sorting by coin tosses shuffles a list",
    statement="""If a fair coin decides each comparison of a sort, the last of $n$ items ends in
    last place with chance $1/n$.""",
    truth=False,
    in_fact="One toss keeps the last item in place, so the chance is 1/2, and not 1/5.",
)
def test_random_comparisons(evidence: Evidence) -> None:
    """Insertion sort on five items, as many as the browser ballot had."""

    def stays_last(rng: Rng, n: int) -> bool:
        items: list[int] = []
        for item in range(n):
            place = item
            while place > 0 and rng.random() < 1 / 2:
                place -= 1
            items.insert(place, item)
        return items[-1] == n - 1

    band = exactly(lambda n: 1 / n, resolution=0.01, because="Each order is equally likely.")
    evidence.check(one_at_a_time(stays_last), Probability("P(stays last)", within=band), n=5)


@known(
    title="Wald's interval covers once five successes are expected",
    statement="""If $np$ and $n(1 - p)$ are at least 5, the usual 95% interval for a proportion $p$
    covers it with chance at least 0.95.""",
    truth=False,
    in_fact="The coverage is 0.884 at n = 25, 0.938 at n = 50 and 0.933 at n = 100.",
)
def test_wald_interval(evidence: Evidence) -> None:
    """Binomial counts with $p = 0.2$."""
    critical = stats.norm.isf(0.025)

    def trial(rng: Rng, n: int, size: int) -> Array:
        share = rng.binomial(n, 0.2, size) / n
        return abs(share - 0.2) <= critical * np.sqrt(share * (1 - share) / n)

    band = at_least(0.95, resolution=0.01, because="The textbook's rule of thumb.")
    evidence.check(trial, Probability("Coverage", kind="coverage", within=band), n=(25, 50, 100))


@known(
    title="The gamblers' rule for a double six",
    statement="""Four throws of a die make a six more likely than not. A double six is six times
    as rare, so 24 throws of two dice make it more likely than not.""",
    truth=False,
    in_fact="The chance is 1 - (35/36)^24 = 0.4914.",
)
def test_double_six(evidence: Evidence) -> None:
    """Two fair dice."""

    def trial(rng: Rng, n: int, size: int) -> Array:
        return (rng.integers(1, 7, (size, n, 2)) == 6).all(axis=2).any(axis=1)

    band = above(1 / 2, because="The throws needed grow in proportion to the odds.")
    evidence.check(trial, Probability("P(a double six)", within=band), n=24)
