"""The verdict's rule, on tests whose size is known exactly."""

import threading
from contextlib import closing

import numpy as np
import pytest

from verify.auditing.dependence import Dependence
from verify.auditing.noise import Tilted
from verify.auditing.nulls import Null, VariableSampler
from verify.auditing.sizes import NullTrial, measure, overall_verdict
from verify.engine import Runner, Timekeeper
from verify.whole_test import WholeTest

COIN = VariableSampler(Tilted.fitted(np.arange(4.0) % 2, np.full(4, 0.5)), Dependence(4))
NULLS = [Null(name, "", COIN, COIN) for name in "ab"]


def decide(function, level=0.05, processes=0, budget=None):
    trial = NullTrial(WholeTest(function), None, ((0, 1),) * 2)
    with closing(Runner(Timekeeper(budget), lambda: processes)) as runner:
        return measure(trial, NULLS, level, 0, runner), runner


def inflated_by(factor):
    return lambda x, y, z, rng: rng.random() / factor


@pytest.mark.parametrize("level", [0.05, 0.2])
@pytest.mark.parametrize(("factor", "verdict"), [(1, "sound"), (1.4, "sound"), (2.1, "inflated")])
def test_sizes_just_past_each_line_get_their_verdict(level, factor, verdict):
    found, _ = decide(inflated_by(factor), level)
    assert overall_verdict(found) == verdict
    assert all(size.interval[0] <= factor * level <= size.interval[1] for size in found)


def test_a_gross_excess_is_decided_in_the_first_round():
    assert [size.replicates for size in decide(inflated_by(20))[0]] == [64, 64]


@pytest.mark.parametrize("bad", [np.nan, 1.5, -0.1, None, "text", True, np.False_, (0.1, 0.2)])
def test_failures_are_kept_and_rule_out_sound(bad):
    found, _ = decide(lambda x, y, z, rng: bad if rng.random() < 0.3 else rng.random())
    assert overall_verdict(found) == "undecided"
    assert found[0].failures == pytest.approx(0.3 * found[0].replicates, rel=0.3)
    assert found[0].first_failure


def test_a_spent_budget_decides_nothing():
    found, _ = decide(inflated_by(1), budget=1e-9)
    assert (overall_verdict(found), found[0].replicates) == ("undecided", 0)


def test_workers_change_no_result_and_what_cannot_reach_them_runs_here():
    alone, _ = decide(inflated_by(4))
    pooled, runner = decide(lambda x, y, z, rng: rng.random() / 4, processes=2)
    assert (pooled, runner.notes) == (alone, [])

    lock = threading.Lock()
    held, runner = decide(lambda x, y, z, rng: rng.random() / 4 + lock.locked(), processes=2)
    assert held == alone
    assert "ran on one core" in runner.notes[0]
