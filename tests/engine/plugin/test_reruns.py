"""`--changed` reuses a check only if it would come out the same, and no finished work is lost."""

# Each small file of a user is on one line.
# ruff: noqa: E501

import json
import os
import pty
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.study.helpers import wait_until
from verify.checks import Claim, instance, run
from verify.cli import main

HEAD = """
import os, pathlib, time
import numpy as np, pytest
from verify.checks import *
def flip(evidence, chance):
    heads = Probability("heads", within=exactly(0.5, resolution=0.05, because="Symmetry."))
    evidence.check(lambda rng, n, size: rng.random(size) < chance(), heads, n=1)
def claim(name): return instance(Claim(id=name, title="", statement="", limit=False))
"""
# Each check gets its chance of heads from another place.
CHECKS = {
    "constant": "from lib.outer import CHANCE\n@claim('constant')\ndef test_it(evidence): flip(evidence, lambda: CHANCE)",
    "late": "def chance():\n    import late\n    return late.CHANCE\n@claim('late')\ndef test_it(evidence): flip(evidence, chance)",
    "computed": "import importlib\n@claim('computed')\ndef test_it(evidence): flip(evidence, lambda: importlib.import_module('by' + 'name').CHANCE)",
    "named": "import polars\n@claim('named')\ndef test_it(evidence):\n    chance = polars.read_csv('named.csv', has_header=False).item()\n    flip(evidence, lambda: chance)",
    "variable": "@claim('variable')\ndef test_it(evidence): flip(evidence, lambda: float(os.environ.get('A_CHANCE', 0.5)))",
    "fixture/it": "@claim('fixture')\ndef test_it(evidence, chance): flip(evidence, lambda: chance)",
    "plain": "@claim('plain')\ndef test_it(evidence): flip(evidence, lambda: 0.5)",
}
PLACES = {
    "lib/inner.py": "CHANCE = 0.5",
    "late.py": "CHANCE = 0.5",
    "byname.py": "CHANCE = 0.5",
    "named.csv": "0.5",
    "fixture/conftest.py": "import pytest\n@pytest.fixture\ndef chance(): return 0.5",
}


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text + "\n")


def coins(*names):
    return {f"test_{name}.py": HEAD + CHECKS["plain"].replace("plain", name) for name in names}


@pytest.fixture
def verify(pytester, monkeypatch):
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")  # an edit may keep a file's size and second

    def command(*words, out="reports", workers="0"):
        result = pytester.run(
            sys.executable, "-m", "verify", "run", *words, "-n", workers, "--out", out, timeout=300
        )
        result.evidence = json.loads(Path(out, "evidence.json").read_text())
        checks = result.evidence["checks"]
        result.found = {c["claim"]: (c["verdict"], c["measurements"]) for c in checks}
        result.made = {c["claim"] for c in checks if not c["reused"]}
        return result

    return command


def test_each_kind_of_edit_reruns_the_check_that_it_reaches(verify, monkeypatch):
    files = {
        name.replace("/", "/test_") if "/" in name else f"test_{name}": text
        for name, text in CHECKS.items()
    }
    write({f"{name}.py": HEAD + text for name, text in files.items()} | PLACES)
    write({"lib/__init__.py": "", "lib/outer.py": "from .inner import *"})
    first = verify(".", "--save-baseline", "first.json", workers="2")
    again = verify(".", "--changed", "--save-baseline", "again.json")
    assert Path("first.json").read_bytes() == Path("again.json").read_bytes()
    assert (again.ret, again.made, again.found) == (0, set(), first.found)
    assert "Of 7 checks, 7 were reused" in again.stdout.str()
    assert Path("reports/index.html").read_text().count("Reused from") == 7

    write({name: text.replace("0.5", "0.9") for name, text in PLACES.items()})
    monkeypatch.setenv("A_CHANCE", "0.9")
    edited = verify(".", "--changed", workers="2")
    assert edited.made == set(first.found) - {"plain"}
    assert {edited.found[name][0] for name in edited.made} == {"refuted"}
    assert edited.found == verify(".", out="afresh").found
    assert verify(".", "--changed").ret == 1


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("X = np.loadtxt('da' + 'ta/a')\ndef chance(): return X", []),
        (
            "def chance(): return np.mean([np.loadtxt(f) for f in pathlib.Path('data').glob('*')])",
            [],
        ),
        (
            "MAIN = os.getpid()\ndef chance(): return 0.5 if os.getpid() == MAIN else min(np.loadtxt('da' + 'ta/a'), 0.5)",
            ["--budget", "200"],
        ),
    ],
    ids=["on import", "by listing", "in a worker alone"],
)
def test_data_count_however_they_are_read(verify, pytester, source, words):
    check = "\n@claim('data')\ndef test_it(evidence): flip(evidence, chance)"
    write({"test_data.py": HEAD + source + check, "data/a": "0.5"})
    verify(".", *words, workers="1" if words else "0")  # a budget starts a worker at once
    assert not verify(".", "--changed", *words).made
    write({"data/b" if "glob" in source else "data/a": "0.51"})
    assert verify(".", "--changed", *words).made == {"data"}


def test_so_does_min_replicates_which_the_evidence_and_the_baseline_keep(verify):
    write(coins("a"))
    verify(".")
    write({"pyproject.toml": "[tool.dcrt-verify]\nmin-replicates = 9000"})
    result = verify(".", "--changed", "--save-baseline", "kept.json")
    [check], kept = result.evidence["checks"], json.loads(Path("kept.json").read_text())
    assert (result.made, check["measurements"][0]["replicates"]) == ({"a"}, 72 * 2**7)
    assert result.evidence["min_replicates"] == kept["min_replicates"] == 9000
    assert "--min-replicates 9000" in check["replay"]


