"""The budget and the progress lines, on a clock that each replicate advances by a second."""

import pytest

from verify.checks import Claim, Probability, exactly, tends_to
from verify.engine import OutOfTimeError, Runner, Timekeeper
from verify.engine.checking import results
from verify.engine.checking.recorder import Recorder
from verify.engine.report.terminal import explain_failure
from verify.engine.settings import Settings

COIN = Claim(id="coin", title="", statement="", limit=False)
FAIR = Probability("heads", within=exactly(0.5, resolution=0.05, because="Symmetry."))


class Run:
    def __init__(self, budget=None, start_up=0):
        self.now, self.lines, self.start_up = 0, [], start_up
        timekeeper = Timekeeper(budget, self.lines.append, lambda: self.now)
        self.recorder = Recorder("coin/a", COIN, "instance", Settings(), Runner(timekeeper))

    def flip(self, rng, n, size):
        self.now += size + self.start_up
        self.start_up = 0
        return rng.random(size) < 0.5

    def measure(self, quantity):
        self.recorder.check(self.flip, quantity, n=(1, 2), block=8)

    @property
    def measurements(self):
        return self.recorder._findings()["measurements"]


@pytest.mark.parametrize("budget", [16, 72, 96])
def test_what_the_budget_leaves_is_inconclusive(budget):
    run = Run(budget)
    with pytest.raises(OutOfTimeError, match=f"{budget} s ran out\nafter {budget} replicates"):
        run.measure(FAIR)
    assert [(m.n, m.replicates, m.verdict) for m in run.measurements] == [
        (1, budget, "inconclusive")
    ]


def test_an_ample_budget_changes_nothing():
    free, limited = Run(), Run(10**6)
    free.measure(FAIR)
    limited.measure(FAIR)
    assert limited.measurements == free.measurements


def test_a_slow_first_block_does_not_inflate_the_time_left():
    run = Run(start_up=1000)
    run.measure(Probability("heads", replicates=104))
    assert run.lines[1] == (
        "coin/a: 24 of about 104 replicates at n = 1; about 3 min left, unless it needs more "
        "(a budget sets a limit: --verify-budget, --budget or budget=)"
    )


def test_progress_gives_the_time_left():
    run = Run()
    run.measure(Probability("heads", replicates=72))
    assert run.lines[:2] == [
        "coin/a: 8 of about 72 replicates at n = 1",
        "coin/a: 24 of about 72 replicates at n = 1; about 2 min left, unless it needs more",
    ]
    assert run.lines[-1].startswith("coin/a: 64 of about 72 replicates at n = 2; about 8 s left")


def test_a_timeout_gives_the_estimate_that_it_reached():
    run = Run(96)
    with pytest.raises(OutOfTimeError) as caught:
        run.recorder.check(
            run.flip, Probability("heads", within=tends_to(0.5)), n=(1, 4, 16), block=8
        )
    unrun = results.unrun_check("a", None, COIN, "instance", "")
    message = explain_failure(results.concluded(unrun, run.recorder._findings(), caught.value))
    assert "coin/a (instance) is undecided" in message
    assert f"at n = 1: not judged; estimate {run.measurements[0].estimate:.4g}" in message
