import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

from theorems.equivalence import families
from theorems.equivalence.families import ShrunkenFits
from theorems.laws import hypotheses

PLAIN = ShrunkenFits(0, 0, "pooled", "normal", "normal", 0.6, 0.6, 0.5, 1, False)
some = settings(max_examples=40, derandomize=True, database=None, deadline=None)


def analysed(fits, n, size=1):
    return fits.analyse(np.random.default_rng(0), n, size)[0]


@some
@given(families.THEOREM_2_LAWS | families.COROLLARY_3_LAWS)
def test_the_sound_families_meet_the_hypotheses(fits):
    assert fits.rate_x + fits.rate_y > 3 / 4
    run = analysed(fits, 100_000)
    # A pooled variance that is not consistent errs by at least 0.2.
    assert abs(hypotheses.variance_gap(run.draw, run.fit)) < 0.1
    assert hypotheses.error_product(run.draw, run.fit) < 0.2


@some
@given(families.ANY_VARIANCE, families.ANY_RATES)
def test_a_widened_family_drops_one_hypothesis_only(any_variance, any_rates):
    assert any_variance.rate_x + any_variance.rate_y > 3 / 4
    assert not 1 / 2 < any_rates.rate_x + any_rates.rate_y <= 3 / 4
    assert any_rates.variance != "pooled" or any_rates.spread_x * any_rates.spread_y == 0


def test_the_errors_fall_at_the_named_rates():
    n = 40_000
    run = analysed(replace(PLAIN, rate_x=0.1, rate_y=0.2, confounding=2, columns=3), n)
    assert hypotheses.error_x(run.draw, run.fit) == pytest.approx([2 * n**-0.1], rel=0.06)
    assert hypotheses.error_y(run.draw, run.fit) == pytest.approx([2 * n**-0.2], rel=0.06)


def test_a_drifting_law_moves_with_n():
    fits = replace(PLAIN, spread_x=0.6, spread_y=-0.4, drifts=True)
    law = fits.law(16)
    assert (law.spread_x, law.spread_y, law.slope) == pytest.approx((0.3, -0.2, 0.25))


@pytest.mark.parametrize("variance", ["pooled", "regressed", "squared-residual"])
def test_the_noise_of_the_fitted_variance(variance):
    fits = replace(PLAIN, spread_x=0.7, variance=variance, noise_x="uniform")
    gaps = fits(np.random.default_rng(0), 1000, 2000)
    # The gap is a standard normal times half the variance's relative error.
    expected = math.sqrt(families.variance_noise(fits) / 1000) / 2
    assert gaps.from_oracle.std() == pytest.approx(expected, rel=0.15)


def test_the_noise_of_the_ratio():
    fits = replace(PLAIN, spread_y=0.7, noise_x="one-in-four")
    gaps = fits(np.random.default_rng(0), 1000, 2000)
    assert 1000 * gaps.ratio.var() == pytest.approx(families.ratio_noise(fits), rel=0.15)


def test_a_law_reads_as_a_sentence():
    assert str(replace(PLAIN, spread_y=-0.5, noise_x="uniform")) == (
        "Z is one fair sign, with confounding 0.5; X has uniform noise of variance 1 and Y normal "
        "noise of variance 1 - 0.5·Z₁; the fits are shrunk by n^-0.6 and n^-0.6, with a pooled "
        "variance"
    )
