import numpy as np
import pytest
from scipy.stats import norm

from verify.study.tables import calibrated_power, mean_error, oracle_power, type_one_error


def test_a_failed_replicate_stays_in_the_denominator():
    se = np.sqrt(0.25 / 4)
    assert type_one_error(np.array([0.01, 0.05, 0.2, np.nan])) == (0.5, 4, se, 1)
    assert oracle_power(np.array([-1.97, 1.97, 1.95, np.nan])) == (0.5, 4, se, 1)
    assert mean_error(np.array([1.0, 3.0, np.nan])) == pytest.approx((2, 3, 1, 1))


def test_power_uses_the_quantiles_of_a_fitted_normal():
    rng = np.random.default_rng(0)
    under_null, statistics = rng.exponential(size=300), rng.normal(1, 3, size=300)
    under_null[0] = np.nan
    low, high = norm(*norm.fit(under_null[1:])).interval(0.95)
    estimate = calibrated_power(statistics, under_null)
    assert estimate.value == np.mean((statistics < low) | (statistics > high))
    assert estimate.failed == 1


@pytest.mark.parametrize("shared", [False, True])
def test_the_standard_error_of_power_holds_the_noise_of_the_cutoffs(shared):
    """At power 1/2 the delta method gives the variance; a binomial one would be 1/4."""
    rng, count, z = np.random.default_rng(0), 400, norm.ppf(0.975)
    expected = 1 / 4 + norm.pdf(0) ** 2 * (1 + z**2 / 2 - 2 * shared)
    variances = []
    for _ in range(60):
        under_null = rng.normal(size=count)
        statistics = z + (under_null if shared else rng.normal(size=count))
        variances.append(count * calibrated_power(statistics, under_null).se ** 2)
    assert np.mean(variances) == pytest.approx(expected, rel=0.15)
