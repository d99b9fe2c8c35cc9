"""Corollary 1: the dCRT and the MX(2) F-test come to agree."""

from dataclasses import replace

import numpy as np

from verify.checks import control, erratum, exactly, instance, tends_to

from ..laws.resamplers import RareJumps, ShiftedExponential
from ..laws.skewed_pair import SkewedPair
from ..named_hypotheses import OF_THEOREM_1, named
from ..notation import LEVEL, NORMAL, result
from .agreement import (
    LADDER,
    NO_ACCUMULATION,
    WRONG_STATISTIC,
    check_against_mx2,
    check_growing_resamples,
    check_knife_edge,
    disagreement,
    near_z,
    two_tests,
    with_known_moments,
)
from .normality import conditions, fitted

AGREEMENT = result(
    "corollary-1",
    ref="cor:asymptotic-equivalence",
    title="The dCRT agrees with the MX(2) F-test",
    statement=r"""Let $T$ be the dCRT statistic and $S^2$ its variance under resampling. The dCRT
    compares $T/S$ with a quantile of its resampling distribution, and the MX(2) F-test compares it
    with the normal quantile $z$. Assume, as in Theorem 1, that $S^2$ stays away from 0, that no
    term is degenerate and that the Lyapunov sum vanishes. Suppose also that $T/S$ """
    + NO_ACCUMULATION
    + "Then the chance that the two tests disagree tends to 0.",
    hypotheses=OF_THEOREM_1 | named("No accumulation", "Endless resamples"),
    erratum=WRONG_STATISTIC,
    uses=["corollary-7"],
)


@instance(AGREEMENT)
def test_bernoulli_resampling(evidence):
    r"""$Z$ is uniform on $(-1, 1)$, $X$ is Bernoulli with log odds $Z - 1$, and $Y$ is $Z$ plus a
    standardised Gamma(16) error. Logistic and linear regressions are fitted in sample. The
    saddlepoint tail stands for infinitely many resamples."""
    draw_fit = fitted(SkewedPair("binomial", intercept=-1))
    check_against_mx2(evidence, draw_fit, *conditions("binomial"))
    check_growing_resamples(evidence, draw_fit)


@instance(AGREEMENT)
def test_infinitely_many_skewed_resamples(evidence):
    r"""The erratum's data with the true mean and variance of $X$, so that $T/S$ is standard
    normal. The resampled errors are exponential, and their exact tail gives the p-value."""

    def chance(n):
        return LEVEL - NORMAL.sf(ShiftedExponential.critical_value(n, LEVEL))

    band = exactly(
        chance,
        resolution=lambda n: min(0.005, chance(n)),
        because="The normal probability between $z$ and the standardised gamma quantile. The rare "
        "samples with a negative $Y_i$ change it by less than 0.0001.",
    )
    known = disagreement("The tests disagree, against the exact chance", within=band)
    hypotheses = conditions("exponential")
    check_against_mx2(
        evidence, with_known_moments, known, *hypotheses, resample=ShiftedExponential()
    )


@control(AGREEMENT, breaks="No accumulation")
def test_a_statistic_held_at_the_critical_value(evidence):
    """The erratum's law with resampled errors of standard deviation 1, so that both $T$ and $T/S$
    tend to $z$."""
    check_knife_edge(evidence, sd=1)


@control(AGREEMENT, breaks="Lyap-1")
def test_resamples_that_are_rare_jumps(evidence):
    r"""The erratum's data with the true mean and variance of $X$. A resampled $X$ is $\pm\sqrt n$
    with chance $1/n$ and otherwise 0, so the dCRT's critical value stays at 2."""

    def lyapunov_sum(tests):
        return np.mean(tests.fit.r_y**4 * tests.fit.variance_x**2, axis=-1)

    *others, lyapunov = conditions("gaussian", "Lyap-1")
    between = tends_to(LEVEL - NORMAL.sf(2), because="The normal chance between $z$ and 2.")
    evidence.check(
        two_tests(with_known_moments, resample=RareJumps()),
        disagreement(outside=tends_to(0), within=between),
        near_z("T/S"),
        *others,
        replace(lyapunov, of=lyapunov_sum),
        n=LADDER,
    )


@erratum(AGREEMENT, breaks="No accumulation")
def test_only_the_scaled_statistic_accumulates(evidence):
    """$X$ is normal, $Y$ is almost always 1, and the resampled errors are exponential with standard
    deviation 2. The fit for $X$ holds $T/S$ between the two critical values, while $T$ tends to
    $2z$."""
    check_knife_edge(evidence, sd=2)