def test_so_do_the_seed_a_new_conftest_and_a_damaged_record(verify):
    write(coins("a"))
    verify(".")
    assert verify(".", "--changed", "--seed", "1").made
    write({"conftest.py": ""})
    assert verify(".", "--changed", "--seed", "1").made
    record = Path("reports/.finished.jsonl")
    record.write_bytes(record.read_bytes()[:-9])
    assert verify(".", "--changed", "--seed", "1").made


def test_a_smaller_run_keeps_the_fuller_one_or_updates_it(verify):
    write(coins("a", "b", "c"))
    whole = verify(".")
    write({"test_b.py": Path("test_b.py").read_text() + "# edited"})
    updated = verify("test_b.py", "--changed")
    assert (updated.made, updated.found, updated.evidence["partial"]) == ({"b"}, whole.found, [])

    write({"test_c.py": Path("test_c.py").read_text() + "# edited"})
    without_c = verify(".", "--claim", "a", "--changed")
    assert list(without_c.found) == ["a", "b"]
    assert without_c.evidence["partial"] == ["1 of 3 checks have no result."]

    assert "An earlier run with 3 checks is kept" in verify(".", "--claim", "a").stdout.str()
    assert len(json.loads(Path("reports/fuller-evidence.json").read_text())["checks"]) == 3
    assert verify(".", "--changed").made == {"c"}
    assert not Path("reports/fuller-evidence.json").exists()


def test_failures_go_first_and_then_the_cheapest(verify):
    noting = "\n@claim('{0}')\ndef test_{0}(evidence):\n    open('order', 'a').write('{0} '); time.sleep({1}); flip(evidence, lambda: {2})"
    cases = [("slow", 1, 0.5), ("quick", 0, 0.5), ("failed", 1.5, 0.9)]
    write({"test_it.py": (source := HEAD + "".join(noting.format(*case) for case in cases))})
    verify(".")
    write({"test_it.py": source + "# edited"})
    assert list(verify(".", "--changed").found) == ["slow", "quick", "failed"]
    assert Path("order").read_text().split()[3:] == ["failed", "quick", "slow"]


WAITING = """
@claim('waits')
def test_waits(evidence):
    if not os.path.exists('bu' + 'sy'):
        pathlib.Path('bu' + 'sy').touch()
        time.sleep(200)
    flip(evidence, lambda: 0.5)
"""


@pytest.mark.parametrize("end", [signal.SIGHUP, signal.SIGKILL])
def test_a_run_that_is_ended_goes_on_from_where_it_was(verify, end):
    write(coins("a") | {"test_z.py": HEAD + WAITING})
    command = [sys.executable, "-m", "verify", "run", ".", "-n", "0"]
    with subprocess.Popen(
        command,
        stdout=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL),
    ) as process:
        wait_until(Path("busy").exists)
        process.send_signal(end)
    assert Path("reports/evidence.json").exists() == (end == signal.SIGHUP)
    assert verify(".", "--changed").made == {"waits"}


def test_an_interrupt_carries_the_finished_checks():
    mark = instance(Claim(id="c", title="", statement="", limit=False))

    @mark
    def finished(evidence):
        evidence.check_exactly("true", bool, [1])

    @mark
    def interrupted(evidence):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as raised:
        run(finished, interrupted, workers=1)
    assert [check.id for check in raised.value.run.checks] == ["c/finished"]
    assert not raised.value.run.passed
    assert "1 of 2 checks have no result" in repr(raised.value.run)


def test_shards_are_joined_unless_they_conflict(verify, capsys):
    write(coins("a", "b", "c"))
    whole = verify(".")
    for name, claims in {"one": "a,b", "two": "b", "three": "c"}.items():
        verify(".", "--claim", claims, out=name)

    def joined(*folders):
        assert main(["report", *folders, "--out", "joined"]) == 0
        return json.loads(Path("joined/evidence.json").read_text())

    assert joined("one", "two")["partial"] == ["1 of 3 checks have no result."]
    found = joined("one", "two", "three")
    assert not found["partial"]
    assert {c["claim"]: (c["verdict"], c["measurements"]) for c in found["checks"]} == whole.found

    for change, message in [
        ({"seed": 1}, "differ in seed: 0 and 1"),
        ({"min_replicates": 500}, "differ in min_replicates: 0 and 500"),
        ({}, "different results for b/it"),
    ]:
        other = json.loads(Path("two/evidence.json").read_text()) | change
        other["checks"][0]["measurements"][0]["estimate"] += 0.01
        Path("other.json").write_text(json.dumps(other))
        assert main(["report", "one", "other.json", "--out", "refused"]) == 2
        assert message in capsys.readouterr().err


@pytest.mark.parametrize("workers", ["0", "2"])
def test_a_terminal_gets_one_line_for_the_whole_run(verify, workers):
    slow = "\n@claim('slow')\ndef test_slow(evidence): time.sleep(3); flip(evidence, lambda: 0.5)"
    write(coins("a") | {"test_z.py": HEAD + slow})
    verify(".")
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "verify", "run", ".", "-n", workers]
    environment, shown = os.environ | {"TERM": "xterm"}, b""
    with subprocess.Popen(command, stdout=theirs, stderr=theirs, env=environment):
        os.close(theirs)
        with pytest.raises(OSError, match="Input/output"):  # noqa: PT012, as a terminal ends
            while True:
                shown += os.read(ours, 4096)
    os.close(ours)
    assert re.search(rb"\r\x1b\[K1 of 2 checks done; about \d+ s left; slow/slow\r", shown)
    assert b"2 passed" in shown
