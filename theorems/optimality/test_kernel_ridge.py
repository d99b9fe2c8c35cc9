"""Corollary 4: with kernel ridge fits, the GCM test has the best local power."""

from functools import partial

from verify.checks import Quantile, approaching, control, instance
from verify.methods.gcm import gcm_test

from ..laws.sobolev import SmoothMeans
from ..notation import result
from .local_power import AT_LEVEL, LADDER, fitted, in_sample_error, power, power_at, size

KERNEL_RIDGE = result(
    "corollary-4",
    title="The GCM test with kernel ridge fits is locally optimal",
    statement=r"""Let $W$ be the Sobolev space of functions $f$ on $[0,1]$ with $f(0) = 0$ and
    $\|f\|^2 = \int f'^2 < \infty$. Under the null, let $Z$ be uniform on $[0,1]$, and let $X$ and
    $Y$ be independent given $Z$ and normal with variance 1, their means $\mu_x$ and $\mu_y$ lying
    in an open ball of $W$. Fit both by ridge regression with the kernel $\min(z, z')$ and the
    penalty of Shah and Peters. Then the GCM test has asymptotic level $\alpha$ over that class.
    When $(h_\beta X + h_g(Z))/\sqrt n$ is added to $Y$, with $h_\beta > 0$ and $h_g \in W$, its
    power tends to $1 - \Phi(z_{1-\alpha} - h_\beta)$, and no test with that level does better.""",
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
    r"""$\mu_x = \sin(\pi z/2)$, $\mu_y = z$ and $h_g = z^2$, with $h_\beta = 0$ for the size and 2
    for the power. The product of the fits' errors falls as $n^{-2/3}$, faster than the
    $n^{-1/2}$ that Theorem 3 needs."""
    null, alternative = SmoothMeans(h_g=1), SmoothMeans(h_beta=2, h_g=1)
    evidence.check(partial(gcm, null), size("Size", within=AT_LEVEL), n=LADDER)
    evidence.check(partial(gcm, alternative), power("Power", within=power_at(2)), n=LADDER)
    band = approaching(
        1 / 2,
        resolution=0.02,
        allowance=1.4,
        rate=1 / 3,
        because=r"The penalty is close to $\lambda = (8n)^{-2/3}$, so each fit's squared error has "
        r"mean near $1/(4n\sqrt\lambda) = n^{-2/3}/2$. It has about $n^{1/3}$ degrees of freedom, "
        "which puts the median lower; a pilot run on a separate seed gave the allowance.",
    )
    product = Quantile("∛n² × product of the fits' errors", within=band, hypothesis=True)
    evidence.check(partial(scaled_errors, null), product, n=(400, 1600, 6400))


@control(KERNEL_RIDGE, breaks="that the means lie in the Sobolev space")
def test_means_that_do_not_start_at_zero(evidence):
    """The same null law with 3 added to both means. Both fits are pinned to 0 at $z = 0$, so they
    err together there and the size tends to 1."""
    law = SmoothMeans(h_g=1, offset=3)
    known = approaching(
        1,
        resolution=0.01,
        allowance=2,
        rate=1,
        because=r"The statistic's mean grows as $n^{1/6}$, so the chance of not rejecting falls "
        "faster than any power. The allowance comes from a pilot run on a separate seed.",
    )
    evidence.check(partial(gcm, law), size("Size", outside=AT_LEVEL, within=known), n=LADDER)
