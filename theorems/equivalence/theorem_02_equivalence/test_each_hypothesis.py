"""Theorem 2 with one hypothesis broken at a time, and all the others measured."""

import math
from dataclasses import replace

import numpy as np

from verify.checks import Quantile, control, instance, tends_to
from verify.methods.dcrt import dcrt_test

from ...laws.confounded import Heteroskedastic, with_noise_scaled
from ...laws.hypotheses import average
from ...laws.resamplers import RareJumps
from ...named_hypotheses import HYPOTHESES, LYAPUNOV_2, breaking
from ...notation import LEVEL, NORMAL, Z
from ..laws import HETEROSKEDASTIC, NOISE, UNIFORM_NOISE, hidden_dependence
from ..measures import (
    LARGE,
    LARGEST,
    MEDIUM,
    SAME_SCORES,
    disagreement,
    ratio_gap,
    score_gap,
    variance_ratio,
)
from ..trials import (
    BOTH,
    fitted,
    trial,
    with_errors,
    with_truth,
    with_y_in_the_mean,
    with_y_in_the_variance,
)
from .statement import EQUIVALENCE

STALLS = tends_to(0)


def check_failure(evidence, runs, hypothesis, *others, ladder=LARGE):
    gaps = ratio_gap(outside=STALLS), score_gap(outside=SAME_SCORES)
    evidence.check(runs, *gaps, *others, *breaking(hypothesis, HYPOTHESES), n=ladder)


def check_wrong_ratio(evidence, law, fitter, hypothesis, limit, ladder=LARGE):
    """The GCM statistic is still standard normal, and the ratio of the variances has this limit."""
    ratio = tends_to(limit, because="The ratio of the two variances' means.")
    differ = tends_to(
        abs(NORMAL.sf(Z * math.sqrt(limit)) - LEVEL),
        because="In the limit one rejection region holds the other, so the tests disagree as "
        "often as their sizes differ.",
    )
    runs = trial(law, fitter, BOTH)
    median = Quantile("Variance ratio, median", variance_ratio, within=ratio)
    check_failure(evidence, runs, hypothesis, median, ladder=ladder)
    evidence.check(runs, disagreement(outside=STALLS, within=differ), n=MEDIUM)


def check_survival(evidence, law, fitter, hypothesis, ladder=LARGE):
    gaps = ratio_gap(), score_gap(within=SAME_SCORES)
    evidence.check(trial(law, fitter, BOTH), *gaps, *breaking(hypothesis, HYPOTHESES), n=ladder)


@control(EQUIVALENCE, breaks="The null")
def test_dependence_with_no_mean_covariance(evidence):
    r"""$Z = \pm 1$, $X = e$ and $Y = 0.8Ze + 0.6f$ for independent standard normals $e$ and $f$,
    with the true means. The product $XY$ has variance 2.28, which the GCM test estimates and the
    dCRT takes for 1."""
    check_wrong_ratio(evidence, hidden_dependence, with_truth, "The null", 1 / 2.28)


@control(EQUIVALENCE, breaks="Independent rows")
def test_a_scale_that_all_rows_share(evidence):
    r"""$X$ and $Y$ are uniform with variance 1. One fair coin multiplies the square of every $X$
    by 1/2 or by 3/2. Each row alone has the moments that the dCRT is told."""

    def law(rng, n, size):
        draw = UNIFORM_NOISE(rng, n, size)
        return replace(draw, x=np.sqrt(rng.choice([1 / 2, 3 / 2], (size, 1))) * draw.x)

    check_failure(evidence, trial(law, with_truth, BOTH), "Independent rows")


@control(EQUIVALENCE, breaks="Separate fits")
def test_a_variance_that_looks_at_y(evidence):
    r"""$X$ and $Y$ are uniform with variance 1, and their means are known. The fitted variance of
    $X$ is $Y^2$, which is right on average. The ratio tends to the kurtosis of $Y$, 1.8."""
    check_wrong_ratio(evidence, UNIFORM_NOISE, with_y_in_the_variance, "Separate fits", 1.8)


