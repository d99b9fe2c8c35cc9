"""`evidence.certify` on probabilities that are known at every law."""

import json
import math

import numpy as np
import pytest
from scipy import stats

from verify.checks import (
    Claim,
    Mean,
    Observations,
    Probability,
    WeakSupportWarning,
    at_least,
    at_most,
    below,
    control,
    erratum,
    exactly,
    run,
    survey,
    tends_to,
)
from verify.engine import rungs
from verify.engine.checking.recorder import Recorder
from verify.engine.evidence.compare import compare
from verify.engine.execution.timekeeper import OutOfTimeError
from verify.engine.regions.planning import RegionPlan
from verify.engine.settings import Settings

from .helpers import CLAIM, SMALL, UP_TO_0, a_check, certified, normal, z_test

WHY = {"because": "A test of the engine."}
RATE = Observations("bernoulli", between=(0.3, 0.7), total=True)


def power(mean):
    return stats.norm.cdf(5 * mean - stats.norm.isf(0.05))


def mean_with(chance):
    return (stats.norm.ppf(chance) + stats.norm.isf(0.05)) / 5


def test_the_interval_holds_at_every_law_and_the_laws_are_counted_first(capsys):
    def trial(rng, n, size, x):
        said.append(capsys.readouterr().err)
        return z_test(rng, n, size, x)

    said = []
    check, m = certified(trial, kind="size", within=at_most(0.05, resolution=0.01, **WHY))
    assert (check.passed, m.advice, m.region.certified) == (True, "", {"x": (-0.5, 0)})
    assert m.interval[0] <= power(-0.5) < 0.05 <= m.interval[1] <= 0.06
    assert f"needs {m.region.laws} laws" in said[0]
    assert "for every law in which x is normal with a mean from -0.5 to 0" in m.region.finding


def test_a_lower_bound():
    check, m = certified(
        region=normal(mean_with(0.8), 1), within=at_least(0.8, resolution=0.02, **WHY)
    )
    assert check.passed
    assert 0.78 <= m.interval[0] <= 0.8
    assert "is at least" in m.region.finding


def test_an_exact_value_in_three_dimensions():
    def trial(rng, n, size, x, y, z):
        assert x.shape == y.shape == z.shape == (size, 2)
        return y[:, 0] > y[:, 1]

    families = {"x": "bernoulli", "y": "exponential", "z": "poisson"}
    region = {name: Observations(each, between=(0.5, 0.7)) for name, each in families.items()}
    check, m = certified(trial, region, n=2, within=exactly(0.5, resolution=0.05, **WHY))
    assert (check.passed, check.caveats) == (True, [])
    assert 0.45 <= m.interval[0] < 0.5 < m.interval[1] <= 0.55


def test_a_refutation_names_its_law_and_replays():
    (check, m), (_, again) = (certified(region=normal(-0.5, 0.2)) for _ in range(2))
    assert (check.verdict, check.passed, m) == ("refuted", False, again)
    assert 0.07 < m.interval[0] <= power(m.parameters["x"]) <= m.interval[1]
    assert f"where x has mean {m.parameters['x']:g}," in m.region.finding
    assert -0.5 < m.region.certified["x"][1] < mean_with(0.07)


@pytest.mark.parametrize(
    ("region", "band"),
    [
        (normal(-0.5, mean_with(0.0705)), SMALL),
        (normal(mean_with(0.779), 0.6), at_least(0.8, resolution=0.02, **WHY)),
        (normal(mean_with(0.469), mean_with(0.5)), exactly(0.5, resolution=0.03, **WHY)),
        (normal(mean_with(0.5), mean_with(0.531)), exactly(0.5, resolution=0.03, **WHY)),
    ],
)
def test_a_near_miss_fails(region, band):
    check, m = certified(region=region, within=band)
    assert not check.passed
    assert m.verdict == "refuted" or "Narrow the region" in m.advice


