"""The gate's part in a pytest run: its options, its checks, and their shared schedule."""

import re
from collections.abc import Generator
from pathlib import Path
from typing import Any

import pytest

from verify.engine import MARK, fail_on
from verify.engine.evidence.record import Subject
from verify.engine.plugin import options
from verify.errors import UsageError
from verify.gate import settings as gate
from verify.gate.experiment import Experiment
from verify.gate.laws import LADDER, LAWS
from verify.gate.schedule import Schedule

FOLDER = Path(__file__).with_name("checks")
# Released commands name the checks under theorems/.
_OUR_PLACES = re.compile(r"(theorems.(estimator|whole_test)|verify.gate.checks)([/\\]\w*(\.py)?)?$")


def plug_in(config: pytest.Config) -> None:
    settings = _settings_of(config)
    kind = "estimator" if settings.test is None else "test"
    _, law = settings.code, settings.loaded_law  # either may be refused
    fitted = f"cross-fitted in {settings.folds} folds" if settings.folds else "fitted in sample"
    extension = options.Extension(
        has_own_checks=True,
        replay_options=settings.as_options(),
        evidence_fields={
            "subject": Subject(kind=kind, name=settings.name),
            "law": law.name,
            "fingerprint": law.fingerprint(),
        },
        law=law.description + (f" Both means are {fitted}." if kind == "estimator" else ""),
        heading=f"{kind.capitalize()} {settings.name}, on the law {law.name}"
        + (f", {fitted}" if settings.folds else ""),
    )
    options.extend(config, extension)
    config.pluginmanager.register(_Gate(config, settings), "verify-gate")


class _Gate:
    """Puts the gate's checks in the place of all others."""

    def __init__(self, config: pytest.Config, settings: gate.GateSettings) -> None:
        self._config, self._settings, self._given = config, settings, config.args
        self._file = FOLDER / ("estimator.py" if settings.test is None else "pvalues.py")
        self._schedule: Schedule | None = None

    @pytest.hookimpl(tryfirst=True)
    def pytest_collection(self) -> None:
        config, given = self._config, self._given
        ours = [word for word in given if _OUR_PLACES.search(word.partition("::")[0])]
        tests = [f"{self._file}::{word.partition('::')[2]}" for word in ours if "::" in word]
        config.args = [word for word in given if word not in ours] + (tests or [str(self._file)])
        config.addinivalue_line("python_files", str(self._file))  # it may lie in a given folder

    @pytest.hookimpl(wrapper=True)
    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> Generator[None]:
        self._config.args = self._given  # which the commands in the evidence repeat
        items[:] = [item for item in items if not item.get_closest_marker(MARK) or self._has(item)]
        yield
        # A size is decided first, so it is reported first.
        items.sort(key=lambda item: item.name != "test_size")

    @pytest.fixture
    def experiment(self, request: pytest.FixtureRequest) -> Experiment:
        """pytest runs one test after another, so the first declares them all."""
        worker: Any = self._config.pluginmanager.get_plugin("verify-worker")
        items = [request.node]  # one that is missing later is being run again
        if self._schedule is None:
            run = options.settings_of(self._config)
            # Under another rule, only the whole check can show that its failure is a new one.
            is_brief = self._config.getoption("maxfail") == 1 and fail_on(self._config) == "verdict"
            self._schedule = Schedule(self._settings, run, worker.runner, stops_early=is_brief)
            items = list(filter(self._has, request.session.items))
        for item in items:
            check, claim = worker.described(item)
            if check.id not in self._schedule.checks:
                item.function(self._schedule.add(check, claim))
        experiment = self._schedule.checks[worker.described(request.node)[0].id]
        worker.findings = experiment.findings
        return experiment

    @pytest.hookimpl(tryfirst=True)
    def pytest_pyfunc_call(self, pyfuncitem: pytest.Function) -> bool | None:
        """The check's function has been called already. Its test waits for the schedule."""
        __tracebackhide__ = True
        schedule, experiment = self._schedule, pyfuncitem.funcargs.get("experiment")
        if not (schedule and isinstance(experiment, Experiment)):
            return None
        try:
            schedule.finish(experiment)
        finally:
            del schedule.checks[experiment.id]
        if schedule.culprit not in (None, experiment) and experiment.waiting:
            pytest.skip(schedule.stopped)
        if schedule.was_interrupted and not schedule.checks:
            pyfuncitem.session.shouldstop = "interrupted"
        folder = options.as_typed(self._config, options.folder_of(self._config))
        experiment.raise_if_unsettled(schedule.stopped, folder)
        return True

    def _has(self, item: pytest.Item) -> bool:
        """Only the built-in laws can be put in other units."""
        applies = self._settings.law in LAWS or item.name != "test_ordinary_units"
        return item.path == self._file and applies


def _settings_of(config: pytest.Config) -> gate.GateSettings:
    estimator, test, law, ns, folds = (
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
    ladder = LADDER if ns is None else gate.parse_sizes(ns)
    count = 0 if folds is None else gate.parse_folds(folds, ladder)
    return gate.GateSettings(estimator, test, "linear" if law is None else law, ladder, count)
