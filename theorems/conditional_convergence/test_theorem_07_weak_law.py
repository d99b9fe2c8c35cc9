"""Theorem 7: given F_n, an average of independent terms settles on its mean."""

from dataclasses import replace

import numpy as np

from verify.checks import (
    ConditionalProbability,
    Erratum,
    Panel,
    Picture,
    Vanishing,
    control,
    erratum,
    instance,
    tends_to,
)

from ..laws.random_weights import RandomWeights
from ..laws.terms import EXPONENTIAL, Bernoulli, DyadicPareto, Normal
from ..laws.triangular import WeightedArray
from ..named_hypotheses import (
    broken,
    vanishes,
)
from ..notation import result
from ..pictures import series
from . import families, weak_law
from .weak_law import AVERAGE, LADDER, SETTLES, condition, sufficient_condition

WEAK_LAW = result(
    "theorem-7",
    ref="thm:wlln_cond",
    title="Conditional weak law of large numbers",
    figure="test_variances_that_grow",
    statement=r"""Given $\mathcal F_n$, let $W_{1n}, \dots, W_{nn}$ be independent. Suppose that
    $n^{-1-\delta} \sum_i \mathrm E[|W_{in}|^{1+\delta} \mid \mathcal F_n] \to 0$ in probability for
    some $0 < \delta \le 1$; it is enough that the largest of these moments be $o_p(n^\delta)$.
    Then, for each $\varepsilon > 0$, the chance given $\mathcal F_n$ that the average of
    $W_{in} - \mathrm E[W_{in} \mid \mathcal F_n]$ exceeds $\varepsilon$ in size tends to 0 in
    probability.""",
    hypotheses=weak_law.HYPOTHESES,
    uses=["lemma-15", "lemma-11", "lemma-12", "theorem-6"],
    remark=r"""A conditional chance lies between 0 and 1, so it vanishes in probability exactly when
    its mean does. The conclusion is therefore the same as the centred average's tending to 0 in
    probability, which is measured here for every $\varepsilon$ at once.""",
    erratum=Erratum(
        weight="correction",
        summary=weak_law.NEEDS_SMALL_DELTA,
        printed=r"The conclusion follows from the moment condition for any $\delta > 0$.",
        correction=r"Require $0 < \delta \le 1$. The proof uses this when it bounds a truncated "
        r"second moment by a moment of order $1 + \delta$.",
        counterexample=weak_law.WIDE_NORMAL_TERMS,
        consequences=r"""Corollary 6 needs the same correction. The proofs of Lemmas 6 and 8 invoke
        the law without limiting $\delta$; both lemmas stand, and so do the main theorems. In
        Lemma 6 the terms are nonnegative and their conditional means have a bounded average, so
        Hölder's inequality lowers the exponent to 2. In Lemma 8 that average is $\widehat S_n^2$,
        which may diverge, and Hölder's inequality alone is no repair: with residuals of size
        $n^{1/3}$, Lyap-1 holds at $\delta = 6$ and fails for every $\delta \le 2$. The sum of
        squares must first be divided by $\widehat S_n^2$. The means then average 1, NDG1 preserves
        the moment condition, Hölder's inequality applies, and the ratio tends to 1 as claimed.""",
    ),
)


def moment_condition(hypothesis):
    return vanishes(hypothesis, "Moment condition", lambda drawn: drawn["condition"])


def average(**bands):
    return Vanishing(AVERAGE, lambda drawn: drawn["average"], **bands)


def check_chebyshev(evidence, law):
    tail = ConditionalProbability(
        "P(|centred average| > 1/2 given Fₙ)",
        lambda row: abs(row.centred_average) > 1 / 2,
        within=weak_law.chebyshev(law, 1 / 2),
    )
    evidence.check(law, tail, n=weak_law.BOUND_LADDER)


@instance(WEAK_LAW)
def test_heavy_tails(evidence):
    r"""Terms on the powers of two with tail index 1.5, with scales, and so means, drawn by
    $\mathcal F_n$. Their moments of order 1.4 are bounded: the sufficient condition holds with
    $\delta = 0.4$."""
    law = WeightedArray(DyadicPareto(1.5), DyadicPareto(1.5))
    evidence.check(law, SETTLES, sufficient_condition(0.4), n=LADDER, block=512)


