"""Corollary 6: Theorem 7 with nothing to condition on."""

from verify.checks import Erratum, Probability, Quantile, control, erratum, instance

from ..laws.terms import DyadicPareto, Exponential
from ..laws.triangular import WeightedArray
from ..notation import result
from . import weak_law
from .weak_law import LADDER, chebyshev

WEAK_LAW = result(
    "corollary-6",
    title="Weak law for triangular arrays",
    statement=r"""Let $W_{1n}, \dots, W_{nn}$ be independent. If
    $n^{-1-\delta} \sum_i \mathrm E|W_{in}|^{1+\delta} \to 0$ for some $0 < \delta \le 1$, as it
    does when the largest of these moments is $o(n^\delta)$, then the average of
    $W_{in} - \mathrm E W_{in}$ tends to 0 in probability.""",
    uses=["theorem-7"],
    erratum=Erratum(
        summary=r"As in Theorem 7, the moment condition needs $\delta \le 1$.",
        printed=r"The conclusion follows from the moment condition for any $\delta > 0$.",
        correction=r"Require $0 < \delta \le 1$.",
        counterexample=weak_law.WIDE_NORMAL_TERMS,
        consequences=r"Lemma 6 applies this to terms with a bounded moment, whose order can be "
        "lowered to 2 or less, so it stands.",
    ),
)


def tail(epsilon, of=lambda average: average, **bands):
    name = f"P(|centred average| > {epsilon})"
    return Probability(name, lambda drawn: abs(of(drawn)) > epsilon, **bands)


def condition(order, scale=lambda n: 1):
    return Quantile(
        f"Central moment sum / n^{order}",
        lambda row: row.moment_sum(order) * (scale(row.n) / row.n) ** order,
        hypothesis=True,
    )


@instance(WEAK_LAW)
def test_heavy_tails(evidence):
    r"""Terms on the powers of two with tail index 1.5, half of them doubled; $\delta = 0.4$."""
    law = WeightedArray(DyadicPareto(1.5), trivial=True)
    band = weak_law.von_bahr_esseen(law, 1.4)
    evidence.check(
        law,
        tail(1, lambda row: row.centred[:, 0] / row.n, within=band),
        condition(1.4),
        n=weak_law.HEAVY_LADDER,
        block=512,
    )


@instance(WEAK_LAW)
def test_variances_that_grow(evidence):
    r"""Exponential terms with scales $n^{1/4}$ and $2n^{1/4}$, half of each; $\delta = 1$."""

    def average(row):
        return row.n**0.25 * row.centred[:, 0] / row.n

    evidence.check(
        WeightedArray(Exponential(), trivial=True),
        tail(0.5, average, within=chebyshev(0.5)),
        tail(1, average, within=chebyshev(1)),
        condition(2, scale=lambda n: n**0.25),
        n=LADDER,
        block=512,
    )


@control(WEAK_LAW, breaks="the moment condition")
def test_rare_spikes(evidence):
    r"""Terms $n \cdot \mathrm{Bernoulli}(1/n)$. The condition's left side is 1 at every $n$."""
    quantity = tail(0.5, outside=chebyshev(0.5), within=weak_law.SPIKY_TAIL)
    evidence.check(weak_law.spiky_average, quantity, n=LADDER, block=512)


@erratum(WEAK_LAW)
def test_a_third_moment_is_not_enough(evidence):
    r"""Independent $N(0, n)$ terms, which meet the printed condition with $\delta = 2$."""
    evidence.check(
        lambda rng, n, size: weak_law.wide_normal_average(rng, n, (size,)),
        tail(1, outside=chebyshev(1), within=weak_law.NORMAL_TAIL),
        n=LADDER,
        block=512,
    )
