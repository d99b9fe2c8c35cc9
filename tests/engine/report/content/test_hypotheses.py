"""A claim's map of hypotheses, from real runs of small checks."""

import pytest

from verify.checks import Claim, Probability, control, exactly, instance, run
from verify.engine.report.content.claims import sections
from verify.engine.report.content.hypotheses import hypothesis_rows
from verify.engine.report.files import as_html, write_latex

CLAIM = Claim(
    id="coins",
    title="A third coin is fair",
    statement="",
    limit=False,
    hypotheses={
        "First": "The first coin is fair.",
        "Second coin": "So is the second.",
        "Honest": "Nobody cheats.",
        "<b>50% & $x_": r"Never $\le 1$ <script>.",
    },
)
HALF = exactly(0.5, resolution=0.05, because="Symmetry.")
MEASURED = ("First", "Second coin")


def check(name, mark, *, biased=(), measured=MEASURED, expected=None):
    """The coins named in `biased` are. Those in `expected` are given `outside`."""
    expected = biased if expected is None else expected

    def function(evidence):
        for coin in ("Third", *measured):
            chance = 0.9 if coin in biased else 0.5
            band = {"outside" if coin in expected else "within": HALF}
            heads = Probability(coin, hypothesis=coin != "Third" and coin, **band)
            evidence.check(lambda rng, n, size, p=chance: rng.random(size) < p, heads, n=1)

    function.__name__ = name
    return mark(function)


FAIR = check("fair", instance(CLAIM))


def section_of(*checks):
    return sections(run(*checks, workers=1)._evidence)[0]


def breaches(*checks):
    return {
        row.name: [(each.alone, each.conclusion) for each in row.breaches]
        for row in hypothesis_rows(section_of(FAIR, *checks))
        if row.breaches
    }


def test_instances_are_counted_and_what_nothing_tests_is_untested():
    rows = hypothesis_rows(section_of(FAIR, check("one", instance(CLAIM), measured=["First"])))
    assert [row.measured for row in rows] == ["2 of 2", "1 of 2", "–", "–"]
    assert [row.is_untested for row in rows] == [False, False, True, True]


@pytest.mark.parametrize(
    ("breaks", "options", "expected"),
    [
        ("First", {"biased": ["First", "Third"]}, {"First": "yes"}),
        ("First", {"biased": ["First", "Third"], "measured": ["First"]}, {"First": "not shown"}),
        ("First", {"biased": ["Third"], "measured": ["Second coin"]}, {"First": "not shown"}),
        ("First", {"biased": ["Third"]}, {"First": "not shown"}),
        ("Honest", {"biased": ["Third"]}, {"Honest": "as declared"}),
        ("Honest", {"biased": ["Third"], "measured": []}, {"Honest": "not shown"}),
        (
            "First",
            {"biased": [*MEASURED, "Third"]},
            {"First": "no, also Second coin", "Second coin": "no, also First"},
        ),
        (
            "Honest",
            {"biased": ["First", "Third"]},
            {"First": "no, also Honest", "Honest": "no, also First"},
        ),
        ("the way that it is tossed", {"biased": ["Third"]}, {}),
    ],
)
def test_alone_means_that_one_fails_and_the_others_are_shown_to_hold(breaks, options, expected):
    found = breaches(check("bent", control(CLAIM, breaks=breaks), **options))
    assert found == {name: [(alone, "fails")] for name, alone in expected.items()}


def test_a_conclusion_may_survive():
    survives = check("survives", instance(CLAIM, without="First"), biased=["First"])
    assert breaches(survives) == {"First": [("yes", "holds anyway")]}
    section = section_of(FAIR, survives)
    assert (section.verdict, hypothesis_rows(section)[1].measured) == ("supported", "1 of 1")
    assert section.checks[1].check.breaks == "First"


def test_a_law_outside_the_hypotheses_neither_refutes_nor_supports_the_claim():
    mark = instance(CLAIM, without="First")
    fails = check("fails", mark, biased=["First", "Third"], expected=["First"])
    assert section_of(FAIR, fails).verdict == "inconclusive"
    assert section_of(check("alone", mark, biased=["First"])).verdict == "incomplete"


def test_an_instance_must_break_what_it_does_without():
    [unbroken] = section_of(check("a", instance(CLAIM, without="First"), expected=["First"])).checks
    assert unbroken.outcome == "failed: its law is not shown to break the hypothesis"
    [other] = section_of(check("a", instance(CLAIM, without="Honest"), biased=["First"])).checks
    assert "only a control or an erratum takes outside=" in other.check.error


@pytest.mark.parametrize(
    ("mark", "nearest"),
    [
        (lambda: instance(CLAIM, without="honesty is all"), "Honest"),
        (lambda: control(CLAIM, breaks="Frist"), "First"),
        (lambda: control(CLAIM, breaks="second coins"), "Second coin"),
    ],
)
def test_a_mistyped_name_is_an_error_with_the_nearest_match(mark, nearest):
    with pytest.raises(ValueError, match=f"has no hypothesis .*; the nearest is '{nearest}'"):
        mark()


def test_a_quantity_cannot_name_what_the_claim_lacks():
    [wrong] = section_of(check("a", instance(CLAIM), measured=["Second"])).checks
    assert "no hypothesis 'Second'; the nearest is 'Second coin'" in wrong.check.error
    bare = Claim(id="bare", title="", statement="", limit=False)
    [wrong] = section_of(check("a", instance(bare))).checks
    assert "name them in its hypotheses=" in wrong.check.error


@pytest.mark.parametrize("brief", [False, True])
def test_the_table_is_drawn_and_its_names_stay_text(brief, tmp_path, pdflatex):
    bent = check("bent", control(CLAIM, breaks="First"), biased=["First", "Third"])
    evidence = run(FAIR, bent, workers=1)._evidence
    page = as_html(evidence)
    assert ">untested<" in page
    assert "<b>50%" not in page
    pdflatex(write_latex(evidence, tmp_path, brief=brief), passes=1)
    assert r"\textbf{untested}" in (tmp_path / "appendix-body.tex").read_text(encoding="utf-8")
