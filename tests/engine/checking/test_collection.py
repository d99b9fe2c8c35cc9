"""No check vanishes: `run` makes those that pytest makes, or says why not."""

import json
import shlex
import sys
from importlib import import_module

import pytest

from verify.checks import run
from verify.errors import UsageError

HEAD = """
import abc, pytest
from verify.checks import *
COIN = Claim(id="coin", title="", statement="", limit=False)
def flip(evidence):
    heads = Probability("heads", within=exactly(0.5, resolution=0.05, because="Symmetry."))
    evidence.check(lambda rng, n, size: rng.random(size) < 0.5, heads, n=1)
"""
PLAIN = "@instance(COIN)\ndef test_plain(evidence): flip(evidence)\n"
MANY = """
class Common(abc.ABC):
    @instance(COIN)
    def test_shared(self, evidence): flip(evidence)
class TestOne(Common):
    @staticmethod
    @instance(COIN)
    def test_static(evidence): flip(evidence)
    class TestInner(Common): pass
class TestOther(Common): pass
class TestAbstract(Common):
    @abc.abstractmethod
    def law(self): pass

@instance(COIN)
class Marked: pass
class TestMarkedByItsBase(Marked):
    def test_unmarked(self, evidence): flip(evidence)

@pytest.mark.skipif("sys.platform == 'none' or COIN.limit", reason="")
@instance(COIN)
def test_false_text(evidence): flip(evidence)
@pytest.mark.skipif(condition=True, reason="")
@instance(COIN)
def test_by_keyword(evidence): flip(evidence)
@pytest.mark.parametrize("k", [])
@instance(COIN)
def test_no_case(evidence, k): flip(evidence)
"""


def package(pytester, name, **files):
    pytester.mkpydir(name)
    pytester.makepyfile(**{f"{name}/{file}": HEAD + text for file, text in files.items()})
    pytester.syspathinsert()
    return import_module(name)


def recorded(folder):
    return json.loads((folder / "evidence.json").read_text())


def test_both_ways_make_the_same_checks_and_a_replay_keeps_its_id(pytester):
    absent = "pytest.importorskip('an_absent_library')\n" + PLAIN
    mine = package(pytester, "mine", test_many=MANY, plain_test=PLAIN, test_absent=absent)
    run(mine, workers=1).write_report("script")
    pytester.runpytest_subprocess("mine", "-n", "2")
    script, plugin = (recorded(pytester.path / name) for name in ("script", "reports"))
    found = [{c["id"]: c["measurements"] for c in each["checks"]} for each in (script, plugin)]
    assert found[0] == found[1]
    assert {name.removeprefix("coin/") for name in found[0]} == {
        "TestOne.shared", "TestOne.TestInner.shared", "TestOther.shared", "static", "unmarked",
        "false_text", "plain",
    }  # fmt: skip
    for evidence in (script, plugin):
        assert len(evidence["unfinished"]) == 2
        assert "test_absent" in evidence["partial"][-1]

    [other] = (c for c in plugin["checks"] if c["id"] == "coin/TestOther.shared")
    pytester.run(sys.executable, "-m", *shlex.split(other["replay"]))
    again = {c["id"]: c for c in recorded(pytester.path / "reports/replay")["checks"]}
    assert again[other["id"]]["measurements"] == other["measurements"]


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("def setup_module(): pass\n", "setup_module"),
        ("@pytest.fixture(autouse=True)\ndef patched(): pass\n", "patched"),
        ("@pytest.mark.usefixtures('tmp_path')\n", "usefixtures"),
        ("@pytest.mark.skipif('config.option.x', reason='')\n", "skipif of test_plain"),
    ],
)
def test_what_only_pytest_can_read_is_refused(pytester, source, cause):
    with pytest.raises(UsageError, match=cause):
        run(package(pytester, "refused", test_it=source + PLAIN), workers=1)


@pytest.mark.parametrize(
    ("note", "text"), [("0.05", "0.05"), ("None", "None"), ("'a\\udc80'", "a\\udc80")]
)
def test_any_note_is_kept_as_text(pytester, note, text):
    noting = f"@instance(COIN)\ndef test_it(evidence): flip(evidence); evidence.note({note})\n"
    run(package(pytester, "noting", test_it=noting), workers=1).write_report("out")
    assert recorded(pytester.path / "out")["checks"][0]["notes"] == [text]
