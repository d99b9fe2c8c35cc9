from pathlib import Path

import pandas as pd
import pytest

from verify.study.agreement import read_reference
from verify.study.conclusions import alike, judge, ordered
from verify.study.tables import Tables


def pairs(*gaps):
    frame = pd.DataFrame({"rate_high": [0.5 + gap for gap in gaps], "rate_low": 0.5})
    return frame.assign(se_low=0.01, se_high=0.01, replicates_low=400, replicates_high=400)


@pytest.mark.parametrize(
    ("rule", "gaps", "verdict"),
    [
        (ordered, [0.1] * 10 + [-0.01] * 5, "holds"),
        (ordered, [0.1] * 10 + [-0.1] * 5, "holds with exceptions"),
        (ordered, [0.1] * 5 + [-0.1] * 10, "contradicted"),
        (ordered, [0.02] * 15, "undecided"),
        (alike, [0.01, -0.02] * 8, "holds"),
        (alike, [0.01, -0.05] * 8, "undecided"),
        (alike, [0.01] * 10 + [-0.2] * 5, "holds with exceptions"),
        (alike, [0.2] * 15, "contradicted"),
    ],
)
def test_verdicts(rule, gaps, verdict):
    assert rule("", pairs(*gaps)).verdict == verdict


@pytest.fixture(scope="module")
def authors(authors_results):
    rates = read_reference(authors_results / "rates.csv")
    return rates.assign(se=(rates.rate * (1 - rates.rate) / 400) ** 0.5)


def test_the_authors_results_support_some_of_their_conclusions_and_not_others(authors):
    conclusions = judge(authors)
    verdicts = [conclusion.verdict for conclusion in conclusions]
    assert verdicts[:6] == ["holds", "holds", "holds", "holds in part", "holds", "contradicted"]
    # 14 settings, two designs, three levels and two tests in each family.
    assert [(count.agree, count.cells) for count in conclusions[2].counts] == [(168, 168)] * 2
    assert [count.verdict for count in conclusions[3].counts[:2]] == ["holds", "contradicted"]


@pytest.fixture(scope="module")
def rerun():
    return Tables.load(Path(__file__).parents[3] / "reports" / "study").rates


def test_verdicts_follow_the_numbers(rerun):
    mirrored = judge(rerun.assign(rate=1 - rerun.rate))
    assert [mirrored[k].verdict for k in (0, 2, 4, 5)] == ["contradicted"] * 3 + ["holds"]


def test_a_conclusion_with_no_cells_is_undecided(rerun):
    conclusions = judge(rerun[rerun.scenario == "null"])
    assert [(c.verdict, c.counts) for c in conclusions[4:]] == [("undecided", [])] * 3
