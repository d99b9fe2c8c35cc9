"""One check of the gate, and what it says when the user's code is at fault."""

import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from verify.engine import BrokenReplicateError, Declared, Quantity, Trial
from verify.gate import replay
from verify.gate.calls import FitCall
from verify.gate.diagnosis import diagnose
from verify.gate.settings import GateSettings
from verify.gate.trials import BothTests, PValues


class UsersCodeError(Exception):
    """Some calls of the estimator or the test raised, or gave no usable answer."""


# The checks under the null share their replicates, and those that released baselines compare most
# sharply keep their streams.
_NULL_STREAMS = {BothTests: "estimator-error/estimation_error#1", PValues: "test-size/size#1"}


class Experiment(Declared):
    remedy = "Try larger sample sizes, with --sizes or --verify-sizes."

    def __init__(self, settings: GateSettings, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.settings = settings

    def check(
        self, trial: Trial, *quantities: Quantity, n: Sequence[int] | None = None, **labels: float
    ) -> None:
        """As `evidence.check`, at the chosen sample sizes by default."""
        shared = (name for null, name in _NULL_STREAMS.items() if trial == null(self.settings))
        self.declare(trial, quantities, n or self.settings.ns, next(shared, ""), **labels)

    def diagnosis(self) -> list[str]:
        return diagnose(self.measurements)

    def raise_if_unsettled(self, stopped: str, folder: Path) -> None:
        __tracebackhide__ = True
        calls, name = self.calls, self.settings.name
        if not (calls.failures and isinstance(self.error, BrokenReplicateError | None)):
            return super().raise_if_unsettled(stopped, folder)
        call, what = calls.first_failed, calls.first_failure
        noun = "fit" if isinstance(call, FitCall) else "call"
        path = folder / f"failed-{noun}-{self.id.partition('/')[2]}.npz"
        replay.save(path, name, call)
        kinds = "; ".join(f"{count} {kind}" for kind, count in calls.failures.most_common())
        first = "" if what in calls.failures else f" The first {what.rstrip('.')}."
        raise UsersCodeError(
            f"{name} failed in {calls.failures.total()} of {calls.count} {noun}s on the law "
            f"{self.settings.law}: {kinds}.{first} No replicate is dropped, so the check stopped "
            f"at n = {len(call.y)}. To make the first of those {noun}s again:\n"
            f"  verify replay {shlex.quote(str(path))}"
        )
