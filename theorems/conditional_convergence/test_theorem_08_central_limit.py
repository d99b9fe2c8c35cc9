"""Theorem 8: Lyapunov's central limit theorem, given F_n."""

import numpy as np
from scipy.stats import poisson

from verify.checks import (
    ConditionalDistance,
    ConditionalProbability,
    control,
    exactly,
    instance,
    tends_to,
)

from ..laws.random_weights import RandomWeights
from ..laws.terms import EXPONENTIAL, Bernoulli, DyadicPareto, Normal
from ..laws.triangular import WeightedArray, normal_scale_distance
from ..named_hypotheses import (
    breaking,
    named,
    vanishes,
)
from ..notation import NORMAL, berry_esseen, result
from ..pictures import GIVEN_ONE, along_n, histograms
from . import families

CENTRAL_LIMIT = result(
    "theorem-8",
    ref="thm:conditional-clt",
    title="Conditional central limit theorem",
    figure="test_skewed_terms",
    statement=r"""Given $\mathcal F_n$, let $W_{1n}, \dots, W_{nn}$ be independent, with means
    $m_{in}$ and positive finite variances that add up to $S_n^2$. Suppose that for some
    $\delta > 0$ the Lyapunov ratio
    $S_n^{-2-\delta} \sum_i \mathrm E[|W_{in} - m_{in}|^{2+\delta} \mid \mathcal F_n]$ tends to 0 in
    probability. Then the law of $\sum_i (W_{in} - m_{in}) / S_n$ given $\mathcal F_n$ tends to
    $N(0,1)$ in probability.""",
    hypotheses=named("Independence")
    | {
        "Positive variances": "Each term has a positive, finite variance. If one were infinite, "
        "the standardised sum would have no meaning.",
        "Lyapunov": r"The Lyapunov ratio vanishes for some $\delta > 0$.",
    },
    uses=["lemma-10", "lemma-14"],
)

LADDER = (100, 1600, 102_400)


def distance(of=lambda sums: sums, name="Kolmogorov distance to N(0,1), given Fₙ", **bands):
    return ConditionalDistance(name, of, to=NORMAL, **bands)


def stalls(at, because, of=lambda sums: sums):
    return distance(of, outside=tends_to(0), within=tends_to(at, because=because))


POSITIVE = vanishes(
    "Positive variances", "Whether some term has no variance", lambda row: row.least_variance <= 0
)


def check_hypotheses(evidence, law, delta=1, breaks="", ladder=LADDER):
    ratio = vanishes("Lyapunov", f"Lyapunov ratio, δ = {delta}", lambda r: r.lyapunov_ratio(delta))
    evidence.check(law, *breaking(breaks, [ratio, POSITIVE]), n=ladder, block=512)


def check_limit(evidence, law, delta, lyapunov_ladder=LADDER, without=""):
    evidence.check(law, distance(lambda row: row.standardised, within=tends_to(0)), n=LADDER)
    check_hypotheses(evidence, law, delta, without, lyapunov_ladder)


def check_berry_esseen(evidence, law):
    name = "Kolmogorov distance, against Berry-Esseen"
    bounded = distance(lambda row: row.standardised, name, within=berry_esseen(law))
    evidence.check(law, bounded, n=(100, 400, 1600), climb=False)


@instance(CENTRAL_LIMIT)
def test_discrete_terms(evidence):
    r"""Bernoulli(0.2) terms. $\mathcal F_n$ draws a weight in $[1/2, 1]$ for each half of the row,
    and so sets the means and the variances."""
    law = WeightedArray(Bernoulli(0.2), Bernoulli(0.2))
    check_limit(evidence, law, delta=1)
    check_berry_esseen(evidence, law)


@instance(CENTRAL_LIMIT)
def test_skewed_terms(evidence):
    r"""Exponential terms, with a scale in $[1/2, 1]$ that $\mathcal F_n$ draws for each half of
    the row."""
    law = WeightedArray(EXPONENTIAL, EXPONENTIAL)
    check_limit(evidence, law, delta=1)
    check_berry_esseen(evidence, law)

    def densities(n):
        rows = evidence.sample(law, n=n, size=5, inner=20_000).standardised
        return histograms(GIVEN_ONE, "draw", rows)

    caption = r"""The density of a standardised sum of $n$ exponential terms whose scales
    $\mathcal F_n$ draws. Each thin line joins the tops of a histogram of 20,000 sums, given one of
    five draws of the scales."""
    words = {"caption": caption, "x_label": "standardised sum", "y_label": "density given Fₙ"}
    evidence.show(along_n((2, 8, 512), densities, **words))


