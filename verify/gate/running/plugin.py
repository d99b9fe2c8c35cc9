"""The gate's part in a pytest run.

pytest runs one test after another, but the gate's checks share their time. So their functions,
which only say what to measure, are all called first. Each test then waits for its own check.
"""

from typing import Any

import pytest

from verify.cores import usable_cores
from verify.engine.plugin import options
from verify.engine.plugin.describe import claim_of
from verify.errors import UsageError
from verify.gate import settings as gate
from verify.gate.laws import LADDER
from verify.gate.running.experiment import Experiment
from verify.gate.running.schedule import INTERRUPTED, Schedule


def plug_in(config: pytest.Config) -> None:
    settings = _settings_of(config)
    is_a_test = settings.test is not None
    name = (gate.whole_test_of if is_a_test else gate.estimator_of)(settings).name
    law = gate.law_of(settings)
    fitted = f"cross-fitted in {settings.folds} folds" if settings.folds else "fitted in sample"
    config.stash[options.EXTENSION] = options.Extension(
        option="test" if is_a_test else "estimator",
        replay_options=settings.as_options(),
        evidence_fields={
            "estimator": settings.estimator,
            "test": settings.test,
            "law": law.name,
            "fingerprint": law.fingerprint(),
        },
        law=law.description + ("" if is_a_test else f" Both means are {fitted}."),
        heading=f"{'Test' if is_a_test else 'Estimator'} {name}, on the law {law.name}"
        + (f", {fitted}" if settings.folds else ""),
    )
    config.pluginmanager.register(_Gate(config, settings, _take_workers(config)), "verify-gate")


def _settings_of(config: pytest.Config) -> gate.GateSettings:
    estimator, test, law, sizes, folds = (
        config.getoption(f"verify_{name}")
        for name in ("estimator", "test", "law", "sizes", "cross_fit")
    )
    of_estimator, of_test = (options.spelling(config, name) for name in ("estimator", "test"))
    if estimator is None and test is None:
        raise UsageError(
            "a law, sizes and cross-fitting are chosen only for checking an estimator or a test; "
            f"add {of_estimator} NAME or {of_test} NAME"
        )
    if estimator is not None and test is not None:
        raise UsageError(f"a run checks one thing; give {of_estimator} or {of_test}, not both")
    if test is not None and folds is not None:
        raise UsageError(f"a whole test does its own fitting; cross-fitting needs {of_estimator}")
    ladder = LADDER if sizes is None else gate.parse_sizes(sizes)
    count = 0 if folds is None else gate.parse_folds(folds, ladder)
    return gate.GateSettings(estimator, test, "linear" if law is None else law, ladder, count)


def _take_workers(config: pytest.Config) -> int:
    """-n sizes the gate's own pool, since xdist could not spread one check over several cores."""
    wanted = config.getoption("numprocesses", None)
    if wanted:
        config.option.numprocesses, config.option.dist, config.option.tx = 0, "no", []
    if wanted in ("auto", "logical"):
        return usable_cores()
    return wanted or 0


class _Gate:
    def __init__(self, config: pytest.Config, settings: gate.GateSettings, workers: int) -> None:
        self._config, self._settings, self._workers = config, settings, workers
        self._experiments: dict[pytest.Item, Experiment] = {}

    @pytest.hookimpl(trylast=True)
    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        """The size is decided first, so it is reported first."""
        items.sort(key=lambda item: item.name != "test_size")

    @pytest.fixture
    def experiment(self, request: pytest.FixtureRequest) -> Experiment:
        """Measures the chosen estimator or test on the chosen law."""
        if not self._experiments:
            self._plan(request.session)
        return self._experiments[request.node]

    def _plan(self, session: pytest.Session) -> None:
        worker: Any = self._config.pluginmanager.get_plugin("verify-worker")
        self._worker = worker
        self._schedule = schedule = Schedule(self._workers, self._worker.pace)
        self._config.add_cleanup(schedule.pool.close)
        run = options.settings_of(self._config)
        for item in session.items:
            if isinstance(item, pytest.Function) and (claim := claim_of(item)):
                check = self._worker.check_of(item)
                made = Experiment(check, claim, run, self._settings, schedule.pool, schedule.pulse)
                item.function(made)
                self._experiments[item] = made
        schedule.experiments = list(self._experiments.values())

    @pytest.hookimpl(tryfirst=True)
    def pytest_pyfunc_call(self, pyfuncitem: pytest.Function) -> bool | None:
        __tracebackhide__ = True
        if not (experiment := self._experiments.get(pyfuncitem)):
            return None
        schedule = self._schedule
        schedule.finish(experiment)
        self._worker.adopt(pyfuncitem, experiment.findings())
        if schedule.stopped == INTERRUPTED and experiment is schedule.experiments[-1]:
            pyfuncitem.session.shouldstop = "interrupted"
        folder = options.as_typed(self._config, options.folder_of(self._config))
        experiment.raise_if_unsettled(schedule.stopped, folder)
        return True
