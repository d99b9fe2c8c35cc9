"""The dCRT is valid at every n when the law of X given Z is known."""

import math
from dataclasses import replace
from fractions import Fraction
from functools import cache
from operator import itemgetter

import numpy as np
import pytest
from scipy import stats

from verify.checks import Probability, ValidPValue, control, exactly, instance
from verify.methods.dcrt import dcrt_test
from verify.methods.fit import Fit, fit_regressions
from verify.methods.outcome import ALTERNATIVES

from ...laws.skewed_pair import SkewedPair
from ...laws.tied_counts import TiedCounts
from ...notation import LEVEL, rejects
from .statement import VALIDITY, known_law, valid_at, validity

FEW = 20  # so few resamples that leaving out the added one would double the size
RESOLUTION = 0.008
VALID, GREATER = valid_at(LEVEL), itemgetter("greater")


def size(alternative, **bands):
    return Probability(
        f"Size, {alternative}", lambda o: rejects(o[alternative]), kind="size", **bands
    )


def each_alternative(draw_fit, alternatives=ALTERNATIVES, **options):
    def trial(rng, n, size):
        fit = draw_fit(rng, n, size)
        return {side: dcrt_test(fit, side, rng=rng, **options) for side in alternatives}

    return trial


def tied(law, mean):
    known = {"x_model": float(mean), "x_family": law.family}
    return lambda rng, n, size: fit_regressions(*law(rng, n, size), None, y_model=0, **known)


def untied(n_resamples):
    value = LEVEL if n_resamples == math.inf else int(LEVEL * (1 + n_resamples)) / (1 + n_resamples)
    return exactly(value, resolution=RESOLUTION, because="The data's rank is uniform.")


def summed(law, alternative, mean, resolution=0.005):
    exact = cache(lambda n: law.size(n, alternative, FEW, LEVEL, mean))
    return exactly(
        exact,
        resolution=lambda n: min(resolution, exact(n) or resolution),
        because="The size is summed over the values of the statistic, with ties counted.",
    )


@instance(VALIDITY)
@pytest.mark.parametrize("resamples", [FEW, math.inf], ids=["20 resamples", "exact tail"])
def test_gaussian_resampling(evidence, resamples):
    r"""$Z$ is uniform on $(-1, 1)$, $X$ is $N(Z, 2 + Z)$, and $Y$ is $Z$ plus a standardised
    Gamma(16) error. The fit for $Y$ is its sample mean, which ignores $Z$."""
    trial = each_alternative(known_law(SkewedPair("gaussian"), "intercept"), n_resamples=resamples)
    sizes = [size(side, within=untied(resamples)) for side in ALTERNATIVES]
    evidence.check(trial, validity(LEVEL, GREATER, within=VALID), *sizes, n=10)


@instance(VALIDITY)
@pytest.mark.parametrize("family", ["binomial", "poisson"])
def test_a_statistic_with_ties(evidence, family):
    """$X$ has mean 0.3 and, independently, $Y$ is 0 or 1 and has the fit 0. The statistic is a
    centred count, so many of the 20 resamples tie with the data."""
    law = TiedCounts(family, Fraction(3, 10))
    sizes = [size(side, within=summed(law, side, law.mean)) for side in ALTERNATIVES]
    evidence.check(each_alternative(tied(law, law.mean), n_resamples=FEW), *sizes, n=10)


@instance(VALIDITY)
def test_a_statistic_that_cannot_vary(evidence):
    """The binary law with ties, on three rows. One time in eight $Y$ is 0 throughout, so the
    statistic and all of its resamples are 0."""
    law = TiedCounts("binomial", Fraction(3, 10))
    trial = each_alternative(tied(law, law.mean), ["greater"], n_resamples=FEW)
    evidence.check(trial, size("greater", within=summed(law, "greater", law.mean)), n=3)


@instance(VALIDITY)
@pytest.mark.parametrize("family", ["gaussian", "binomial", "poisson"])
def test_the_normalised_statistic(evidence, family):
    r"""$Z$ is uniform on $(-1, 1)$, $X$ follows the family's linear model with predictor
    $1 + Z$, and $Y$ is $Z$ plus a skewed error, with the fit 0. There are 19 resamples, and ties
    are too rare to matter."""
    draw_fit = known_law(SkewedPair(family, intercept=1), y_model=0)
    trial = each_alternative(draw_fit, ["two-sided"], n_resamples=19, normalize=True)
    n = {"gaussian": 6, "binomial": 20, "poisson": 10}[family]
    evidence.check(trial, size("two-sided", within=untied(19)), n=n)


