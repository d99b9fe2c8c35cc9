"""`verify.checks.run`: the numbers are the same in every way of running, and the caller lives."""

import json
import os
import random
import signal
import sys
import threading
import warnings
from importlib import import_module

import numpy as np
import pandas as pd
import pytest
import sklearn
from hypothesis import strategies as st
from scipy import special, stats

from verify.checks import (
    Claim,
    ConditionalDistance,
    Mean,
    Probability,
    exactly,
    instance,
    run,
    survey,
    tends_to,
)
from verify.engine import load
from verify.engine.report.measurements import measurements_csv

COIN = Claim(id="coin", title="A <b>fair</b> coin", statement="", limit=False)
HEADS = Probability("heads", within=exactly(0.5, resolution=0.05, because="Symmetry."))


def flipping(trial, name="flips", block=64):
    def check(evidence):
        evidence.check(trial, HEADS, n=7, block=block)

    check.__name__ = name
    return instance(COIN)(check)


def fair(rng, n, size):
    return rng.random(size) < 0.5


@instance(COIN)
def needs_a_fixture(evidence, tmp_path):
    evidence.check(fair, HEADS, n=7)


def findings(found):
    return [c.model_dump(exclude={"seconds"}) for c in found.checks]


def test_closures_searches_and_pictures_are_the_same_on_one_core_and_on_two(capsys):
    spread = 2.0

    @instance(COIN)
    def conditional(evidence):
        def trial(rng, n, size, inner):
            return spread * rng.standard_normal((size, inner))

        distance = ConditionalDistance("law", to=stats.norm(0, spread), within=tends_to(0))
        evidence.check(trial, distance, n=(1, 4, 16))

    @instance(COIN)
    def searched(evidence):
        def coin(chance):
            return lambda rng, n, size: rng.random(size) < chance

        evidence.search(st.floats(0.49, 0.51).map(coin), HEADS, n=3, examples=4, worst=1)

    checks = flipping(fair), conditional, searched
    here, there = run(*checks, workers=1), run(*checks, workers=2)
    assert here.passed
    assert here.checks[1].pictures
    assert findings(there) == findings(here)
    assert "one core" not in capsys.readouterr().err


MODULE = """
import enum, pytest
from verify.checks import *

COIN = Claim(id="coin", title="", statement="", limit=False)
Side = enum.Enum("Side", "UP")

def flip(evidence):
    heads = Probability("heads", within=exactly(0.5, resolution=0.05, because="Symmetry."))
    evidence.check(lambda rng, n, size: rng.random(size) < 0.5, heads, n=7)

@instance(COIN)
@pytest.mark.parametrize("a", [1, 1, "é/x", None, 0.5, len, (1, 2), Side.UP])
@pytest.mark.parametrize("b, c", [(True, []), pytest.param(1, 2, id="named")])
def test_many(evidence, a, b, c):
    flip(evidence)

class TestGroup:
    @instance(COIN)
    @pytest.mark.parametrize("a", [1, 2], ids=lambda a: "one" if a == 1 else None)
    @pytest.mark.parametrize(("b",), [(1,), pytest.param(2, marks=pytest.mark.skip)], ids="xy")
    def test_method(self, evidence, a, b):
        "A title.\\n\\nA law."
        flip(evidence)

@instance(COIN)
@pytest.mark.verify_profile("thorough")
def test_left_out(evidence):
    flip(evidence)
"""


def test_a_module_gets_the_ids_and_the_numbers_that_pytest_gives_it(pytester):
    pytester.makepyfile(test_as_a_module=MODULE)
    pytester.runpytest_subprocess("--verify-seed=3")
    pytester.syspathinsert()
    found = run(import_module("test_as_a_module"), seed=3, workers=1)
    found.write_report("ours")
    ours, theirs = (load(pytester.path / folder) for folder in ("ours", "reports"))
    fields = {"id", "title", "law", "measurements", "verdict"}
    assert len(ours.checks) == 18
    assert [c.model_dump(include=fields) for c in ours.checks] == [
        c.model_dump(include=fields) for c in theirs.checks
    ]
    assert ours.unfinished == theirs.unfinished
    assert ours.partial == ["2 of 20 checks were skipped."]


def test_an_unguarded_script_runs_its_own_functions_in_workers(pytester):
    script = pytester.makepyfile("""
        import os, verify
        from verify.checks import Claim, Mean, survey

        print("started")
        CALLER = os.getpid()

        @survey(Claim(id="c", title="", statement="", limit=False))
        def where(evidence):
            def trial(rng, n, size):
                open(f"{os.getpid()}.pid", "w").close()
                return rng.random(size)
            evidence.check(trial, Mean("m"), n=1)

        print(verify.checks.run(where, workers=2).passed, "hypothesis" in os.sys.modules)
    """)
    assert pytester.runpython(script).outlines == ["started", "True False"]
    assert len(list(pytester.path.glob("*.pid"))) > 1


def test_the_table_the_summary_and_the_notebooks_view(tmp_path):
    found = run(flipping(fair), flipping(lambda *a: fair(*a) | fair(*a), "bent"), workers=1)
    assert not found.passed
    assert "coin/bent (instance) did not pass" in repr(found)
    evidence = load(found.write_report(tmp_path).parent)
    (tmp_path / "m.csv").write_text(measurements_csv(evidence), encoding="utf-8")
    stored, table = pd.read_csv(tmp_path / "m.csv"), found.table()
    assert list(table) == list(stored)
    assert table.estimate.tolist() == pytest.approx([0.5, 0.75], abs=0.1)
    assert found._repr_html_().count("<") == 2  # the frame's own tags
    assert "&amp;lt;b&amp;gt;fair" in found._repr_html_()