@instance(EQUIVALENCE, without="Separate fits")
def test_a_mean_that_looks_at_y(evidence):
    r"""$X$ and $Y$ are uniform with variance 1, and the fit for $X$ is $-Y/\sqrt n$. Both tests
    lose their level, as the controls of Corollary 3 and Theorem 3 show, but they lose it
    together."""
    check_survival(evidence, UNIFORM_NOISE, with_y_in_the_mean, "Separate fits")


@instance(EQUIVALENCE, without="Error product")
def test_errors_on_the_boundary(evidence):
    r"""$Z = \pm 1$, and $X$ and $Y$ are uniform with variance 1. Both fits are $-n^{-1/4}Z/2$, so
    $\sqrt n\, E_x E_y = 1/4$. That shifts both statistics alike."""
    fitter = with_errors(1 / 4, 1 / 4, scale=1 / 2)
    check_survival(evidence, UNIFORM_NOISE, fitter, "Error product", LARGEST)


@control(EQUIVALENCE, breaks="E′_x")
def test_a_wrong_mean_for_x(evidence):
    r"""$Z = \pm 1$, and $X$ and $Y$ are uniform with variance 1. The fit for $X$ is off by $Z$, and
    the rest is known. Only the GCM test's variance counts that error, so the ratio tends to 1/2."""

    def fitter(draw):
        return with_truth(draw, mean_x=draw.z[..., 0])

    check_wrong_ratio(evidence, UNIFORM_NOISE, fitter, "E′_x", 1 / 2)


def check_quiet_stratum(evidence, hypothesis, limit, *, is_x_quiet):
    """Where Z = -1, Y hardly varies and its fit is off by 1. Either X or its resample is quiet."""

    def law(rng, n, size):
        draw = UNIFORM_NOISE(rng, n, size)
        quiet = np.where(draw.z[..., 0] < 0, n**-0.5, 1.0)
        return with_noise_scaled(draw, x=quiet if is_x_quiet else 1.0, y=quiet)

    def fitter(draw):
        variance = 1.0 if is_x_quiet else draw.variance_y
        return with_truth(draw, mean_y=1.0 * (draw.z[..., 0] < 0), variance_x=variance)

    check_wrong_ratio(evidence, law, fitter, hypothesis, limit)


@control(EQUIVALENCE, breaks="E′_y")
def test_an_error_that_only_the_gcm_test_feels(evidence):
    r"""An error that only the GCM test feels

    $X$ and $Y$ are uniform, and all is known where $Z = 1$. Where $Z = -1$, $Y$ has variance $1/n$
    and its fit is off by 1, while $X$ has variance 1 and is resampled with variance $1/n$. The
    ratio tends to 1/2."""
    check_quiet_stratum(evidence, "E′_y", 1 / 2, is_x_quiet=False)


@control(EQUIVALENCE, breaks="Ê′_y")
def test_an_error_that_only_the_dcrt_feels(evidence):
    r"""An error that only the dCRT feels

    The same, but where $Z = -1$, $X$ has variance $1/n$ and is resampled with variance 1. The ratio
    tends to 2."""
    check_quiet_stratum(evidence, "Ê′_y", 2, is_x_quiet=True)


@control(EQUIVALENCE, breaks="SP2 below")
def test_a_variance_that_vanishes(evidence):
    r"""$X$ and $Y$ are uniform with known means, and with variances $1/n$ and 1. The fitted
    variance of $X$ is $2/n$. Its error vanishes, and yet the ratio tends to 2."""

    def law(rng, n, size):
        return with_noise_scaled(UNIFORM_NOISE(rng, n, size), x=n**-0.5)

    def fitter(draw):
        return with_truth(draw, variance_x=2 * draw.variance_x)

    check_wrong_ratio(evidence, law, fitter, "SP2 below", 2)


