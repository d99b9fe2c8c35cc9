"""The side of a run that gathers results. It alone writes, and only if a check was selected."""

import json
import signal
import threading
from collections.abc import Generator
from typing import Any

import pytest

from verify.errors import UsageError


class Controller:
    def __init__(self, config: pytest.Config, started: float, uncollected: set[str]) -> None:
        self.config, self._started, self._uncollected = config, started, uncollected
        self._plan: dict[str, Any] | None = None
        self._results: dict[str, dict[str, Any]] = {}
        self._refusal: str | None = None
        self._summary: list[str] = []
        self._catching_termination = False

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if self._plan is None and hasattr(report, "verify_plan"):
            self._plan = json.loads(report.verify_plan)
            self._treat_termination_as_interrupt()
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
        if self._catching_termination:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)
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
            self._summary, failed = conclusion.publish(self.config, evidence)
            if self._plan["notice"]:
                self._summary.insert(0, self._plan["notice"])
            if failed and exitstatus == pytest.ExitCode.OK:
                session.exitstatus = pytest.ExitCode.TESTS_FAILED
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

    def _treat_termination_as_interrupt(self) -> None:
        """A CI time limit sends SIGTERM, and what was measured should still be reported."""
        on_main_thread = threading.current_thread() is threading.main_thread()
        if on_main_thread and signal.getsignal(signal.SIGTERM) is signal.SIG_DFL:
            signal.signal(signal.SIGTERM, signal.default_int_handler)
            self._catching_termination = True
