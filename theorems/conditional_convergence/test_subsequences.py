"""Lemma 10: convergence in probability, through subsequences."""

import numpy as np

from verify.checks import Probability, control, exactly, instance

from ..notation import result

SUBSEQUENCES = result(
    "lemma-10",
    title="The subsequence criterion",
    statement=r"""$W_n \to W$ in probability exactly when each subsequence contains a further
    subsequence along which $W_n \to W$ almost surely.""",
    remark="A simulation sees neither every subsequence nor an infinite tail. These checks follow "
    "the whole sequence and one subsequence over a long stretch beyond $n$.",
)

LADDER = (4, 16, 64)
STRETCH = 16


def at_n(**bands):
    return Probability("P(Wₙ = 1)", lambda paths: paths["at n"], **bands)


def along_squares(**bands):
    name = f"P(some W at j² is 1, n < j ≤ {STRETCH}n)"
    return Probability(name, lambda paths: paths["squares"], **bands)


def independent_coins(chance):
    def trial(rng, n, size):
        def some_one(k):
            return (rng.random((size, len(k))) < chance(k)).any(axis=1)

        return {
            "at n": some_one(np.array([n])),
            "all": some_one(np.arange(n + 1, 2 * n + 1)),
            "squares": some_one(np.arange(n + 1, STRETCH * n + 1) ** 2),
        }

    return trial


VANISHES = exactly(lambda n: 1 / n, resolution=0.025, because="The definition of the law.")
SETTLES = exactly(
    lambda n: 1 - n / (n + 1) * (STRETCH * n + 1) / (STRETCH * n),
    resolution=0.025,
    because="The product of $1 - 1/j^2$ telescopes.",
)


@instance(SUBSEQUENCES)
def test_coins_that_grow_rare_slowly(evidence):
    r"""Independent $W_k \sim \mathrm{Bernoulli}(1/k)$. They tend to 0 in probability and not
    almost surely, yet along the squares they settle."""
    never_settles = exactly(0.5, resolution=0.03, because="The product of $1 - 1/k$ telescopes.")
    evidence.check(
        independent_coins(lambda k: 1 / k),
        at_n(within=VANISHES),
        Probability(
            "P(some Wₖ is 1, n < k ≤ 2n)", lambda paths: paths["all"], within=never_settles
        ),
        along_squares(within=SETTLES),
        n=LADDER,
    )


@control(SUBSEQUENCES, breaks="convergence in probability")
def test_fair_coins(evidence):
    r"""Independent $W_k \sim \mathrm{Bernoulli}(1/2)$. Both sides of the criterion fail."""
    half = exactly(0.5, resolution=0.03, because="A fair coin.")
    evidence.check(
        independent_coins(lambda k: 0.5),
        at_n(outside=VANISHES, within=half),
        along_squares(outside=SETTLES),
        n=LADDER,
    )
