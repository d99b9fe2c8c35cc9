"""Classical results, true and false, on which a careless rule gives the wrong verdict."""

import math

import numpy as np
import pytest
from scipy import stats

from tests.engine.checking.helpers import FINITE, check
from verify.checks import (
    Distance,
    Mean,
    Probability,
    Quantile,
    Ratio,
    ValidPValue,
    Vanishing,
    WeakSupportWarning,
    at_least,
    at_most,
    exactly,
    falls_as,
    one_at_a_time,
    tends_to,
)

LADDER = (100, 400, 1600)


def normal_maximum(rng, n, size):
    return stats.norm.isf(-np.expm1(np.log(rng.random(size)) / n))


def test_gumbels_theorem_is_slow_and_not_false():
    def normalised(rng, n, size):
        a = math.sqrt(2 * math.log(n))
        return a * (normal_maximum(rng, n, size) - a) + math.log(4 * math.pi * math.log(n)) / 2

    distance = Distance("D", to=stats.gumbel_r(), within=tends_to(0))
    verdict, _, found = check(normalised, distance, n=LADDER, up_to=25_600, block=512)
    assert (verdict, found[-1].n) == ("inconclusive", 25_600)
    assert "where 1/√log n keeps 85%" in found[-1].advice


def test_the_normal_maximum_climbs():
    def error(rng, n, size):
        return normal_maximum(rng, n, size) / math.sqrt(2 * math.log(n)) - 1

    verdict, _, found = check(error, Vanishing("D"), n=LADDER, up_to=10**15, block=512)
    assert verdict != "refuted"
    assert found[-1].n > 10**12


@pytest.mark.parametrize("ladder", [LADDER, (100, 1000, 10_000), (90, 500, 3000), (30, 130, 700)])
def test_the_longest_run_of_heads_is_not_refuted_wherever_its_lattice_falls(ladder):
    def error(rng, n, size):
        place = np.arange(1, n + 1)
        last_tail = np.maximum.accumulate(place * (rng.random((size, n)) < 0.5), axis=1)
        return (place - last_tail).max(axis=1) / math.log2(n) - 1

    assert check(error, Vanishing("D"), n=ladder)[0] == "inconclusive"


@pytest.mark.parametrize(("power", "verdict"), [(0.5, "inconclusive"), (0.25, "refuted")])
def test_the_line_between_slow_and_stalled_is_one_over_root_log_n(power, verdict):
    def error(rng, n, size):
        return math.log(n) ** -power * rng.uniform(0.9, 1.1, size)

    assert check(error, Vanishing("D"), n=LADDER)[0] == verdict


def test_a_control_still_needs_only_a_gap_that_does_not_halve():
    slow = Vanishing("D", outside=tends_to(0))
    found = check(
        lambda rng, n, size: rng.random(size) / math.log(n), slow, n=LADDER, role="control"
    )
    assert found[1]


def average_plus(offset):
    return lambda rng, n, size: rng.standard_normal(size) / math.sqrt(n) + offset(n)


@pytest.mark.parametrize("offset", [lambda n: 0.0015 * math.log(n), lambda n: 3e-7 * math.sqrt(n)])
def test_an_error_that_rises_inside_the_tolerance_is_not_supported(offset):
    ladder = (10**6, 10**8, 10**10)
    verdict, _, found = check(average_plus(offset), Vanishing("D"), n=ladder)
    assert verdict == "inconclusive"
    assert found[-1].interval[1] <= 0.05
    assert "it is rising" in found[-1].advice
    assert check(average_plus(offset), Vanishing("D"), n=ladder, up_to=10**20)[0] == "refuted"


def test_an_error_that_stays_is_supported_with_a_warning_unless_it_is_rounding():
    ladder = (10**6, 10**8, 10**10)
    with pytest.warns(WeakSupportWarning, match="it is not falling"):
        verdict, _, found = check(average_plus(lambda n: 0.02), Vanishing("D"), n=ladder)
    assert (verdict, "not falling" in found[-1].advice) == ("supported", True)
    rounding = check(lambda rng, n, size: np.full(size, 1e-20 * n), Vanishing("D"), n=ladder)
    assert (rounding[0], rounding[2][-1].advice) == ("supported", "")


@pytest.mark.filterwarnings("error")
def test_such_a_warning_does_not_hide_a_refutation_beside_it():
    both = Vanishing("small"), Vanishing("large", lambda d: 10 * d)
    assert check(average_plus(lambda n: 0.02), *both, n=(10**6, 10**8, 10**10))[0] == "refuted"


