"""One check of the gate: what it declares, what it has found, and whose fault a failure is."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from verify import engine
from verify.engine import (
    BrokenReplicateError,
    Calls,
    CountedTrial,
    KeptBlocks,
    Ladder,
    OutOfTimeError,
    Quantity,
    Rule,
    Runner,
    Settings,
    Streams,
    Trial,
)
from verify.engine.evidence.claims import Claim
from verify.engine.evidence.record import Check, Measurement
from verify.gate import calls
from verify.gate.diagnosis import diagnose
from verify.gate.settings import GateSettings
from verify.gate.stepped_ladder import SteppedLadder
from verify.gate.trials import BothTests, PValues

BLOCK = 8  # the same whatever code is checked, because each block has its own stream of data
_REMEDY = "Try larger sample sizes, with --sizes or --verify-sizes."
# The checks under the null share their replicates, and those that released baselines compare most
# sharply keep their streams.
_NULL_STREAMS = {BothTests: "estimator-error/estimation_error#1", PValues: "test-size/size#1"}


class UsersCodeError(Exception):
    """Some calls of the estimator or the test raised, or gave no usable answer."""


@dataclass
class Shared:
    """What the checks of one run have in common. Equal trials on one stream share their blocks."""

    settings: GateSettings
    run: Settings
    runner: Runner
    blocks: dict[tuple[Trial, Streams], KeptBlocks] = field(default_factory=dict)


class Experiment:
    """A check whose function only says what to measure. The `Schedule` decides when."""

    def __init__(self, check: Check, claim: Claim, shared: Shared) -> None:
        self.id, self.role, self.settings = check.id, check.role, shared.settings
        self._claim, self._shared = claim, shared
        self.ladders: list[SteppedLadder] = []
        self.calls = Calls()
        self.error: Exception | None = None
        self.seconds = 0.0

    def check(
        self, trial: Trial, *quantities: Quantity, n: Sequence[int] | None = None, **labels: float
    ) -> None:
        """As `evidence.check`, at the chosen sample sizes by default, with a `KeptBlocks` trial."""
        run, runner = self._shared.run, self._shared.runner
        plan = engine.planned(
            quantities, n or self.settings.ns, self._claim, self.role, run.profile,
            relaxed=True, rule=Rule.AT_LARGEST_N, min_replicates=run.min_replicates,
        )  # fmt: skip
        own = f"{self.id}#{len(self.ladders) + 1}"
        nulls = (name for null, name in _NULL_STREAMS.items() if trial == null(self.settings))
        streams = Streams(run.seed, next(nulls, own))
        counted = CountedTrial(trial, streams, BLOCK, runner, self.calls)
        counted.blocks = self._shared.blocks.setdefault((trial, streams), counted.blocks)
        ladder = Ladder(
            engine.at_every_n(counted), replace(plan, remedy=_REMEDY), streams, runner,
            labels=labels, label=self.id,
        )  # fmt: skip
        self.ladders.append(SteppedLadder(ladder, "" if streams.name == own else streams.name))

    @property
    def waiting(self) -> list[SteppedLadder]:
        return [] if self.error else [ladder for ladder in self.ladders if not ladder.is_done]

    @property
    def measurements(self) -> list[Measurement]:
        return [m for ladder in self.ladders for m in ladder.measurements]

    def news(self) -> dict[object, str]:
        """By topic, what the user should hear now, and not when the last check has finished."""
        if self.calls.first_failure:
            return {"failure": f"a call {self.calls.first_failure}"}
        if self.role != "instance":
            return {}
        if decided := [m for m in self.measurements if m.verdict in ("supported", "refuted")]:
            shown = [m for m in decided if m.verdict == "refuted" or m.kind == "size"]
            return {(m.name, m.n, m.verdict): engine.describe(m) for m in shown}
        return {ladder: line for ladder in self.ladders for line in ladder.far_from_the_limit()}

    def findings(self) -> dict[str, Any]:
        """The fields of its record in the evidence."""
        measurements, notes = self.measurements, []
        if self.role == "instance" and any(m.verdict == "refuted" for m in measurements):
            notes += diagnose(measurements)
        elif self.role == "instance":
            undecided = [ladder for ladder in self.ladders if not ladder.is_decided]
            notes += [line for ladder in undecided for line in ladder.far_from_the_limit()]
        if self.calls.warned:
            notes.append(f"Warnings: {self.calls.warned}. The first was {self.calls.first_warning}")
        return {
            "measurements": measurements,
            "notes": notes,
            "cut_short": bool(self.waiting),
            "seconds": round(self.seconds, 3),
        }

    def raise_if_unsettled(self, stopped: str, folder: Path) -> None:
        """`stopped` is why work was left waiting. A call that failed is saved in `folder`."""
        __tracebackhide__ = True
        if self.calls.failures and isinstance(self.error, BrokenReplicateError | None):
            raise self._blame_the_code(folder)
        if self.error:
            raise self.error
        if not all(ladder.is_decided for ladder in self.waiting):
            raise OutOfTimeError(stopped)

    def _blame_the_code(self, folder: Path) -> UsersCodeError:
        failures, name = self.calls.failures, self.settings.name
        call, what = self.calls.first_failed, self.calls.first_failure
        noun = "fit" if isinstance(call, calls.FitCall) else "call"
        path = folder / f"failed-{noun}-{self.id.partition('/')[2]}.npz"
        calls.save(path, name, call)
        kinds = "; ".join(f"{count} {kind}" for kind, count in failures.most_common())
        first = "" if what in failures else f" The first {what.rstrip('.')}."
        return UsersCodeError(
            f"{name} failed in {failures.total()} of {self.calls.count} {noun}s on the law "
            f"{self.settings.law}: {kinds}.{first} No replicate is dropped, so the check stopped "
            f"at n = {len(call.y)}. To make the first of those {noun}s again:\n"
            f"  verify replay {shlex.quote(str(path))}"
        )
