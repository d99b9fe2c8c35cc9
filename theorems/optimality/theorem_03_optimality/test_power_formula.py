"""Theorem 3, first part: the GCM test keeps its level, and its local power follows the formula."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from verify.checks import Distance, control, curve_picture, erratum, instance, tends_to
from verify.methods.fit import fit_regressions
from verify.methods.gcm import gcm_test

from ...laws.noise import NORMAL_NOISE, Noise
from ...laws.partially_linear import GAUSSIAN, Cubic, Direction, PartiallyLinear, hidden_mean
from ...notation import LEVEL, NORMAL
from ...pictures import along_n, series
from ..local_power import (
    AT_LEVEL,
    GAUSSIAN_LAW,
    H_G,
    LADDER,
    LOGISTIC_LAW,
    POISSON_LAW,
    best_drift,
    check_fits,
    fitted,
    normal_power,
    power,
    power_at,
    rejection_by,
    size,
)
from ..rivals import weighted_test
from .statement import GCM_IS_OPTIMAL


def gcm(law, h, degree, rng, n, replicates):
    sample = law.draw(rng, n, replicates, h)
    return gcm_test(fitted(sample, family=law.response.family, degree=degree), "greater")


def check_curve(evidence, law, h_betas, h_g=H_G, degree=1, level=LEVEL, ladder=LADDER):
    def rejects(outcome):
        return outcome.pvalue <= level

    s, curve = math.sqrt(law.information), []
    for h_beta in h_betas:
        band = power_at(best_drift(law, Direction(h_beta)), level=level)
        name, rate = (f"Power at h = {h_beta:g}", power) if h_beta else ("Size", size)
        trial = partial(gcm, law, Direction(h_beta, h_g), degree)
        curve.append(evidence.check(trial, rate(name, rejects, within=band), n=ladder)[name])
    check_fits(evidence, law, Direction(0, h_g), degree)
    evidence.show(
        curve_picture(
            h_betas,
            curve,
            lambda h_beta: normal_power(h_beta * s, level),
            caption=r"The GCM test's rejection rate against $\beta = h/\sqrt n$, on the curve "
            rf"$1 - \Phi(z_{{{1 - level:g}}} - h s)$ with $s = {s:.3f}$.",
            x_label="h",
            y_label="power",
        )
    )


@instance(GCM_IS_OPTIMAL)
def test_gaussian_response(evidence):
    r"""Power curve for a Gaussian response

    $Z$ is uniform on $(-1, 1)$ and $X = Z/2 \pm (0.35 + 0.2Z)$ by a fair coin, with $g_0 = 1 + 2Z$
    and $h_g = 0.2 - Z$. Both means are fitted in sample by least squares."""
    check_curve(evidence, GAUSSIAN_LAW, (0, 4, 8))
    s, h_betas, grid = math.sqrt(GAUSSIAN_LAW.information), range(0, 13, 2), np.linspace(0, 12, 49)
    formula = series("formula", "theory", grid, [normal_power(h_beta * s) for h_beta in grid])

    def rates(n):
        trials = (partial(gcm, GAUSSIAN_LAW, Direction(h_beta, H_G), 1) for h_beta in h_betas)
        found = [np.mean(evidence.sample(each, n=n, size=2000).pvalue <= LEVEL) for each in trials]
        return [series("simulated", "estimate", h_betas, found), formula]

    caption = rf"""How often the GCM test rejects at level {LEVEL} when $\beta = h/\sqrt n$, against
    the optimal power $1 - \Phi(z_{{{1 - LEVEL:g}}} - h s)$. Each point is from 2,000 data sets of a
    Gaussian partially linear model with $s = {s:.3f}$."""
    evidence.show(along_n((8, 32, 256), rates, caption=caption, x_label="h", y_label="power"))


@instance(GCM_IS_OPTIMAL)
def test_the_law_of_the_statistic(evidence):
    r"""The formula at every level at once

    The Gaussian law at $h_\beta = 8$. The formula holds at every level just if the GCM statistic
    tends to $N(h_\beta s, 1)$. Its centre shows a wrong slope more sharply than any one power."""
    h = Direction(8, H_G)
    gap = Distance(
        "Distance of the GCM statistic from N(h·s, 1)",
        lambda outcome: outcome.statistic - best_drift(GAUSSIAN_LAW, h),
        to=NORMAL,
        within=tends_to(0),
    )
    evidence.check(partial(gcm, GAUSSIAN_LAW, h, 1), gap, n=(64, 256, 1024))
    check_fits(evidence, GAUSSIAN_LAW, Direction(0, H_G))


@instance(GCM_IS_OPTIMAL)
def test_logistic_response(evidence):
    r"""Power curve for a logistic response

    $Z$ is uniform on $(-1, 1)$ and $X = Z/4 \pm (0.8 + 0.4Z)$, with $g_0 = Z$ and $h_g = 0.2 - Z$.
    Least squares fits $X$ and logistic regression fits $Y$, in sample."""
    check_curve(evidence, LOGISTIC_LAW, (0, 2, 8))


@instance(GCM_IS_OPTIMAL)
def test_poisson_response(evidence):
    r"""Power curve for a Poisson response

    $Z$ is uniform on $(-1, 1)$ and $X = Z/10 \pm (0.25 + 0.1Z)$, with $g_0 = 1 + Z/2$ and
    $h_g = 0.2 - Z$, so the two variances rise together. Least squares fits $X$ and Poisson
    regression fits $Y$, in sample."""
    check_curve(evidence, POISSON_LAW, (0, 7))


@instance(GCM_IS_OPTIMAL)
def test_curved_means_and_a_skewed_x(evidence):
    r"""Power curve at level 0.025, for curved means and a skewed X

    $Z$ is uniform on $(-1, 1)$, and $X$ is $Z^2$ plus a gamma error with standard deviation
    $0.2 + 0.05Z$. $Y$ is Gaussian, with $g_0 = 3Z^2 - Z$ and $h_g = 2Z^2$. Both means are fitted in
    sample by quadratics."""
    mean_x, g_0, h_g = Cubic(square=1), Cubic(0, -1, 3), Cubic(square=2)
    law = PartiallyLinear(GAUSSIAN, mean_x, Cubic(0.2, 0.05), g_0, Noise("gamma", 3.75))
    check_curve(evidence, law, (0, 18), h_g, degree=2, level=0.025, ladder=(24, 96, 384))


@instance(GCM_IS_OPTIMAL, without="Moments or compactness")
def test_a_logistic_response_to_an_unbounded_x(evidence):
    r"""Power curve for a logistic response to a normal X

    The logistic law, with a normal error in $X$ in place of the fair sign."""
    check_curve(evidence, replace(LOGISTIC_LAW, noise=NORMAL_NOISE), (0, 2), ladder=(24, 96, 384))


@control(GCM_IS_OPTIMAL, breaks="Partially linear")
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
    check_fits(evidence, PartiallyLinear(GAUSSIAN), Direction())


@erratum(GCM_IS_OPTIMAL, breaks="Uniformity")
def test_a_hidden_mean(evidence):
    r"""$X$ and $Y$ are independent copies of $1 + N(0,1) - \mathrm{Bernoulli}(p)/p$, and the test
    uses their true mean, 0. Every fixed $p$ meets SP1 and SP2. Here $p = n^{-2}$."""

    def trial(rng, n, replicates):
        x, y = hidden_mean(rng, n**-2, (2, replicates, n))
        return gcm_test(fit_regressions(x, y, None, x_model=0, y_model=0), "greater")

    known = tends_to(
        1,
        because="A rare value turns up with probability at most $2/n$. Without one the statistic "
        r"is near $\sqrt{n/3}$.",
    )
    evidence.check(trial, size("Size", outside=AT_LEVEL, within=known), n=(64, 256, 1024))