@pytest.mark.filterwarnings("ignore::verify.checks.WeakSupportWarning")
@pytest.mark.parametrize("between", [(0.469, 0.531), (0.4855, 0.5145)])
def test_an_excess_between_the_laws_drawn_is_seldom_supported(monkeypatch, between):
    """Every law of the grid is inside the band, and the peak at one half is just outside it."""
    level, n = 0.2, 40
    monkeypatch.setattr(rungs, "MISS", level)
    region = {"x": Observations("bernoulli", between=between, total=True)}
    end = stats.binom.pmf(20, n, 0.5) - 1e-5
    band = at_most(end - 0.05, resolution=0.05, **WHY)
    means = RegionPlan.of(Probability("Tie", within=band), region, n).grid.means["x"]
    assert stats.binom.pmf(20, n, means).max() < end
    options = {"region": region, "n": n, "within": band, "trial": lambda rng, n, size, x: x == 20}
    passes = [certified(**options, seed=seed)[0].passed for seed in range(1000, 1040)]
    assert np.mean(passes) <= level


def test_one_unlucky_interval_does_not_refute():
    def trial(rng, n, size, x):
        calls.append(x[0])
        return z_test(rng, n, size, x) | (x[0] == calls[0])

    calls = []
    check, m = certified(trial)
    assert (check.verdict, m.region.certified) == ("inconclusive", {})


def test_a_pass_by_the_resolution_alone_has_a_caveat():
    band = at_most(0.2, resolution=0.05, **WHY)
    with pytest.warns(WeakSupportWarning, match="Take the law where x has mean"):
        check, _ = certified(region=normal(0, mean_with(0.222)), within=band)
    assert check.passed


@pytest.mark.parametrize("role", [control, erratum])
@pytest.mark.parametrize(("top", "passed"), [(0.3, True), (0, False)])
def test_a_control_or_an_erratum_needs_one_refuting_law(role, top, passed):
    check, m = certified(region=normal(-0.5, top), role=role, outside=SMALL)
    assert (check.passed, m.expected) == (passed, "refuted")


def test_a_survey_reports_the_range():
    check, m = certified(region=normal(0.2, 0.4), role=survey, replicates=10_000)
    assert (check.passed, m.verdict, m.replicates) == (True, None, 10_000 * m.region.laws)
    assert power(0.2) - 0.06 < m.interval[0] < power(0.2) < power(0.4) < m.interval[1] < 0.7


def stopping(error):
    def trial(rng, n, size, x):
        if x.mean() / n > -0.3:
            raise error
        return z_test(rng, n, size, x)

    return trial


def test_a_region_that_is_cut_short_says_which_part_is_certified():
    check, m = certified(stopping(OutOfTimeError("The time ran out")), normal(-1, 0))
    assert (check.cut_short, check.passed, m.verdict) == (True, False, "inconclusive")
    assert m.interval == (0, 1)
    assert -0.5 < (end := m.region.certified["x"][1]) < -0.29
    assert m.region.finding.endswith(f"x has a mean from -1 to {end:g}.")


def test_a_region_that_is_cut_short_at_its_first_law_certifies_nothing():
    check, m = certified(stopping(OutOfTimeError("The time ran out")), normal(-0.1, 0))
    assert (m.estimate, m.region.certified, check.pictures) == (None, {}, [])


def test_after_an_error_nothing_is_certified():
    [check] = run(a_check(stopping(ValueError("broken")), normal(-1, 0)), workers=1).checks
    assert (check.verdict, check.measurements) == ("error", [])
    assert "where x has mean -0." in check.error


def test_replicates_that_share_a_draw_are_an_error():
    [check] = run(a_check(lambda rng, n, size, x: x > 15 + 5 * rng.normal()), workers=1).checks
    assert "the blocks disagree" in check.error