@instance(WEAK_LAW)
def test_variances_that_grow(evidence):
    r"""Exponential terms with scales that $\mathcal F_n$ draws, half of them multiplied by
    $n^{1/4}$. The largest second moment grows as $\sqrt n$, which is still $o(n)$: the sufficient
    condition holds with $\delta = 1$."""
    law = WeightedArray(EXPONENTIAL, EXPONENTIAL, growth=1 / 2)
    evidence.check(law, SETTLES, sufficient_condition(1), n=LADDER, block=512)
    check_chebyshev(evidence, law)
    powers = np.linspace(1, 9, 33)
    averages = [evidence.sample(law, n=round(10**k), size=20).centred_average for k in powers]
    dots = series("one row of terms", "dots", powers.repeat(20), np.ravel(averages))
    picture = Picture(
        caption=r"""The average of $n$ terms less its mean given $\mathcal F_n$, for 20 rows at each
        $n$ from 10 to $10^9$. The terms are exponential with scales that $\mathcal F_n$ draws, and
        half of them have variances that grow as $\sqrt n$.""",
        x_label="log₁₀ n",
        y_label="centred average",
        panels=[Panel(series=[dots, series("limit", "theory", (1, 9), (0, 0))])],
    )
    evidence.show(picture)


@instance(WEAK_LAW)
def test_one_term_far_larger_than_the_rest(evidence):
    r"""$n - 1$ normal terms, and one that is $wn$ with probability $n^{-1/6}$ and otherwise 0,
    where $\mathcal F_n$ draws $w$ from $[1/2, 1]$. The condition on the sum holds with
    $\delta = 1$, although the one on the largest moment fails. The large term still turns up in 2%
    of the rows at the largest $n$. For Chebyshev's bound, which is tried at smaller $n$, its chance
    is $1/\sqrt n$."""
    law = WeightedArray(Bernoulli(1), Normal(), crowd=0, growth=2, rarity=1 / 6)
    evidence.check(law, SETTLES, condition(1), n=LADDER, block=512)
    check_chebyshev(evidence, replace(law, rarity=1 / 2))


@instance(WEAK_LAW)
def test_a_random_weight_for_every_term(evidence):
    r"""Exponential terms, each times a weight of its own that $\mathcal F_n$ draws from the powers
    of two, with tail index 1.5. The weights have no variance, so the condition with $\delta = 1$
    holds only in probability: its mean is infinite at every $n$."""
    evidence.check(RandomWeights(EXPONENTIAL, 1.5), SETTLES, condition(1), n=LADDER, block=512)


@instance(WEAK_LAW)
def test_a_search_over_arrays(evidence):
    r"""Arrays that meet the moment condition with some $\delta$ from 1/2 to 1."""
    evidence.search(
        families.weak_law_laws(),
        average(within=tends_to(0)),
        moment_condition("Moment condition"),
        n=(100, 1600, 25_600),
        up_to=families.LARGEST_N,
        family=r"""Normal, Bernoulli, gamma or heavy-tailed terms, in two groups, for each
        of which $\mathcal F_n$ draws one weight. From one term to half the row grow and become rare
        as powers of $n$, while the condition falls as $n^{-1/2}$ or faster.""",
    )


@control(WEAK_LAW, breaks="Moment condition")
def test_rare_spikes(evidence):
    r"""Terms $n \cdot \mathrm{Bernoulli}(1/n)$. The condition's left side is 1 at every $n$."""
    weak_law.check_rare_spikes(evidence)


@control(WEAK_LAW, breaks="Moment condition")
def test_cauchy_terms(evidence):
    """Standard Cauchy terms, which have no mean and are centred at their median."""
    quantities = weak_law.CAUCHY_AVERAGE, broken(weak_law.drawn_condition(1))
    evidence.check(weak_law.cauchy_terms, *quantities, n=weak_law.TERMS_LADDER)


@control(WEAK_LAW, breaks="Independence")
def test_a_shared_shock(evidence):
    r"""Terms $e_i + f$, all standard normal, with one $f$ for the whole row."""
    weak_law.check_a_shared_shock(evidence)


@erratum(WEAK_LAW, breaks="Moment condition")
def test_a_third_moment_is_not_enough(evidence):
    r"""Independent $N(0, n)$ terms, which meet the printed condition with $\delta = 2$."""
    weak_law.check_wide_normal_terms(evidence)


@erratum(WEAK_LAW)
def test_a_search_of_the_printed_statement(evidence):
    r"""Arrays that meet the moment condition with some $\delta$ up to 3."""
    evidence.search(
        families.printed_weak_law_laws(),
        average(outside=tends_to(0)),
        moment_condition(hypothesis=True),
        n=families.FAR_OUT,
        examples=80,
        family=r"""Normal, Bernoulli, gamma or heavy-tailed terms. Half of them have variances that
        grow as any power $n^{k/3}$ at which the condition falls as $n^{-1/4}$ or faster.""",
    )
