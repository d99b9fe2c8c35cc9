"""The figure of a main result: the one that it names, or what made it fail."""

import pytest

from tests.engine.report import samples
from verify.engine.report.content.claims import sections
from verify.engine.report.content.main_results import main_results
from verify.engine.report.prose_fields import formula_warnings


def run(checks, figure="", **fields):
    return samples.run([samples.claim("a", figure=figure)], checks, **fields)


def result(checks, figure=""):
    (found,) = main_results(sections(run(checks, figure)))
    return found


def drawn(found):
    return [line.check.check.id.removeprefix("a/") for line in found.measured.key]


def failed(name, measurements, verdict="refuted", role="instance", **fields):
    return samples.check("a", name, role, measurements, verdict=verdict, passed=False, **fields)


CHECKS = [
    samples.instance("a", "first", pictures=[samples.cloud("First.")]),
    samples.instance("a", "second[x]", pictures=[samples.curves(), samples.cloud("Second.")]),
    samples.search("a"),
    samples.rate("a"),
]


def test_only_the_main_results_get_a_figure():
    (found,) = main_results(sections(samples.every_kind()))
    assert found.section.claim.id == "theorem-2"
    assert [line.check.letter for line in found.measured.key] == ["A", "B", "C"]
    assert found.search


def test_without_main_results_failures_and_theorems_are_chosen_first():
    names = [*(f"lemma-{k}" for k in range(9)), "theorem-1"]
    checks = [*map(samples.instance, names), samples.search("lemma-8", "refuted")]
    found = main_results(sections(samples.run(list(map(samples.claim, names)), checks)))
    chosen = [each.section.claim.id for each in found]
    assert (len(chosen), chosen[-2:]) == (6, ["lemma-8", "theorem-1"])


@pytest.mark.parametrize(
    ("figure", "caption"),
    [
        ("", "First."),
        ("test_second", "Second."),
        ("second[x]", "Second."),
        ("a/second[x]", "Second."),
    ],
)
def test_naming_a_check_gives_its_last_picture(figure, caption):
    found = result(CHECKS, figure)
    assert (found.pictured.picture.caption, found.note) == (caption, "")
    assert formula_warnings(run(CHECKS, figure)) == []


@pytest.mark.parametrize(("figure", "heading"), [("test_kernel", "MSE"), ("Risk saved",) * 2])
def test_naming_a_quantity_or_a_check_with_no_picture_gives_its_plot(figure, heading):
    found = result(CHECKS, figure)
    assert (found.pictured, found.measured.heading, drawn(found)) == (None, heading, ["kernel"])


def test_a_name_that_matches_nothing_is_reported_and_the_default_is_shown():
    found = result(CHECKS, "test_frist")
    assert "Did you mean “test_first”?" in found.note
    assert found.pictured.picture.caption == "First."
    assert formula_warnings(run(CHECKS, "test_frist")) == [f"Warning: a, figure: {found.note}"]
    assert formula_warnings(run(CHECKS, "test_left_out", partial=["-k first"])) == []


def test_a_named_check_with_nothing_to_plot_says_so():
    assert "nothing to plot" in result([samples.exact("a")], "supported").note


def test_a_refuted_search_is_shown_and_not_those_that_passed():
    found = result([*CHECKS, *[samples.search("a")] * 5, samples.search("a", "refuted")], "first")
    assert (found.pictured, found.search[0].hardest.verdict) == (None, "refuted")
    assert [line.check.check.verdict for line in found.measured.key] == ["refuted"]


def test_a_refutation_is_shown_before_what_is_only_undecided():
    slow = samples.limit(top={"verdict": "inconclusive"})
    checks = [*CHECKS, *(failed(f"slow{k}", slow, "inconclusive") for k in range(5))]
    found = result([*checks, failed("wrong", [samples.banded(40, 0.2, "refuted")])])
    assert (drawn(found), found.search, found.pictured) == (["wrong"], None, None)
    assert "the estimate is 0.2000" in found.failure.finding


def test_a_failed_hypothesis_is_shown_and_not_the_conclusion_beside_it():
    broken = samples.limit(name="Moment", purpose="hypothesis", top={"verdict": "refuted"})
    assert result([failed("b", samples.limit() + broken)]).measured.heading.startswith("Moment")


def test_a_curve_shows_the_n_at_which_it_failed():
    rungs = [
        samples.banded(n, 0.05, verdict, name=f"#{ratio}", quantity="Size", parameters={"r": ratio})
        for ratio in (1.0, 2.0)
        for n, verdict in ((10, "refuted" if ratio == 2 else "supported"), (40, "supported"))
    ]
    (plot,) = result([failed("b", rungs)]).measured.plots
    assert [(m.n, m.verdict) for m in plot.measurements] == [(40, "supported"), (10, "refuted")]


def test_a_failure_with_no_plot_is_told_in_words():
    case = samples.exact("a", "(1, 2)").measurements[0].model_copy(update={"expected": "supported"})
    for check, words in (
        (failed("exact", [case]), "Counterexample: (1, 2)"),
        (failed("broken", [], "error", error="ValueError: no\nmore"), "ValueError: no"),
    ):
        found = result([*CHECKS, check])
        assert (found.pictured, found.measured, found.search) == (None, None, None)
        assert found.failure.finding.endswith(words)
