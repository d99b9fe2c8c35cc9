"""Running the gate's checks without starting pytest."""

import time
from pathlib import Path

from verify.engine import MARK, Calls, CountedTrial, Runner, Timekeeper, checks_in
from verify.engine.checking import results
from verify.engine.evidence.record import Evidence, Subject
from verify.engine.settings import Settings
from verify.gate.experiment import BLOCK
from verify.gate.schedule import Schedule
from verify.gate.settings import GateSettings

USERS = "tests.gate.users:"


def estimator(name, **settings):
    return GateSettings(
        estimator=name if name in ("glm", "intercept") else USERS + name, **settings
    )


def first_block(trial, streams, n):
    return CountedTrial(trial, streams, BLOCK, Runner(), Calls()).block(n, 0, 1, None)


class Run:
    """Some check functions on one schedule. `lines` is what the terminal would show."""

    def __init__(self, settings, *functions, workers=0, budget=None, clock=time.monotonic, x=False):
        self.lines, self.checks, self.experiments, self.settings = [], [], [], settings
        self.runner = Runner(Timekeeper(budget, self.lines.append, clock), lambda: workers)
        self.schedule = Schedule(settings, Settings(), self.runner, stops_early=x)
        for function in functions:
            [marked] = checks_in(function)
            role = marked.mark(MARK).kwargs
            check = results.unrun_check(marked.name, function, **role)
            experiment = self.schedule.add(check, role["claim"])
            function(experiment)
            self.checks.append(check)
            self.experiments.append(experiment)

    def finish(self, index=0, folder=Path()):
        """That check's record. It raises as the check would under pytest."""
        experiment = self.experiments[index]
        try:
            self.schedule.finish(experiment)
        finally:
            self.runner.close()
        experiment.raise_if_unsettled(self.schedule.stopped, folder)
        return results.concluded(self.checks[index], experiment.findings(), None)

    def evidence(self):
        checks = [self.finish(index) for index in range(len(self.checks))]
        subject = Subject(kind="test" if self.settings.test else "estimator", name="any")
        return Evidence(seed=0, law=self.settings.law, subject=subject, checks=checks)
