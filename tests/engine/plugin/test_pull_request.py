"""A run in continuous integration: a saved baseline, JUnit, a summary and a settings file."""

import json
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from pytest_dcrt_verify import project_options
from verify.errors import UsageError

MORE = """
from verify.checks import survey

@instance(DIE)
def test_known_shortfall(evidence):
    flip(evidence, 0.9, within=HALF)

@survey("power")
def test_power(evidence):
    flip(evidence, %s, kind="power")
"""
SETTINGS = """
[tool.dcrt-verify]
paths = ["test_coin.py"]
n = 0
baseline = "baseline.json"
fail-on = "regression"
junit = "out/junit.xml"
summary = "out/summary.md"
"""


def failures():
    cases = ElementTree.parse("out/junit.xml").iter("testcase")
    return [case.get("name") for case in cases if case.find("failure") is not None]


def test_from_a_first_baseline_to_a_regression_and_a_missing_check(project):
    def verify(*words):
        return project.pytester.run(sys.executable, "-m", "verify", "run", *words)

    project.write(MORE % 0.5)
    project.pytester.makepyprojecttoml(SETTINGS)
    assert verify("--save-baseline", "baseline.json").ret == 1  # the shortfall is not yet known
    saved = Path("baseline.json").read_text()
    lines = [json.loads(line.rstrip(",")) for line in saved.splitlines() if '"estimate"' in line]
    assert len(lines) == 4

    again = verify("--save-baseline", "again.json", "--out", "elsewhere")
    again.assert_outcomes(passed=3, xfailed=1)
    assert (again.ret, failures(), Path("again.json").read_text()) == (0, [], saved)

    project.write(MORE % 0.45)
    worse = project.run("-n", "2")  # plain pytest reads the same settings
    worse.assert_outcomes(passed=2, xfailed=1, failed=1)
    assert (worse.ret, failures()) == (1, ["test_power"])
    assert "| worse | power/power | heads at n = 7 |" in Path("out/summary.md").read_text()

    project.write(MORE % 0.55)
    better = verify("--fail-on", "change", "-k", "power")
    assert (better.ret, failures()) == (1, ["test_power"])
    better.stdout.fnmatch_lines(["*left out 3 of the baseline's checks*", "No regression*"])

    project.write()
    gone = verify()
    gone.assert_outcomes(passed=2, failed=1)
    assert (gone.ret, failures()) == (1, ["comparison"])


def test_a_projects_baseline_does_not_trouble_its_ordinary_tests(project):
    project.run("--verify-save-baseline", "baseline.json").assert_outcomes(passed=2)
    project.pytester.makepyprojecttoml(SETTINGS)
    plain = project.pytester.makepyfile(test_plain="def test_it(): assert 1 + 1 == 2")
    assert project.run(plain).ret == 0


def test_paths_in_the_settings_are_relative_to_their_file(tmp_path):
    (tmp_path / "pyproject.toml").write_text(SETTINGS + "sizes = [100, 400]", encoding="utf-8-sig")
    (here := tmp_path / "below").mkdir()
    found = project_options(here)
    assert (Path(found["baseline"]), found["sizes"]) == (Path("../baseline.json"), "100,400")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[tool.dcrt-verify]\nfail_on = 'change'", "unknown key 'fail_on'; did you mean fail-on"),
        ("[tool.dcrt_verify]\nseed = 1", "with a hyphen"),
        ("[tool.dcrt-verify]\nseed = true", "seed takes text or a number"),
        ("[tool.dcrt-verify]\nx = 'no'", "true or false"),
        ("[tool.dcrt-verify]\nsave-baseline = 'b'", "accept its own regressions"),
        ("[tool.dcrt-verify]\nseed = ", "cannot read"),
    ],
)
def test_bad_settings_are_refused(text, message, tmp_path):
    (tmp_path / "pyproject.toml").write_text(text)
    with pytest.raises(UsageError, match=message):
        project_options(tmp_path)
