"""This process's share of the cores under pytest, and the settings that speed it up."""

import ctypes
import os
import platform
import shutil
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import pytest
from joblib import cpu_count

from verify.engine.execution.workers import MALLOC_BYTES
from verify.engine.plugin import options

_SLOW_SECONDS = 1.5  # about what starting workers takes
_PATCHING_FIXTURES = {"monkeypatch", "mocker"}  # whose patches no worker would have
_MALLOC_OPTIONS = {"MALLOC_TRIM_THRESHOLD_": -1, "MALLOC_MMAP_THRESHOLD_": -3}  # from malloc.h
_USERS_TUNING = (*MALLOC_BYTES, "GLIBC_TUNABLES")
_NOTICE = "For speed, malloc was set to keep freed memory (setting GLIBC_TUNABLES prevents it)."


class CoreShare:
    """Called, it gives the worker processes that the check under way may use, or 0.

    A quick check needs none, unless they are wanted `at_once`, as a guard. Each xdist worker that
    runs out of tests leaves a file, and the others then share its core.
    """

    def __init__(self, config: pytest.Config, *, at_once: bool) -> None:
        xdist = getattr(config, "workerinput", {})
        asked = xdist.get("workercount", options.workers_asked(config))
        self._total = cpu_count() if asked in (None, "auto", "logical") else asked
        self._at_once, self._is_debugged = at_once, config.getoption("usepdb", False)
        self._since, self._stays = time.monotonic(), False
        self._idle = Path(tempfile.gettempdir(), f"verify-{xdist['testrunuid']}") if xdist else None

    def begin(self, item: pytest.Item) -> None:
        self._since = time.monotonic()
        is_patched = not _PATCHING_FIXTURES.isdisjoint(getattr(item, "fixturenames", ()))
        self._stays = is_patched or self._is_debugged

    def __call__(self) -> int:
        if self._stays or not (self._at_once or time.monotonic() - self._since > _SLOW_SECONDS):
            return 0
        share = self._total // max(self._busy(), 1)
        return share if self._at_once or share > 1 else 0

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        if self._idle:
            with suppress(OSError):  # then the others only keep to their own cores
                self._idle.mkdir(mode=0o700, exist_ok=True)
                (self._idle / session.config.workerinput["workerid"]).touch()  # type: ignore[attr-defined]
            if self._busy() <= 0:
                shutil.rmtree(self._idle, ignore_errors=True)

    def _busy(self) -> int:
        return self._total - len(list(self._idle.glob("*"))) if self._idle else 1


def adapt(config: pytest.Config) -> str:
    """Returns what to tell the user, whose process this is unless `verify run` started it."""
    if "hypothesis" in sys.modules and "HYPOTHESIS_STORAGE_DIRECTORY" not in os.environ:
        from hypothesis.configuration import set_hypothesis_home_dir

        # Hypothesis would leave its caches in the current folder.
        folder = tempfile.TemporaryDirectory()
        set_hypothesis_home_dir(folder.name)
        config.add_cleanup(folder.cleanup)
        config.add_cleanup(lambda: set_hypothesis_home_dir(None))
    return _NOTICE if keep_freed_memory() and not config.getoption("verify_command") else ""


def keep_freed_memory() -> bool:
    """As in the runner's own workers. It cannot be undone."""
    if platform.libc_ver()[0] != "glibc" or any(name in os.environ for name in _USERS_TUNING):
        return False
    for name, option in _MALLOC_OPTIONS.items():
        ctypes.CDLL(None).mallopt(option, MALLOC_BYTES[name])
    return True
