"""Lemma 10: convergence in probability, through subsequences."""

from verify.checks import (
    Probability,
    Vanishing,
    at_most,
    control,
    exactly,
    instance,
    tends_to,
)

from ..laws.paths import FairCoins, Records, Typewriter, further_subsequence
from ..notation import result

SUBSEQUENCES = result(
    "lemma-10",
    ref="lem:sub_subseq",
    title="The subsequence criterion",
    statement=r"""$W_n \to W$ in probability exactly when each subsequence contains a further
    subsequence along which $W_n \to W$ almost surely.""",
    hypotheses={"Convergence": r"$W_n \to W$ in probability."},
    remark=r"""A path tends to 0 almost surely exactly when its largest value after place $n$ tends
    to 0 in probability. These checks thin several subsequences as the proof does, keeping as the
    $j$-th term the first whose chance of being 1 is at most $2^{-j}$, and measure that largest
    value. A simulation sees neither every subsequence nor an infinite tail: it follows 24 places,
    and all later ones together have a chance below $2^{-24}$.""",
)

PLACES = (1, 4, 16)  # in a subsequence
STRETCH = 24
SUBSEQUENCES_TRIED = {
    "all k": lambda i: i,
    "odd k": lambda i: 2 * i + 1,
    "triangular k": lambda i: i * (i + 1) // 2,
}


def largest(path, indices):
    """The trial that gives the largest W along a path, over the indices that n selects."""
    return lambda rng, n, size: path.at(rng, indices(n), size).max(axis=1)


def check_criterion(evidence, path):
    evidence.check(
        largest(path, lambda n: [n]),
        Vanishing("Wₙ", within=tends_to(0), hypothesis="Convergence"),
        n=(16, 256, 4096),
        block=512,
    )
    for name, term in SUBSEQUENCES_TRIED.items():
        further = further_subsequence(term, path.chance, PLACES[-1] + STRETCH)
        trial = largest(path, lambda n, further=further: further[n : n + STRETCH])
        settles = Vanishing(f"Largest W after place n, thinned from {name}", within=tends_to(0))
        evidence.check(trial, settles, n=PLACES, block=512, climb=False)
        union = at_most(
            lambda n: 2.0**-n,
            resolution=lambda n: min(0.03, 2.0**-n),
            because="The union bound over the later places, which can be attained.",
        )
        some = Probability(
            f"P(some later W is 1), thinned from {name}", lambda w: w > 0, within=union
        )
        evidence.check(trial, some, n=PLACES, block=2048, climb=False)


@instance(SUBSEQUENCES)
def test_coins_that_grow_rare_slowly(evidence):
    r"""$W_k$ is 1 when the $k$-th of a run of exponentials is the least so far, which has chance
    $1/k$. Records never cease, so the whole sequence does not settle."""
    check_criterion(evidence, Records())
    half = exactly(1 / 2, resolution=0.03, because="The least of $2n$ is as likely in either half.")
    evidence.check(
        largest(Records(), lambda n: range(n + 1, 2 * n + 1)),
        Probability("P(some Wₖ is 1, n < k ≤ 2n)", lambda w: w > 0, within=half),
        n=(4, 16, 64),
    )


@instance(SUBSEQUENCES)
def test_a_sequence_that_converges_nowhere(evidence):
    r"""One uniform $U$ decides the whole path: $W_k$ is 1 when $U$ lies in the $k$-th interval of
    the list that holds $[0, 1)$, then its halves, its quarters and so on."""
    check_criterion(evidence, Typewriter())


@control(SUBSEQUENCES, breaks="the passage to a further subsequence")
def test_a_subsequence_that_is_not_thinned(evidence):
    r"""The records again, along all even $k$ from $n$ to $4n$."""
    known = tends_to(1 / 2, because=r"The product of $1 - 1/k$ over these $k$ tends to 1/2.")
    evidence.check(
        largest(Records(), lambda n: range(n + 2, 4 * n + 1, 2)),
        Vanishing("Largest W at an even k in (n, 4n]", outside=tends_to(0), within=known),
        n=(4, 16, 64),
    )


@control(SUBSEQUENCES, breaks="Convergence")
def test_fair_coins(evidence):
    r"""Independent $W_k \sim \mathrm{Bernoulli}(1/2)$. Both sides of the criterion fail: no
    thinning helps, not even to the powers of two."""
    half, surely = (
        tends_to(1 / 2, because="A fair coin."),
        tends_to(1, because="Some coin shows 1."),
    )
    evidence.check(
        largest(FairCoins(), lambda n: [n]),
        Vanishing("Wₙ", outside=tends_to(0), within=half, hypothesis="Convergence"),
        n=PLACES,
    )
    evidence.check(
        largest(FairCoins(), lambda n: [2**j for j in range(n, n + STRETCH)]),
        Vanishing("Largest W after place n, at powers of two", outside=tends_to(0), within=surely),
        n=PLACES,
    )
