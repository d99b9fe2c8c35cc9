"""What passes in each role, and which ladders and bands are refused."""

from fractions import Fraction

import pytest
from hypothesis import strategies as st
from scipy import stats

from verify.checks import (
    Claim,
    ConditionalProbability,
    ConditionalValue,
    Distance,
    Probability,
    approaching,
    at_least,
    at_most,
    bounded_by,
    exactly,
)
from verify.engine.checking import planning
from verify.engine.checking.recorder import Recorder
from verify.engine.settings import Settings
from verify.engine.verdicts import judge_check

CLAIM = Claim(id="coin", title="A coin", statement="It is fair.")
LADDER = (1, 4, 16)


def near(value, resolution=0.05):
    return exactly(value, resolution=resolution, because="A coin.")


def coin(chance):
    return lambda rng, n, size: rng.random(size) < chance(n)


def run(role, chance, n=LADDER, profile="standard", **options):
    recorder = Recorder("coin/test", CLAIM, role, Settings(profile=profile))
    found = recorder.check(coin(chance), Probability("heads", **options), n=n)
    measurements = [m for ladder in found.values() for m in ladder]
    return judge_check(role, measurements), measurements


@pytest.mark.parametrize(
    ("role", "chance", "bands", "outcome"),
    [
        ("instance", lambda n: 0.5, {"within": near(0.5)}, ("supported", True)),
        ("instance", lambda n: 0.9 if n == 1 else 0.5, {"within": near(0.5)}, ("refuted", False)),
        ("instance", lambda n: 0.55, {"within": near(0.5)}, ("inconclusive", False)),
        ("control", lambda n: 0.9 if n == 16 else 0.5, {"outside": near(0.5)}, ("refuted", True)),
        (
            "control",
            lambda n: 0.5 if n == 16 else 0.9,
            {"outside": near(0.5)},
            ("supported", False),
        ),
        ("control", lambda n: 0.55, {"outside": near(0.5)}, ("inconclusive", False)),
        ("erratum", lambda n: 0.9, {"outside": near(0.5), "within": near(0.9)}, ("refuted", True)),
        ("erratum", lambda n: 0.9, {"outside": near(0.5), "within": near(0.7)}, ("refuted", False)),
        ("survey", lambda n: 0.9, {}, (None, True)),
    ],
)
def test_what_each_role_needs(role, chance, bands, outcome):
    assert run(role, chance, **bands)[0] == outcome


@pytest.mark.parametrize(
    ("role", "options", "message"),
    [
        ("instance", {}, "could never fail"),
        ("control", {"within": near(0.5)}, "could never fail"),
        ("instance", {"outside": near(0.5)}, "only a control"),
        ("survey", {"within": near(0.5)}, "no bands"),
        ("instance", {"within": near(0.5), "n": (1, 16)}, "three or more"),
        ("instance", {"within": near(0.5), "n": (1, 2, 8)}, "factor of 16"),
        ("instance", {"within": near(0.5), "n": (16, 4, 1)}, "must increase"),
        ("instance", {"within": near(0.5), "n": (1, 4.5, 16)}, "whole numbers"),
        ("instance", {"within": near(0.5, 0.06)}, "at most 0.05"),
        ("instance", {"within": near(0.05, 0.016), "kind": "size"}, "at most 0.015"),
        ("instance", {"within": near(0.5, 0.031), "kind": "power"}, "at most 0.03"),
        (
            "instance",
            {"within": at_most(0.5, resolution=0, because="x"), "kind": "disagreement"},
            "at most 0.02",
        ),
        ("instance", {"within": near(0.5, 0.01), "kind": "disagreemnt"}, "kind must be"),
        ("instance", {"within": bounded_by(lambda n: n / 1000, because="x")}, "widens"),
        ("instance", {"within": at_least(0, resolution=0.01, because="x")}, "every possible"),
        ("instance", {"within": near(0.5, 0)}, "no width"),
        ("instance", {"within": (0.4, 0.6)}, "expected a band"),
    ],
)
def test_checks_that_would_mean_nothing_are_refused(role, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        run(role, lambda n: 0.5, **options)


def test_a_conditional_claim_may_not_use_the_median():
    with pytest.raises(ValueError, match=r"at least 0\.75"):
        ConditionalValue("gap", level=0.5)


def test_the_thorough_profile_climbs_higher_with_tighter_bands():
    band = approaching(0.5, resolution=0.03, allowance=0.08, rate=0.5, because="A coin.")
    standard, thorough = (
        run("instance", lambda n: 0.5, profile=profile, within=band)[1][-1]
        for profile in ("standard", "thorough")
    )
    assert (standard.n, thorough.n) == (16, 64)
    assert standard.band == pytest.approx((0.45, 0.55))
    assert thorough.band == pytest.approx((0.466, 0.534))


def test_the_thorough_profile_keeps_a_band_that_it_could_not_decide_if_tighter():
    band = exactly(0, resolution=0.003, because="Uniform draws.")
    distance = Distance("Distance", to=stats.uniform(), within=band)
    plan = planning.planned([distance], LADDER, CLAIM, "instance", "thorough")
    assert plan.quantities[0].within.resolution == 0.003


def exact(role, holds, cases):
    recorder = Recorder("coin/test", CLAIM, role, Settings())
    recorder.check_exactly("statement", holds, cases, examples=50)
    return recorder._findings()["measurements"][0]


def test_a_true_statement_survives_its_cases():
    m = exact("instance", lambda q: q * q >= 0, st.fractions())
    assert (m.verdict, m.basis, m.replicates) == ("supported", "arithmetic", 50)
    assert m.n is m.interval is m.band is None


def test_a_false_statement_names_its_counterexample():
    assert exact("instance", lambda k: k < 3, st.integers(0, 9)).counterexample == "3"
    m = exact("control", lambda q: q * q >= q, [Fraction(2), Fraction(1, 2)])
    assert (m.verdict, m.expected, m.counterexample) == ("refuted", "refuted", "Fraction(1, 2)")


@pytest.mark.parametrize(
    ("role", "holds", "cases", "message"),
    [
        ("instance", lambda k: None, [1], "True or False"),
        ("instance", lambda k: True, [], "no cases"),
        ("control", lambda k: False, st.integers(), "list the counterexample"),
    ],
)
def test_empty_exact_checks_are_refused(role, holds, cases, message):
    with pytest.raises((ValueError, TypeError), match=message):
        exact(role, holds, cases)


@pytest.mark.parametrize(("bound", "chance"), [(at_most, 0.05), (at_least, 0.95)])
def test_a_bound_that_is_attained_can_be_confirmed(bound, chance):
    """The value lies far outside the middle half of the band, which runs to 0 or to 1."""
    band = bound(chance, resolution=0.005, because="A coin.")
    assert run("instance", lambda n: chance, within=band)[0] == ("supported", True)


def test_a_conditional_bound_that_is_attained_can_be_confirmed():
    recorder = Recorder("coin/test", CLAIM, "instance", Settings())
    band = at_most(0.5, resolution=0.02, because="A coin.")
    found = recorder.check(
        lambda rng, n, size, inner: rng.random((size, inner)) < 0.5,
        ConditionalProbability("heads", within=band),
        n=LADDER,
    )
    assert {m.verdict for m in found["heads"]} == {"supported"}
