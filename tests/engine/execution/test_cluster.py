"""Checks, the gate and the audit on a real scheduler, whose workers lack the user's files."""

import sys
from pathlib import Path

import numpy as np
import pytest

import verify
from tests.study.helpers import wait_until
from verify.engine import load

# Here, because pytester would undo an import that a test made.
pytest.importorskip("distributed", reason="needs the cluster extra")

# Whichever worker first meets a rare sample is killed there, in the middle of its blocks.
MINE = """
import os, signal, sys
import numpy as np
from verify.checks import *

def maybe_die(rare):
    if rare and "worker" in sys.argv:
        try:
            open({marker!r}, "x").close()
        except FileExistsError:
            return
        os.kill(os.getpid(), signal.SIGKILL)

def pvalue(x, y, z):
    maybe_die(np.random.random() < 0.1)
    return np.random.random() / 3

CHANCES = np.full(2**18, 0.5)  # large enough to be stored apart

def trial(rng, n, size):
    values = rng.random(size)
    maybe_die(values[0] < 0.03)
    return values < CHANCES[-1]

@instance(Claim(id="coin", title="", statement="", limit=False))
def test_coin(evidence):
    heads = Probability("heads", within=exactly(0.5, resolution=0.03, because="Symmetry."))
    evidence.check(trial, heads, n=(1, 2), block=16)
"""


@pytest.fixture
def address(pytester, scheduler, start_worker):
    pytester.makepyfile(test_mine=MINE.format(marker=str(pytester.path / "killed")))
    workers = start_worker("one"), start_worker("other")
    wait_until(lambda: len(scheduler.scheduler.workers) == 2)
    yield scheduler.scheduler_address
    assert sorted(worker.poll() or 0 for worker in workers) == [-9, 0]


@pytest.mark.parametrize(
    "words",
    [["test_mine.py"], ["--test", "test_mine:pvalue", "--sizes", "50,200", "--claim", "test-size"]],
    ids=["a check", "the gate"],
)
def test_killing_one_of_two_workers_changes_no_measurement(pytester, address, words):
    command = sys.executable, "-m", "verify", "run", *words
    pytester.run(*command, "-n", "0", "--out", "here", timeout=300)
    result = pytester.run(*command, "--scheduler", address, "--out", "there", timeout=300)
    here, there = (load(Path(folder)).checks for folder in ("here", "there"))
    assert all(check.measurements for check in here)
    assert [(c.verdict, c.measurements) for c in there] == [
        (c.verdict, c.measurements) for c in here
    ]
    assert "one core" not in result.stderr.str()


def test_nor_does_it_change_an_audit(pytester, address):
    pytester.syspathinsert()
    from test_mine import pvalue

    x, y = np.random.default_rng(0).normal(size=(2, 50))
    here, there = (
        verify.audit(x, y, test=pvalue, rng=0, budget=600, **where)
        for where in ({"workers": 1}, {"scheduler": address})
    )
    assert here.verdict == "inflated"
    assert (there.pvalue, there.nulls, there.notes) == (here.pvalue, here.nulls, here.notes)
