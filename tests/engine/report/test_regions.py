"""A region's sentence and picture, on the page and in both appendices."""

import re

import pytest
from scipy import stats

from verify.checks import Claim, Observations, Probability, at_most, instance, run
from verify.engine.execution.timekeeper import OutOfTimeError
from verify.engine.report.files import as_html, write_latex

CLAIM = Claim(id="claim", title="A bound", statement="It holds for every law.", limit=False)
NAME = r"<b>Size</b> of \oops & 5% $"


def region_check(name, ranges, stop_at=None):
    def trial(rng, n, size, **totals):
        if stop_at and totals["x_1"].mean() / n > stop_at:
            raise OutOfTimeError("The time budget ran out")
        return sum(totals.values()) > 1.645 * (n * len(totals)) ** 0.5

    def check(evidence):
        region = {
            f"x_{k}": Observations("normal", between=ends, total=True)
            for k, ends in enumerate(ranges, 1)
        }
        size = Probability(NAME, within=at_most(0.05, resolution=0.02, because="The level."))
        evidence.certify(trial, size, n=16, region=region, block=4096)

    check.__name__ = f"test_{name}"
    return instance(CLAIM)(check)


@pytest.fixture(scope="module")
def evidence():
    return every_kind()


def every_kind():
    return run(
        region_check("one", [(-1, 0)]),
        region_check("two", [(-0.6, 0)] * 2),
        region_check("three", [(-0.3, 0)] * 3),
        region_check("one_refuted", [(-1, 0.2)]),
        region_check("two_refuted", [(-0.6, 0.3), (-0.6, 0)]),
        region_check("one_cut_short", [(-1, 0)], stop_at=-0.3),
        region_check("two_cut_short", [(-0.6, 0)] * 2, stop_at=-0.25),
        region_check("cut_short_at_once", [(-0.6, 0)] * 2, stop_at=-1),
        workers=1,
    )._evidence


def test_the_curve_bounds_the_truth_and_ends_with_the_certified_part(evidence):
    for check in (evidence.checks[k] for k in (0, 3, 5)):
        [bound] = [s for s in check.pictures[0].panels[0].series if s.style == "draw"]
        assert all(
            stats.norm.cdf(4 * x - 1.645) <= y for x, y in zip(bound.x, bound.y, strict=True)
        )
        assert (bound.x[0], bound.x[-1]) == check.measurements[0].region.certified["x_1"]


def test_the_map_bounds_the_truth_and_stays_in_the_certified_part(evidence):
    for check in (evidence.checks[k] for k in (1, 4, 6)):
        cells = check.pictures[0].panels[1].cells
        assert cells.x[-1] < check.measurements[0].region.certified["x_1"][1]
        for y, row in zip(cells.y, cells.values, strict=True):
            assert all(stats.norm.cdf([8**0.5 * (x + y) - 1.645 for x in cells.x]) <= row)


def test_the_page_says_what_holds(evidence):
    page = as_html(evidence)
    assert "<b>Size" not in page
    for words in ("for every law in which", "was cut short after", "Certified upper bound"):
        assert words in page


@pytest.mark.parametrize("brief", [False, True])
def test_both_appendices_do_too(evidence, brief, tmp_path, pdflatex):
    path = write_latex(evidence, tmp_path, brief=brief)
    body = (tmp_path / "appendix-body.tex").read_text()
    assert body.count("for every law in which") == 3
    assert body.count("for every law there in which") >= 4
    assert "Certified upper bound" in body
    assert re.findall(r"(?m)^(?:Overfull|Missing character).*", pdflatex(path, passes=1)) == []
