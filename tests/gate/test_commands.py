"""The gate from the command line."""

import json
import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

from verify import cli
from verify.engine.evidence import store
from verify.gate import calls

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
BASELINES = sorted((ROOT / "reports" / "baseline").glob("*.json"))
BASELINE = str(ROOT / "reports" / "baseline" / "glm.linear.json")


@pytest.fixture
def run(pytester):
    """Runs pytest on the checks, in a folder that holds the user's module."""
    shutil.copy(HERE / "users.py", pytester.path / "mine.py")
    folder = ROOT / "theorems" / "estimator"
    return lambda *words: pytester.runpytest_subprocess(folder, "-q", "-n0", *words, timeout=600)


def test_a_worse_estimator_fails_the_gate_though_its_check_passes(run, pytester, capsys):
    # This law draws only normals, which are the same in every NumPy, so the runs may be paired.
    version = f'"numpy": "{np.__version__}"'.encode()
    baseline = re.sub(rb'"numpy": "[^"]*"', version, Path(BASELINE).read_bytes())
    (pytester.mkdir("reports") / "evidence.json").write_bytes(baseline)
    options = ["--verify-estimator=mine:HalfTheRows", "--verify-baseline=reports"]
    result = run(*options, "-k", "estimation_error")
    assert result.ret == 1
    result.stdout.fnmatch_lines(
        [
            "worse *, E_x at n = *288 pairs (and 2 more like it)",
            "Regression found, against reports: 9 worse*",
        ]
    )
    result.stdout.fnmatch_lines(["estimator-error  supported *"])
    result.stdout.no_fnmatch_line("*cannot be paired*")
    result.assert_outcomes(failed=1, deselected=5)
    assert "Regression found" in Path("reports/index.html").read_text(encoding="utf-8")
    assert Path("reports/previous-evidence.json").read_bytes() == baseline

    assert cli.main(["compare", BASELINE, "reports"]) == 1
    assert cli.main(["compare", "reports", BASELINE, "--out", "back"]) == 0
    assert "9 better" in capsys.readouterr().out
    assert "No regression" in Path("back/index.html").read_text(encoding="utf-8")


def test_a_spent_budget_passes_nothing(run):
    own = ["--verify-estimator=mine:LeastSquares", "--verify-law=mine:heavy_tails"]
    result = run(*own, "--verify-budget=1e-9")
    evidence = json.loads(Path("reports/evidence.json").read_bytes())
    assert result.ret == 1
    assert [(c["verdict"], c["passed"]) for c in evidence["checks"]] == [
        ("inconclusive", False)
    ] * 5
    assert result.stdout.str().count("  undecided  ") == 4
    assert (evidence["law"], evidence["partial"]) == ("mine:heavy_tails", [])
    assert evidence["checks"][0]["law"].startswith("One covariate, and Student's noise.")


def test_statsmodels_t_test_passes_the_gate(pytester):
    shutil.copy(ROOT / "benchmarks" / "others_tests.py", pytester.path)
    words = ["run", "--test", "others_tests:ols", "--sizes", "100,400", "-n", "2"]
    result = pytester.run(sys.executable, "-m", "verify", *words)
    evidence = store.load(Path("reports"))
    assert result.ret == 0
    assert (evidence.subject.name, evidence.partial) == ("others_tests:ols", [])
    claims = [claim.id.removeprefix("test-") for claim in evidence.claims]
    assert claims == ["size", "uniformity", "power", "units"]
    assert "--test others_tests:ols --law linear --sizes 100,400" in evidence.checks[0].replay


def test_the_gate_gives_the_same_numbers_optimised_rerun_and_with_nothing_on_the_path(pytester):
    shutil.copy(HERE / "users.py", pytester.path / "mine.py")
    words = ["-m", "verify", "run", "--test", "mine:a_third_of_the_pvalue", "--sizes", "50,200"]
    words += ["--claim", "test-size"]
    pytester.run(sys.executable, *words, "-n", "0", "--out", "plain")
    pytester._monkeypatch.setenv("PATH", "")
    pytester._monkeypatch.setenv("PYTEST_ADDOPTS", "--reruns 1")
    result = pytester.run(sys.executable, "-O", *words, "-n", "2", timeout=300)
    assert "1 failed, 1 passed" in result.stdout.str()
    plain, other = (store.load(Path(folder)).checks for folder in ("plain", "reports"))
    assert [c.measurements for c in other] == [c.measurements for c in plain]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--estimator", "nowhere:fit"], "No module named 'nowhere'"),
        (["--law", "sparse"], "add --estimator NAME"),
        (["--estimator", "glm", "--budget", "0"], "positive number of seconds"),
        (["--sizes", "100,400"], "add --estimator NAME or --test NAME"),
        (["--estimator", "glm", "--test", "gcm"], "not both"),
        (["--test", "gcm", "--cross-fit", "5"], "does its own fitting"),
        (["--test", "gcm", "--sizes", "400"], "two or more sizes"),
        (["--test", "gcm", "--sizes", "100,1,600"], "whole numbers from 20"),
        (["--test", "gcm", "--sizes", "100,4e2"], "whole numbers from 20"),
        (["--test", "gcm", "--baseline", BASELINE], "the new run checks a test"),
        (["--estimator", "glm", "--cross-fit", "1"], "folds from 2 to 100"),
        (["--budget", "nan"], "positive number of seconds"),
        (["--baseline", "absent.json"], "cannot read"),
        (["--baseline", ""], "must be an evidence file"),
        (["--baseline", BASELINE], "cannot be paired"),
        (["--estimator", "glm", "--law", "sparse", "--baseline", BASELINE], "cannot be paired"),
    ],
)
def test_bad_options_are_refused_before_anything_is_written(words, message, pytester, capsys):
    assert cli.main(["run", *words]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert message in line
    assert not (pytester.path / "reports").exists()


def test_every_format_of_saved_fit_replays(capsys):
    for version in range(1, calls.FORMAT + 1):
        assert cli.main(["replay", str(HERE / "samples" / f"format-{version}.npz")]) == 0
    assert "succeeded" in capsys.readouterr().out


def test_a_file_that_is_no_saved_fit_is_refused(tmp_path, capsys):
    (tmp_path / "text.npz").write_text("no")
    np.savez(tmp_path / "other.npz", z=[1])
    np.save(tmp_path / "array.npy", [1])
    np.savez(tmp_path / "newer.npz", format=99, estimator="glm")
    for name in ("text.npz", "other.npz", "array.npy", "newer.npz", "absent.npz"):
        assert cli.main(["replay", str(tmp_path / name)]) == 2
        assert len(capsys.readouterr().err.splitlines()) == 1


def test_the_committed_baselines_are_whole_passing_runs():
    runs = {path.stem: store.load(path) for path in BASELINES}
    assert {run.subject.name for run in runs.values()} == {
        "glm",
        "lasso",
        "post-lasso",
        "kernel-ridge",
    }
    for name, run in runs.items():
        assert name == f"{run.subject.name}.{run.law}"
        assert (run.partial, run.comparison) == ([], None)
        assert all(check.passed for check in run.checks)
