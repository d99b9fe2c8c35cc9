"""The verdict's rule, on tests whose size is known exactly."""

import threading
import time

import numpy as np
import pytest

from verify.gate.audit import sizes
from verify.gate.audit.noise import Binary
from verify.gate.audit.nulls import Null
from verify.gate.audit.sizes import BoundTest, Simulator, overall_verdict

NULLS = [Null(name, "", (np.full(4, 0.5),) * 2, (Binary(),) * 2) for name in "ab"]


def decide(function, level=0.05, cores=1, **settings):
    simulator = Simulator(level, seed=0, cores=cores, **settings)
    return simulator.decide(BoundTest(function, None, {}, ((0, 1),) * 2, True), NULLS), simulator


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


@pytest.mark.parametrize("bad", [np.nan, 1.5, -0.1, None, "text"])
def test_failures_are_kept_and_rule_out_sound(bad):
    found, _ = decide(lambda x, y, z, rng: bad if rng.random() < 0.3 else rng.random())
    assert overall_verdict(found) == "undecided"
    assert found[0].failures == pytest.approx(0.3 * found[0].replicates, rel=0.3)
    assert found[0].first_failure


def test_a_spent_budget_decides_nothing():
    found, simulator = decide(inflated_by(1), deadline=time.time())
    assert (overall_verdict(found), simulator.out_of_time) == ("undecided", True)


def test_workers_change_no_result_and_what_cannot_reach_them_runs_here(monkeypatch):
    monkeypatch.setattr(sizes, "WORTH_A_POOL", 0)
    alone, _ = decide(inflated_by(4))
    pooled, simulator = decide(lambda x, y, z, rng: rng.random() / 4, cores=2)
    assert (pooled, simulator.notes) == (alone, [])

    lock = threading.Lock()
    held, simulator = decide(lambda x, y, z, rng: rng.random() / 4 + lock.locked(), cores=2)
    assert held == alone
    assert "ran on one core" in simulator.notes[0]
