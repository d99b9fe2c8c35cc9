"""Checks that are declared in advance share their time, so that it goes where it decides most."""

import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from verify.engine.checking import rules
from verify.engine.checking.climb import Climb
from verify.engine.checking.ladder import Ladder
from verify.engine.evidence.claim_verdict import describe
from verify.engine.evidence.record import Check, Claim, Measurement
from verify.engine.montecarlo.quantities import Quantity
from verify.engine.montecarlo.streams import Streams
from verify.engine.montecarlo.trials import Trial
from verify.engine.run.guard import Calls
from verify.engine.run.pace import OutOfTimeError
from verify.engine.run.runner import Runner
from verify.engine.run.sampler import CountedTrial, KeptBlocks
from verify.engine.settings import Settings

BLOCK = 8  # the same whatever code is checked, because each block has its own stream of data
_WORTH_OF_A_SIZE = 8  # its verdict is worth this many of any other


class Declared:
    """A check whose function only says what to measure. A `Schedule` decides when."""

    remedy = Ladder.remedy

    def __init__(self, check: Check, claim: Claim, run: Settings, schedule: "Schedule") -> None:
        self.id, self.role = check.id, check.role
        self._claim, self._run, self._schedule = claim, run, schedule
        self.climbs: list[Climb] = []
        self.calls = Calls()
        self.error: Exception | None = None
        self.seconds = 0.0

    def declare(
        self,
        trial: Trial,
        quantities: Sequence[Quantity],
        n: Sequence[int],
        stream: str = "",
        **labels: float,
    ) -> None:
        """`trial` is as for `KeptBlocks`. Equal trials that name one `stream` share their draws."""
        plan = rules.prepared(
            quantities, n, self._claim, self.role, self._run.profile, relaxed=True, short=True
        )
        own, runner = f"{self.id}#{len(self.climbs) + 1}", self._schedule.runner
        streams = Streams(self._run.seed, stream or own)
        counted = CountedTrial(trial, streams, BLOCK, runner, self.calls)
        counted.blocks = self._schedule.blocks.setdefault((trial, streams), counted.blocks)
        ladder = Ladder(
            counted, plan.quantities, plan.ns, streams, runner, self.role,
            named=True, labels=labels, label=self.id, remedy=self.remedy,
        )  # fmt: skip
        self.climbs.append(Climb(ladder, "" if streams.name == own else streams.name))

    @property
    def waiting(self) -> list[Climb]:
        return [] if self.error else [climb for climb in self.climbs if not climb.is_done]

    @property
    def measurements(self) -> list[Measurement]:
        return [m for climb in self.climbs for m in climb.measurements]

    def news(self) -> dict[object, str]:
        """By topic, what the user should hear now, and not when the last check has finished."""
        if self.calls.first_failure:
            return {"failure": f"a call {self.calls.first_failure}"}
        if self.role != "instance":
            return {}
        if decided := [m for m in self.measurements if m.verdict in ("supported", "refuted")]:
            shown = [m for m in decided if m.verdict == "refuted" or m.kind == "size"]
            return {(m.name, m.n, m.verdict): describe(m) for m in shown}
        return {climb: line for climb in self.climbs for line in climb.far_from_the_limit()}

    def diagnosis(self) -> list[str]:
        """Notes for an instance that was refuted."""
        return []

    def findings(self) -> dict[str, Any]:
        """The fields of its record in the evidence."""
        measurements, calls, notes = self.measurements, self.calls, []
        if self.role == "instance" and any(m.verdict == "refuted" for m in measurements):
            notes += self.diagnosis()
        elif self.role == "instance":
            notes += [s for c in self.climbs if not c.is_decided for s in c.far_from_the_limit()]
        if calls.warned:
            notes.append(f"Warnings: {calls.warned}. The first was {calls.first_warning}")
        return {
            "measurements": measurements,
            "notes": notes,
            "cut_short": bool(self.waiting),
            "seconds": round(self.seconds, 3),
        }

    def raise_if_unsettled(self, stopped: str, folder: Path) -> None:
        """`stopped` is why work was left waiting. Files that help may be saved in `folder`."""
        __tracebackhide__ = True
        if self.error:
            raise self.error
        if not all(climb.is_decided for climb in self.waiting):
            raise OutOfTimeError(stopped)


class Schedule:
    """A size is seen first, at the smallest n and then at the largest. Then every other ladder gets
    one look where it is judged, the smaller n first. After that the next look goes to the one whose
    verdict is likely to cost least.
    """

    def __init__(self, runner: Runner) -> None:
        self.runner = runner
        self.blocks: dict[tuple[Trial, Streams], KeptBlocks] = {}
        self.checks: dict[str, Declared] = {}
        self.stopped = ""  # why nothing more will be drawn
        self.was_interrupted = False
        self._told: set[tuple[str, object]] = set()

    def finish(self, wanted: Declared) -> None:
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
        waiting = [(check, climb) for check in self.checks.values() for climb in check.waiting]
        check, climb = min(waiting, key=_urgency)
        started = time.monotonic()
        try:
            climb.step()
        except Exception as error:
            check.error = error
        finally:
            check.seconds += time.monotonic() - started
            for topic, line in check.news().items():
                if (check.id, topic) not in self._told:
                    self._told.add((check.id, topic))
                    self.runner.pace.say(f"{check.id}: {line}")


def _urgency(job: tuple[Declared, Climb]) -> tuple[int, float]:
    check, climb = job
    is_the_size = climb.is_of_a_size and check.role == "instance"
    if n := climb.first_look_at:
        return not is_the_size, n
    worth = _WORTH_OF_A_SIZE if is_the_size and not climb.is_decided else 1
    return 2, climb.likely_cost / worth
