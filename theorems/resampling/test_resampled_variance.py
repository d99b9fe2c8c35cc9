"""Lemma 8: on a resample, the GCM's variance estimate matches the dCRT's."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pytest

from verify.arrays import Floats
from verify.checks import Probability, approaching, control, instance
from verify.methods.fit import Fit
from verify.methods.gcm import gcm_variance
from verify.methods.mx2 import dcrt_variance
from verify.methods.resampling.laws import LAWS

from ..laws.skewed_pair import SkewedPair
from ..notation import result
from .normality import CONDITIONS, SETTING, conditions, fitted, rare_events

RESAMPLED_VARIANCE = result(
    "lemma-8",
    title="The two variance estimates agree under resampling",
    statement=SETTING
    + "Suppose that "
    + CONDITIONS
    + r"""Let $\tilde S^2$ be the empirical variance of the products
    $(\tilde X_i - \hat\mu_{x,i}) r_i$, which is the GCM's estimate computed on a resample. Then
    $S^2 / \tilde S^2$ tends to 1 in probability.""",
    remark=r"""The proof applies Theorem 7 with the exponent $2 + \delta$, beyond its corrected
    range. The lemma stands: Chebyshev's inequality shows that the products' mean is negligible
    beside $S$, and the Lyapunov ratio vanishes for every smaller $\delta$ too, so the law of large
    numbers applies to the squared products divided by $S^2$.""",
    uses=["theorem-7", "lemma-5"],
)

LADDER = (250, 1000, 4000)
SELDOM = approaching(
    0,
    resolution=0.02,
    allowance=120,
    rate=1,
    because="With fourth moments, Chebyshev's inequality gives the rate $1/n$. In a pilot run, "
    "$n$ times the probability was about 50 or less.",
)


class Variances(NamedTuple):
    fit: Fit
    dcrt: Floats
    gcm: Floats


def check(evidence, draw_fit, family, **bands):
    def trial(rng, n, size):
        fit = draw_fit(rng, n, size)
        moments = fit.expand(fit.mean_x), fit.expand(fit.variance_x)
        resample = replace(fit, x=LAWS[family].draw(*moments, 1, rng)[:, 0])
        return Variances(fit, dcrt_variance(fit), gcm_variance(resample.r_x * resample.r_y))

    apart = Probability(
        "P(|variance ratio − 1| > 1/4)",
        lambda v: np.abs(v.dcrt - v.gcm) > v.gcm / 4,
        replicates=512,
        **bands,
    )
    evidence.check(trial, apart, *conditions(family), n=LADDER)


@instance(RESAMPLED_VARIANCE)
@pytest.mark.parametrize("family", ["gaussian", "binomial", "poisson"])
def test_resampling_from_a_fitted_family(evidence, family):
    r"""$Z$ is uniform on $(-1, 1)$, $X$ follows the family's linear model with predictor $1 + Z/2$,
    and $Y$ is $Z + X - \mathrm E[X \mid Z]$ plus a skewed error, so the null is false. Both
    regressions are fitted in sample."""
    law = SkewedPair(family, intercept=1, slope=1 / 2, effect=1)
    check(evidence, fitted(law), family, within=SELDOM)


@control(RESAMPLED_VARIANCE, breaks="the Lyapunov condition (Lyap-1)")
def test_rare_events(evidence):
    r"""$X$ is Bernoulli$(1/n)$ and $Y = \pm\sqrt n$, with known means. The ratio is close to one
    over the number of successes in the resample."""
    known = approaching(
        1 - 1 / math.e,
        resolution=0.048,
        allowance=1,
        rate=1,
        because="The ratio is near 1 just when there is one success, a Poisson probability. Le "
        "Cam's inequality gives the allowance.",
    )
    check(evidence, rare_events(y_power=1 / 2), "binomial", outside=SELDOM, within=known)
