"""What a report says of a search's laws, and of where they were judged."""

import pytest

from tests.engine.report import samples
from verify.engine.evidence.record import WORST_AT_EACH_N, Search, SearchedLaw
from verify.engine.report.content.checks import search_outcome
from verify.engine.report.content.claims import sections
from verify.engine.report.content.sample_size import hardest_laws
from verify.engine.report.figures import style
from verify.engine.report.figures.drawing import Area, Disc, Label, Line
from verify.engine.report.figures.scores import draw_scores
from verify.engine.report.files import as_html
from verify.engine.report.searched_laws import for_reading


def law(a, score=3.0, **fields):
    usual = {"description": f"baseline {a}", "recipe": f"1_{a}", "scored_at": 100}
    return SearchedLaw(parameters={"a": a}, score=score, **usual | fields)


def searched(*laws):
    """The first is the hardest. Each with a verdict ends at n = 1600, at 0.2 of its tolerance."""
    rungs = [
        m
        for each in laws
        if each.verdict
        for m in samples.limit(
            (0.16, 0.04, 0.01), f"D ({each.description})", quantity="D", law=each.description
        )
    ]
    hunt = Search(family="", laws=list(laws), hardest=laws[0], parameter="a")
    return samples.check("a", "b", "instance", rungs, searches=[hunt])


def test_a_law_has_three_digits_everywhere_and_keeps_its_recipe():
    check = searched(law(0.999997, verdict="supported", n=400))
    evidence = samples.run([samples.claim("a")], [check])
    page = as_html(evidence)
    assert "baseline 1.00" in page
    assert "0.999997" not in page
    (row,) = hardest_laws(sections(evidence))
    assert (row.law.recipe, row.smaller) == ("1_0.999997", "100 is too small")


def test_digits_stay_where_they_tell_laws_apart_or_make_the_counterexample():
    def shown(*laws):
        return [each.description for each in for_reading(searched(*laws)).searches[0].laws]

    close = (law(a, verdict="supported") for a in (0.123412, 0.123448))
    assert shown(*close) == ["baseline 0.12341", "baseline 0.12345"]
    refuted = (law(a, verdict="refuted") for a in (0.9997, 0.512345))
    assert shown(*refuted) == ["baseline 0.9997", "baseline 0.512"]


@pytest.mark.parametrize(
    ("needed", "words"),
    [(400, "at n = 1600, and inside the tolerance from n = 400)"), (1600, "at n = 1600)")],
)
def test_a_verdict_is_given_at_the_n_of_its_table(needed, words):
    check = for_reading(searched(law(1.0, verdict="supported", n=needed)))
    assert f"(supported {words}" in search_outcome(check.searches[0])


def marks(check):
    drawing = draw_scores(for_reading(check).searches[0])
    texts = (each for each in drawing.shapes if isinstance(each, Label))
    labels = {each.text: each.at[1] - 3.85 for each in texts if each.anchor != "middle"}
    (ring,) = (each for each in drawing.shapes if isinstance(each, Disc) and each.fill == "none")
    return drawing.shapes, labels, ring.centre[1]


def test_a_supported_law_is_drawn_in_the_band_with_the_n_of_its_verdict():
    shapes, labels, ring = marks(searched(law(1.0, verdict="supported", n=400), law(2.0, 2.0)))
    assert {"scored at n = 100", "supported at n = 1600"} < labels.keys()
    assert ring == pytest.approx(0.8 * labels["0"] + 0.2 * labels["1"])
    (band,) = (each for each in shapes if isinstance(each, Area) and each.fill == style.BAND)
    assert band.points[0][1] == pytest.approx(labels["1"])
    assert "floor of noise" not in labels


def test_the_floor_is_the_highest_score_that_may_be_noise():
    quiet = (law(a, a, may_be_noise=True) for a in (0.5, 2.0))
    shapes, labels, _ = marks(searched(law(3.0, verdict="supported"), *quiet))
    *_, floor = (each for each in shapes if isinstance(each, Line) and each.dash)
    assert "floor of noise" in labels
    assert [y for _, y in floor.points] == pytest.approx([labels["2"]] * 2)


def test_a_uniform_search_shows_the_law_of_its_last_rung():
    last = law(1.5, verdict="supported", n=1600)
    hunt = Search(family="", laws=[law(1.0), law(2.0)], parameter="a")
    hunt = hunt.model_copy(update={"worst_by_n": [last], "hardest": last})
    rungs = samples.limit((0.16, 0.08, 0.025), "D" + WORST_AT_EACH_N)
    _, labels, ring = marks(samples.check("a", "b", "instance", rungs, searches=[hunt]))
    assert ring == pytest.approx((labels["0"] + labels["1"]) / 2)
