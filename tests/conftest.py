"""Fixtures and rules shared by all tests."""

import os
from pathlib import Path

import pytest

pytest_plugins = ["pytester"]

NO_AUTHORS_RESULTS = "needs the authors' results; see docs/study.md"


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
