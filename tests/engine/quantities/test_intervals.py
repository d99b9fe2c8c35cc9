"""The intervals against their definitions, and their coverage where misses can be counted."""

import math

import numpy as np
import pytest
from scipy import stats
from scipy.special import lambertw

from verify.checks import (
    ConditionalDistance,
    ConditionalProbability,
    ConditionalQuantileGap,
    Distance,
    Mean,
    Probability,
    Quantile,
    Vanishing,
    tends_to,
)
from verify.engine.quantities import intervals
from verify.engine.quantities.distributions import cdf_with_left_limit
from verify.engine.sampling.looks import CAPPED, LOOKS, MISS, MISS_PER_LOOK, cap_for_rate


@pytest.mark.parametrize(("count", "total"), [(1, 20), (50, 1000), (999, 1000)])
def test_clopper_pearson_ends_solve_the_binomial_tail_equations(count, total):
    low, high = intervals.clopper_pearson(count, total, 1e-6)
    assert stats.binom.sf(count - 1, total, low) == pytest.approx(5e-7, rel=1e-5)
    assert stats.binom.cdf(count, total, high) == pytest.approx(5e-7, rel=1e-4)


def test_clopper_pearson_with_no_event_starts_at_zero():
    assert intervals.clopper_pearson(0, 100, 0.1) == pytest.approx((0, 1 - 0.05 ** (1 / 100)))


def distance(sample, law):
    return intervals.kolmogorov_distance(*cdf_with_left_limit(law, np.sort(sample)))


def test_kolmogorov_distance_agrees_with_scipy():
    sample = np.random.default_rng(0).standard_t(3, (4, 200))
    expected = [stats.kstest(row, "norm").statistic for row in sample]
    assert distance(sample, stats.norm()) == pytest.approx(expected)


def test_kolmogorov_distance_respects_atoms():
    sample = np.array([0.0, 0, 0, 1])
    assert distance(sample, stats.bernoulli(0.25)) == pytest.approx(0)
    assert distance(sample, stats.bernoulli(0.5)) == pytest.approx(0.25)


DISCRETE = [
    *((stats.binom(10, 0.5, loc=loc), np.arange(11) + loc) for loc in (0, -5, 0.1, -1e9, 1e15)),
    (
        stats.rv_discrete(values=(1e-9 * np.arange(11), stats.binom.pmf(range(11), 10, 0.5))),
        1e-9 * np.arange(11),
    ),
    # The class is in SciPy 1.16 and later.
    *([(stats.Binomial(n=10, p=0.5), np.arange(11))] if hasattr(stats, "Binomial") else []),
]


@pytest.mark.parametrize(("law", "atoms"), DISCRETE)
def test_a_discrete_law_is_at_no_distance_from_itself(law, atoms):
    counts = [math.comb(10, k) for k in range(11)]
    sample = np.repeat(atoms, counts).astype(float)
    assert distance(sample, law) == pytest.approx(0, abs=1e-12)
    between_atoms = sample + (atoms[1] - atoms[0]) / 2
    assert distance(between_atoms, law) == pytest.approx(252 / 1024)


def test_a_continuous_law_may_come_from_scipys_new_interface():
    sample = np.random.default_rng(0).standard_t(3, 200)
    expected = stats.kstest(sample, "norm").statistic
    assert distance(sample, stats.Normal()) == pytest.approx(expected)


@pytest.mark.parametrize("scale", [0, 0.01, 0.3, 1, 100])
def test_the_ky_fan_distance_agrees_with_its_definition(scale):
    values = scale * np.random.default_rng(0).exponential(size=50).round(1)
    candidates = [*values, *np.arange(51) / 50]
    expected = min(epsilon for epsilon in candidates if (values > epsilon).mean() <= epsilon)
    assert intervals.ky_fan_distance(values) == pytest.approx(expected)


def test_a_mean_without_bounds_covers_about_as_often_as_it_says():
    rng, mean = np.random.default_rng(3), Mean("m")
    found = [mean.estimate(rng.gamma(4, size=4096), 0.2) for _ in range(1000)]
    assert 150 < sum(not each.low <= 4 <= each.high for each in found) < 250


def test_the_conditional_ky_fan_interval_covers_when_the_inner_noise_is_large():
    """The gap given F_n is uniform on (0, 0.1), so the distance is 0.1 / 1.1."""
    quantity = ConditionalProbability("p", to=0.5).under(tends_to(0))
    rng, runs, misses, naive_misses = np.random.default_rng(4), 40, 0, 0
    for _ in range(runs):
        sample = rng.random((600, 40)) < rng.uniform(0.5, 0.6, (600, 1))
        values = quantity.kept(sample, 600, 40)
        found, naive = quantity.estimate(values, 0.1), Vanishing("v").estimate(values[:, 0], 0.1)
        misses += not found.low <= 1 / 11 <= found.high
        naive_misses += not naive.low <= 1 / 11 <= naive.high
    assert misses <= 0.1 * runs < naive_misses


