"""Whatever the audited test does, the caller lives, hears of it, and is left as it was."""

import os
import random
import signal
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
import sklearn

import verify
from verify.cli import main

X, Y, Z = np.random.default_rng(0).normal(size=(3, 60))


def audit(test, **options):
    return verify.audit(X, Y, test=test, **{"rng": 0, "budget": 600} | options)


def is_real(x):
    return np.array_equal(x, X)


def exits(x, y, z):
    sys.exit()


def by_position(x, y, z):
    return abs(z[:, 0].mean())


@pytest.mark.parametrize("workers", [1, 2])
def test_an_exit_is_a_counted_failure(workers):
    found = audit(lambda x, y, z: 0.5 if is_real(x) else sys.exit(0), workers=workers)
    assert found.verdict == "undecided"
    assert found.nulls[0].failures == found.nulls[0].replicates > 0
    assert "raised SystemExit" in found.notes[0]


@pytest.mark.parametrize(
    ("name", "message"),
    [("exits", "called sys.exit"), ("by_position", "z as a pandas.DataFrame")],
)
def test_a_failure_on_the_data_themselves_has_status_two(name, message, tmp_path, capsys):
    pd.DataFrame({"x": X, "y": Y, "z": Z}).to_csv(path := tmp_path / "data.csv", index=False)
    words = ["audit", str(path), "--x", "x", "--y", "y", "--workers", "1"]
    assert main([*words, "--test", f"tests.auditing.test_users_code:{name}"]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize("on_the_data", [True, False])
def test_a_crash_is_an_error(on_the_data):
    def crashes(x, y, z):
        return os.kill(os.getpid(), signal.SIGKILL) if is_real(x) == on_the_data else 0.5

    with pytest.raises(RuntimeError, match="worker process died"):
        audit(crashes)


@pytest.mark.parametrize("workers", [1, None])
def test_the_budget_ends_a_call_that_hangs_and_catches_everything(workers, tmp_path):
    def hangs(x, y, z):
        while True:
            try:
                signal.pause()
            except Exception:
                continue

    found = audit(hangs, budget=5, workers=workers)
    assert found.verdict == "undecided"
    assert "cut the test on the data themselves short" in found.notes[0]
    assert found.write_report(tmp_path).exists()


def test_global_randomness_repeats_anywhere_and_is_put_back():
    def test(x, y, z):
        return random.random() * np.random.random()  # noqa: NPY002

    before = random.getstate()
    here, there = audit(test, workers=1), audit(test, workers=2)
    assert (here.pvalue, here.nulls) == (there.pvalue, there.nulls)
    assert len(set(here.nulls[0].pvalues)) == here.nulls[0].replicates
    assert random.getstate() == before


def test_scikit_learns_configuration_carries_over():
    def test(x, y, z):
        return {"pandas": 1.0}[sklearn.get_config()["transform_output"]]

    with sklearn.config_context(transform_output="pandas"):
        assert audit(test, workers=2).verdict == "sound"


def audited(workers):
    return audit(lambda x, y, z: warnings.warn("x", stacklevel=1) or 1.0, workers=workers).verdict


@pytest.mark.parametrize(("backend", "workers"), [("threading", 1), ("multiprocessing", 2)])
def test_audits_inside_joblib_leak_no_state(backend, workers, pytester):
    script = pytester.makepyfile(f"""
        import warnings, joblib
        from threadpoolctl import threadpool_info
        from test_users_code import audited

        if __name__ == "__main__":
            audited(1)
            state = lambda: (list(warnings.filters), threadpool_info())
            before = state()
            jobs = [joblib.delayed(audited)({workers})] * 2
            print(joblib.Parallel(2, backend={backend!r})(jobs), state() == before)
    """)
    pytester._monkeypatch.setenv("PYTHONPATH", str(pytester._request.path.parent))
    assert pytester.runpython(script).outlines == ["['sound', 'sound'] True"]


def test_a_test_with_its_own_workers_is_still_given_them():
    assert audit(lambda x, y, z, workers: workers / 7, workers=7).pvalue == 1
