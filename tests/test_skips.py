"""The rule on skips in conftest.py, tried on a copy that has no authors' results beside it."""

from pathlib import Path

import pytest


@pytest.fixture
def run(pytester, monkeypatch):
    monkeypatch.setenv("VERIFY_FORBID_SKIPS", "1")
    monkeypatch.delenv("VERIFY_REFERENCE", raising=False)
    pytester.makeconftest(Path(__file__).with_name("conftest.py").read_text(encoding="utf-8"))

    def run(source):
        pytester.makepyfile(source)
        return pytester.runpytest("-p", "no:verify").parseoutcomes()

    return run


def test_the_authors_results_are_used_if_present_and_may_be_absent(run, pytester, monkeypatch):
    source = "def test_it(authors_results): assert authors_results.is_dir()"
    assert run(source) == {"skipped": 1}
    (pytester.path / "reference" / "study").mkdir(parents=True)
    assert run(source) == {"passed": 1}
    monkeypatch.setenv("VERIFY_REFERENCE", "mistyped")
    assert run(source) == {"errors": 1}


def test_any_other_skip_fails(run):
    assert run("import pytest\ndef test_it(): pytest.skip('no tool')") == {"failed": 1}
    assert run("import pytest\npytest.importorskip('an_absent_package')") == {"errors": 1}
