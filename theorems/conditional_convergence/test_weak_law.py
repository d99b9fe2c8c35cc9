"""Theorem 7: given F_n, an average of independent terms settles on its mean."""

import numpy as np

from verify.checks import ConditionalProbability, Erratum, Quantile, control, erratum, instance

from ..laws.terms import DyadicPareto, Exponential
from ..laws.triangular import WeightedArray
from ..notation import result
from . import weak_law
from .weak_law import LADDER, chebyshev

WEAK_LAW = result(
    "theorem-7",
    title="Conditional weak law of large numbers",
    statement=r"""Given $\mathcal F_n$, let $W_{1n}, \dots, W_{nn}$ be independent. Suppose that
    $n^{-1-\delta} \sum_i \mathrm E[|W_{in}|^{1+\delta} \mid \mathcal F_n] \to 0$ in probability for
    some $0 < \delta \le 1$; it is enough that the largest of these moments be $o_p(n^\delta)$.
    Then, for each $\varepsilon > 0$, the chance given $\mathcal F_n$ that the average of
    $W_{in} - \mathrm E[W_{in} \mid \mathcal F_n]$ exceeds $\varepsilon$ in size tends to 0 in
    probability.""",
    uses=["lemma-15", "lemma-11", "lemma-12", "theorem-6"],
    erratum=Erratum(
        summary=r"The moment condition needs $\delta \le 1$.",
        printed=r"The conclusion follows from the moment condition for any $\delta > 0$.",
        correction=r"Require $0 < \delta \le 1$. The proof uses this when it bounds a truncated "
        r"second moment by a moment of order $1 + \delta$.",
        counterexample=weak_law.WIDE_NORMAL_TERMS,
        consequences="Corollary 6 needs the same correction. The proofs of Lemmas 6 and 8 invoke "
        r"the law without limiting $\delta$, but Hölder's inequality lowers the exponent in their "
        "moment conditions, so they and the main theorems stand.",
    ),
)


def tail(epsilon, of=lambda average: average, **bands):
    name = f"P(|centred average| > {epsilon} given Fₙ)"
    return ConditionalProbability(name, lambda drawn: abs(of(drawn)) > epsilon, **bands)


def condition(name, of):
    return Quantile(name, of, hypothesis=True, replicates=72)


@instance(WEAK_LAW)
def test_heavy_tails(evidence):
    r"""Terms on the powers of two with tail index 1.5, with scales, and so means, drawn by
    $\mathcal F_n$. Their moments of order 1.4 are bounded: the sufficient condition holds with
    $\delta = 0.4$."""
    law = WeightedArray(DyadicPareto(1.5))
    evidence.check(
        law,
        tail(1, lambda row: row.centred / row.n, within=weak_law.von_bahr_esseen(law, 1.4)),
        condition("Central moment sum / n^1.4", lambda row: row.moment_sum(1.4) / row.n**1.4),
        n=weak_law.HEAVY_LADDER,
    )


@instance(WEAK_LAW)
def test_variances_that_grow(evidence):
    r"""Exponential terms with scales $n^{1/4} w_i$, where $\mathcal F_n$ draws the weights in
    $[1, 2]$. The largest second moment grows as $\sqrt n$, which is still $o(n)$: the sufficient
    condition holds with $\delta = 1$."""

    def average(row):
        return row.n**0.25 * row.centred / row.n

    evidence.check(
        WeightedArray(Exponential()),
        tail(0.5, average, within=chebyshev(0.5)),
        tail(1, average, within=chebyshev(1)),
        condition("Largest second moment / n", lambda r: 2 * r.weights.max(1) ** 2 / r.n**0.5),
        n=LADDER,
    )


@instance(WEAK_LAW)
def test_one_term_far_larger_than_the_rest(evidence):
    r"""$n - 1$ standard normal terms, and one that is $\pm 1.25n$ with probability $U/\sqrt n$
    and otherwise 0, where $\mathcal F_n$ draws $U$ uniform on $(1, 2)$. The condition on the sum
    holds with $\delta = 1$, although the one on the largest moment fails."""

    def trial(rng, n, size, inner):
        chance = rng.uniform(1, 2, (size, 1)) / np.sqrt(n)
        u = rng.random((size, inner))
        large = 1.25 * n * (u < chance) * np.sign(u - chance / 2)
        rest = rng.normal(0, np.sqrt(n - 1), (size, inner))
        return (large + rest) / n, 1.25**2 * chance[:, 0] + (n - 1) / n**2

    evidence.check(
        trial,
        tail(1, lambda drawn: drawn[0], within=chebyshev(1)),
        condition("Sum of second moments / n²", lambda drawn: drawn[1]),
        n=(400, 1600, 6400),
    )


@control(WEAK_LAW, breaks="the moment condition")
def test_rare_spikes(evidence):
    r"""Terms $n \cdot \mathrm{Bernoulli}(1/n)$. The condition's left side is 1 at every $n$."""
    evidence.check(
        lambda rng, n, *shape: weak_law.spiky_average(rng, n, shape),
        tail(0.5, outside=chebyshev(0.5), within=weak_law.SPIKY_TAIL),
        n=LADDER,
    )


@control(WEAK_LAW, breaks="the existence of a mean")
def test_cauchy_terms(evidence):
    """Standard Cauchy terms, centred at their median."""
    evidence.check(
        lambda rng, n, *shape: rng.standard_cauchy(shape),
        tail(1, outside=chebyshev(1), within=weak_law.CAUCHY_TAIL),
        n=LADDER,
    )


@erratum(WEAK_LAW)
def test_a_third_moment_is_not_enough(evidence):
    r"""Independent $N(0, n)$ terms, which meet the printed condition with $\delta = 2$."""
    evidence.check(
        lambda rng, n, *shape: weak_law.wide_normal_average(rng, n, shape),
        tail(1, outside=chebyshev(1), within=weak_law.NORMAL_TAIL),
        n=LADDER,
    )
