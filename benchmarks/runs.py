"""Running `pytest theorems/` in a child process, for the benchmarks beside this file."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# A fault can make a check crawl, by turning a formula into resampling. That is no catch.
BUDGET = "--verify-budget=300"


@dataclass(frozen=True)
class Run:
    checks: list[dict]
    status: int
    seconds: float
    cpu_seconds: float  # of the controller and its workers
    peak_megabytes: float  # of the largest process

    @property
    def failed(self) -> list[dict]:
        return [check for check in self.checks if not check["passed"]]


def run_theorems(*arguments: str, root: Path = ROOT, out: Path | None = None) -> Run:
    """Run the checks of the checkout at `root`, on that checkout's own `verify`."""
    with tempfile.TemporaryDirectory() as scratch:
        folder, log = out or Path(scratch), Path(scratch, "log")
        (folder / "evidence.json").unlink(missing_ok=True)
        command = [sys.executable, "-m", "pytest", "theorems", f"--verify-out={folder}", *arguments]
        started = time.perf_counter()
        with log.open("w") as output:
            environment = {**os.environ, "PYTHONPATH": str(root)}
            child = subprocess.Popen(
                command, cwd=root, env=environment, stdout=output, stderr=output
            )
            _, status, usage = os.wait4(child.pid, 0)
            child.returncode = os.waitstatus_to_exitcode(status)
        seconds = time.perf_counter() - started
        if not (folder / "evidence.json").exists():
            raise SystemExit(f"the run left no evidence:\n{log.read_text()}")
        checks = json.loads((folder / "evidence.json").read_bytes())["checks"]
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Run(checks, child.returncode, seconds, usage.ru_utime + usage.ru_stime, megabytes)


@contextmanager
def altered_copy(file: str, source: str) -> Iterator[Path]:
    """A checkout in which one file has this source."""
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch)
        for name in ("verify", "theorems"):
            shutil.copytree(ROOT / name, copy / name)
        shutil.copy(ROOT / "pyproject.toml", copy)
        (copy / file).write_text(source, encoding="utf-8")
        yield copy


def first_failed_verdict(root: Path, selections: Sequence[Sequence[str]]) -> dict | None:
    """Run each selection until a check fails by its verdict. A crash shows nothing about a band."""
    for arguments in selections:
        failed = run_theorems("-x", BUDGET, *arguments, root=root).failed
        if failed and all(check["verdict"] == "error" for check in failed):
            failed = run_theorems(BUDGET, *arguments, root=root).failed
        for check in failed:
            if check["verdict"] != "error" and not check["cut_short"]:
                return check
    return None


def only(*claims: str) -> list[str]:
    return [f"--verify-claim={claim}" for claim in claims]
