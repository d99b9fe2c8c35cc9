"""Theorem 4: the normalised dCRT has a normal resampling limit, and agrees with the GCM test."""

import math

from scipy.stats import t

from verify.checks import Erratum, at_least, control, erratum, exactly, instance
from verify.methods.fit import fit_regressions
from verify.methods.gcm import gcm_test

from ..laws.knife_edge import nearly_constant_response, steering_mean
from ..laws.resamplers import StudentisedNormal
from ..laws.skewed_pair import SkewedPair
from ..laws.two_groups import binary_pair
from ..named_hypotheses import OF_THEOREM_1, named
from ..notation import LEVEL, Z, result
from .agreement import (
    LADDER,
    NEARLY_ALWAYS,
    NO_ACCUMULATION,
    TwoTests,
    check_growing_resamples,
    disagreement,
    near_z,
    two_tests,
    with_known_moments,
)
from .normality import (
    CONDITIONS,
    SETTING,
    STALLED_CRITICAL_VALUE,
    TO_ZERO,
    check_enumerated_law,
    check_resamples,
    conditions,
    fitted,
    rare_events,
)

NORMALISED = result(
    "theorem-4",
    ref="thm:normal-limit-ndcrt",
    title="The normalised dCRT has a normal limit and agrees with the GCM test",
    statement=SETTING
    + r"""The normalised dCRT divides $\tilde T$ by the empirical standard deviation of its own
    terms, as the GCM test does with the data. Suppose that """
    + CONDITIONS
    + """Then the normalised statistic's law given the data tends to $N(0,1)$, and its critical
    value to $z$, in probability. Suppose also that the GCM statistic """
    + NO_ACCUMULATION
    + "Then the chance that the normalised dCRT and the GCM test disagree tends to 0.",
    hypotheses=OF_THEOREM_1 | named("No accumulation", "Endless resamples"),
    erratum=Erratum(
        summary="The two tests may disagree if the GCM statistic piles up at $z$.",
        printed="The agreement of the two tests is stated under NDG1, NDG2 and Lyap-1 alone.",
        correction="Add the condition of Lemma 3 for the GCM statistic. The first two conclusions "
        "hold as printed.",
        counterexample=r"""Let $X$ be standard normal and, independently, $Y = 1$ except for a $-1$
        with probability $n^{-2}$; there is no $Z$, and the fit for $Y$ is 0. Resample $X$ with
        standard normal errors. The critical value $C_n$ is then $\sqrt{n/(n-1)}$ times Student's
        quantile, a little above $z$. Fit the mean $\bar X - t_n s / \sqrt n$, where $s^2$ is the
        empirical variance of $X$ and $t_n$ is midway between $z$ and $C_n$. When every $Y_i$ is 1
        the GCM statistic equals $t_n$, so the tests disagree with probability at least
        $(1 - n^{-2})^n$.""",
        consequences="""Corollary 5 is unaffected: under its assumptions the GCM statistic tends to
        $N(0,1)$, so the added condition holds.""",
        weight="correction",
    ),
    remark="The critical value is random, so its printed limit is read as a limit in probability.",
    uses=["theorem-1", "lemma-8", "theorem-6", "lemma-1", "lemma-3"],
)


def with_gaussian_resampling(draw_fit):
    return two_tests(draw_fit, resample=StudentisedNormal(), normalize=True)


@instance(NORMALISED)
def test_bernoulli_resampling(evidence):
    r"""$Z$ is uniform on $(-1, 1)$, $X$ is Bernoulli with log odds $Z - 1/2$, and $Y$ is $Z$ plus a
    skewed error. Logistic and linear regressions are fitted in sample."""
    draw_fit = fitted(SkewedPair("binomial", intercept=-1 / 2))
    check_resamples(evidence, draw_fit, normalize=True)
    check_growing_resamples(evidence, draw_fit, normalize=True)

    def trial(rng, n, size):
        fit = draw_fit(rng, n, size)
        return TwoTests(fit, None, gcm_test(fit, "greater"))

    evidence.check(trial, near_z("GCM statistic"), *conditions("binomial"), n=LADDER)