def test_a_crash_is_an_error_of_its_check_alone():
    def crashes(rng, n, size):
        os.kill(os.getpid(), signal.SIGKILL)

    found = run(flipping(crashes, "crashes"), flipping(fair), workers=2)
    assert [check.verdict for check in found.checks] == ["error", "supported"]
    assert "worker process died" in found.checks[0].error


@pytest.mark.parametrize("workers", [1, 2])
def test_exits_errors_and_global_generators_get_one_treatment(workers):
    class OddError(Exception):
        def __init__(self, first, second):  # which pickle cannot call again
            super().__init__(f"{first} and {second}")

    def late(rng, n, size):
        if (values := rng.random(size))[0] < 0.02:
            raise OddError("this", "that")
        return values < 0.5

    trials = {
        "exits": lambda *_: sys.exit(0),
        "late": late,
        "legacy": lambda rng, n, size: np.random.random(size) < 0.5,  # noqa: NPY002
    }
    found = run(*(flipping(trial, name, 8) for name, trial in trials.items()), workers=workers)
    expected = "sys.exit(0)", "OddError: this and that", "global generator"
    assert all(text in check.error for text, check in zip(expected, found.checks, strict=True))


def test_a_trial_is_not_blamed_for_another_threads_use_of_the_global_generator():
    def beside_a_thread(rng, n, size):
        (other := threading.Thread(target=random.random)).start()
        other.join()
        return fair(rng, n, size)

    assert run(flipping(beside_a_thread, block=512), workers=1).passed


def test_the_budget_ends_compiled_code_that_hangs():
    found = run(flipping(lambda *_: sum(range(10**15))), flipping(fair, "next"), budget=6)
    assert [(c.verdict, c.cut_short) for c in found.checks] == [("inconclusive", True)] * 2


def test_what_a_worker_cannot_repeat_is_drawn_here_and_says_so(monkeypatch, capsys):
    lock, own = threading.Lock(), np.random.default_rng(0)
    monkeypatch.setattr(special, "expit", lambda value: 0.9)
    trials = {
        "locked": lambda *a: fair(*a) | lock.locked(),
        "patched": lambda rng, n, size: rng.random(size) < special.expit(0),
        "stateful": lambda rng, n, size: fair(rng, n, size) ^ fair(own, n, size),
    }
    for name, trial in trials.items():
        [check] = run(flipping(trial, name), workers=2).checks
        assert check.verdict == ("refuted" if name == "patched" else "supported")
        assert "ran on one core" in capsys.readouterr().err


def test_settings_reach_the_workers_and_warnings_come_back(capsys):
    def trial(rng, n, size):
        values = rng.random(size)
        if values[0] < 0.01:  # rarely, so not among the blocks that are drawn here too
            warnings.warn("a rare event", stacklevel=1)
        is_set = sklearn.get_config()["transform_output"] == "pandas"
        return values * is_set * (np.geterr()["under"] == "raise")

    @survey(COIN)
    def check(evidence):
        evidence.check(trial, Mean("m"), n=1, block=8)

    with (
        sklearn.config_context(transform_output="pandas"),
        np.errstate(under="raise"),
        pytest.warns(UserWarning, match="a rare event"),
    ):
        [estimate] = run(check, workers=2).table().estimate
    assert estimate == pytest.approx(0.5, abs=0.03)
    assert "one core" not in capsys.readouterr().err


@pytest.mark.parametrize(
    ("checks", "options", "message"),
    [
        ([], {}, "no check to run"),
        ([fair], {}, "is no check and holds none"),
        ([json], {}, "is no check and holds none"),
        ([flipping(fair), flipping(fair)], {}, "2 checks have the id"),
        ([needs_a_fixture], {}, "fixtures need pytest"),
        ([flipping(fair)], {"seed": -1}, "the seed must be"),
        ([flipping(fair)], {"budget": 0}, "the budget must be"),
        ([flipping(fair)], {"profile": "quick"}, "unknown profile"),
        ([flipping(fair)], {"workers": 1.5}, "workers must be"),
        ([flipping(fair)], {"scheduler": 8786}, "must look like tcp://"),
    ],
)
def test_bad_arguments_are_refused(checks, options, message):
    with pytest.raises(ValueError, match=message):
        run(*checks, **options)


def test_a_hypothesis_that_has_moved_its_private_names_is_named(pytester):
    script = pytester.makepyfile("""
        from hypothesis import strategies as st
        from hypothesis.internal.conjecture import providers
        from verify.checks import Claim, instance, run

        del providers.PrimitiveProvider

        @instance(Claim(id="c", title="", statement=""))
        def listed(evidence):
            evidence.check_exactly("true", lambda case: True, [1])

        @instance(Claim(id="c", title="", statement=""))
        def drawn(evidence):
            evidence.check_exactly("true", lambda case: True, st.integers())

        print([(check.passed, check.error) for check in run(listed, drawn).checks])
    """)
    pytester.runpython(script).stdout.fnmatch_lines(
        ["*(True, None), (False, *has moved private names*pip install*"]
    )