@instance(CENTRAL_LIMIT)
def test_terms_without_a_third_moment(evidence):
    r"""Half the terms lie on the powers of two with tail index 2.75, and half are Bernoulli(0.2),
    with weights drawn by $\mathcal F_n$. Only $\delta < 0.75$ qualifies. At $\delta = 0.5$ the
    Lyapunov ratio falls as $n^{-1/4}$, so it is followed further than the distance."""
    law = WeightedArray(DyadicPareto(2.75), Bernoulli(0.2))
    check_limit(evidence, law, delta=0.5, lyapunov_ladder=(*LADDER, 10**8, 10**12))


@instance(CENTRAL_LIMIT)
def test_a_random_weight_for_every_term(evidence):
    r"""Exponential terms, each times a weight of its own that $\mathcal F_n$ draws from the powers
    of two, with tail index 3. The weights have no third moment, so the Lyapunov ratio with
    $\delta = 1$ is large for some draws of $\mathcal F_n$ at every $n$."""
    check_limit(evidence, RandomWeights(EXPONENTIAL, 3), 1, lyapunov_ladder=(*LADDER, 10**8))


@instance(CENTRAL_LIMIT, without="Positive variances")
def test_terms_that_are_constant(evidence):
    r"""Half the terms are exponential, and half are constants. $\mathcal F_n$ draws their
    weights."""
    check_limit(evidence, WeightedArray(EXPONENTIAL, Bernoulli(1)), 1, without="Positive variances")


@instance(CENTRAL_LIMIT)
def test_a_search_over_arrays(evidence):
    r"""Arrays that meet the Lyapunov condition with $\delta = 1/2$."""
    evidence.search(
        families.lyapunov_arrays(),
        distance(lambda row: row.standardised, within=tends_to(0)),
        POSITIVE,
        n=families.START,
        up_to=families.LARGEST_N,
        worst=2,
        family=r"""Normal, Bernoulli, gamma or heavy-tailed terms, in two groups, for each
        of which $\mathcal F_n$ draws one weight. Some grow and become rare as powers of $n$, but at
        least $n^{0.6}/2$ of those are present on average.""",
    )


@control(CENTRAL_LIMIT, breaks="Lyapunov")
def test_a_search_without_lyapunov(evidence):
    """A search without the Lyapunov condition

    Arrays of independent terms with finite variances, and nothing more."""
    evidence.search(
        families.arrays_without_lyapunov(),
        distance(lambda row: row.standardised, outside=tends_to(0)),
        n=families.FAR_OUT,
        examples=50,
        family=r"""Normal, Bernoulli, gamma or heavy-tailed terms, in two groups, for each
        of which $\mathcal F_n$ draws one weight. Any number of them grow and become rare, as powers
        $n^{k/2}$.""",
    )


@control(CENTRAL_LIMIT, breaks="Lyapunov")
def test_rare_successes(evidence):
    """Bernoulli$(1/n)$ terms. Their sum tends to a Poisson variable."""

    def law(rng, n, size, inner=1):
        return WeightedArray(Bernoulli(1 / n), Bernoulli(1 / n), spread=1)(rng, n, size, inner)

    because = "The Poisson limit's jump at its mean."
    jump = stalls(poisson.cdf(1, 1) - 1 / 2, because, lambda row: row.standardised)
    evidence.check(law, jump, n=LADDER)
    check_hypotheses(evidence, law, breaks="Lyapunov")


@control(CENTRAL_LIMIT, breaks="Independence")
def test_a_shared_shock(evidence):
    r"""Terms $e_i + f/\sqrt n$, all standard normal, with one $f$ for the whole row."""

    def trial(rng, n, size, inner):
        own, shared = np.sqrt(n) * rng.standard_normal((2, size, inner))
        return (own + shared) / np.sqrt(n + 1)

    wide = stalls(normal_scale_distance(2), "The standardised sum tends to $N(0,2)$.")
    evidence.check(trial, wide, n=LADDER)
    # The other hypotheses are about each term's own law, which is normal.
    check_hypotheses(evidence, WeightedArray(Normal(), Normal(), spread=1))


@control(CENTRAL_LIMIT, breaks="the centring by conditional means")
def test_normal_only_when_pooled(evidence):
    r"""Terms $e_i + f_i$, where $\mathcal F_n$ holds the $e_i$, standardised without
    conditioning. Pooled over $\mathcal F_n$ the sum is exactly $N(0,1)$, so a check that pooled
    its draws would pass here."""

    def trial(rng, n, size, inner):
        return (rng.standard_normal((size, 1)) + rng.standard_normal((size, inner))) / np.sqrt(2)

    evidence.check(trial, distance(outside=tends_to(0)), n=LADDER)
    known = exactly(
        3 / 8,
        resolution=0.05,
        because="The conditional probability is uniform, so the gap's upper quartile is 3/8.",
    )
    gap = ConditionalProbability("|P(sum ≤ 0 | Fₙ) − 1/2|", lambda s: s <= 0, to=0.5, within=known)
    evidence.check(trial, gap, n=LADDER[-1])