@instance(NORMALISED)
def test_binary_variables(evidence):
    r"""$X$ is Bernoulli$(0.4)$ and $Y$ is Bernoulli$(0.3 + 0.1X)$, with no $Z$, and both fits are
    sample means. The resampling law depends on two counts, and is summed exactly."""

    def draw_fit(rng, n, size):
        models = {"x_model": "intercept", "y_model": "intercept", "x_family": "binomial"}
        return fit_regressions(*binary_pair(rng, n, size), None, **models)

    check_enumerated_law(evidence, draw_fit, *conditions("binomial"), normalize=True)


@instance(NORMALISED)
def test_infinitely_many_gaussian_resamples(evidence):
    r"""$X$ is standard normal, and is resampled from that law. Independently, $Y = 1$ except for a
    $-1$ with probability $n^{-2}$, and its fit is 0. The GCM statistic is then a multiple of
    Student's $t$, and does not accumulate."""

    def excess(n):
        return t.sf(Z * math.sqrt(1 - 1 / n), n - 1) - LEVEL

    band = exactly(
        excess,
        resolution=lambda n: min(0.004, excess(n)),
        because="The normalised dCRT is the t-test, so this is the GCM test's excess size.",
    )
    evidence.check(
        with_gaussian_resampling(with_known_moments),
        disagreement(within=TO_ZERO),
        disagreement("The tests disagree, against the exact chance", within=band),
        near_z("GCM statistic"),
        *conditions("gaussian"),
        n=LADDER,
    )


@control(NORMALISED, breaks="Lyap-1")
def test_rare_events(evidence):
    r"""$X$ is Bernoulli$(1/n)$ and $Y = \pm\sqrt n$, with known means. A resample has no success
    with probability near $1/e$, so an atom remains however it is normalised."""
    atom = at_least(
        lambda n: (1 - 1 / n) ** n / 2,
        resolution=0.01,
        because="A continuous law misses one side of an atom by at least half its mass.",
    )
    draw_fit, hypotheses = rare_events(y_power=1 / 2), conditions("binomial", "Lyap-1")
    check_resamples(evidence, draw_fit, normalize=True, outside=TO_ZERO, within=atom)
    check_enumerated_law(evidence, draw_fit, *hypotheses, normalize=True, **STALLED_CRITICAL_VALUE)


@control(NORMALISED, breaks="NDG1")
def test_rare_events_with_a_vanishing_variance(evidence):
    r"""The same with $Y = \pm 1$. The Lyapunov sum now vanishes, but so does $S^2$."""
    draw_fit, hypotheses = rare_events(y_power=0), conditions("binomial", "NDG1")
    check_enumerated_law(evidence, draw_fit, *hypotheses, normalize=True, **STALLED_CRITICAL_VALUE)


@erratum(NORMALISED, breaks="No accumulation")
def test_a_statistic_held_between_the_critical_values(evidence):
    """$X$ is normal and $Y$ is almost always 1. The fit for $X$ holds the GCM statistic between $z$
    and the exact critical value of Gaussian resampling."""

    def draw_fit(rng, n, size):
        x, y = nearly_constant_response(rng, n, size)
        between = (Z + StudentisedNormal.critical_value(n, LEVEL)) / 2
        mean = steering_mean(x, between * x.std(axis=-1, keepdims=True))
        return fit_regressions(x, y, None, x_model=mean, y_model=0, variance=[1])

    evidence.check(
        with_gaussian_resampling(draw_fit),
        disagreement(outside=TO_ZERO, within=NEARLY_ALWAYS),
        near_z("GCM statistic", outside=TO_ZERO),
        *conditions("gaussian"),
        n=LADDER,
    )
