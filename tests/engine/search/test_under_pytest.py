"""A search in someone else's project: the tutorial, the replay, and what the seed promises."""

import json
import re
import shlex
from pathlib import Path

TUTORIAL = (Path(__file__).parents[3] / "docs" / "search.md").read_text(encoding="utf-8")

CHECKS = """
from functools import partial
from hypothesis import strategies as st
from verify.checks import Claim, Probability, exactly, instance

COIN = Claim(id="coin", title="Coins", statement="Heads has chance $1/2$.", limit=False)

def flip(rng, n, size, chance):
    return rng.random(size) < chance

@instance(COIN)
def test_search(evidence):
    coins = st.builds(partial, st.just(flip), chance=st.floats(0.49, 0.51))
    half = exactly(0.5, resolution=0.05, because="Symmetry.")
    evidence.search(coins, Probability("heads", within=half), n=1)

@instance(COIN)
def test_exact(evidence):
    seen = []
    cases = st.tuples(st.integers(), st.floats(), st.text())
    evidence.check_exactly("anything", lambda case: not seen.append(case), cases)
    evidence.note(ascii(seen))
"""
CONSTANTS = f"CONSTANTS = {[*range(1234, 1300), 0.4987, 0.5012, 'some text']}"


def checks_in(folder):
    checks = json.loads((folder / "evidence.json").read_bytes())["checks"]
    return {check["id"]: check for check in checks}


def test_the_tutorial_finds_the_failure_and_replays_it(pytester):
    first, *rest = re.findall(r"```python.*?\n(.*?)```", TUTORIAL, flags=re.DOTALL)
    pytester.makepyfile(test_pooled=first)
    failed = pytester.runpytest_subprocess("test_pooled.py")
    failed.assert_outcomes(failed=1)
    [check] = checks_in(pytester.path / "reports").values()
    law = check["searches"][0]["hardest"]
    assert check["verdict"] == law["verdict"] == "refuted"
    assert law["parameters"]["variance_ratio"] != 1
    assert law["parameters"]["size_ratio"] != 1
    found = f"The simplest counterexample found: {law['description']}"
    failed.stdout.fnmatch_lines([found])
    assert found in TUTORIAL.splitlines()

    pytester.runpytest_subprocess(*shlex.split(check["replay"])[1:]).assert_outcomes(failed=1)
    [replayed] = checks_in(pytester.path / "reports" / "replay").values()
    assert replayed["searches"][0]["laws"] == [law]
    assert replayed["measurements"][0] in check["measurements"]

    pytester.makepyfile(test_pooled="\n\n".join([first, *rest]))
    mended = pytester.runpytest_subprocess("test_pooled.py", "-k", "not any_variances")
    mended.assert_outcomes(passed=2)


def test_neither_workers_nor_imported_modules_change_the_laws_and_no_files_are_left(pytester):
    pytester.makepyfile(test_coins=CHECKS, test_unrelated=CONSTANTS)
    runs = []
    for arguments in (["test_coins.py"], ["-n2"]):
        pytester.runpytest_subprocess(*arguments).assert_outcomes(passed=2)
        checks = checks_in(pytester.path / "reports")
        runs.append((checks["coin/search"]["searches"], checks["coin/exact"]["notes"]))
    assert runs[0] == runs[1]
    assert not (pytester.path / ".hypothesis").exists()
