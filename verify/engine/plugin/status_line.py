"""On a terminal, one line for the whole run in place of pytest's row of dots."""

import os
import threading
import time
from collections.abc import Generator, Mapping
from contextlib import suppress
from typing import Any

import pytest

from verify.engine.execution.timekeeper import roughly

CLEAR = "\r\x1b[K"
_KNOWN_SHARE = 0.9  # of the checks that are left, for their earlier times to make an estimate


class StatusLine:
    """`planned` has each test's check, and `earlier` the seconds that a check took last time."""

    def __init__(self, planned: Mapping[str, str], earlier: Mapping[str, float]) -> None:
        self._planned, self._earlier = planned, earlier
        self._terminal = os.dup(1)  # pytest captures the original while a check runs
        self._running: dict[str, float] = {}  # and since when
        self._ended: set[str] = set()
        self._failed: set[str] = set()
        self._started, self._is_over, self._lock = (
            time.monotonic(),
            threading.Event(),
            threading.Lock(),
        )
        threading.Thread(target=self._tick, daemon=True).start()

    def text(self, now: float) -> str:
        line = f"{len(self._ended)} of {len(self._planned)} checks done"
        line += f", {len(self._failed)} failed" * bool(self._failed)
        left = [test for test in self._planned if test not in self._ended]
        times = [
            max(self._earlier[name] - (now - self._running.get(test, now)), 0)
            for test in left
            if (name := self._planned[test]) in self._earlier
        ]
        if sum(times) and len(times) >= _KNOWN_SHARE * len(left):
            line += f"; about {roughly(sum(times) / max(len(self._running), 1))} left"
        else:
            line += f" in {roughly(now - self._started)}"
        return line + "".join(f"; {self._planned[test]}" for test in list(self._running)[:1])

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if report.nodeid not in self._planned:
            return
        with self._lock:
            self._running.setdefault(report.nodeid, time.monotonic())
            self._failed |= {report.nodeid} if report.failed else set()
            if report.when not in ("setup", "call"):
                self._ended.add(report.nodeid)
                del self._running[report.nodeid]

    @pytest.hookimpl(wrapper=True)
    def pytest_report_teststatus(self, report: pytest.TestReport) -> Generator[None, Any, Any]:
        kind, letter, word = yield
        return (
            (kind, "", "")
            if report.nodeid in self._planned and not self._is_over.is_set()
            else (kind, letter, word)
        )

    @pytest.hookimpl(tryfirst=True)
    def pytest_sessionfinish(self) -> None:
        with self._lock:
            self._is_over.set()
            self._show("")
            os.close(self._terminal)

    def _tick(self) -> None:
        while not self._is_over.wait(0.5):
            with self._lock:
                if not self._is_over.is_set():
                    self._show(self.text(time.monotonic()))

    def _show(self, line: str) -> None:
        with suppress(OSError):  # The terminal may have been closed.
            width = os.get_terminal_size(self._terminal).columns or 80
            os.write(self._terminal, (CLEAR + line[: width - 1]).encode(errors="replace"))
