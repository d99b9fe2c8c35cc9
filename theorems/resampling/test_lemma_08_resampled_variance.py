"""Lemma 8: on a resample, the GCM's variance estimate matches the dCRT's."""

from dataclasses import replace

import numpy as np
import pytest

from verify.checks import Vanishing, control, instance, tends_to
from verify.methods.gcm import gcm_variance
from verify.methods.mx2 import dcrt_variance
from verify.methods.resampling.laws import LAWS

from ..laws.noise import SIGN_NOISE
from ..laws.skewed_pair import SkewedPair
from ..named_hypotheses import FEW, OF_THEOREM_1, vanishes
from ..notation import result
from .normality import CONDITIONS, SETTING, TO_ZERO, conditions, fitted, rare_events

RESAMPLED_VARIANCE = result(
    "lemma-8",
    ref="lem:var-ratio-ndcrt-dcrt",
    title="The two variance estimates agree under resampling",
    statement=SETTING
    + "Suppose that "
    + CONDITIONS
    + r"""Let $\tilde S^2$ be the empirical variance of the products
    $(\tilde X_i - \hat\mu_{x,i}) r_i$, which is the GCM's estimate computed on a resample. Then
    $S^2 / \tilde S^2$ tends to 1 in probability.""",
    hypotheses=OF_THEOREM_1,
    remark=r"""The proof applies Theorem 7 with exponents beyond its corrected range, and Hölder's
    inequality alone does not repair that: with residuals of size $n^{1/3}$, Lyap-1 holds at
    $\delta = 6$ and fails for every $\delta \le 2$. The lemma stands once the sum is divided by
    $S^2$. The Lyapunov ratio then vanishes for every smaller $\delta$ too, so the law of large
    numbers applies to the squared products over $S^2$, and Chebyshev's inequality shows that the
    products' mean is negligible beside $S$.""",
    uses=["theorem-7", "lemma-5"],
)


def check(evidence, draw_fit, family, top, *hypotheses, **bands):
    def trial(rng, n, size):
        fit = draw_fit(rng, n, size)
        moments = fit.expand(fit.mean_x), fit.expand(fit.variance_x)
        resample = replace(fit, x=LAWS[family].draw(*moments, 1, rng)[:, 0])
        return fit, dcrt_variance(fit) / gcm_variance(resample.r_x * fit.r_y)

    ratio = Vanishing("Variance ratio − 1", lambda drawn: drawn[1] - 1, replicates=FEW, **bands)
    evidence.check(trial, ratio, *hypotheses, n=(top // 16, top // 4, top))


@instance(RESAMPLED_VARIANCE)
@pytest.mark.parametrize("family", ["gaussian", "binomial", "poisson"])
def test_resampling_from_a_fitted_family(evidence, family):
    r"""$Z$ is uniform on $(-1, 1)$, $X$ follows the family's linear model with predictor
    $1/2 + Z/2$, and $Y$ is $Z + (X - \mathrm E[X \mid Z])/8 \pm 1$, so the null is false. Both
    regressions are fitted in sample."""
    law = SkewedPair(family, intercept=1 / 2, slope=1 / 2, effect=1 / 8, error=SIGN_NOISE)
    top = 4800 if family == "binomial" else 19_200
    check(evidence, fitted(law), family, top, *conditions(family))


@instance(RESAMPLED_VARIANCE)
def test_a_variance_that_diverges(evidence):
    r"""The binomial law, with $Y$ multiplied by $n^{1/3}$. Then $S^2$ grows as $n^{2/3}$, and
    Lyap-1 holds at $\delta = 6$ but fails at $\delta = 2$. That is the case for which the proof
    needs its repair."""
    law = SkewedPair("binomial", intercept=1 / 2, slope=1 / 2, effect=1 / 8, error=SIGN_NOISE)

    def draw_fit(rng, n, size):
        fit = fitted(law)(rng, n, size)
        return replace(fit, y=n ** (1 / 3) * fit.y, mean_y=n ** (1 / 3) * fit.mean_y)

    def lyapunov_sum(drawn):
        fit, chance = drawn[0], drawn[0].mean_x
        eighth = chance * (1 - chance) * (chance**7 + (1 - chance) ** 7)
        return np.mean(fit.r_y**8 * eighth, axis=-1) / fit.shape[-1] ** 3

    *others, _ = conditions("binomial")
    lyapunov = vanishes("Lyap-1", "Lyapunov sum, δ = 6", lyapunov_sum)
    diverges = vanishes(True, "1/S²", lambda drawn: 1 / dcrt_variance(drawn[0]))
    check(evidence, draw_fit, "binomial", 4800, *others, lyapunov, diverges)


def check_rare_events(evidence, y_power, breaks):
    known = tends_to(
        1 / 2,
        because="The count of successes tends to a Poisson variable. The ratio is at least 1/2 "
        "from 1 with probability 0.63, and further than that with probability 0.45.",
    )
    draw_fit, hypotheses = rare_events(y_power), conditions("binomial", breaks)
    check(evidence, draw_fit, "binomial", 1600, *hypotheses, within=known, outside=TO_ZERO)


@control(RESAMPLED_VARIANCE, breaks="Lyap-1")
def test_rare_events(evidence):
    r"""$X$ is Bernoulli$(1/n)$ and $Y = \pm\sqrt n$, with known means. The ratio is close to one
    over the number of successes in the resample."""
    check_rare_events(evidence, 1 / 2, "Lyap-1")


@control(RESAMPLED_VARIANCE, breaks="NDG1")
def test_rare_events_with_a_vanishing_variance(evidence):
    r"""The same with $Y = \pm 1$. The Lyapunov sum now vanishes, but so does $S^2$."""
    check_rare_events(evidence, 0, "NDG1")
