"""Fixtures and rules shared by all tests."""

import os
from pathlib import Path

import pytest

pytest_plugins = ["pytester"]

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="session")
def reference():
    """The folder of outside reference numbers, which is not part of this repository."""
    folder = Path(os.environ.get("VERIFY_REFERENCE", ROOT.parent / "shared" / "reference"))
    if not folder.is_dir():
        pytest.skip("the reference numbers are absent; set VERIFY_REFERENCE to their folder")
    return folder


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("VERIFY_FORBID_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"a skip counts as a failure here: {report.longrepr}"
    return report