def double_or_nothing(rng, n, size):
    return (rng.random(size) < 2.0**-n) * 2.0**n


@pytest.mark.parametrize("jitter", [0, 1e-15])
@pytest.mark.parametrize(("factor", "band"), [(1, exactly), (4, at_most)])
def test_equal_draws_say_nothing_of_an_unbounded_mean(factor, band, jitter):
    def wealth(rng, n, size):
        return factor * double_or_nothing(rng, n, size) + 0.1 * (1 + jitter * rng.random(size))

    mean = Mean("Wealth", within=band(1.1, resolution=0.05, because="A fair game."))
    verdict, _, [found] = check(wealth, mean, n=30, claim=FINITE)
    assert (verdict, found.interval) == ("inconclusive", (None, None))
    assert "constant=True" in found.advice


def test_a_quantity_may_be_declared_constant_and_is_held_to_it():
    total = Mean("Sum", constant=True, within=exactly(1, resolution=1e-9, because="Shares."))

    def shares(rng, n, size):
        return rng.dirichlet(np.ones(n), size)

    assert check(lambda *a: shares(*a).sum(axis=1), total, n=5, claim=FINITE)[0] == "supported"
    assert check(lambda *a: 2 * shares(*a).sum(axis=1), total, n=5, claim=FINITE)[0] == "refuted"
    with pytest.raises(ValueError, match="said to be constant"):
        check(lambda *a: shares(*a)[:, 0], total, n=5, claim=FINITE)


@pytest.mark.parametrize(("scale", "verdict"), [(1.5, "refuted"), (1, "supported")])
@pytest.mark.parametrize("is_near_one", [False, True])
def test_a_small_limit_has_a_tolerance_of_a_fifth(scale, verdict, is_near_one):
    chance = stats.chi2.sf(stats.chi2.isf(1e-4, 1) / scale, 1)
    size = Probability("Size", kind="size", within=tends_to(1 - 1e-4 if is_near_one else 1e-4))
    found = check(
        lambda rng, n, size: (rng.random(size) < chance) ^ is_near_one, size, n=(1, 4, 16)
    )
    assert (found[0], found[2][-1].tolerance) == (verdict, pytest.approx(2e-5))


@pytest.mark.parametrize(
    ("band", "passing"),
    [
        (at_most(2e-4, resolution=0.01, because="b"), "up to 51 times the level"),
        (exactly(0.9998, resolution=0.01, because="b"), "51 times the target's distance from 1"),
    ],
)
def test_a_resolution_larger_than_its_target_warns_of_what_would_pass(band, passing):
    size = Probability("Size", kind="size", within=band)
    with pytest.warns(WeakSupportWarning, match=passing):
        found = check(lambda rng, n, size: rng.random(size) < band.centre, size, n=5, claim=FINITE)
    assert passing in found[2][0].advice


def test_no_message_suggests_such_a_resolution():
    tiny = Probability("p", within=exactly(1e-11, resolution=1e-12, because="b"))
    with pytest.raises(ValueError, match="larger than the target, and would say nothing"):
        check(lambda rng, n, size: rng.random(size) < 0, tiny, n=5, claim=FINITE)
    bias = Mean("m", within=exactly(1e-4, resolution=1e-5, because="b"))
    [found] = check(lambda rng, n, size: rng.normal(size=size), bias, n=5, claim=FINITE)[2]
    assert "would say nothing" in found.advice


def test_a_resolution_may_follow_n_and_the_parameters():
    band = at_least(lambda n, c: c / n, resolution=lambda n, c: c / n / 5, because="b")

    def trial(rng, n, size, c):
        return rng.random(size) < c / n

    verdict, _, found = check(
        trial, Probability("p", within=band), n=(10, 100), over={"c": (1, 2)}, claim=FINITE
    )
    assert verdict == "supported"
    assert [m.band[0] for m in found] == pytest.approx([0.08, 0.008, 0.16, 0.016])


def root_log_n_over_n(n):
    return math.sqrt(math.log(n) / n)


