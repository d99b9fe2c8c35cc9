"""Corollary 7: Corollary 1 under either of Theorem 9's sets of assumptions."""

from verify.checks import control, erratum, instance

from ..laws.inversion import InvertedBernoulli
from ..laws.skewed_pair import SkewedPair
from ..named_hypotheses import OF_THEOREM_1, OF_THEOREM_2, named
from ..notation import result
from .agreement import (
    NO_ACCUMULATION,
    WRONG_STATISTIC,
    check_against_mx2,
    check_growing_resamples,
    check_knife_edge,
)
from .normality import conditions, fitted
from .second_set import check_second_set_alone, wild_fit

EITHER_ROUTE = result(
    "corollary-7",
    ref="cor:asymptotic-equivalence-stronger",
    title="The dCRT agrees with the MX(2) F-test under either set of assumptions",
    statement=r"""Let $T$ be the dCRT statistic and $S^2$ its variance under resampling. Take either
    set of assumptions in Theorem 9: nondegeneracy with a Lyapunov condition, or the null hypothesis
    with accurate fits. Suppose also that $T/S$ """
    + NO_ACCUMULATION
    + """Then the chance that the dCRT disagrees with the MX(2) F-test, which rejects when
    $T/S > z$, tends to 0.""",
    hypotheses=OF_THEOREM_1 | OF_THEOREM_2 | named("No accumulation", "Endless resamples"),
    erratum=WRONG_STATISTIC,
    remark="Under the second set $T/S$ tends to $N(0,1)$, so the added condition holds by itself.",
    uses=["theorem-9", "lemma-3"],
)


@instance(EITHER_ROUTE)
def test_first_set(evidence):
    r"""The first set, with poor fits and a false null

    $Z$ is uniform on $(-1, 1)$, $X$ is Bernoulli with log odds $Z/2 - 1$, and $Y$ is
    $Z - (X - \mathrm E[X \mid Z])/6$ plus a standardised Gamma(16) error. Both fits are sample
    means, which ignore $Z$. Confounding nearly cancels the effect, so $T/S$ stays within reach of
    $z$."""
    law = SkewedPair("binomial", intercept=-1, slope=1 / 2, effect=-1 / 6)
    check_against_mx2(evidence, fitted(law, "intercept"), *conditions(law.shape))
    check_growing_resamples(evidence, fitted(law, "intercept"))


@instance(EITHER_ROUTE)
def test_second_set(evidence):
    """The second set alone, with a fit that is wild where it does no harm

    Theorem 9's law, for which the sum in Lyap-1 diverges. Inverting the characteristic function
    gives the tail for infinitely many resamples."""
    check_against_mx2(evidence, wild_fit, resample=InvertedBernoulli())
    check_growing_resamples(evidence, wild_fit)
    check_second_set_alone(evidence)


@control(EITHER_ROUTE, breaks="No accumulation")
def test_a_statistic_held_at_the_critical_value(evidence):
    """The erratum's law with $S = 1$, so that both $T$ and $T/S$ tend to $z$."""
    check_knife_edge(evidence, sd=1)


@erratum(EITHER_ROUTE, breaks="No accumulation")
def test_only_the_scaled_statistic_accumulates(evidence):
    """Corollary 1's counterexample, which meets the first set of assumptions. Here $S = 2$, and
    $T/S$ is held between the two critical values while $T$ tends to $2z$."""
    check_knife_edge(evidence, sd=2)
