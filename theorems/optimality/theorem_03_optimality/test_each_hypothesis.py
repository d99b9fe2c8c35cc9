"""Theorem 3 with one hypothesis on the data or the fits broken at a time, and the others measured.

Unless a check says otherwise, Z and X are fair signs, and Y is βX plus a standard normal, so s = 1.
"""

import math
from dataclasses import replace

from verify.checks import control, tends_to

from ...equivalence.trials import gcm, trial, with_errors, with_truth, with_y_in_the_mean
from ...laws.confounded import Heteroskedastic, with_effect, with_noise_scaled, with_rows_repeated
from ...laws.partially_linear import hidden_mean
from ...named_hypotheses import SP1, SP2, breaking
from ...notation import NORMAL, Z, rejects
from ..local_power import AT_LEVEL, LADDER, normal_power, power, power_at, size
from .statement import GCM_IS_OPTIMAL

NULL = Heteroskedastic(0, 0, slope=0, noise_x="fair-coin")
GCM = {"GCM test": gcm()}


def rejection(run):
    return rejects(run.outcomes["GCM test"])


def check_hypotheses(evidence, law, fitter, breaks, top=6400):
    evidence.check(trial(law, fitter), *breaking(breaks, [*SP1, *SP2]), n=(100, 400, top))


def check_lost_level(evidence, law, fitter, breaks, known=None, top=6400):
    lost = size("Size", rejection, outside=AT_LEVEL, within=known)
    evidence.check(trial(law, fitter, GCM), lost, n=(25, 100, 400))
    check_hypotheses(evidence, law, fitter, breaks, top)


def shifted_by(shift):
    return tends_to(normal_power(shift), because=f"The statistic is shifted by {shift:.3g}.")


def check_lost_power(evidence, wrong_mean, breaks):
    """An error of ±1 in one fit doubles the variance of the products."""

    def fitter(draw):
        return with_truth(draw, **{wrong_mean: draw.z[..., 0]})

    def alternative(rng, n, size):
        return with_effect(NULL(rng, n, size), 2 / math.sqrt(n))

    lost = power("Power at h = 2", rejection, outside=power_at(2), within=power_at(math.sqrt(2)))
    evidence.check(trial(alternative, fitter, GCM), lost, n=LADDER)
    check_hypotheses(evidence, NULL, fitter, breaks)


@control(GCM_IS_OPTIMAL, breaks="Independent rows")
def test_every_row_twice(evidence):
    r"""$X = \pm 1$ and $Y$ is standard normal, with known means. The second half of the rows copies
    the first, and the size tends to 0.12."""
    known = tends_to(NORMAL.sf(Z / math.sqrt(2)), because="The statistic has variance 2.")
    check_lost_level(
        evidence, lambda *at: with_rows_repeated(NULL(*at)), with_truth, "Independent rows", known
    )


@control(GCM_IS_OPTIMAL, breaks="Separate fits")
def test_a_mean_that_looks_at_y(evidence):
    r"""$X = \pm 1$ and $Y$ is standard normal with a known mean. The fit for $X$ is $-Y/\sqrt n$.
    Every error is small, and yet the size tends to 0.26."""
    check_lost_level(evidence, NULL, with_y_in_the_mean, "Separate fits", shifted_by(1))


@control(GCM_IS_OPTIMAL, breaks="Error product")
def test_errors_on_the_boundary(evidence):
    r"""$Z$ and $X$ are fair signs, and $Y$ is standard normal. Both fits are $-n^{-1/4}Z/2$, so
    $\sqrt n\, E_x E_y = 1/4$, and the size tends to 0.08."""
    fitter = with_errors(1 / 4, 1 / 4, scale=1 / 2)
    check_lost_level(evidence, NULL, fitter, "Error product", shifted_by(1 / 4), top=25_600)


@control(GCM_IS_OPTIMAL, breaks="E′_x")
def test_a_wrong_mean_for_x(evidence):
    r"""$Z$ and $X$ are fair signs, and $Y = 2X/\sqrt n + N(0,1)$. The fit for $X$ is $Z$, and that
    for $Y$ is right. The power tends to 0.41, and not to 0.64."""
    check_lost_power(evidence, "mean_x", "E′_x")


@control(GCM_IS_OPTIMAL, breaks="E′_y")
def test_a_wrong_mean_for_y(evidence):
    r"""$Z$ and $X$ are fair signs, and $Y = 2X/\sqrt n + N(0,1)$. The fit for $Y$ is $Z$, and that
    for $X$ is right."""
    check_lost_power(evidence, "mean_y", "E′_y")


@control(GCM_IS_OPTIMAL, breaks="SP2 below")
def test_a_null_law_with_hardly_any_noise(evidence):
    r"""The class also holds laws in which $Z$ and $X$ are fair signs and $Y$ is $N(0, 1/n)$. Both
    fits are $-Z/\sqrt n$, which meets SP1 but is as large as the noise of $Y$. The size tends to
    0.17."""

    def law(rng, n, size):
        return with_noise_scaled(NULL(rng, n, size), y=n**-0.5)

    check_lost_level(evidence, law, with_errors(1 / 2, 1 / 2), "SP2 below", shifted_by(0.5**0.5))


@control(GCM_IS_OPTIMAL, breaks="SP2 above")
def test_null_laws_with_rare_spikes(evidence):
    r"""The class also holds laws in which $X$ and $Y$ are independent copies of
    $1 + N(0,1) - n \cdot \mathrm{Bernoulli}(1/n)$. The test uses their true mean, 0. A sample has
    no spike with a chance near $e^{-2}$, and is then rejected."""

    def law(rng, n, size):
        x, y = hidden_mean(rng, 1 / n, (2, size, n))
        return replace(NULL(rng, n, size), x=x, y=y, variance_x=n, variance_y=n)

    check_lost_level(evidence, law, with_truth, "SP2 above", top=1600)
