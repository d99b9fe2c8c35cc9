"""What the results on the agreement of two tests share."""

import numpy as np

from verify.checks import Erratum, Probability, approaching, at_least
from verify.methods.dcrt import dcrt_test
from verify.methods.fit import fit_regressions
from verify.methods.mx2 import mx2_test

from ..laws.knife_edge import (
    chance_of_constant_response,
    nearly_constant_response,
    steering_mean,
)
from ..laws.resamplers import ShiftedExponential
from ..notation import LEVEL, Z, rejects
from .normality import LADDER

RESAMPLES = 999

RARELY = approaching(
    0,
    resolution=0.012,
    allowance=0.16,
    rate=1 / 2,
    because=rf"""The critical values differ by a skewness term of order $n^{{-1/2}}$. The resolution
    covers the 0.0055 that the noise of {RESAMPLES} resamples leaves under the null. In a pilot run
    the disagreement stayed near 0.01 or below at every $n$.""",
)
NEARLY_ALWAYS = at_least(
    chance_of_constant_response,
    resolution=0.02,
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
)


def disagreement(**bands):
    """For a trial that returns the resampling test's outcome, then the normal test's."""
    return Probability(
        "The tests disagree",
        lambda both: rejects(both[0]) != rejects(both[1]),
        kind="disagreement",
        replicates=512,
        **bands,
    )


def near_z(name, statistic):
    return Probability(
        f"P(|{name} − z| ≤ 0.1)",
        lambda both: np.abs(statistic(both) - Z) <= 0.1,
        hypothesis=True,
        replicates=512,
    )


def dcrt_and_mx2(draw_fit, n_resamples=RESAMPLES, resample=None):
    def trial(rng, n, size):
        fit = draw_fit(rng, n, size)
        dcrt = dcrt_test(fit, "greater", n_resamples=n_resamples, resample=resample, rng=rng)
        return dcrt, mx2_test(fit, "greater")

    return trial


def check_against_mx2(evidence, trial, **bands):
    evidence.check(
        trial,
        disagreement(**bands),
        near_z("T/S", lambda both: both[1].statistic),
        near_z("T", lambda both: both[0].statistic),
        n=LADDER,
    )


def check_knife_edge(evidence, sd):
    """Resample exponential errors of this sd, with T/S held between the two critical values."""

    def draw_fit(rng, n, size):
        x, y = nearly_constant_response(rng, n, size)
        between = (Z + ShiftedExponential.critical_value(n, LEVEL)) / 2
        mean = steering_mean(x, sd * between)
        return fit_regressions(x, y, None, x_model=mean, y_model=0, variance=[sd**2])

    trial = dcrt_and_mx2(draw_fit, np.inf, ShiftedExponential())
    check_against_mx2(evidence, trial, outside=RARELY, within=NEARLY_ALWAYS)
