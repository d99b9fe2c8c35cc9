"""Theorem 8: Lyapunov's central limit theorem, given F_n."""

import numpy as np
from scipy.stats import poisson

from verify.checks import (
    ConditionalDistance,
    ConditionalProbability,
    Quantile,
    approaching,
    control,
    exactly,
    instance,
)

from ..laws.terms import Bernoulli, DyadicPareto, Exponential
from ..laws.triangular import WeightedArray, normal_scale_distance
from ..notation import NORMAL, berry_esseen, result

CENTRAL_LIMIT = result(
    "theorem-8",
    title="Conditional central limit theorem",
    statement=r"""Given $\mathcal F_n$, let $W_{1n}, \dots, W_{nn}$ be independent, with means
    $m_{in}$ and positive finite variances that add up to $S_n^2$. Suppose that for some
    $\delta > 0$ the Lyapunov ratio
    $S_n^{-2-\delta} \sum_i \mathrm E[|W_{in} - m_{in}|^{2+\delta} \mid \mathcal F_n]$ tends to 0 in
    probability. Then the law of $\sum_i (W_{in} - m_{in}) / S_n$ given $\mathcal F_n$ tends to
    $N(0,1)$ in probability.""",
    uses=["lemma-10", "lemma-14"],
)

LADDER = (100, 400, 1600)
DISCRETE, SKEWED = WeightedArray(Bernoulli(0.2)), WeightedArray(Exponential())


def distance(of=lambda sums: sums, **bands):
    return ConditionalDistance("Kolmogorov distance to N(0,1), given Fₙ", of, to=NORMAL, **bands)


def check_array(evidence, law, band, delta, ladder=LADDER):
    evidence.check(
        law,
        distance(lambda row: row.standardised, within=band),
        Quantile(
            f"Lyapunov ratio, δ = {delta}",
            lambda row: row.lyapunov_ratio(delta),
            hypothesis=True,
            replicates=72,
        ),
        n=ladder,
    )


@instance(CENTRAL_LIMIT)
def test_discrete_terms(evidence):
    r"""Bernoulli(0.2) terms. $\mathcal F_n$ draws a weight in $[1, 2]$ for each half of the row,
    and so sets the means and the variances."""
    check_array(evidence, DISCRETE, berry_esseen(DISCRETE), delta=1)


@instance(CENTRAL_LIMIT)
def test_skewed_terms(evidence):
    r"""Exponential terms, with a scale in $[1, 2]$ that $\mathcal F_n$ draws for each half of
    the row."""
    check_array(evidence, SKEWED, berry_esseen(SKEWED), delta=1)


@instance(CENTRAL_LIMIT)
def test_terms_without_a_third_moment(evidence):
    r"""Terms on the powers of two with tail index 2.75, weighted by $\mathcal F_n$. Only
    $\delta < 0.75$ qualifies."""
    band = approaching(
        0,
        resolution=0.015,
        allowance=1.0,
        rate=0.375,
        because=r"With tail index $\alpha$ between 2 and 3 the distance falls as "
        r"$n^{-(\alpha - 2)/2}$. A pilot run put the constant near 0.6.",
    )
    check_array(evidence, WeightedArray(DyadicPareto(2.75)), band, 0.5, (1000, 4000, 16000))


@control(CENTRAL_LIMIT, breaks="the Lyapunov condition")
def test_rare_successes(evidence):
    """Bernoulli$(1/n)$ terms. Their sum tends to a Poisson variable."""

    def trial(rng, n, size, inner):
        return (rng.binomial(n, 1 / n, (size, inner)) - 1) / np.sqrt(1 - 1 / n)

    known = approaching(
        poisson.cdf(1, 1) - 1 / 2,
        resolution=0.04,
        allowance=1,
        rate=1,
        because="The Poisson limit's jump at its mean; Le Cam's inequality gives the allowance.",
    )
    evidence.check(trial, distance(outside=berry_esseen(DISCRETE), within=known), n=LADDER)


@control(CENTRAL_LIMIT, breaks=r"independence given $\mathcal F_n$")
def test_a_shared_shock(evidence):
    r"""Terms $e_i + f/\sqrt n$, all standard normal, with one $f$ for the whole row."""

    def trial(rng, n, size, inner):
        own, shared = np.sqrt(n) * rng.standard_normal((2, size, inner))
        return (own + shared) / np.sqrt(n + 1)

    known = exactly(
        lambda n: normal_scale_distance(2 * n / (n + 1)),
        resolution=0.03,
        because="The standardised sum is normal with variance $2n/(n+1)$.",
    )
    evidence.check(trial, distance(outside=berry_esseen(DISCRETE), within=known), n=LADDER)


@control(CENTRAL_LIMIT, breaks="the centring by conditional means")
def test_normal_only_when_pooled(evidence):
    r"""Terms $e_i + f_i$, where $\mathcal F_n$ holds the $e_i$, standardised without
    conditioning. Pooled over $\mathcal F_n$ the sum is exactly $N(0,1)$, so a check that pooled
    its draws would pass here."""

    def trial(rng, n, size, inner):
        return (rng.standard_normal((size, 1)) + rng.standard_normal((size, inner))) / np.sqrt(2)

    evidence.check(trial, distance(outside=berry_esseen(DISCRETE)), n=LADDER)
    known = exactly(
        3 / 8,
        resolution=0.05,
        because="The conditional probability is uniform, so the gap's upper quartile is 3/8.",
    )
    gap = ConditionalProbability("|P(sum ≤ 0 | Fₙ) − 1/2|", lambda s: s <= 0, to=0.5, within=known)
    evidence.check(trial, gap, n=LADDER[-1])
