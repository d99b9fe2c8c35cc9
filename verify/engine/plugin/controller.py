"""The side of a run that gathers results. It alone writes, and only if a check was selected."""

import json
import signal
import threading
from collections.abc import Generator
from functools import partial
from typing import Any

import pytest

from verify.engine.plugin import options
from verify.engine.plugin.status_line import StatusLine
from verify.engine.reuse import journal
from verify.errors import UsageError


class Controller:
    def __init__(self, config: pytest.Config, started: float, uncollected: dict[str, str]) -> None:
        self.config, self._started, self._uncollected = config, started, uncollected
        self._plan: dict[str, Any] | None = None
        self._results: dict[str, dict[str, Any]] = {}
        self._refusal: str | None = None
        self._summary: list[str] = []
        self._caught: list[signal.Signals] = []

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if self._plan is None and hasattr(report, "verify_plan"):
            self._plan = json.loads(report.verify_plan)
            self._treat_termination_as_interrupt()
            self._show_status(report)
        if line := getattr(report, "verify_line", ""):
            journal.add(options.folder_of(self.config), line)
        if hasattr(report, "verify_result"):
            self._results[report.nodeid] = json.loads(report.verify_result)
        elif report.failed and self._plan and report.nodeid in self._plan["checks"]:
            # xdist made this report itself, for a worker that died.
            unrun = self._plan["checks"][report.nodeid]
            self._results[report.nodeid] = {**unrun, "error": report.longreprtext}

    @pytest.hookimpl(optionalhook=True)
    def pytest_testnodedown(self, node: Any) -> None:
        self._refusal = getattr(node, "workeroutput", {}).get("verify_refusal", self._refusal)

    def pytest_sessionfinish(self, session: pytest.Session, exitstatus: int) -> None:
        for caught in self._caught:  # A terminal that closes may send its signal twice.
            signal.signal(caught, signal.SIG_DFL if caught == signal.SIGTERM else signal.SIG_IGN)
            self.config.add_cleanup(partial(_restore, caught))
        local_worker = self.config.pluginmanager.get_plugin("verify-worker")
        try:
            if refusal := self._refusal or getattr(local_worker, "refusal", None):
                raise UsageError(refusal)
            if self._plan is None:
                return
            if not self._results and exitstatus == pytest.ExitCode.OK:
                self._summary = ["verify: no check was run, so no report was written"]
                return
            from verify.engine.plugin import conclusion

            evidence = conclusion.assemble(
                self.config, self._plan, self._results, self._uncollected, self._started, exitstatus
            )
            is_interrupted = exitstatus == pytest.ExitCode.INTERRUPTED
            # xdist calls it an interruption when -x stops its workers.
            is_stopped = 0 < (self.config.getoption("maxfail") or 0) <= session.testsfailed
            if is_interrupted and is_stopped and self.config.getoption("verify_command"):
                session.exitstatus = pytest.ExitCode.TESTS_FAILED
            is_cut = is_interrupted or self._uncollected or (is_stopped and evidence.unfinished)
            self._summary = conclusion.publish(session, evidence, is_whole=not is_cut)
            if self._plan["notice"]:
                self._summary.insert(0, self._plan["notice"])
        except UsageError as error:
            self._summary = [f"verify: {error}"]
            session.exitstatus = 2

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_terminal_summary(self, terminalreporter: Any) -> Generator[None, Any, Any]:
        result = yield  # so that these lines come after pytest's own summaries
        if len(self._summary) > 1:
            terminalreporter.section("claims")
        for line in self._summary:
            terminalreporter.line(line)
        return result

    def _show_status(self, first: pytest.TestReport) -> None:
        if self._plan and self._plan["has_status_line"]:
            finished = journal.read(options.folder_of(self.config))
            earlier = {name: entry.check.seconds for name, entry in finished.items()}
            planned = {test: check["id"] for test, check in self._plan["checks"].items()}
            self.config.pluginmanager.register(line := StatusLine(planned, earlier))
            line.pytest_runtest_logreport(first)

    def _treat_termination_as_interrupt(self) -> None:
        """A CI time limit sends SIGTERM, and a closed terminal SIGHUP. The report is still due."""
        on_main_thread = threading.current_thread() is threading.main_thread()
        for each in signal.Signals if on_main_thread else ():
            if each.name in ("SIGTERM", "SIGHUP") and signal.getsignal(each) is signal.SIG_DFL:
                signal.signal(each, signal.default_int_handler)
                self._caught.append(each)


def _restore(caught: signal.Signals) -> None:
    signal.signal(caught, signal.SIG_DFL)
