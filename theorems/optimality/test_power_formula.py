"""Theorem 3, first part: the GCM test keeps its level, and its local power follows the formula."""

import math
from functools import partial

from verify.checks import Quantile, approaching, control, curve_picture, instance
from verify.methods.fit import fit_regressions
from verify.methods.gcm import gcm_test

from ..laws.partially_linear import GAUSSIAN, Direction, PartiallyLinear, hidden_mean
from .gcm_claim import GCM_IS_OPTIMAL
from .local_power import (
    AT_LEVEL,
    GAUSSIAN_LAW,
    H_G,
    LADDER,
    LOGISTIC_LAW,
    POISSON_LAW,
    fitted,
    in_sample_error,
    normal_power,
    power,
    power_at,
    rejection_by,
    size,
)
from .rivals import weighted_test


def gcm(law, h, rng, n, replicates):
    sample = law.draw(rng, n, replicates, h)
    return gcm_test(fitted(sample, family=law.response.family), "greater")


def error_product(law, rng, n, replicates):
    null = Direction(0, H_G)
    sample = law.draw(rng, n, replicates, null)
    fit = fitted(sample, family=law.response.family)
    error_x = in_sample_error(fit.mean_x, law.mean_x(sample.z))
    return math.sqrt(n) * error_x * in_sample_error(fit.mean_y, law.mean_y(sample.z, null, n))


def check_curve(evidence, law, h_betas):
    s = math.sqrt(law.information)
    curve = []
    for h_beta in h_betas:
        if h_beta:
            rate = power(f"Power at h = {h_beta:g}", within=power_at(h_beta * s))
        else:
            rate = size("Size", within=AT_LEVEL)
        found = evidence.check(partial(gcm, law, Direction(h_beta, H_G)), rate, n=LADDER)
        curve.append(found[rate.name])
    product = Quantile("√n × product of the fits' errors", hypothesis=True, target=0)
    evidence.check(partial(error_product, law), product, n=LADDER)
    evidence.show(
        curve_picture(
            h_betas,
            curve,
            lambda h_beta: normal_power(h_beta * s),
            caption=r"The GCM test's rejection rate against $\beta = h/\sqrt n$, on the curve "
            rf"$1 - \Phi(z_{{0.95}} - h s)$ with $s = {s:.3f}$.",
            x_label="h",
            y_label="power",
        )
    )


@instance(GCM_IS_OPTIMAL)
def test_gaussian_response(evidence):
    r"""Power curve for a Gaussian response

    $Z$ is uniform on $(-1, 1)$ and $X = Z \pm (0.7 + 0.4Z)$ by a fair coin, with $g_0 = 1 + 2Z$
    and $h_g = 0.5 - Z$. Both means are fitted in sample by least squares."""
    check_curve(evidence, GAUSSIAN_LAW, (0, 1, 2, 3, 4))


@instance(GCM_IS_OPTIMAL)
def test_logistic_response(evidence):
    r"""Power curve for a logistic response

    $Z$ is uniform on $(-1, 1)$ and $X = Z \pm (3 + 1.5Z)$, with $g_0 = Z$ and $h_g = 0.5 - Z$.
    Least squares fits $X$ and logistic regression fits $Y$, in sample."""
    check_curve(evidence, LOGISTIC_LAW, (0, 0.5, 1, 1.5, 2))


@instance(GCM_IS_OPTIMAL)
def test_poisson_response(evidence):
    r"""Power curve for a Poisson response

    $Z$ is uniform on $(-1, 1)$ and $X = 0.5Z \pm (1 + 0.4Z)$, with $g_0 = 0.5 + 0.7Z$ and
    $h_g = 0.5 - Z$, so the two variances rise together. Least squares fits $X$ and Poisson
    regression fits $Y$, in sample."""
    check_curve(evidence, POISSON_LAW, (0, 0.7, 1.4, 2.1))


@control(GCM_IS_OPTIMAL, breaks="the partially linear form of the alternative")
def test_an_effect_that_changes_sign(evidence):
    r"""$X = \pm 1$ is independent of a uniform $Z$, and $Y = \beta X + N(0,1)$ with
    $\beta = 2/\sqrt n$ for $Z > 0$ and $-2/\sqrt n$ otherwise. The GCM test sees nothing, while
    weighting by the sign of $Z$ recovers the power that the formula gives."""

    def trial(rng, n, replicates):
        sample = PartiallyLinear(GAUSSIAN).draw(rng, n, replicates, Direction(2))
        sign = 2.0 * (sample.z > 0) - 1
        fit = fitted(sample._replace(x=sign * sample.x))
        return {"gcm": gcm_test(fit, "greater"), "weighted": weighted_test(fit, sign)}

    evidence.check(
        trial,
        power("Power at h = 2", rejection_by("gcm"), outside=power_at(2), within=AT_LEVEL),
        power("Power of the weighted test", rejection_by("weighted"), within=power_at(2)),
        n=LADDER,
    )


@control(GCM_IS_OPTIMAL, breaks="SP2 along sequences of laws, though each law meets it")
def test_a_hidden_mean(evidence):
    r"""$X$ and $Y$ are independent copies of $1 + N(0,1) - \mathrm{Bernoulli}(p)/p$, and the test
    uses their true mean, 0. Every fixed $p$ meets SP1 and SP2. Along $p = n^{-2}$ a sample almost
    never holds the rare value that brings the mean down from 1, so the size tends to 1."""

    def trial(rng, n, replicates):
        x, y = hidden_mean(rng, n**-2, (2, replicates, n))
        return gcm_test(fit_regressions(x, y, None, x_model=0, y_model=0), "greater")

    known = approaching(
        1,
        resolution=0.01,
        allowance=2,
        rate=1,
        because="A rare value turns up with probability at most $2/n$. Without one the statistic "
        r"is near $\sqrt{n/3}$.",
    )
    evidence.check(trial, size("Size", outside=AT_LEVEL, within=known), n=LADDER)
