"""An estimator cannot alter the data, hide a failure, or fail without an explanation."""

import re
from functools import cache
from itertools import chain, count
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import norm

from tests.gate.helpers import Run, estimator, first_block
from verify import cli
from verify.engine.evidence import store
from verify.engine.evidence.compare import compare
from verify.engine.sampling.streams import Streams
from verify.gate.checks import estimator as checks
from verify.gate.experiment import BLOCK, UsersCodeError
from verify.gate.laws import LAWS
from verify.gate.trials import BothTests, TwoSamples
from verify.methods.models import cross_fit_splits

STREAMS = Streams(0, "test")
RELEASED = Path(__file__).parent / "samples" / "released-glm.linear.json"


@cache
def error_evidence(name):
    return Run(estimator(name), checks.test_estimation_error).evidence()


def block(trial):
    return first_block(trial, STREAMS, 100)


def test_the_data_are_the_same_whatever_the_estimator_does():
    # Both sizes come from one generator, so the second would show any use of it by a fit.
    ours, theirs = (block(TwoSamples(estimator(name))) for name in ("glm", "Vandal"))
    for found, expected in zip(chain(*theirs), chain(*ours), strict=True):
        np.testing.assert_allclose(found, expected, atol=1e-9)


def test_global_randomness_is_repeatable_and_is_put_back():
    before = np.random.get_state()[1].copy()  # noqa: NPY002
    names = ("Jittery", "Jittery", "glm")
    first, again, plain = (block(BothTests(estimator(name))).error_x for name in names)
    np.testing.assert_array_equal(first, again)
    assert len(set((first - plain).round(8))) == BLOCK
    np.testing.assert_array_equal(np.random.get_state()[1], before)  # noqa: NPY002


@pytest.mark.parametrize("name", ["glm", "LeastSquares"])
def test_cross_fitting_predicts_each_row_from_the_other_folds(name):
    found = block(BothTests(estimator(name, folds=3)))
    draw = LAWS["linear"].draw(STREAMS.block(100, 0), 100, BLOCK)
    design, both = np.c_[np.ones(100), draw.z[0]], np.c_[draw.x[0], draw.y[0]]
    residuals = np.full((100, 2), np.nan)
    for _, test in cross_fit_splits(100, 3):
        coef = np.linalg.lstsq(np.delete(design, test, 0), np.delete(both, test, 0))[0]
        residuals[test] = both[test] - design[test] @ coef
    products = residuals.prod(axis=1)
    assert found.gcm_pvalue[0] == pytest.approx(norm.sf(10 * products.mean() / products.std()))


@pytest.mark.parametrize(
    ("settings", "message", "traceback"),
    [
        (estimator("RaisesRarely"), "The first raised LinAlgError: unlucky matrix", "unlucky"),
        (estimator("RaisesRarely", folds=3), "raised LinAlgError", "unlucky"),
        (estimator("NanRarely"), "returned NaN", "returned NaN"),
        (estimator("Exits"), "144 of 144 fits", "SystemExit"),
        (estimator("LeastSquares", law="logistic"), "use a classifier", "outside [0, 1]"),
        (estimator("LeastSquares", law="poisson"), "with a log link", "negative means"),
    ],
)
def test_a_failed_fit_is_counted_and_replays(settings, message, traceback, tmp_path, capsys):
    with pytest.raises(UsersCodeError, match=message) as caught:
        Run(settings, checks.test_size).finish(folder=tmp_path)
    assert f"verify replay {tmp_path / 'failed-fit-size.npz'}" in str(caught.value)
    assert cli.main(["replay", str(tmp_path / "failed-fit-size.npz")]) == 1
    assert traceback in capsys.readouterr().err


def test_the_count_of_failures_is_exact(tmp_path):
    streams = Streams(0, "estimator-error/estimation_error#1")
    draws = [LAWS["linear"].draw(streams.block(100, k), 100, BLOCK) for k in range(9)]
    # Both fits of a replicate see the same z.
    failures = 2 * sum((draw.z[:, 0, 0] > 2).sum() for draw in draws)
    with pytest.raises(UsersCodeError, match=f"in {failures} of 144 fits"):
        Run(estimator("NanRarely"), checks.test_size).finish(folder=tmp_path)


def test_running_out_of_time_does_not_hide_a_failure(tmp_path):
    run = Run(estimator("Exits"), checks.test_size, budget=12, clock=count().__next__)
    with pytest.raises(UsersCodeError, match=r"in (\d\d) of \1 fits"):
        run.finish(folder=tmp_path)


def test_warnings_become_one_note(recwarn):
    check = Run(estimator("Warns", ns=(20, 400)), checks.test_agreement).finish()
    fits = 2 * sum({m.n: m.replicates for m in check.measurements if m.tolerance}.values())
    assert check.notes == [f"Warnings: {fits}. The first was UserWarning: did not converge"]
    assert not recwarn


@pytest.mark.parametrize(
    ("name", "words"),
    [("intercept", "grows along n"), ("Shrunk", "grows along n"), ("Memoriser", "fits the noise")],
)
def test_a_bad_estimator_is_told_which_hypothesis_it_breaks(name, words):
    [check] = error_evidence(name).checks
    notes = " ".join(check.notes)
    assert check.verdict == "refuted"
    assert "breaks hypothesis SP1" in notes
    assert words in notes
    assert re.search(r"[\d.]+ at n = 100, [\d.]+ at n = 400, [\d.]+ at n = 1600", notes)
    assert not re.search("theorem|false", notes, re.IGNORECASE)


def test_pairs_catch_a_loss_that_the_bands_let_through():
    whole, half = error_evidence("glm"), error_evidence("HalfTheRows")
    assert whole.checks[0].passed
    assert half.checks[0].passed
    worse = {(c.name, c.n) for c in compare(whole, half, "").changes if c.status == "worse"}
    assert worse == {(name, n) for name in ("√n·E_x·E_y", "E_x", "E_y") for n in (100, 400, 1600)}
    assert compare(half, whole, "").is_clear


def test_a_refactoring_raises_no_alarm():
    comparison = compare(error_evidence("glm"), error_evidence("Refactored"), "")
    assert {change.status for change in comparison.changes} <= {"identical", "within noise"}


def test_a_released_baseline_is_paired_with_todays_run_and_raises_no_false_alarm():
    released = store.load(RELEASED)
    today = store.load(Path(__file__).parents[2] / "reports" / "baseline" / "glm.linear.json")
    one_check = error_evidence("glm").model_copy(update={"partial": ["One check was selected."]})
    for new in (today.model_copy(update={"versions": {}}), one_check):
        changes = compare(released, new, "").changes
        assert {c.status for c in changes if c.pairs} <= {"identical", "within noise"}
        assert compare(released, new, "").is_clear
    assert compare(released, error_evidence("HalfTheRows"), "").regressed
