"""The gate's checks share their time, so that it goes where it decides most."""

import time

from verify.engine import (
    OutOfTimeError,
    Runner,
    Settings,
)
from verify.engine.evidence.claims import Claim
from verify.engine.evidence.record import Check
from verify.gate.experiment import Experiment, Shared
from verify.gate.settings import GateSettings
from verify.gate.stepped_ladder import SteppedLadder

_WORTH_OF_A_SIZE = 8  # its verdict is worth this many of any other


class Schedule:
    """A size is seen first, at the smallest n and then at the largest. Then every other ladder gets
    one look where it is judged, the smaller n first. After that the next look goes to the one whose
    verdict is likely to cost least. If it `stops_early`, the first refutation or error ends it all.
    """

    def __init__(
        self, settings: GateSettings, run: Settings, runner: Runner, *, stops_early: bool = False
    ) -> None:
        self._stops_early = stops_early
        self.culprit: Experiment | None = None  # whose failure stopped it
        self.runner, self.shared = runner, Shared(settings, run, runner)
        self.checks: dict[str, Experiment] = {}
        self.stopped = ""  # why nothing more will be drawn
        self.was_interrupted = False
        self._told: set[tuple[str, object]] = set()

    def add(self, check: Check, claim: Claim) -> Experiment:
        self.checks[check.id] = Experiment(check, claim, self.shared)
        return self.checks[check.id]

    def finish(self, wanted: Experiment) -> None:
        """Work on all the checks until this one is done, or the time is."""
        try:
            with self.runner.attending():
                while wanted.waiting and not self.stopped:
                    self._take_a_look()
        except OutOfTimeError as error:
            self.stopped = str(error)
        except KeyboardInterrupt:
            self.stopped, self.was_interrupted = "The run was interrupted", True

    def _take_a_look(self) -> None:
        waiting = [(check, ladder) for check in self.checks.values() for ladder in check.waiting]
        check, ladder = min(waiting, key=_urgency)
        started = time.monotonic()
        try:
            ladder.step()
        except Exception as error:
            check.error = error
        finally:
            check.seconds += time.monotonic() - started
            for topic, line in check.news().items():
                if (check.id, topic) not in self._told:
                    self._told.add((check.id, topic))
                    self.runner.timekeeper.say(f"{check.id}: {line}")
        is_refuted = any(
            m.expected and m.verdict not in (m.expected, "inconclusive") for m in check.measurements
        )
        if self._stops_early and (is_refuted or check.error):
            self.stopped, self.culprit = "The run stopped at its first failure", check


def _urgency(job: tuple[Experiment, SteppedLadder]) -> tuple[int, float]:
    check, ladder = job
    is_the_size = ladder.is_of_a_size and check.role == "instance"
    if n := ladder.first_look_at:
        return not is_the_size, n
    worth = _WORTH_OF_A_SIZE if is_the_size and not ladder.is_decided else 1
    return 2, ladder.likely_cost / worth
