"""A wrong variance, a shift, a dropped logarithm or other units must never pass in silence."""

import csv
import io
import warnings

import numpy as np
import pytest
from scipy import stats

from tests.engine.checking.helpers import FINITE, LIMIT, check
from verify import checks
from verify.checks import (
    ConditionalDistance,
    ConditionalQuantileGap,
    Distance,
    Mean,
    Probability,
    Quantile,
    Vanishing,
    WeakSupportWarning,
    at_most,
    big_o,
    exactly,
    falls_as,
    instance,
    tends_to,
)
from verify.engine import write_html, write_latex
from verify.engine.report.measurements import measurements_csv

LADDER = {"n": (25, 100, 400), "block": 4096}
TO_ZERO = tends_to(0)


def outcome(trial, quantity, **options):
    """The verdict, or "caveat"; and the last measurement."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        verdict, _, measurements = check(trial, quantity, **LADDER | options)
    has_caveat = verdict == "supported" and any(m.caveat for m in measurements)
    assert any(each.category is WeakSupportWarning for each in caught) == has_caveat
    return "caveat" if has_caveat else verdict, measurements[-1]


def normal(variance=1, shift=0):
    return lambda rng, n, size, *inner: shift + variance**0.5 * rng.normal(size=(size, *inner))


def to(law, kind=Distance):
    return kind("D", to=law, within=TO_ZERO)


@pytest.mark.parametrize(
    ("variance", "shift", "verdict"),
    [(1, 0, "supported"), (0.9, 0, "refuted"), (1.1, 0, "refuted"), (1, 0.07, "refuted")],
)
@pytest.mark.parametrize("kind", [Distance, ConditionalDistance])
def test_the_centre_and_the_spread_of_a_normal_limit(kind, variance, shift, verdict):
    block = 4096 if kind is Distance else None
    found, top = outcome(normal(variance, shift), to(stats.norm(), kind), block=block)
    assert found == verdict
    centre, spread = top.moments
    assert centre.interval[0] <= shift <= centre.interval[1]
    assert spread.interval[0] <= variance <= spread.interval[1]
    assert ("times the limit's" in top.advice) == (variance != 1)


def test_a_control_is_refuted_by_its_variance_too():
    quantity = Distance("D", to=stats.norm(), outside=TO_ZERO)
    assert check(normal(1.1), quantity, role="control", **LADDER)[:2] == ("refuted", True)


def test_a_variance_that_is_right_only_when_pooled_is_refuted():
    def trial(rng, n, size, inner):
        return rng.choice([0.9, 1.1], (size, 1)) ** 0.5 * rng.normal(size=(size, inner))

    assert outcome(trial, to(stats.norm(), ConditionalDistance), block=None)[0] == "refuted"


def test_a_wrong_variance_one_time_in_ten_is_no_plain_pass():
    def trial(rng, n, size, inner):
        return np.where(rng.random((size, 1)) < 0.1, 1.12, 1) ** 0.5 * rng.normal(
            size=(size, inner)
        )

    assert outcome(trial, to(stats.norm(), ConditionalDistance), block=None)[0] == "caveat"


@pytest.mark.parametrize("variance", [lambda n: 1.1 + 2.5 / n, lambda n: 1 + 0.6 / np.log(n)])
def test_a_variance_that_is_still_falling_has_a_caveat(variance):
    found, top = outcome(lambda rng, n, size: normal(variance(n))(rng, n, size), to(stats.norm()))
    assert found == "caveat"
    assert "outside the tolerance of 0.05" in top.advice


def test_a_variance_that_is_still_falling_is_followed_as_far_as_allowed():
    found, top = outcome(
        lambda rng, n, size: normal(1 + 40 / n)(rng, n, size), to(stats.norm()), up_to=25_600
    )
    assert (found, top.n > 400) == ("supported", True)


@pytest.mark.parametrize(("correlation", "verdict"), [(0, "supported"), (0.15, "refuted")])
@pytest.mark.parametrize("law", [stats.multivariate_normal([0, 0]), (stats.norm(), stats.norm())])
def test_a_joint_limit_is_judged_with_its_covariance(law, correlation, verdict):
    def trial(rng, n, size):
        return rng.multivariate_normal([0, 0], [[1, correlation], [correlation, 1]], size)

    assert outcome(trial, to(law))[0] == verdict


@pytest.mark.parametrize(("mean", "verdict"), [(3, "supported"), (3.11, "refuted")])
def test_a_discrete_limit_has_a_centre_too(mean, verdict):
    assert outcome(lambda rng, n, size: rng.poisson(mean, size), to(stats.poisson(3)))[0] == verdict


@pytest.mark.filterwarnings("error")
def test_a_limit_in_small_units_raises_no_warning():
    assert to(stats.gumbel_r(scale=1e-6)).to.std() < 1e-5


def test_pairs_still_save_replicates():
    paired = Distance("D", to=stats.norm(), paired_with=lambda x: x, within=TO_ZERO)
    found, top = outcome(normal(), paired)
    assert found == "supported"
    assert 4 * top.replicates < outcome(normal(), to(stats.norm()))[1].replicates


@pytest.mark.parametrize(
    ("variance", "claimed", "verdict"),
    [
        (1, lambda n: stats.t(n - 1), "supported"),
        (1.1, lambda n: stats.t(n - 1), "caveat"),
        (1, lambda n: stats.t(n + 5), "refuted"),
    ],
)
def test_a_law_at_each_n(variance, claimed, verdict):
    quantity = Distance("D", to=claimed, within=at_most(0, resolution=0.025, because="Student"))

    def trial(rng, n, size):
        return variance**0.5 * rng.standard_t(n - 1, size)

    assert outcome(trial, quantity, n=(3, 12), claim=FINITE)[0] == verdict


def test_a_law_at_each_n_takes_the_parameters_and_must_be_a_law():
    def trial(rng, n, size, shape):
        return rng.gamma(shape * n, size=size)

    over = {"shape": (1, 2)}
    assert outcome(trial, to(lambda n, shape: stats.gamma(shape * n)), over=over)[0] == "supported"
    with pytest.raises(TypeError, match="to= takes a distribution"):
        outcome(trial, to(lambda n: n), over=over)


def test_a_dropped_logarithm_is_named():
    def trial(rng, n, size):
        return stats.norm.isf(-np.expm1(np.log(rng.random(size)) / n) / 2) / n**0.5

    error = Quantile("E", level=0.9, within=falls_as(1 / 2, or_faster=True))
    found, top = outcome(trial, error, n=(10**4, 10**6, 10**8))
    assert found == "caveat"
    assert "logarithm would explain it: a factor of about (log n)^0.5" in top.advice


@pytest.mark.parametrize(
    ("size", "band", "verdict"),
    [
        (lambda n: 3, big_o(), "supported"),
        (lambda n: 1 / n, big_o(), "supported"),
        (np.log, big_o(), "refuted"),
        (lambda n: 7 * n**0.5, big_o(lambda n: n**0.5), "supported"),
        (lambda n: n**0.5 * np.log(n), big_o(lambda n: n**0.5), "refuted"),
    ],
)
def test_big_o(size, band, verdict):
    def trial(rng, n, count):
        return size(n) * rng.random(count)

    assert outcome(trial, Quantile("Q", level=0.9, within=band))[0] == verdict


@pytest.mark.parametrize(
    ("make", "remedy"),
    [
        (lambda: Mean("M", within=falls_as(0)), "big_o"),
        (lambda: Mean("M", within=falls_as(np.log)), "big_o"),
        (lambda: Mean("M", within=big_o(0.5)), "function of n"),
        (lambda: Mean("M", within=exactly(0, resolution=3.5e5, because="-")), "scale="),
        (lambda: Mean("M", within=tends_to(0, within=100)), "scale="),
        (lambda: Mean("M", scale=0, within=TO_ZERO), "positive number"),
        (lambda: Mean("M", scale=lambda n: n, within=TO_ZERO), "cannot depend on n"),
        (lambda: Probability("P", scale=2, within=TO_ZERO), "has no units"),
    ],
)
def test_a_refusal_names_its_remedy(make, remedy):
    with pytest.raises((ValueError, TypeError), match=remedy):
        outcome(normal(), make())


@pytest.mark.parametrize(("scale", "verdict"), [(None, "caveat"), (1e-4, "refuted")])
def test_half_of_a_rare_risk(scale, verdict):
    def trial(rng, n, size):
        return rng.binomial(n, 5e-5, size) / n - 1e-4

    assert outcome(trial, Vanishing("E", scale=scale), n=(10**6, 10**7, 10**8))[0] == verdict


def test_incomes_in_dollars_need_a_scale():
    def trial(rng, n, size):
        return 40_000 * (rng.gamma(n, 1 / n, size) - 1)

    found, top = outcome(trial, Vanishing("E"), up_to=10**8)
    assert (found, "scale=" in top.advice, "at any n" in top.advice) == (
        "inconclusive",
        True,
        False,
    )
    assert outcome(trial, Vanishing("E", scale=40_000), up_to=10**8)[0] == "supported"


@pytest.mark.parametrize(("bias", "verdict"), [(0, "supported"), (0.01, "refuted")])
def test_a_large_total_is_unbiased_to_half_a_percent(bias, verdict):
    band = exactly(0, resolution=0.005 * 7e7, because="It is unbiased.")
    error = normal((0.1 * 7e7) ** 2, bias * 7e7)
    assert outcome(error, Mean("M", scale=7e7, within=band), n=100, claim=FINITE)[0] == verdict


@pytest.mark.parametrize("offset", [0, 0.03, 0.2])
@pytest.mark.parametrize("kind", [Mean, Quantile, Vanishing])
def test_units_and_their_scale_change_nothing(kind, offset):
    def trial(rng, n, size, unit):
        return unit * (offset + rng.normal(size=size) / n)

    quantity = kind("E", scale=lambda unit: unit, within=TO_ZERO)
    found = [outcome(trial, quantity, over={"unit": [unit]}) for unit in (1e-6, 1, 1e6)]
    verdict = {0: "supported", 0.03: "caveat", 0.2: "refuted"}[offset]
    assert {(each, top.replicates) for each, top in found} == {(verdict, found[0][1].replicates)}


def test_a_conditional_quantile_takes_a_scale():
    gap = ConditionalQuantileGap("Q", to=stats.norm(0, 1e3), at=0.5, scale=1e3, within=TO_ZERO)
    assert outcome(normal(1e6), gap, block=None)[0] == "supported"


def test_noise_around_a_constant_error_is_not_called_closing():
    found, top = outcome(
        lambda rng, n, size: 0.2 + 3 * rng.normal(size=size) / n**0.5,
        Vanishing("E"),
        n=(100, 400, 1600),
    )
    assert found != "supported"
    assert "still closing" not in top.advice


@pytest.mark.filterwarnings("ignore::verify.checks.WeakSupportWarning")
def test_a_caveat_goes_wherever_its_verdict_goes(tmp_path):
    @instance(LIMIT)
    def test_offset(evidence):
        evidence.check(
            lambda rng, n, size: 0.03 + rng.normal(size=size) / n, Vanishing("E"), **LADDER
        )
        evidence.check(normal(), to(stats.norm()), **LADDER)

    run = checks.run(test_offset, workers=1)
    evidence, caveat, sharp = run._evidence, "inside the tolerance, but", "times the limit"
    page = write_html(evidence, tmp_path).read_text(encoding="utf-8")
    assert caveat in str(run)
    assert caveat in page.partition("</header>")[0]
    assert sharp in page
    for brief in (True, False):
        write_latex(evidence, tmp_path, brief=brief)
        text = (tmp_path / "appendix-body.tex").read_text(encoding="utf-8")
        assert all(words in text for words in (caveat, sharp, "passed with a caveat"))
    rows = list(csv.DictReader(io.StringIO(measurements_csv(evidence))))
    assert [caveat in row["advice"] for row in rows if row["advice"]] == [True]
    assert float(rows[-1]["spread_low"]) < 1 < float(rows[-1]["spread_high"])