@control(EQUIVALENCE, breaks="SP2 above")
def test_rare_spikes_in_x(evidence):
    r"""$Y$ is standard normal. Half of the variance of $X$ is normal, and half comes from spikes of
    $\pm\sqrt{n/2}$ with chance $1/n$. The dCRT resamples a normal law with the true moments, while
    the GCM test's variance depends on the few spikes drawn."""

    def law(rng, n, size):
        draw = NOISE(rng, n, size)
        spikes = np.sign(draw.x) * math.sqrt(n) * (rng.random((size, n)) < 1 / n)
        return replace(draw, x=(rng.standard_normal((size, n)) + spikes) / math.sqrt(2))

    check_failure(evidence, trial(law, with_truth, BOTH), "SP2 above", ladder=LARGEST)


@instance(EQUIVALENCE, without="NDG2")
def test_a_stratum_in_which_x_is_constant(evidence):
    r"""$Z = \pm 1$, and $X$ and $Y$ are uniform with known moments. The variance of $X$ is
    $1 + Z$, so half of the terms are 0."""
    law = replace(UNIFORM_NOISE, spread_x=1)
    check_survival(evidence, law, with_truth, "NDG2", (100, 800, 12_800))


@control(EQUIVALENCE, breaks="Variance consistency")
def test_a_pooled_variance_that_is_too_small(evidence):
    r"""$Z = \pm 1$, and $X$ and $Y$ are uniform with mean $Z$ and variance $1 + 0.8Z$, but one
    variance is fitted for all rows. The ratio tends to 0.61 and the dCRT's size to 0.10."""
    check_pooled(evidence, HETEROSKEDASTIC)


@control(EQUIVALENCE, breaks="Variance consistency")
def test_a_pooled_variance_that_is_too_large(evidence):
    r"""$X$ and $Y$ are normal with variances $1 + 0.8Z$ and $1 - 0.8Z$, for $Z = \pm 1$, and one
    variance is fitted for all rows. The ratio tends to 2.78 and the dCRT's size to 0.003."""
    check_pooled(evidence, Heteroskedastic(0.8, -0.8))


def check_pooled(evidence, law):
    limit = 1 / law.product_variance
    check_wrong_ratio(evidence, law, fitted, "Variance consistency", limit, LARGEST)


@control(EQUIVALENCE, breaks="Lyap-2")
def test_resamples_that_are_rare_jumps(evidence):
    r"""$X$ is uniform and $Y = \pm 1$, with known moments. A resampled $X$ is $\pm\sqrt n$ with
    chance $1/n$, and otherwise 0. The two variances still agree, but the resampled statistic tends
    to a difference of Poisson variables, whose critical value is 2."""

    def jumping(fit, rng):
        return dcrt_test(fit, "greater", n_resamples=math.inf, resample=RareJumps())

    def lyapunov_sum(run):
        return average(run.draw, run.draw.variance_y**2 * run.fit.variance_x**2)

    runs = trial(replace(UNIFORM_NOISE, noise_y="fair-coin"), with_truth, BOTH | {"dCRT": jumping})
    own = [replace(each, of=lyapunov_sum) if each is LYAPUNOV_2 else each for each in HYPOTHESES]
    gaps = ratio_gap(), score_gap(outside=SAME_SCORES)
    evidence.check(runs, *gaps, *breaking("Lyap-2", own), n=LARGE)
    between = tends_to(LEVEL - NORMAL.sf(2), because="The normal chance between $z$ and 2.")
    evidence.check(runs, disagreement(outside=STALLS, within=between), n=MEDIUM)


@control(EQUIVALENCE, breaks="Endless resamples")
def test_nineteen_resamples(evidence):
    r"""$X$ and $Y$ are uniform with known moments. The dCRT draws 19 resamples at every $n$, so
    its decision keeps some noise of its own."""

    def counting(fit, rng):
        return dcrt_test(fit, "greater", n_resamples=19, rng=rng)

    known = tends_to(
        (1 - LEVEL) ** 20 / 10,
        because="If $1 - U$ is the GCM test's p-value, the dCRT rejects with chance $U^{19}$.",
    )
    runs = trial(UNIFORM_NOISE, with_truth, BOTH | {"dCRT": counting})
    evidence.check(runs, disagreement(outside=STALLS, within=known), n=MEDIUM)
    evidence.check(runs, *HYPOTHESES, n=LARGE)