@pytest.mark.parametrize(
    ("truth", "band", "verdict"),
    [
        (root_log_n_over_n, falls_as(root_log_n_over_n), "supported"),
        (lambda n: n**-0.5, falls_as(root_log_n_over_n), "refuted"),
        (lambda n: 1 / n, falls_as(0.5), "refuted"),
        (lambda n: 1 / n, falls_as(0.5, or_faster=True), "supported"),
        (lambda n: n**-0.5, falls_as(0.5, or_faster=True), "supported"),
        (lambda n: n**-0.42, falls_as(0.5, or_faster=True), "refuted"),
        (lambda n: 1, falls_as(lambda n: math.log(n) ** -0.25), "refuted"),
        (lambda n: n**-0.5 + 300 / n**2, falls_as(0.5), "inconclusive"),
    ],
)
def test_rates(truth, band, verdict):
    def error(rng, n, size):
        return truth(n) * rng.uniform(0.9, 1.1, size)

    assert check(error, Quantile("Error", within=band), n=LADDER)[0] == verdict


def test_a_rate_that_does_not_fall_is_refused():
    with pytest.raises(ValueError, match="does not fall, use big_o"):
        check(normal_maximum, Quantile("Error", within=falls_as(math.sqrt)), n=LADDER)


def students_pvalue(rng, n, size):
    return stats.ttest_1samp(rng.standard_normal((size, n)), 0, axis=1).pvalue


def test_students_pvalue_is_valid_far_into_the_tail():
    band = at_most(1e-4, resolution=2e-5, because="The t-test is exact.")
    size = Probability("Size", lambda p: p <= 1e-4, kind="size", within=band)
    verdict, _, [found] = check(students_pvalue, size, n=3, claim=FINITE)
    assert (verdict, found.outcomes.count) == ("supported", 8192)


@pytest.mark.parametrize(
    ("pvalue", "down_to", "verdict"),
    [
        (lambda u: u, 1e-3, "supported"),
        (lambda u: np.floor(1001 * u) / 1000, 1e-4, "refuted"),  # b/B
        (lambda u: np.ceil(1001 * u) / 1001, 1e-4, "supported"),  # (b + 1)/(B + 1)
        (lambda u: np.where(u < 0.0026, np.minimum(u, 0.002), u), 1e-3, "refuted"),  # at one level
        (lambda u: np.where(u < 0.0009, 0, u), 1e-3, "supported"),  # only below down_to
        (lambda u: u / 1.25, 0.01, "refuted"),
        (lambda u: u / 1.1, 0.01, "supported"),
    ],
)
def test_valid_pvalues(pvalue, down_to, verdict):
    valid = ValidPValue("p", pvalue, down_to=down_to)
    assert check(lambda rng, n, size: rng.random(size), valid, n=1, claim=FINITE)[0] == verdict


def test_a_valid_pvalue_serves_every_role_and_takes_only_pvalues():
    def run(of, role="instance"):
        quantity = ValidPValue("p", of, down_to=0.01)
        return check(lambda rng, n, size: rng.random(size), quantity, n=1, claim=FINITE, role=role)

    assert run(lambda u: u / 2, "control")[:2] == ("refuted", True)
    assert run(lambda u: u, "control")[:2] == ("supported", False)
    assert run(lambda u: u / 2, "survey")[2][0].estimate == pytest.approx(2, rel=0.4)
    for of, message in [(lambda u: u < 0.05, "from 0 to 1"), (lambda u: u * np.nan, "gave NaN")]:
        with pytest.raises(Exception, match=message):
            run(of)


def after_three_heads(rng, n, size):
    heads = rng.random((size, n)) < 0.5
    streak = heads[:, :-3] & heads[:, 1:-2] & heads[:, 2:-1]
    with np.errstate(invalid="ignore"):
        return (streak & heads[:, 3:]).sum(axis=1) / streak.sum(axis=1), streak.any(axis=1)


def test_the_share_of_heads_after_a_streak_is_below_a_half():
    half = exactly(0.5, resolution=0.02, because="The coin has no memory.")
    share = Mean("Share", lambda d: d[0], given=lambda d: d[1], between=(0, 1), within=half)
    verdict, _, [found] = check(after_three_heads, share, n=100, claim=FINITE)
    assert verdict == "refuted"
    assert found.interval[0] < 0.46 < found.interval[1]  # Miller and Sanjurjo's value


def test_hodges_and_lehmanns_efficiency():
    def estimates(rng, n):
        x = rng.standard_normal(n)
        return x.mean(), np.median(np.add.outer(x, x)[np.triu_indices(n)]) / 2

    def verdict(limit):
        ratio = Ratio("ARE", lambda d: d[0] ** 2, lambda d: d[1] ** 2, within=tends_to(limit))
        return check(one_at_a_time(estimates), ratio, n=(5, 20, 80))[0]

    assert [verdict(3 / math.pi), verdict(2 / math.pi)] == ["supported", "refuted"]
