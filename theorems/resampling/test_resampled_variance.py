"""Lemma 8: on a resample, the GCM's variance estimate matches the dCRT's."""

from dataclasses import replace

import pytest

from verify.checks import Vanishing, control, instance, tends_to
from verify.methods.gcm import gcm_variance
from verify.methods.mx2 import dcrt_variance
from verify.methods.resampling.laws import LAWS

from ..laws.noise import SIGN_NOISE
from ..laws.skewed_pair import SkewedPair
from ..notation import result
from .normality import CONDITIONS, FEW, SETTING, TO_ZERO, conditions, fitted, rare_events

RESAMPLED_VARIANCE = result(
    "lemma-8",
    title="The two variance estimates agree under resampling",
    statement=SETTING
    + "Suppose that "
    + CONDITIONS
    + r"""Let $\tilde S^2$ be the empirical variance of the products
    $(\tilde X_i - \hat\mu_{x,i}) r_i$, which is the GCM's estimate computed on a resample. Then
    $S^2 / \tilde S^2$ tends to 1 in probability.""",
    remark=r"""The proof applies Theorem 7 with exponents beyond its corrected range, and Hölder's
    inequality alone does not repair that: with residuals of size $n^{1/3}$, Lyap-1 holds at
    $\delta = 6$ and fails for every $\delta \le 2$. The lemma stands once the sum is divided by
    $S^2$. The Lyapunov ratio then vanishes for every smaller $\delta$ too, so the law of large
    numbers applies to the squared products over $S^2$, and Chebyshev's inequality shows that the
    products' mean is negligible beside $S$.""",
    uses=["theorem-7", "lemma-5"],
)


def check(evidence, draw_fit, family, top, lyapunov_bands, **bands):
    def trial(rng, n, size):
        fit = draw_fit(rng, n, size)
        moments = fit.expand(fit.mean_x), fit.expand(fit.variance_x)
        resample = replace(fit, x=LAWS[family].draw(*moments, 1, rng)[:, 0])
        return fit, dcrt_variance(fit) / gcm_variance(resample.r_x * fit.r_y)

    ratio = Vanishing("Variance ratio − 1", lambda drawn: drawn[1] - 1, replicates=FEW, **bands)
    hypotheses = conditions(family, **lyapunov_bands)
    evidence.check(trial, ratio, *hypotheses, n=(top // 16, top // 4, top))


@instance(RESAMPLED_VARIANCE)
@pytest.mark.parametrize("family", ["gaussian", "binomial", "poisson"])
def test_resampling_from_a_fitted_family(evidence, family):
    r"""$Z$ is uniform on $(-1, 1)$, $X$ follows the family's linear model with predictor
    $1/2 + Z/2$, and $Y$ is $Z + (X - \mathrm E[X \mid Z])/8 \pm 1$, so the null is false. Both
    regressions are fitted in sample."""
    law = SkewedPair(family, intercept=1 / 2, slope=1 / 2, effect=1 / 8, error=SIGN_NOISE)
    check(evidence, fitted(law), family, 4800 if family == "binomial" else 19_200, {})


@control(RESAMPLED_VARIANCE, breaks="the Lyapunov condition (Lyap-1)")
def test_rare_events(evidence):
    r"""$X$ is Bernoulli$(1/n)$ and $Y = \pm\sqrt n$, with known means. The ratio is close to one
    over the number of successes in the resample."""
    known = tends_to(
        1 / 2,
        because="The count of successes tends to a Poisson variable. The ratio is at least 1/2 "
        "from 1 with probability 0.63, and further than that with probability 0.45.",
    )
    stalls = {"outside": TO_ZERO}
    check(evidence, rare_events(y_power=1 / 2), "binomial", 1600, stalls, within=known, **stalls)
