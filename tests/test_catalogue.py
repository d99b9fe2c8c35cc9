"""The suite as a whole: every result is checked, can fail, and keeps to the limits on bands."""

import ast
import json
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

from benchmarks.faults import FAULTS
from theorems.paper import PAPER
from verify.cli import catalogue

ROOT = Path(__file__).parents[1]
HEADLINE = {f"theorem-{number}" for number in (1, 2, 3, 5, 6, 7, 8)}
SEARCHED = HEADLINE | {"corollary-3", "dcrt-validity"}
ERRATA = {
    "theorem-7", "corollary-6", "corollary-1", "corollary-7", "theorem-4", "lemma-15",
    "theorem-10", "lemma-9", "lemma-11", "theorem-3",
}  # fmt: skip

# Runs every check with the sampling replaced by a made-up estimate, so that only the ladders and
# bands are real. The engine refuses one that breaks a limit, which makes the verdict `error`.
WITHOUT_SAMPLING = """
import numpy as np

from verify.engine.checking.ladder import Ladder
from verify.engine.montecarlo.quantities import Estimate
from verify.engine.run.sampler import Sampler
from verify.engine.search.scores import Score, Scorer

def no_sampling(sampler, tallies):
    for tally in tallies:
        tally.estimate, tally.done = Estimate(0.5, 0.0, 1.0), True
        tally.verdict = tally.band and "inconclusive"
        tally.add(np.zeros(1), None, None)
        tally.replicates = 1

Sampler.advance = no_sampling
Ladder._decide_limit = Ladder._decide_slope = lambda ladder, rung: iter(())
Scorer.__call__ = lambda scorer, trial, label: Score(0.5)
Scorer.gap_at = lambda *_: 0.5
"""


@pytest.fixture(scope="module")
def claims():
    """Without the gate's, which need an estimator or a test."""
    marked = (claim for claim, _ in catalogue.marked_checks())
    return {claim.id: claim for claim in marked if not claim.id.startswith(("estimator-", "test-"))}


def test_the_catalogue_holds_every_numbered_result(claims):
    counts = {"theorem": 10, "corollary": 7, "proposition": 1, "lemma": 15}
    numbered = {f"{kind}-{k}" for kind, count in counts.items() for k in range(1, count + 1)}
    assert set(claims) >= set(PAPER.claim_ids) == numbered | {"section-3", "dcrt-validity"}
    assert {name for name, claim in claims.items() if claim.erratum} >= ERRATA


def test_every_claim_has_a_short_name_and_each_headline_result_a_figure(claims):
    every = {claim.id: claim for claim, _ in catalogue.marked_checks()}
    assert [name for name, c in every.items() if not (c.label or name[-1].isdigit())] == []
    assert {name for name, claim in claims.items() if claim.figure} == HEADLINE


def test_the_results_that_a_proof_uses_exist_and_form_no_cycle(claims):
    order = TopologicalSorter({name: claim.uses for name, claim in claims.items()}).static_order()
    assert set(order) == set(claims)


@pytest.mark.parametrize("profile", ["standard", "thorough"])
def test_every_claim_has_a_banded_instance_and_a_control(profile, claims, pytester):
    pytester.makepyfile(without_sampling=WITHOUT_SAMPLING)
    pytester.runpytest_subprocess(
        ROOT / "theorems", "-n0", "-pwithout_sampling", "--tb=no", f"--verify-profile={profile}"
    )
    evidence = json.loads((pytester.path / "reports" / "evidence.json").read_bytes())
    checks = evidence["checks"]
    assert evidence["partial"] == []
    assert [(check["id"], check["error"]) for check in checks if check["error"]] == []

    pictured = {check["id"] for check in checks if check["pictures"]}
    assert pictured >= {f"{name}/{claims[name].figure.removeprefix('test_')}" for name in HEADLINE}

    roles = Counter((check["claim"], check["role"]) for check in checks)
    banded = Counter(
        check["claim"]
        for check in checks
        if check["role"] == "instance" and any(m["expected"] for m in check["measurements"])
    )
    for name, claim in claims.items():
        assert banded[name] >= (2 if name in HEADLINE else 1), name
        assert roles[name, "control"] + roles[name, "erratum"], name
        assert bool(claim.erratum) == bool(roles[name, "erratum"]), name

    # An allowance, whose basis is "rate", can be fitted to the code under test.
    bases = {(c["claim"], c["role"], m["basis"]) for c in checks for m in c["measurements"]}
    assert [claim for claim, _, basis in bases if basis == "rate"] == []
    limits = {name for name, claim in claims.items() if claim.limit}
    assert [name for name in limits if (name, "instance", "limit") not in bases] == []
    assert {check["claim"] for check in checks if check["searches"]} >= SEARCHED


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault.name)
def test_every_planted_fault_still_fits_the_source(fault, claims):
    source = (ROOT / fault.file).read_text(encoding="utf-8")
    assert ast.dump(ast.parse(fault.plant(source))) != ast.dump(ast.parse(source))
    assert fault.suspect.partition("/")[0] in claims
