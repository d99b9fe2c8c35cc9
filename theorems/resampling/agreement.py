"""What the results on the agreement of two tests share."""

import math
from typing import NamedTuple

import numpy as np

from verify.checks import Erratum, Probability, Vanishing, at_least
from verify.methods.dcrt import dcrt_test
from verify.methods.fit import Fit, fit_regressions
from verify.methods.gcm import gcm_test
from verify.methods.mx2 import mx2_test
from verify.methods.outcome import Outcome

from ..laws.knife_edge import (
    chance_of_constant_response,
    nearly_constant_response,
    steering_mean,
)
from ..laws.resamplers import ShiftedExponential
from ..named_hypotheses import FEW
from ..notation import LEVEL, Z, rejects
from .normality import TO_ZERO, check_conditions

LADDER = (25, 100, 400)

NEARLY_ALWAYS = at_least(
    chance_of_constant_response,
    resolution=lambda n: min(0.02, 1 - chance_of_constant_response(n)),
    because="The tests disagree whenever every $Y_i$ is 1, which has probability $(1 - n^{-2})^n$.",
)

NO_ACCUMULATION = r"""does not accumulate at $z$: the limit superior of its chance of lying within
$\eta$ of $z$ tends to 0 with $\eta$. """

WRONG_STATISTIC = Erratum(
    summary="The condition against accumulation belongs on $T/S$, not on $T$.",
    printed="The condition is stated for the dCRT statistic $T$, before it is divided by $S$.",
    correction="State it for $T/S$, which is what both tests compare with their critical values. "
    "The proof already applies Lemma 3 to $T/S$.",
    counterexample=r"""Let $X$ be standard normal and, independently, $Y = 1$ except for a $-1$ with
    probability $n^{-2}$; there is no $Z$, and the fit for $Y$ is 0. Resample $X$ with exponential
    errors of standard deviation 2, so that $S = 2$. When every $Y_i$ is 1, the critical value $C_n$
    is a standardised gamma quantile, a little above $z$. Fit the mean $\bar X - 2 t_n / \sqrt n$,
    with $t_n$ midway between $z$ and $C_n$. Then $T = 2 t_n$ tends to $2z$, as the printed
    condition allows, but $z < T/S < C_n$. The tests disagree with probability at least
    $(1 - n^{-2})^n$.""",
    consequences="""Theorem 2 cites Corollary 7 and is unaffected: under its assumptions $T/S$ tends
    to $N(0,1)$, so the corrected condition holds.""",
    weight="correction",
)


class TwoTests(NamedTuple):
    fit: Fit
    resampling: Outcome | None
    normal: Outcome


def with_known_moments(rng, n, size):
    """The data of the counterexamples, with nothing fitted, so that T/S is standard normal."""
    x, y = nearly_constant_response(rng, n, size)
    return fit_regressions(x, y, None, x_model=0, y_model=0, variance=[1])


def two_tests(draw_fit, resamples_per_row=math.inf, resample=None, normalize=False):
    """The dCRT and the MX(2) F-test or, with `normalize`, the normalised dCRT and the GCM test."""

    def trial(rng, n, size):
        fit = draw_fit(rng, n, size)
        options = {"n_resamples": resamples_per_row * n, "resample": resample, "rng": rng}
        normal_test = gcm_test if normalize else mx2_test
        dcrt = dcrt_test(fit, "greater", normalize=normalize, **options)
        return TwoTests(fit, dcrt, normal_test(fit, "greater"))

    return trial


def disagreement(name="The tests disagree", **bands):
    def disagree(tests):
        return rejects(tests.resampling) != rejects(tests.normal)

    return Probability(name, disagree, kind="disagreement", replicates=408, **bands)


def near_z(name, statistic=lambda t: t.normal.statistic, hypothesis="No accumulation", **bands):
    """A statistic that does not accumulate at z leaves every shrinking window around it."""

    def is_near(tests):
        return np.abs(statistic(tests) - Z) <= 0.5 / math.sqrt(tests.fit.shape[-1])

    name, bands = f"P(|{name} − z| ≤ 1/(2√n))", bands or {"within": TO_ZERO}
    return Probability(name, is_near, hypothesis=hypothesis, replicates=408, **bands)


def check_growing_resamples(evidence, draw_fit, normalize=False):
    """With a fixed number of resamples their noise would keep the tests apart at every n."""
    gap = Vanishing(
        "Gap between the p-values, with 6n resamples",
        lambda tests: tests.resampling.pvalue - tests.normal.pvalue,
        replicates=FEW,
    )
    evidence.check(two_tests(draw_fit, 6, normalize=normalize), gap, n=(16, 64, 256))


def check_against_mx2(evidence, draw_fit, *others, resample=None):
    """With infinitely many resamples, as the paper defines the dCRT's critical value."""
    trial = two_tests(draw_fit, resample=resample)
    evidence.check(trial, disagreement(within=TO_ZERO), near_z("T/S"), *others, n=LADDER)


def check_knife_edge(evidence, sd):
    """Resample exponential errors of this sd, with T/S held between the two critical values."""

    def draw_fit(rng, n, size):
        x, y = nearly_constant_response(rng, n, size)
        between = (Z + ShiftedExponential.critical_value(n, LEVEL)) / 2
        mean = steering_mean(x, sd * between)
        return fit_regressions(x, y, None, x_model=mean, y_model=0, variance=[sd**2])

    as_printed = {"outside" if sd == 1 else "within": TO_ZERO}
    evidence.check(
        two_tests(draw_fit, resample=ShiftedExponential()),
        disagreement(outside=TO_ZERO, within=NEARLY_ALWAYS),
        near_z("T/S", outside=TO_ZERO),
        near_z("T", lambda tests: tests.resampling.statistic, hypothesis=True, **as_printed),
        n=LADDER,
    )
    check_conditions(evidence, draw_fit, "exponential", ladder=(400, 1600, 6400))
