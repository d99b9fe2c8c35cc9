"""Corollary 6: Theorem 7 with nothing to condition on."""

from verify.checks import Erratum, Probability, control, erratum, instance

from ..laws.terms import EXPONENTIAL, DyadicPareto
from ..laws.triangular import WeightedArray
from ..notation import result
from . import weak_law
from .weak_law import LADDER, SETTLES, condition

WEAK_LAW = result(
    "corollary-6",
    ref="cor:wlln",
    title="Weak law for triangular arrays",
    statement=r"""Let $W_{1n}, \dots, W_{nn}$ be independent. If
    $n^{-1-\delta} \sum_i \mathrm E|W_{in}|^{1+\delta} \to 0$ for some $0 < \delta \le 1$, as it
    does when the largest of these moments is $o(n^\delta)$, then the average of
    $W_{in} - \mathrm E W_{in}$ tends to 0 in probability.""",
    hypotheses=weak_law.HYPOTHESES,
    uses=["theorem-7"],
    erratum=Erratum(
        weight="correction",
        summary=weak_law.NEEDS_SMALL_DELTA,
        printed=r"The conclusion follows from the moment condition for any $\delta > 0$.",
        correction=r"Require $0 < \delta \le 1$.",
        counterexample=weak_law.WIDE_NORMAL_TERMS,
        consequences="Lemma 6 and Proposition 1 apply this to terms with a bounded moment, whose "
        "order can be lowered to 2 or less, so they stand.",
    ),
)


@instance(WEAK_LAW)
def test_heavy_tails(evidence):
    r"""Half the terms lie on the powers of two with tail index 1.5, and half are exponential;
    $\delta = 0.4$."""
    law = WeightedArray(DyadicPareto(1.5), EXPONENTIAL, spread=1)
    evidence.check(law, SETTLES, condition(0.4), n=LADDER, block=512)


@instance(WEAK_LAW)
def test_variances_that_grow(evidence):
    r"""Exponential terms with scales 1 and $n^{1/4}$, half of each; $\delta = 1$."""
    law = WeightedArray(EXPONENTIAL, EXPONENTIAL, growth=1 / 2, spread=1)
    evidence.check(law, SETTLES, condition(1), n=LADDER, block=512)
    tail = Probability(
        "P(|centred average| > 1/2)",
        lambda row: abs(row.centred_average[:, 0]) > 1 / 2,
        within=weak_law.chebyshev(law, 1 / 2),
    )
    evidence.check(law, tail, n=weak_law.BOUND_LADDER, block=512)


@control(WEAK_LAW, breaks="Moment condition")
def test_rare_spikes(evidence):
    r"""Terms $n \cdot \mathrm{Bernoulli}(1/n)$. The condition's left side is 1 at every $n$."""
    weak_law.check_rare_spikes(evidence)


@control(WEAK_LAW, breaks="Independence")
def test_a_shared_shock(evidence):
    r"""Terms $e_i + f$, all standard normal, with one $f$ for the whole row."""
    weak_law.check_a_shared_shock(evidence)


@erratum(WEAK_LAW, breaks="Moment condition")
def test_a_third_moment_is_not_enough(evidence):
    r"""Independent $N(0, n)$ terms, which meet the printed condition with $\delta = 2$."""
    weak_law.check_wide_normal_terms(evidence)
