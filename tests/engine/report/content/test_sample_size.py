"""How large must n be?"""

import pytest

from tests.engine.report import samples
from verify.engine.evidence.record import Search, SearchedLaw
from verify.engine.report.content.claims import sections
from verify.engine.report.content.sample_size import SurveyRow, hardest_laws, surveys

WITHIN, CROSSING, ABOVE, BELOW = (0.04, 0.06), (0.055, 0.07), (0.07, 0.09), (0.01, 0.03)


def answer(intervals, **fields):
    rungs = zip(samples.LADDER, intervals, strict=True)
    return SurveyRow("", [samples.measured(n=n, interval=i, **fields) for n, i in rungs]).answer


@pytest.mark.parametrize(
    ("intervals", "expected"),
    [
        ((WITHIN, WITHIN, WITHIN), "100"),
        ((ABOVE, WITHIN, WITHIN), "400"),
        ((WITHIN, ABOVE, WITHIN), "1600"),
        ((WITHIN, CROSSING, WITHIN), "1600"),
        ((WITHIN, WITHIN, ABOVE), "not reached"),
        ((BELOW, BELOW, BELOW), "not reached"),
        ((ABOVE, WITHIN, CROSSING), "inconclusive"),
        ((ABOVE, ABOVE, (None, None)), "inconclusive"),
    ],
)
def test_a_size_must_come_within_and_stay_there(intervals, expected):
    assert answer(intervals) == expected


def test_a_size_is_judged_by_its_own_target():
    assert answer([(0.09, 0.11)] * 3, target=0.1) == "100"


def test_a_disagreement_must_stay_below_its_tolerance():
    intervals = (0.03, 0.05), (0.0, 0.019), (0.0, 0.01)
    assert answer(intervals, kind="disagreement", target=None) == "400"


def test_only_surveys_along_n_are_read():
    (found,) = surveys(sections(samples.passing()))
    assert found.check.title == "Sparse data"
    answers = {row.name: row.answer for row in found.rows}
    assert answers == {"GCM": "not reached", "dCRT": "400", "MX(2)": "inconclusive"}


def test_a_survey_at_one_n_says_nothing_of_the_n_needed():
    def read(ns):
        check = samples.check("a", "b", "survey", [samples.measured(n=n) for n in ns])
        return surveys(sections(samples.run([samples.claim("a")], [check])))

    assert read([100, 400])
    assert not read([100])


def hardest(rungs, n, *, uniform=False):
    law = SearchedLaw(description="a law", verdict="supported", n=n)
    update = {"name": "Gap (worst law at each n)"} if uniform else {"law": "a law"}
    search = Search(family="", laws=[law], hardest=law, worst_by_n=[law] * uniform)
    measured = [m.model_copy(update=update) for m in rungs]
    check = samples.check("a", "b", "instance", measured, searches=[search])
    (row,) = hardest_laws(sections(samples.run([samples.claim("a")], [check])))
    return row.answer, row.smaller


@pytest.mark.parametrize(
    ("gaps", "n", "expected"),
    [
        ((0.16, 0.08, 0.04), 1600, "400 is too small"),
        ((0.16, 0.05, 0.04), 1600, "100 is too small"),
        ((0.05, 0.05, 0.04), 1600, "only the top n tried; less may do"),
        ((0.05, 0.03, 0.02), 400, "less may do"),
        ((0.03, 0.02, 0.01), 100, "holds at every n tried"),
    ],
)
def test_the_n_needed_says_what_is_known_of_a_smaller_one(gaps, n, expected):
    """The tolerance is 0.05, and an interval reaches an eighth of its gap each way."""
    assert hardest(samples.limit(gaps), n) == (str(n), expected)


def test_a_uniform_search_that_never_left_the_tolerance_only_reached_its_top():
    found = hardest(samples.limit((0.03, 0.02, 0.01)), 1600, uniform=True)
    assert found == ("1600", "only the top n tried; less may do")


def test_a_bound_that_holds_on_every_rung_does_not_need_the_top_one():
    rungs = [samples.banded(n, 0.05, basis="bound") for n in (5, 12)]
    assert hardest(rungs, 12) == ("5", "holds at every n tried")
    assert hardest(rungs[1:], 12) == ("12", "only this n was tried")
