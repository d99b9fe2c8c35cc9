"""The plugin and the command in someone else's project: what they must leave as it was."""

import json
import os
import platform
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from verify.engine.evidence.local_paths import without_local_paths
from verify.engine.evidence.record import Check, Evidence

FAILING = """
@instance(DIE)
def test_loaded(evidence):
    flip(evidence, 0.8, within=HALF)
"""


def command(*words, **environment):
    return subprocess.run(
        [sys.executable, "-P", "-m", "verify", *map(str, words)],
        env=os.environ | {"PYTHONPATH": "", "PYTHONDONTWRITEBYTECODE": "1"} | environment,
        capture_output=True,
        text=True,
    )


@pytest.mark.parametrize("file", ["verify.py", "verify/__init__.py"])
@pytest.mark.parametrize("python_flags", [[], ["-P"]], ids=["folder on the path", "script"])
def test_a_project_keeps_its_own_module_named_verify(pytester, file, python_flags):
    pytester.makepyfile(**{file.removesuffix(".py"): "MINE = True"})
    pytester.makepyfile(test_mine="import verify\ndef test_mine(): assert verify.MINE")
    words = [sys.executable, *python_flags, "-m", "pytest", "-n", str(len(python_flags))]
    done = subprocess.run(words, env=os.environ | {"PYTHONPATH": ""}, capture_output=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_plugin_can_be_switched_off(pytester):
    assert "--verify-seed" in pytester.runpytest_subprocess("-h").stdout.str()
    assert "--verify-seed" not in pytester.runpytest_subprocess("-pno:verify", "-h").stdout.str()


def test_a_rehearsal_keeps_the_report_and_a_selection_says_that_it_is_partial(project):
    project.write(FAILING + "@instance(DIE)\ndef test_skipped(evidence): pytest.skip()")
    project.run("-k", "not skipped")
    whole = project.evidence()
    for words in (["--setup-plan"], ["--setup-only"], ["-k", "skipped"]):
        assert project.run(*words).ret == 0
        assert project.evidence() == whole
    project.run("--lf")
    assert list(project.checks()) == ["die/loaded"]
    assert project.evidence()["partial"]
    project.write()
    project.run("--ignore=test_more.py")
    assert project.evidence()["partial"] == ["Some paths were left out with --ignore."]


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="only glibc's malloc is tuned")
def test_malloc_is_tuned_only_for_a_run_of_checks_alone_and_not_in_silence(project):
    project.write("def test_ordinary(): pass")
    assert "malloc was set" not in project.run().stdout.str()
    assert "malloc was set" in project.run("-k", "not ordinary").stdout.str()


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs CPU affinity")
def test_auto_starts_no_more_workers_than_the_process_may_use(pytester):
    pytester.makeconftest("import os\nos.sched_setaffinity(0, [min(os.sched_getaffinity(0))])")
    pytester.makepyfile("def test_nothing(): pass")
    pytester.runpytest_subprocess("-n", "logical").stdout.fnmatch_lines(["1 worker *"])


def test_auto_keeps_to_a_containers_quota_in_the_older_kind_of_cgroup(pytester):
    pytester.makeconftest("""
import builtins, io, os

FILES = {f"/sys/fs/cgroup/cpu/cpu.cfs_{k}_us": v for k, v in [("quota", "2"), ("period", "1")]}
exists, real_open = os.path.exists, open
os.path.exists = lambda p: p in FILES if str(p).startswith("/sys/fs/cgroup") else exists(p)
builtins.open = lambda p, *a, **k: io.StringIO(FILES[p]) if p in FILES else real_open(p, *a, **k)
os.cpu_count, os.sched_getaffinity = lambda: 64, lambda _: set(range(64))
import psutil
psutil.cpu_count = lambda logical=True: 64
""")
    pytester.makepyfile("def test_nothing(): pass")
    pytester.runpytest_subprocess("-n", "auto").stdout.fnmatch_lines(["2 workers *"])


def test_the_command_runs_a_users_checks_and_leaves_only_the_report(project):
    project.write(f"""{FAILING}
from hypothesis import strategies
import sibling

@instance(DIE)
def test_exact(evidence):
    evidence.check_exactly("text", lambda text: text == text, strategies.text(), examples=3)

@instance(DIE)
def test_reads(evidence):
    open(os.path.abspath("absent.csv"))

def test_ordinary():
    assert False
""")
    here = project.pytester.path
    (here / "test_coin.py").rename(project.pytester.mkdir("claims") / "test_coin.py")
    (here / "sibling.py").touch()
    before = set(here.rglob("*"))
    done = command("run", here / "claims", "-n1", PYTEST_DISABLE_PLUGIN_AUTOLOAD="1")
    assert done.returncode == 1, done.stdout + done.stderr
    assert "2 failed, 3 passed" in done.stdout
    assert "RewriteWarning" not in done.stdout
    made = {path.relative_to(here).parts[0] for path in set(here.rglob("*")) - before}
    assert made == {"reports"}

    assert project.evidence()["command"] == "verify run claims --seed 0"
    assert project.checks()["die/reads"]["error"].endswith("'absent.csv'")
    assert here.name not in json.dumps(project.evidence()) + project.page()
    command(*shlex.split(project.checks()["die/loaded"]["replay"])[1:])
    [replayed] = project.checks("reports/replay").values()
    assert replayed["measurements"] == project.checks()["die/loaded"]["measurements"]

    listed = command("list", "claims").stdout.splitlines()
    assert [line.partition("  (claims/")[:2] for line in listed] == [
        ("Claims", ""),
        ("  coin  A fair coin", "  (claims/"),
        ("  die   A fair die", "  (claims/"),
    ]


def test_a_check_that_takes_a_few_seconds_shows_progress(project):
    project.write("""
@instance(DIE)
def test_slow(evidence):
    pauses = iter([3.1])
    trial = lambda rng, n, size: time.sleep(next(pauses, 0)) or rng.random(size) < 0.5
    evidence.check(trial, Probability("even", within=HALF), n=7)
""")
    [line] = filter(None, project.run("-k", "slow").errlines)
    assert line.startswith("die/slow: 512 of about")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("pytest /srv/ann/paper/a/test_b.py::test_c", "pytest a/test_b.py::test_c"),
        ("pytest /srv/ann/paper --verify-seed 0", "pytest . --verify-seed 0"),
        ("pytest /srv/ann/paper2/test_b.py", "pytest test_b.py"),
        ("pytest '/srv/Ann Lee/test b.py'", "pytest 'test b.py'"),
        ("in ../../ann/b.py, line 3", "in b.py, line 3"),
        (r"no file 'C:\\Users\\Ann Lee\\b.csv'", "no file 'b.csv'"),
        (r"see C:\Users\ann\b.py", "see b.py"),
        ("import (/usr/ann/lib/b.py)", "import (b.py)"),
        (f"no {Path.home()}", "no ~"),
        ("coin/fair: a / b is 1/2, at https://example.org/a/b", None),
    ],
)
def test_no_folder_of_the_machine_is_kept(text, expected):
    fields = {"id": "c/a", "claim": "c", "role": "instance", "verdict": "error", "passed": False}
    check = Check(**fields, measurements=[], error=text, replay=text, notes=[text])
    evidence = Evidence(seed=0, command=text, checks=[check])
    kept = without_local_paths(evidence, [Path("/srv/ann/paper")])
    [check] = kept.checks
    assert {kept.command, check.error, check.replay, *check.notes} == {expected or text}
