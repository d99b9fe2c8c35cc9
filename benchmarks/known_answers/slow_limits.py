"""Limits that are approached slowly, or that small samples misrepresent."""

import math
from bisect import bisect_left
from functools import partial

import numpy as np
from scipy import special, stats

from verify.checks import Distance, Mean, Probability, falls_as, one_at_a_time, tends_to

from . import case
from .case import BLOCK, LADDER, Array, Evidence, Rng

known = partial(case.known, topic="Slow limits")
LONG_LADDER = (10**2, 10**4, 10**6)


def harmonic(n: int) -> float:
    return float(special.digamma(n + 1) + np.euler_gamma)


@known(
    title="The number of cycles of a permutation is normal in the limit",
    statement=r"""If $K_n$ counts the cycles of a uniform permutation of $n$ items, then
    $(K_n - \log n)/\sqrt{\log n}$ tends to the standard normal law.""",
    truth=True,
)
def test_permutation_cycles(evidence: Evidence) -> None:
    """Uniform permutations. Their cycles have the law of the records among $n$ draws."""

    def trial(rng: Rng, n: int, size: int) -> Array:
        time, cycles = np.ones(size), np.zeros(size)
        while (running := time <= n).any():
            cycles += running
            # After a record at t, the next comes later than k with chance t/k.
            time = np.floor(time / (1 - rng.random(size))) + 1
        return (cycles - math.log(n)) / math.sqrt(math.log(n))

    distance = Distance("Distance to the normal law", to=stats.norm(), within=tends_to(0))
    evidence.check(trial, distance, n=LONG_LADDER, up_to=10**12, block=BLOCK)


@known(
    title="The cost of a search in a random binary tree",
    statement=r"""In a binary search tree of $n$ keys inserted in random order, the mean number of
    comparisons to insert one more, divided by $\log n$, tends to 2.""",
    truth=True,
)
def test_search_tree_depth(evidence: Evidence) -> None:
    """Keys in uniform order. Only the subtrees on the new key's path are drawn."""

    def trial(rng: Rng, n: int, size: int) -> Array:
        keys, smaller, depth = np.full(size, n), rng.integers(0, n + 1, size), np.zeros(size)
        while keys.any():
            depth += keys > 0
            root = rng.integers(0, np.maximum(keys, 1))
            right = root < smaller
            keys = np.where(right, keys - root - 1, root)
            smaller = np.where(right, smaller - root - 1, smaller)
        return depth / math.log(n)

    depth = Mean("Comparisons over log n", within=tends_to(2))
    evidence.check(trial, depth, n=LONG_LADDER, up_to=10**12, block=BLOCK)


@known(
    title="Watterson's estimator converges at a logarithmic rate",
    statement=r"""The number of segregating sites among $n$ sequences, divided by the harmonic
    number $H_{n-1}$, estimates $\theta$ with a mean squared error of order $1/\log n$.""",
    truth=True,
)
def test_watterson_estimator(evidence: Evidence) -> None:
    r"""Kingman's coalescent with infinitely many sites and $\theta = 1$."""

    def trial(rng: Rng, n: int, size: int) -> Array:
        # Half the tree's length is the largest of n - 1 exponentials, drawn by inversion.
        half_length = -np.log(-np.expm1(-rng.exponential(size=size) / (n - 1)))
        return (rng.poisson(half_length) / harmonic(n - 1) - 1) ** 2

    error = Mean("MSE", within=falls_as(lambda n: 1 / math.log(n)))
    evidence.check(trial, error, n=LONG_LADDER, block=BLOCK)


@known(
    title="Hannan and Quinn's penalty is consistent",
    statement=r"""With a penalty of $2 \log\log n$ for each parameter, the chance of choosing a
    normal linear model with a needless parameter tends to 0.""",
    truth=True,
)
def test_hannan_quinn(evidence: Evidence) -> None:
    """Normal draws of mean 0. The models fix the mean at 0 or fit it, and both fit the variance."""

    def trial(rng: Rng, n: int, size: int) -> Array:
        # The likelihood ratio depends on the data only through Student's statistic.
        gain = n * np.log1p(rng.standard_t(n - 1, size) ** 2 / (n - 1))
        return gain > 2 * math.log(math.log(n))

    overfits = Probability("P(too large a model)", within=tends_to(0))
    evidence.check(trial, overfits, n=LONG_LADDER, up_to=10**12, block=BLOCK)


