"""The suite as a whole: every result is checked, can fail, and keeps to the limits on bands."""

import ast
import json
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

from benchmarks.faults import FAULTS
from benchmarks.wrong_theorems import WRONG_THEOREMS
from theorems.paper import PAPER
from verify.cli.checks import papers_claims

ROOT = Path(__file__).parents[1]
HEADLINE = {f"theorem-{number}" for number in (1, 2, 3, 5, 6, 7, 8)}
SEARCHED = HEADLINE | {"corollary-3", "dcrt-validity"}
ERRATA = {
    "theorem-7", "corollary-6", "corollary-1", "corollary-7", "theorem-4", "lemma-15",
    "theorem-10", "lemma-9", "lemma-11", "theorem-3",
}  # fmt: skip
ONLY_THOROUGH, NO_COUNTEREXAMPLE = {"remark-sparsity"}, {"proof-theorem-7-last-step"}

# Runs every check with the sampling replaced by a made-up estimate, so that only the ladders and
# bands are real. The engine refuses one that breaks a limit, which makes the verdict `error`.
WITHOUT_SAMPLING = """
import numpy as np

from verify.engine import finding, ladder
from verify.engine.effort import Stop
from verify.engine.estimate import Estimate
from verify.engine.reading import Reading
from verify.engine.regions.certification import Certification
from verify.engine.search.scores import Score, Scorer

def no_sampling(rungs, sampler):
    for rung in rungs:
        rung.reading = Reading(rung.n, Estimate(0.5, 0.0, 1.0), doubt="Nothing was drawn.")
        rung.running.add(np.zeros(1), np.ones(1, bool), None)
        rung.running.replicates = 1

finding.readings_of = lambda rungs: [rung.reading for rung in rungs]
ladder.advance = no_sampling
ladder.still_open = lambda rungs, plan: [rung for rung in rungs if not rung.reading]
ladder.next_step = lambda *_: Stop()
Certification.run = lambda _: None
Scorer.__call__ = lambda scorer, trial, label: Score(0.5)
Scorer.gap_at = lambda *_: Score(0.5)
"""


@pytest.fixture(scope="module")
def claims():
    return {each.claim.id: each.claim for each in papers_claims()}


def test_the_catalogue_holds_every_numbered_result(claims):
    counts = {"theorem": 10, "corollary": 7, "proposition": 1, "lemma": 15}
    numbered = {f"{kind}-{k}" for kind, count in counts.items() for k in range(1, count + 1)}
    assert set(claims) >= set(PAPER.claim_ids) == numbered | {"section-3", "dcrt-validity"}
    assert {name for name, claim in claims.items() if claim.erratum} >= ERRATA


def test_every_numbered_result_has_its_own_key_in_the_papers_source(claims):
    keys = {claims[name].ref: name for name in PAPER.claim_ids if name[-1].isdigit()}
    assert len(keys) == 34
    assert [name for key, name in keys.items() if key[:1] != name[0]] == []


def test_every_claim_has_a_short_name_and_each_headline_result_a_figure(claims):
    assert [name for name, c in claims.items() if not (c.label or name[-1].isdigit())] == []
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
    in_profile = {name for name in claims if profile == "thorough" or name not in ONLY_THOROUGH}
    for name in in_profile:
        assert banded[name] >= (2 if name in HEADLINE else 1), name
        assert roles[name, "control"] + roles[name, "erratum"], name
        assert bool(claims[name].erratum) == bool(
            roles[name, "erratum"] or name in NO_COUNTEREXAMPLE
        )

    # An allowance, whose basis is "rate", can be fitted to the code under test.
    bases = {(c["claim"], c["role"], m["basis"]) for c in checks for m in c["measurements"]}
    assert [claim for claim, _, basis in bases if basis == "rate"] == []
    limits = {name for name in PAPER.claim_ids if claims[name].limit}
    assert [name for name in limits if (name, "instance", "limit") not in bases] == []
    assert {check["claim"] for check in checks if check["searches"]} >= SEARCHED

    main = [c for c in checks if c["claim"] in HEADLINE and c["role"] == "instance"]
    assert [c["id"] for c in main if not any(m["hypothesis"] for m in c["measurements"])] == []


def test_every_result_names_its_hypotheses_and_each_of_a_main_result_is_broken(claims):
    assert [name for name in PAPER.claim_ids if not claims[name].hypotheses] == []
    broken = {(each.claim.id, each.breaks) for each in papers_claims()}
    assert {(name, each) for name in HEADLINE for each in claims[name].hypotheses} <= broken
    assert {fault.suspect.partition("/")[0] for fault in WRONG_THEOREMS} == HEADLINE


@pytest.mark.parametrize("fault", FAULTS + WRONG_THEOREMS, ids=lambda fault: fault.name)
def test_every_planted_fault_still_fits_the_source(fault, claims):
    source = (ROOT / fault.file).read_text(encoding="utf-8")
    assert ast.dump(ast.parse(fault.plant(source))) != ast.dump(ast.parse(source))
    assert fault.suspect.partition("/")[0] in claims