@instance(VALIDITY)
def test_the_normalised_statistic_is_not_normal(evidence):
    r"""$Z$ is uniform on $(-1, 1)$, $X$ is normal with mean $1 + Z$, and $Y$ is $Z$ plus a skewed
    error, on two rows. Infinitely many resamples are asked for. The test has no formula for this
    tail and takes 9,999; a normal tail would reject far too often. The size is paired with that of
    the exact test, which on two rows has a Cauchy law."""
    draw_fit = known_law(SkewedPair("gaussian", intercept=1), y_model=0)

    def trial(rng, n, size):
        fit = draw_fit(rng, n, size)
        found = dcrt_test(fit, "two-sided", n_resamples=math.inf, normalize=True, rng=rng)
        return {"two-sided": found, "exact": cauchy_pvalue(fit)}

    exact = (lambda drawn: drawn["exact"] <= LEVEL, LEVEL)
    evidence.check(trial, size("two-sided", within=untied(9999), paired_with=exact), n=2, block=64)


def cauchy_pvalue(fit):
    """On two rows the statistic is the products' sum over their difference, up to a constant."""
    (a, b), (v_a, v_b) = (fit.r_x * fit.r_y).T, (fit.variance_x * fit.r_y**2).T
    correlation, ratio = (v_a - v_b) / (v_a + v_b), abs((a + b) / (a - b))
    law = stats.cauchy(correlation, (1 - correlation**2) ** 0.5)
    return law.sf(ratio) + law.cdf(-ratio)


@instance(VALIDITY)
@pytest.mark.parametrize(
    ("family", "resamples", "n", "lowest"),
    [
        ("gaussian", math.inf, 4, 0.001),
        ("gaussian", 99, 4, 0.01),
        ("binomial", 99, 12, 0.01),
        ("poisson", 99, 6, 0.01),
    ],
    ids=["gaussian, exact tail", "gaussian", "binomial", "poisson"],
)
def test_every_level_at_once(evidence, family, resamples, n, lowest):
    r"""$Z$ is uniform on $(-1, 1)$, $X$ follows the family's linear model with predictor $Z$, and
    $Y$ is $Z$ plus a skewed error, with the fit 0. The two-sided p-value comes from the exact tail,
    or from 99 resamples, whose least p-value is 0.01."""
    draw_fit = known_law(SkewedPair(family), y_model=0)
    trial = each_alternative(draw_fit, ["two-sided"], n_resamples=resamples)
    valid = ValidPValue("Largest P(p ≤ α)/α", lambda o: o["two-sided"].pvalue, down_to=lowest)
    evidence.check(trial, valid, n=n, block=2048)


@instance(VALIDITY)
@pytest.mark.parametrize("family", ["binomial", "poisson"])
def test_the_saddlepoint_tail(evidence, family):
    r"""$Z$ is uniform on $(-1, 1)$, $X$ follows the family's linear model with predictor
    $Z/2 - 3/2$, and $Y$ is $Z$ plus a skewed error. The fit for $Y$ is $-2$, far too low, so the
    statistic is skewed and a normal tail would not do."""
    band = exactly(
        LEVEL,
        resolution=RESOLUTION,
        because="With infinitely many resamples the p-value is uniform, but for atoms too small to "
        "matter. The saddlepoint approximation to it must keep within the resolution.",
    )
    draw_fit = known_law(SkewedPair(family, intercept=-3 / 2, slope=1 / 2), y_model=-2)
    trial = each_alternative(draw_fit, n_resamples=math.inf)
    evidence.check(trial, *(size(side, within=band) for side in ALTERNATIVES), n=80)


@control(VALIDITY, breaks="True law")
def test_resampling_with_the_wrong_mean(evidence):
    """The law with ties, where $X$ is Bernoulli(0.3) but is resampled as Bernoulli(0.15)."""
    law, wrong = TiedCounts("binomial", Fraction(3, 10)), Fraction(3, 20)
    trial = each_alternative(tied(law, wrong), ["greater"], n_resamples=FEW)
    known = summed(law, "greater", wrong, resolution=0.012)
    evidence.check(trial, validity(LEVEL, GREATER, outside=VALID, within=known), n=10)


def check_altered(evidence, alter):
    """`alter` changes a fit for independent standard normal X and Y, whose moments are known."""

    def draw_fit(rng, n, size):
        return alter(Fit(*rng.standard_normal((2, size, n)), 0.0, 0.0, 1.0))

    trial = each_alternative(draw_fit, ["greater"], n_resamples=FEW)
    evidence.check(trial, validity(LEVEL, GREATER, outside=VALID), n=10)


@control(VALIDITY, breaks="Fit for Y")
def test_a_fit_for_y_that_looks_at_x(evidence):
    """$X$ and $Y$ are independent standard normals. The fit for $Y$ is $-X/4$."""
    check_altered(evidence, lambda fit: replace(fit, mean_y=-fit.x / 4))


@control(VALIDITY, breaks="Independent rows")
def test_every_row_twice(evidence):
    """$X$ and $Y$ are independent standard normals, and each of five rows comes twice."""

    def twice(values):
        return np.tile(values[:, :5], 2)

    check_altered(evidence, lambda fit: replace(fit, x=twice(fit.x), y=twice(fit.y)))
