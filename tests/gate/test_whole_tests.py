"""Tests given whole: each check fails the test that deserves it, and a bad answer is counted."""

import numpy as np
import pytest
from statsmodels.stats.power import NormalIndPower

from tests.gate.helpers import USERS, Run, first_block
from verify import cli
from verify.engine.evidence.compare import compare
from verify.engine.sampling.streams import Streams
from verify.errors import UsageError
from verify.gate.checks import pvalues as checks
from verify.gate.experiment import UsersCodeError
from verify.gate.settings import GateSettings
from verify.gate.trials import PValues
from verify.whole_test import load_test


def run(name, *functions):
    return Run(GateSettings(test=USERS + name, ns=(50, 200)), *functions)


@pytest.mark.parametrize(
    ("name", "check", "verdict"),
    [
        ("t_test", checks.test_the_law_is_confounded, "refuted"),
        ("t_test", checks.test_uniformity, "supported"),
        ("a_third_of_the_pvalue", checks.test_size, "refuted"),
        ("twice_the_pvalue", checks.test_size, "supported"),
        ("twice_the_pvalue", checks.test_uniformity, "refuted"),
    ],
)
def test_verdicts(name, check, verdict):
    assert run(name, check).finish().verdict == verdict


@pytest.mark.parametrize("name", ["closing_slowly", "a_third_of_the_pvalue"])
def test_a_size_outside_the_band_at_the_largest_n_is_refuted_whatever_its_trend(name):
    check = run(name, checks.test_size).finish()
    assert check.verdict == "refuted"
    assert "closing" in check.measurements[-1].advice


def test_a_one_sided_pvalue_lacks_power_against_a_negative_effect():
    check = run("upper_tail", checks.test_local_power).finish()
    assert [m.parameters["drift"] for m in check.measurements if m.verdict == "refuted"] == [-2]


def test_stopping_early_draws_nothing_after_the_first_refutation():
    settings = GateSettings(test=USERS + "a_third_of_the_pvalue", ns=(50, 200))
    gate = Run(settings, checks.test_local_power, checks.test_size, x=True)
    gate.schedule.finish(gate.experiments[0])
    assert gate.schedule.culprit is gate.experiments[1]
    assert gate.experiments[0].waiting


def test_a_gap_that_closes_fast_is_said_to():
    settings = GateSettings(test=USERS + "closing_slowly", ns=(20, 640))
    assert (
        "It is closing. Try larger"
        in Run(settings, checks.test_size).finish().measurements[-1].advice
    )


def test_a_sound_test_passes_every_check_within_twelve_thousand_calls():
    functions = checks.test_size, checks.test_uniformity, checks.test_local_power
    gate = Run(
        GateSettings(test=USERS + "t_test", ns=(100, 400)), *functions, checks.test_ordinary_units
    )
    assert all(check.passed for check in gate.evidence().checks)
    assert sum(blocks.calls for blocks in gate.schedule.shared.blocks.values()) <= 12_000


def test_a_valid_test_that_wastes_rows_lacks_power_and_is_worse_than_its_baseline():
    wasteful, whole = (run(name, checks.test_local_power) for name in ("on_half", "twice_as_sure"))
    old, new = whole.evidence(), wasteful.evidence()
    assert [old.checks[0].verdict, new.checks[0].verdict] == ["supported", "refuted"]
    assert any(c.status == "worse" and c.pairs for c in compare(old, new, "").changes)
    for m in new.checks[0].measurements:
        # Two groups of 2 with an effect of d drift by d.
        assert m.target == pytest.approx(NormalIndPower().power(m.parameters["drift"], 2, 0.05))


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("above_one", r"72 of 72 calls.*72 returned a p-value outside \[0, 1\]\. The first.*: 1.5"),
        ("rarely_nan", "returned NaN"),
        ("rarely_raises", "raised ZeroDivisionError"),
        ("statistic_too", r"neither a p-value nor a result.*\(2.0, 0.5\)"),
        ("decision", "a decision, True or False"),
    ],
)
def test_a_bad_answer_is_counted_and_replays(name, message, tmp_path):
    with pytest.raises(UsersCodeError, match=message):
        run(name, checks.test_size).finish(folder=tmp_path)
    assert cli.main(["replay", str(tmp_path / "failed-call-size.npz")]) == 1


@pytest.mark.parametrize("name", [USERS + "globally_random", USERS + "takes_rng"])
def test_a_random_test_is_repeatable(name):
    trial = PValues(GateSettings(test=name))
    first, again = (first_block(trial, Streams(0, "test"), 30).pvalue for _ in range(2))
    np.testing.assert_array_equal(first, again)
    assert len(set(first)) == len(first)


def test_a_result_with_a_pvalue_will_do():
    x, y, z = np.random.default_rng(0).normal(size=(3, 40))
    assert 0 < load_test("gcm").pvalue(x, y, z[:, None], np.random.default_rng(0)) < 1


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("ols", "give MODULE:NAME or one of gcm"),
        (USERS + "number", "its type is int"),
        (USERS + "heavy_tails", r"a function of \(x, y, z\): multiple values"),
    ],
)
def test_what_is_no_test_is_refused(name, message):
    with pytest.raises(UsageError, match=message):
        load_test(name)