def test_workers_change_no_number():
    """They share the blocks of a few laws, and take many laws whole."""
    few, many = a_check(region=normal(0, 0.2)), a_check(region=normal(-2, 1))
    many.__name__ = "test_many"
    one, two = (run(few, many, workers=count).checks for count in (1, 2))
    assert one[0].measurements[0].region.laws < 8 < one[1].measurements[0].region.laws
    for here, there in zip(one, two, strict=True):
        assert (here.measurements, here.pictures, []) == (
            there.measurements,
            there.pictures,
            there.notes,
        )


def test_a_baseline_and_the_table():
    def lax(rng, n, size, x):
        return x > n**0.5

    old, same, worse = (run(a_check(trial), workers=1) for trial in (z_test, z_test, lax))
    assert {c.status for c in compare(old._evidence, same._evidence, "b").changes} == {"identical"}
    assert compare(old._evidence, worse._evidence, "b").regressed
    assert compare(worse._evidence, old._evidence, "b").is_clear
    assert json.loads(old.table()["certified"][0]) == {"x": [-0.5, 0]}


@pytest.mark.parametrize(
    ("family", "between", "message"),
    [
        ("binomial", (0.1, 0.2), "family must be one of"),
        ("bernoulli", (0, 0.5), "0 is no mean of the bernoulli family"),
        ("bernoulli", (0.5, 1), "1 is no mean"),
        ("poisson", (0, 1), "no mean"),
        ("exponential", (-1, 1), "no mean"),
        ("normal", (0, math.inf), "no mean"),
        ("normal", (math.nan, 1), "no mean"),
        ("normal", (1, 1), "empty range"),
        ("normal", (2, 1), "empty range"),
        ("normal", 1, "between is two means"),
        ("normal", "01", "between is two means"),
    ],
)
def test_a_range_that_means_nothing_is_refused(family, between, message):
    with pytest.raises((ValueError, TypeError), match=message):
        Observations(family, between=between)


def size(**options):
    return {"probability": Probability("Size", **options)}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"region": {}}, "one to three"),
        ({"region": dict.fromkeys("abcd", RATE)}, "one to three"),
        ({"region": RATE}, "region maps names"),
        ({"region": {"x": (0, 1)}}, "region maps names"),
        ({"region": {"size": RATE}}, "named 'size'"),
        ({"region": {"x": Observations("normal", between=(0, 1), count=lambda n: n / 2)}}, "count"),
        ({"region": {"x": RATE, "y": RATE, "z": normal(0, 9000)["x"]}}, "Narrow the range of 'z'"),
        ({"region": normal(-1e300, 1e300)}, "on one core"),
        ({"n": (10, 20)}, "n must be a whole number"),
        ({"block": 0}, "block must be"),
        ({"probability": Mean("Mean", within=SMALL)}, "only a Probability"),
        (size(within=tends_to(0.05)), "at_most, at_least or exactly"),
        (size(within=below(0.05, **WHY)), "at_most, at_least or exactly"),
        (size(within=0.05), "expected a band"),
        (size(within=SMALL, given=lambda drawn: drawn), "given="),
        (size(within=SMALL, outside=SMALL), "either outside= or within="),
        (size(outside=SMALL), "only a control"),
        (size(within=at_most(0.05, resolution=0, **WHY)), "resolution above 0"),
        (size(within=at_most(0.05, resolution=0.2, **WHY)), "narrow the band"),
        (size(within=at_most(lambda x: x, resolution=0.01, **WHY)), "cannot depend on 'x'"),
        ({"claim": Claim(id="claim", title="A limit", statement="")}, "limit=False"),
    ],
)
def test_bad_input_is_refused_before_anything_is_drawn(changes, message):
    arguments = size(within=SMALL) | {"n": 25, "region": UP_TO_0} | changes
    evidence = Recorder("claim/test", arguments.pop("claim", CLAIM), "instance", Settings())
    with pytest.raises((ValueError, TypeError), match=message):
        evidence.certify(lambda *_, **__: pytest.fail("it drew"), **arguments)
