"""Running the gate's checks without starting pytest."""

import time
from pathlib import Path

from verify.engine.checking.roles import conclude
from verify.engine.evidence.record import Check, Evidence
from verify.engine.montecarlo.pace import Pace
from verify.engine.settings import Settings
from verify.gate.running.experiment import Experiment
from verify.gate.running.schedule import Schedule
from verify.gate.settings import GateSettings

USERS = "tests.gate.users:"


def estimator(name, **settings):
    return GateSettings(
        estimator=name if name in ("glm", "intercept") else USERS + name, **settings
    )


class Run:
    """Some check functions on one schedule. `lines` is what the terminal would show."""

    def __init__(self, settings, *functions, workers=0, budget=None, clock=time.monotonic):
        self.lines, self.checks, self.settings = [], [], settings
        self.schedule = schedule = Schedule(workers, Pace(budget, self.lines.append, clock))
        for function in functions:
            [mark] = [mark.kwargs for mark in function.pytestmark if "claim" in mark.kwargs]
            claim, name = mark["claim"], function.__name__.removeprefix("test_")
            known = {"id": f"{claim.id}/{name}", "claim": claim.id, "role": mark["role"]}
            check = Check(**known, verdict="error", passed=False, measurements=[])
            experiment = Experiment(
                check, claim, Settings(), settings, schedule.pool, schedule.pulse
            )
            function(experiment)
            self.checks.append(check)
            schedule.experiments.append(experiment)

    def finish(self, index=0, folder=Path()):
        """That check's record. It raises as the check would under pytest."""
        experiment = self.schedule.experiments[index]
        try:
            self.schedule.finish(experiment)
        finally:
            self.schedule.pool.close()
        experiment.raise_if_unsettled(self.schedule.stopped, folder)
        verdict, passed = conclude(experiment.role, experiment.measurements)
        found = {**experiment.findings(), "verdict": verdict, "passed": passed}
        return self.checks[index].model_copy(update=found)

    def evidence(self):
        checks = [self.finish(index) for index in range(len(self.checks))]
        return Evidence(seed=0, law=self.settings.law, test=self.settings.test, checks=checks)
