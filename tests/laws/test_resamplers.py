import numpy as np
import pytest

from theorems.laws.resamplers import RareJumps, ShiftedExponential, StudentisedNormal

LAWS = [(ShiftedExponential(), False), (StudentisedNormal(), False), (StudentisedNormal(), True)]
MEAN, VARIANCE = np.arange(5.0), np.full(5, 4.0)


@pytest.mark.parametrize(("law", "normalize"), LAWS)
@pytest.mark.parametrize("negative", [0, 1, 3, 5])
def test_the_tail_is_that_of_the_draws(law, normalize, negative):
    weights = np.where(np.arange(5) < negative, -1.5, 1.5)
    products = (law.draw(MEAN, VARIANCE, 100_000, np.random.default_rng(0)) - MEAN) * weights
    statistics = products.sum(axis=1) / np.sqrt(5) / (products.std(axis=1) if normalize else 1)
    for value in (-8.0, -2.0, 0.0, 1.0, 8.0):
        tail = law.tail(np.array(value), weights, MEAN, VARIANCE, normalize)
        assert tail == pytest.approx((statistics >= value).mean(), abs=0.007)


@pytest.mark.parametrize(("law", "normalize"), [LAWS[0], LAWS[2]])
def test_the_critical_value_has_the_level_as_its_tail(law, normalize):
    critical, ones = np.full(3, law.critical_value(7, 0.05)), np.ones((3, 7))
    assert law.tail(critical, ones, ones, ones, normalize) == pytest.approx([0.05] * 3)


@pytest.mark.parametrize(("law", "normalize"), [LAWS[0], LAWS[2]])
def test_unlike_terms_have_no_exact_tail(law, normalize):
    weights, ones = np.array([[1.0, -1, 1], [1, -2, 1]]), np.ones((2, 3))
    tails = law.tail(np.ones(2), weights, ones, ones, normalize)
    assert np.isnan(tails).tolist() == [False, True]


def test_normalised_exponentials_have_no_exact_tail():
    assert np.isnan(ShiftedExponential().tail(np.array(1.0), np.ones(5), MEAN, VARIANCE, True))


def test_the_tail_of_rare_jumps_is_that_of_their_draws():
    law, mean, variance = RareJumps(), np.full(20, 3.0), np.full(20, 4.0)
    weights, points = np.resize([0.5, -0.5], 20), np.array([-1.5, -0.2, 0.4, 1.7])
    draws = law.draw(mean, variance, 100_000, np.random.default_rng(0))
    statistics = (draws - mean) @ weights / 20**0.5
    shares = (statistics >= points[:, None]).mean(axis=1)
    assert law.tail(points, weights, mean, variance, False) == pytest.approx(shares, abs=0.006)