@pytest.mark.parametrize("level", [0.1, 0.5, 0.77])
def test_order_statistics_are_the_tightest_that_keep_the_level(level):
    ranks = np.arange(1.0, 301)
    low = intervals.quantile_floor(ranks, level, 0.01)
    high = intervals.quantile_ceiling(ranks, level, 0.01)
    below = stats.binom(300, level)
    assert below.cdf(low - 1) <= 0.005 < below.cdf(low)
    assert below.sf(high - 1) <= 0.005 < below.sf(high - 2)


def test_too_few_values_leave_a_quantile_unbounded():
    assert intervals.quantile_ceiling(np.arange(5.0), 0.9, 1e-6) == np.inf
    assert intervals.quantile_floor(np.arange(5.0), 0.1, 1e-6) == -np.inf


def test_the_looks_spend_no_more_than_the_level():
    assert len(LOOKS) * MISS_PER_LOOK <= MISS == 1e-6


@pytest.mark.parametrize(
    ("quantity", "draw", "truth"),
    [
        (Probability("p"), lambda rng, k: rng.random(k) < 0.3, 0.3),
        (Mean("m", between=(0, 1)), lambda rng, k: rng.beta(1, 3, k), 0.25),
        (Quantile("q", level=0.75), lambda rng, k: rng.exponential(size=k), np.log(4)),
        (Distance("d", to=stats.uniform()), lambda rng, k: rng.random(k), 0),
        (Distance("d", to=stats.uniform()), lambda rng, k: rng.random(k) ** 2, 0.25),
        (Vanishing("v"), lambda rng, k: rng.random(k), 0.5),
        (Vanishing("v"), lambda rng, k: 100.0 * (rng.random(k) < 0.1), 0.1),
        (Vanishing("v"), lambda rng, k: rng.exponential(size=k), lambertw(1).real),
    ],
)
def test_coverage_holds_over_all_looks_together(quantity, draw, truth):
    rng, looks, runs, level = np.random.default_rng(1), LOOKS[:4], 300, 0.3
    misses = 0
    for _ in range(runs):
        values = quantity.values(draw(rng, looks[-1]), looks[-1])
        found = [quantity.estimate(values[:total], level / len(looks)) for total in looks]
        misses += any(not each.low <= truth <= each.high for each in found)
    assert misses <= level * runs
    if isinstance(
        quantity, Probability | Quantile | Vanishing
    ):  # these are nearly exact, so misses occur
        assert misses > 0.05 * runs


@pytest.mark.parametrize(
    ("quantity", "truth"),
    [
        (ConditionalDistance("d", to=stats.norm()), 2 * stats.norm.cdf(0.375 / 2) - 1),
        (ConditionalProbability("p", lambda w: w > 0, to=0.5), stats.norm.cdf(0.375) - 0.5),
        (ConditionalQuantileGap("q", to=stats.norm(), at=0.9), 0.375),
    ],
)
def test_two_level_intervals_cover_when_the_inner_noise_is_large(quantity, truth):
    """F_n draws a shift on (0, 1/2), whose upper quartile is 0.375."""
    rng, runs, misses, naive_misses = np.random.default_rng(2), 40, 0, 0
    for _ in range(runs):
        sample = rng.uniform(0, 0.5, (600, 1)) + rng.standard_normal((600, 40))
        values = quantity.kept(sample, 600, 40)
        found = quantity.estimate(values, 0.1)
        naive = Quantile("q", level=0.75).estimate(values[:, 0], 0.1)
        misses += not found.low <= truth <= found.high
        naive_misses += not naive.low <= truth <= naive.high
    assert misses <= 0.1 * runs < naive_misses


@pytest.mark.parametrize("band", [(0.035, 0.065), (0, 0.02), (0.45, 0.51), (0.95, 1)])
def test_the_cap_decides_the_middle_half_of_a_band(band):
    low, high = band
    cap = cap_for_rate(low, high)
    counts = np.arange(int(low * cap), int(high * cap) + 1)
    floor, ceiling = intervals.clopper_pearson(counts, cap, MISS_PER_LOOK)
    inside = counts[(low <= floor) & (ceiling <= high)]
    for rate in np.linspace(0.75 * low + 0.25 * high, 0.25 * low + 0.75 * high, 5):
        assert 1 - stats.binom.pmf(inside, cap, rate).sum() < CAPPED


@pytest.mark.parametrize("law", [stats.bernoulli(0), stats.bernoulli(0, 3)], ids=["at 0", "at 3"])
def test_a_narrow_spread_about_an_atom_is_not_taken_for_the_atom(law):
    sample = law.mean() + np.array([-2e-10, -1e-10, 1e-10, 2e-10])
    assert distance(sample, law) == 0.5