@known(
    title="The longest increasing subsequence has length 1.7 √n",
    statement=r"""The mean length of the longest increasing subsequence of a uniform permutation,
    divided by $\sqrt n$, tends to 1.7, as early simulations of small $n$ suggested.""",
    truth=False,
    in_fact="The limit is 2. The mean is 1.67 at n = 100 and 1.86 at n = 1,600.",
)
def test_increasing_subsequence(evidence: Evidence) -> None:
    """Uniform permutations, dealt into piles by patience sorting."""

    def length(rng: Rng, n: int) -> float:
        tops: list[int] = []
        for card in rng.permutation(n).tolist():
            pile = bisect_left(tops, card)
            if pile == len(tops):
                tops.append(card)
            else:
                tops[pile] = card
        return len(tops) / math.sqrt(n)

    evidence.check(one_at_a_time(length), Mean("Length over √n", within=tends_to(1.7)), n=LADDER)


@known(
    title="Steele's value for the longest common subsequence",
    statement=r"""The mean length of the longest common subsequence of two random binary strings
    of length $n$, divided by $n$, tends to $2/(1 + \sqrt 2)$.""",
    truth=False,
    in_fact="The limit is about 0.812, and not 0.828. The error is 2%, and the tolerance 5%.",
    below_tolerance=True,
)
def test_common_subsequence(evidence: Evidence) -> None:
    """Two independent strings of fair bits."""

    def share(rng: Rng, n: int) -> float:
        # One integer holds a row of the dynamic programme, with a 0 wherever the row steps up.
        row = full = (1 << n) - 1
        ones = int.from_bytes(rng.bytes(n // 8 + 1)) & full
        places = (full ^ ones, ones)
        for bit in rng.integers(0, 2, n).tolist():
            matches = row & places[bit]
            row = ((row + matches) | (row - matches)) & full
        return 1 - row.bit_count() / n

    length = Mean("Length over n", between=(0, 1), within=tends_to(2 / (1 + math.sqrt(2))))
    evidence.check(one_at_a_time(share), length, n=LADDER)


@known(
    title="Quicksort's cost is normal in the limit",
    statement="""The number of comparisons that Quicksort makes on a uniform permutation, less its
    mean and over its standard deviation, tends to the standard normal law.""",
    truth=False,
    in_fact="The limit has skewness 0.85, and a Kolmogorov distance of about 0.06 from the normal.",
)
def test_quicksort_comparisons(evidence: Evidence) -> None:
    """Uniform permutations. Only the lengths of the sublists are drawn."""

    def trial(rng: Rng, n: int, size: int) -> Array:
        lengths, owner, cost = np.full(size, n), np.arange(size), np.zeros(size)
        while lengths.size:
            cost += np.bincount(owner, lengths - 1, size)
            left = rng.integers(0, lengths)
            lengths, owner = np.concatenate([left, lengths - 1 - left]), np.tile(owner, 2)
            unsorted = lengths > 1
            lengths, owner = lengths[unsorted], owner[unsorted]
        first, second = harmonic(n), (1 / np.arange(1, n + 1) ** 2).sum()
        mean = 2 * (n + 1) * first - 4 * n
        variance = 7 * n**2 - 4 * (n + 1) ** 2 * second - 2 * (n + 1) * first + 13 * n
        return (cost - mean) / math.sqrt(variance)

    distance = Distance("Distance to the normal law", to=stats.norm(), within=tends_to(0))
    evidence.check(trial, distance, n=LADDER)


@known(
    title="Looking at the data as they come leaves the level alone",
    statement=r"""Repeat a two-sided test at level 0.05 after each of $n$ draws, and stop at the
    first rejection. The size tends to 0.05.""",
    truth=False,
    in_fact="The size creeps up to 1. It is 0.37 at n = 100 and 0.56 at n = 1,600.",
)
def test_repeated_testing(evidence: Evidence) -> None:
    """Standard normal draws, whose variance is known."""

    def trial(rng: Rng, n: int, size: int) -> Array:
        z = rng.normal(size=(size, n)).cumsum(axis=1) / np.sqrt(np.arange(1, n + 1))
        return (abs(z) > stats.norm.isf(0.025)).any(axis=1)

    evidence.check(trial, Probability("Size", kind="size", within=tends_to(0.05)), n=LADDER)
