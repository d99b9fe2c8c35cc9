"""Corollary 4: with kernel ridge fits, the GCM test has the best local power."""

from dataclasses import replace
from functools import partial

import numpy as np

from verify.checks import Quantile, at_most, control, instance, tends_to
from verify.methods.gcm import gcm_test
from verify.methods.outcome import normal_test

from ..laws.sobolev import SmoothMeans, WavyMeans
from ..notation import result
from .local_power import AT_LEVEL, LADDER, fitted, in_sample_error, power, power_at, size

KERNEL_RIDGE = result(
    "corollary-4",
    ref="cor:RKHS_example",
    title="The GCM test with kernel ridge fits is locally optimal",
    statement=r"""Let $W$ be the Sobolev space of functions $f$ on $[0,1]$ with $f(0) = 0$ and
    $\|f\|^2 = \int f'^2 < \infty$. Under the null, let $Z$ be uniform on $[0,1]$, and let $X$ and
    $Y$ be independent given $Z$ and normal with variance 1, their means $\mu_x$ and $\mu_y$ lying
    in an open ball of $W$. Fit both by ridge regression with the kernel $\min(z, z')$ and the
    penalty of Shah and Peters. Then the GCM test has asymptotic level $\alpha$ over that class.
    When $(h_\beta X + h_g(Z))/\sqrt n$ is added to $Y$, with $h_\beta > 0$ and $h_g \in W$, its
    power tends to $1 - \Phi(z_{1-\alpha} - h_\beta)$, and no test with that level does better.""",
    hypotheses={
        "Sobolev means": "Both means lie in a ball of the Sobolev space.",
        "Normal errors": "$Z$ is uniform, and $X$ and $Y$ have normal errors of variance 1.",
        "Penalty": "Each fit has the penalty of Shah and Peters.",
    },
    uses=["theorem-3"],
)


def gcm(law, rng, n, replicates):
    return gcm_test(fitted(law.draw(rng, n, replicates), "kernel-ridge"), "greater")


def scaled_errors(law, rng, n, replicates):
    sample = law.draw(rng, n, replicates)
    fit = fitted(sample, "kernel-ridge")
    error_x = in_sample_error(fit.mean_x, law.mean_x(sample.z))
    return n ** (2 / 3) * error_x * in_sample_error(fit.mean_y, law.mean_y(sample.z, n))


@instance(KERNEL_RIDGE)
def test_smooth_means(evidence):
    r"""$Z$ is uniform on $[0, 1]$, and $X$ and $Y$ have standard normal errors around
    $\mu_x = \sin(\pi z/2)$ and $\mu_y = z$. Take $h_g = z^2$, with $h_\beta = 0$ for the size and
    3.2 for the power. The product of the fits' errors falls as $n^{-2/3}$, faster than the
    $n^{-1/2}$ that Theorem 3 needs. That rate is also measured where it is harder to reach: both
    means are a multiple of $\sin(5\pi z/2)$ with norm 2, which a penalty flattens far more."""
    null, alternative = SmoothMeans(h_g=1), SmoothMeans(h_beta=3.2, h_g=1)
    evidence.check(partial(gcm, null), size("Size", within=AT_LEVEL), n=LADDER)
    evidence.check(
        partial(gcm, alternative), power("Power", within=power_at(3.2)), n=(40, 160, 640)
    )
    bound = at_most(
        6 * 4 ** (-2 / 3),
        resolution=0.02,
        because=r"""For a mean of norm at most 2, the chosen penalty gives an expected squared error
        of at most $1/(2n\sqrt\lambda) + \lambda$ for every $\lambda$, and so of at most
        $3 (4n)^{-2/3}$. By Markov's inequality the product's median is at most twice that.""",
    )
    for law, which in ((null, ""), (WavyMeans(), ", wavy means")):
        name = f"∛n² × product of the fits' errors{which}"
        product = Quantile(name, within=bound, hypothesis=True, replicates=72)
        evidence.check(partial(scaled_errors, law), product, n=(400, 1600, 6400))


@instance(KERNEL_RIDGE)
def test_the_most_powerful_test_does_no_better(evidence):
    r"""The same alternative. The null law in which $\mu_y$ has absorbed $h_\beta \mu_x / \sqrt n$
    lies in the class, so a valid test keeps its level there. By the Neyman-Pearson lemma it cannot
    beat the likelihood-ratio test that is told both laws, whose power has the GCM test's limit."""
    alternative = SmoothMeans(h_beta=3.2, h_g=1)

    def ratio_test(law, rng, n, replicates):
        log_ratio, variance = law.log_ratio(law.draw(rng, n, replicates)), law.h_beta**2
        return normal_test(log_ratio + variance / 2, np.full(replicates, variance), "greater")

    level = size("Size of the likelihood-ratio test", within=AT_LEVEL)
    best = power("Power of the likelihood-ratio test", within=power_at(3.2))
    evidence.check(partial(ratio_test, replace(alternative, absorbed=True)), level, n=LADDER)
    evidence.check(partial(ratio_test, alternative), best, n=LADDER)


@control(KERNEL_RIDGE, breaks="Sobolev means")
def test_means_that_do_not_start_at_zero(evidence):
    """The same null law with 3 added to both means. Both fits are pinned to 0 at $z = 0$, so they
    err together there and the size tends to 1."""
    law = SmoothMeans(h_g=1, offset=3)
    known = tends_to(1, because=r"The statistic's mean grows as $n^{1/6}$.")
    evidence.check(
        partial(gcm, law), size("Size", outside=AT_LEVEL, within=known), n=(40, 160, 640)
    )
