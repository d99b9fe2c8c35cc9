"""The summary of a run: its order, its verdicts and its errata."""

import pytest

from tests.engine.report import samples
from verify.engine.evidence.claims import Paper
from verify.engine.report.content.checks import search_outcome
from verify.engine.report.content.claims import sections
from verify.engine.report.content.overview import Overview
from verify.engine.report.terminal import verdict_lines


def overview(evidence):
    return Overview(evidence, sections(evidence))


def test_the_headline_puts_trouble_first():
    assert overview(samples.troubled()).headline == (
        "Of 3 claims, 1 was refuted, 1 ended in an error and 1 was not fully checked."
    )


@pytest.mark.parametrize(("intervals", "bound"), [(1201, "0.0013"), (1200, "0.0012")])
def test_the_error_bound_is_rounded_up(intervals, bound):
    check = samples.check("a", "b", "survey", [samples.measured()] * intervals)
    assert overview(samples.run([], [check])).error_bound == bound


def test_the_order_is_the_papers():
    paper = Paper(title="Another", topics={"All": [f"theorem-{k}" for k in (1, 2, 3, 4)]})
    claims = [samples.claim(f"theorem-{k}", paper=paper) for k in (1, 4, 2, 3)]
    assert [each.claim.id for each in sections(samples.run(claims, []))] == paper.claim_ids


def with_errata(*errata):
    claims = [
        samples.claim(f"lemma-{k}", erratum=samples.ERRATUM.model_copy(update=fields))
        for k, fields in enumerate(errata)
    ]
    return overview(samples.run(claims, [samples.instance(claim.id) for claim in claims]))


def test_errata_are_sorted_by_weight_and_a_shared_one_counts_once():
    run = with_errata(
        {"summary": "A sign.", "weight": "slip"},
        {"summary": "Uniformly.", "weight": "clarification"},
        {"weight": "correction"},
        {"weight": "correction"},
        {"summary": "A bracket.", "weight": "slip"},
    )
    assert run.errata_heading == "Errata: one correction, one clarification and two slips"
    assert [[claim.id[-1] for claim in each.claims] for each in run.errata] == [
        ["2", "3"], ["1"], ["0"], ["4"],
    ]  # fmt: skip
    assert run.headline == "All 5 claims were supported on the laws tried, with the errata applied."


def test_errata_from_before_there_were_weights_are_given_none():
    assert with_errata({}, {"summary": "A sign."}).errata_heading == "Errata"


def test_a_claim_with_no_control_is_marked():
    marked = [each.claim.id for each in sections(samples.every_kind()) if each.lacks_control]
    assert marked == ["theorem-8", "welch"]


def test_findings_come_before_checks_that_are_undecided():
    checks = [
        samples.check("a", verdict, "instance", [], verdict=verdict, passed=False)
        for verdict in ("inconclusive", "refuted")
    ]
    failures = overview(samples.run([samples.claim("a")], checks)).failures
    assert [each.check.verdict for _, each in failures] == ["refuted", "inconclusive"]


def test_a_run_whose_intervals_all_assume_something_has_no_error_bound():
    assert "no error bound" in overview(samples.run([], [samples.rate("a")])).risk


@pytest.mark.parametrize(
    ("verdict", "raising", "opening"),
    [
        ("supported", 0, "No counterexample among 30 laws; the hardest"),
        ("supported", 2, "No counterexample was confirmed among 30 laws"),
        ("inconclusive", 0, "No counterexample was confirmed among 30 laws"),
        ("refuted", 0, "A counterexample was found among 30 laws; the simplest"),
    ],
)
def test_a_search_says_no_more_than_it_found(verdict, raising, opening):
    outcome = search_outcome(samples.search("a", verdict, raising).searches[0])
    assert outcome.startswith(opening)
    assert ("2 laws raised an error" in outcome) == bool(raising)


@pytest.mark.parametrize(
    ("name", "fields", "label", "heading"),
    [
        ("theorem-2", {}, "Theorem 2", "Theorem 2. It holds"),
        ("Lemma_B.3", {}, "Lemma B.3", "Lemma B.3. It holds"),
        ("my-claim", {}, "It holds", "It holds"),
        ("my-claim", {"label": "Validity"}, "Validity", "Validity. It holds"),
        ("theorem-2", {"label": "Main theorem"}, "Main theorem", "Main theorem. It holds"),
        ("my-claim", {"title": " "}, "my-claim", "my-claim"),
    ],
)
def test_a_claim_is_called_by_its_id_only_if_it_has_no_other_name(name, fields, label, heading):
    (found,) = sections(samples.run([samples.claim(name, **{"title": "It holds"} | fields)], []))
    assert (found.label, found.heading) == (label, heading)


@pytest.mark.parametrize(
    ("erratum", "fields", "word"),
    [
        (samples.ERRATUM, {}, "corrected"),
        (None, {"verdict": "inconclusive", "passed": False, "cut_short": True}, "undecided"),
    ],
)
def test_the_terminal_and_the_page_give_a_claim_one_verdict(erratum, fields, word):
    check = samples.check("a", "b", "instance", []).model_copy(update={"claim": "a"} | fields)
    evidence = samples.run([samples.claim("a", erratum=erratum)], [check])
    [section] = sections(evidence)
    assert verdict_lines(evidence)[0].split()[1] == section.verdict == word
    assert word in section.word
