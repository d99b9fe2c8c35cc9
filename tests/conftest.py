"""Fixtures and rules shared by all tests."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from verify.compiler import compile_at_once

pytest_plugins = ["pytester"]
compile_at_once()  # Otherwise the cache would decide which form of a kernel is tested.

NO_AUTHORS_RESULTS = "needs the authors' results; see docs/study.md"
LOOPBACK = "127.0.0.1"
# Dask's own worker always opens a page of diagnostics; bind that to loopback too.
PAGES = f"{LOOPBACK}:0"


@pytest.fixture
def scheduler():
    """A real Dask scheduler, on the loopback interface."""
    distributed = pytest.importorskip("distributed", reason="needs the cluster extra")
    with distributed.LocalCluster(n_workers=0, host=LOOPBACK, dashboard_address=PAGES) as cluster:
        yield cluster


@pytest.fixture
def start_worker(scheduler, tmp_path):
    started = []

    def start(name):
        (home := tmp_path / name).mkdir()
        words = ["worker", scheduler.scheduler_address, "--name", name, "--host", LOOPBACK]
        words += ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--dashboard-address", PAGES]
        command = [sys.executable, "-m", "dask", *words]
        started.append(subprocess.Popen(command, cwd=home, stderr=subprocess.DEVNULL))
        return started[-1]

    yield start
    for worker in started:
        worker.kill()
        worker.wait()


@pytest.fixture(scope="session")
def authors_results():
    """The folder with the authors' study results, which are not part of this repository."""
    if named := os.environ.get("VERIFY_REFERENCE"):
        folder = Path(named, "study")
        assert folder.is_dir(), f"VERIFY_REFERENCE is set, but {folder} is not a folder"
    elif not (folder := Path(__file__).parent / "reference" / "study").is_dir():
        pytest.skip(NO_AUTHORS_RESULTS)
    return folder


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _with_skips_forbidden((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _with_skips_forbidden((yield))


def _with_skips_forbidden(report):
    """CI can install everything that a test needs, apart from the authors' results."""
    forbidden = report.skipped and os.environ.get("VERIFY_FORBID_SKIPS")
    if forbidden and NO_AUTHORS_RESULTS not in str(report.longrepr):
        report.outcome = "failed"
        report.longrepr = f"a skip counts as a failure here: {report.longrepr}"
    return report
