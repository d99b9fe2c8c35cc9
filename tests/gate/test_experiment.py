"""An estimator cannot alter the data, hide a failure, or fail without an explanation."""

import re
from functools import cache

import numpy as np
import pytest

from tests.gate import helpers
from tests.gate.helpers import experiment_with
from verify import cli
from verify.checks import Probability
from verify.engine.evidence.compare import compare
from verify.engine.montecarlo.sequential import OutOfTimeError
from verify.engine.montecarlo.streams import Streams
from verify.gate.experiment import EstimatorError

error_evidence = cache(helpers.error_evidence)
REJECTS = Probability("rejects", lambda run: run.gcm.pvalue <= 0.05, replicates=288)


def two_blocks(name):
    """From one generator, so that the second would show any use of it by the first's fits."""
    experiment, rng = experiment_with(name)[0], Streams(0, "test").block(100, 0)
    return [experiment.null(rng, 100, 4), experiment.alternative(rng, 100, 4)]


def test_the_data_are_the_same_whatever_the_estimator_does():
    for ours, theirs in zip(two_blocks("glm"), two_blocks("Vandal"), strict=True):
        for name in ("x", "y", "z"):
            np.testing.assert_array_equal(getattr(theirs.draw, name), getattr(ours.draw, name))
        np.testing.assert_allclose(theirs.gcm.statistic, ours.gcm.statistic, atol=1e-9)


def test_global_randomness_is_repeatable_and_is_put_back():
    before = np.random.get_state()[1].copy()  # noqa: NPY002
    first, again, plain = (two_blocks(name)[0].fit.mean_x for name in ("Jittery", "Jittery", "glm"))
    np.testing.assert_array_equal(first, again)
    assert len(set((first - plain)[:, 0].round(8))) == 4
    np.testing.assert_array_equal(np.random.get_state()[1], before)  # noqa: NPY002


@pytest.mark.parametrize(
    ("name", "law", "message", "traceback"),
    [
        ("RaisesRarely", "linear", "The first raised LinAlgError: unlucky matrix", "unlucky"),
        ("NanRarely", "linear", "returned NaN", "returned NaN"),
        ("Exits", "linear", "144 of 144 fits", "SystemExit"),
        ("LeastSquares", "logistic", "use a classifier", "outside [0, 1]"),
    ],
)
def test_a_failed_fit_is_counted_and_replays(name, law, message, traceback, tmp_path, capsys):
    experiment, _ = experiment_with(name, law, tmp_path / "fit.npz")
    with pytest.raises(EstimatorError, match=message) as caught:
        experiment.check(experiment.null, REJECTS, n=(100,))
    assert f"verify replay {tmp_path / 'fit.npz'}" in str(caught.value)
    assert cli.main(["replay", str(tmp_path / "fit.npz")]) == 1
    assert traceback in capsys.readouterr().err


def test_the_count_of_failures_is_exact(tmp_path):
    experiment, _ = experiment_with("NanRarely", failure_file=tmp_path / "fit.npz")
    firsts = []

    def trial(rng, n, size):
        run = experiment.null(rng, n, size)
        firsts.extend(run.draw.z[:, 0, 0])
        return run

    with pytest.raises(EstimatorError) as caught:
        experiment.check(trial, REJECTS, n=(100,))
    # Both fits of a replicate see the same z.
    assert f"in {2 * sum(z > 2 for z in firsts)} of {2 * len(firsts)} fits" in str(caught.value)


def test_running_out_of_time_does_not_hide_a_failure(tmp_path):
    calls = iter(range(10**6))

    def require_time():
        if next(calls) > 2:
            raise OutOfTimeError

    experiment, _ = experiment_with("Exits", "linear", tmp_path / "fit.npz", require_time)
    with pytest.raises(EstimatorError, match="3 of 3 fits"):
        experiment.check(experiment.null, REJECTS, n=(100,))


def test_warnings_become_one_note(recwarn):
    experiment, recorder = experiment_with("Warns")
    experiment.check(experiment.null, REJECTS, n=(20,))
    [note] = recorder._findings()["notes"]
    assert note == "Warnings: 576. The first was UserWarning: did not converge"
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
