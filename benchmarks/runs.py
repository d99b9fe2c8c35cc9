"""Running `pytest theorems/` in a child process, for the benchmarks beside this file."""

import json
import math
import os
import resource
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SECONDS_WITH_A_FAULT = 400  # a fault can put a compiled loop beyond any interrupt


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


def run_theorems(
    *arguments: str, root: Path = ROOT, out: Path | None = None, limit: float = math.inf
) -> Run:
    """Run the checks of the checkout at `root`, on that checkout's own `verify`.

    Raises TimeoutError after `limit` seconds.
    """
    with tempfile.TemporaryDirectory() as scratch:
        folder, log = out or Path(scratch), Path(scratch, "log")
        (folder / "evidence.json").unlink(missing_ok=True)
        command = [sys.executable, "-m", "pytest", "theorems", f"--verify-out={folder}", *arguments]
        started = time.perf_counter()
        with log.open("w") as output:
            environment = {**os.environ, "PYTHONPATH": str(root)}
            child = subprocess.Popen(
                command, cwd=root, env=environment, stdout=output, stderr=output, process_group=0
            )
            usage = _wait(child, started + limit)
        seconds = time.perf_counter() - started
        if not (folder / "evidence.json").exists():
            raise SystemExit(f"the run left no evidence:\n{log.read_text()}")
        checks = json.loads((folder / "evidence.json").read_bytes())["checks"]
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Run(checks, child.returncode, seconds, usage.ru_utime + usage.ru_stime, megabytes)


def _wait(child: subprocess.Popen, deadline: float) -> resource.struct_rusage:
    """If the wait ends early, the child and its workers end too."""
    try:
        while time.perf_counter() < deadline:
            ended, status, usage = os.wait4(child.pid, os.WNOHANG)
            if ended:
                child.returncode = os.waitstatus_to_exitcode(status)
                return usage
            time.sleep(0.05)
        raise TimeoutError
    finally:
        if child.returncode is None:
            os.killpg(child.pid, signal.SIGKILL)
            child.wait()


@contextmanager
def working_copy() -> Iterator[Path]:
    """A checkout of the present code, which may be edited."""
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch)
        for name in ("verify", "theorems"):
            shutil.copytree(ROOT / name, copy / name)
        shutil.copy(ROOT / "pyproject.toml", copy)
        yield copy


@contextmanager
def altered_copy(file: str, source: str) -> Iterator[Path]:
    """A checkout in which one file has this source."""
    with working_copy() as copy:
        (copy / file).write_text(source, encoding="utf-8")
        yield copy


@contextmanager
def earlier_copy(commit: str) -> Iterator[Path]:
    """A checkout of this commit."""
    with tempfile.TemporaryDirectory() as scratch:
        subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, scratch], check=True)
        subprocess.run(["git", "checkout", "--quiet", "--detach", commit], cwd=scratch, check=True)
        yield Path(scratch)


def first_failed_verdict(root: Path, selections: Sequence[Sequence[str]]) -> dict | None:
    """Run each selection until a check fails by its verdict. A crash shows nothing about a band."""
    run = partial(run_theorems, root=root, limit=SECONDS_WITH_A_FAULT)
    for arguments in selections:
        failed = run("-x", *arguments).failed
        if failed and all(map(_crashed, failed)):
            failed = run(*arguments).failed
        if judged := [check for check in failed if not _crashed(check)]:
            return judged[0]
    return None


def _crashed(check: dict) -> bool:
    """Dependent replicates and a caveat are both errors here, but each is a statistical finding."""
    findings = ("DependentReplicatesError", "WeakSupportWarning")
    return check["verdict"] == "error" and not any(name in check["error"] for name in findings)


def only(*claims: str) -> list[str]:
    return [f"--verify-claim={claim}" for claim in claims]
