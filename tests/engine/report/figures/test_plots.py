"""Plots put each number where it belongs, whatever the numbers are."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.engine.report import samples
from verify.engine.evidence.pictures import Cells, Panel, Picture, Series
from verify.engine.evidence.record import Search, SearchedLaw
from verify.engine.report.figures import style
from verify.engine.report.figures.decay import GapLine, draw_gaps, draw_rate, gap_span
from verify.engine.report.figures.drawing import Area, Disc, Label, Line
from verify.engine.report.figures.ladder import draw_ladder, y_spans
from verify.engine.report.figures.picture import draw_picture
from verify.engine.report.figures.scores import draw_scores
from verify.engine.report.figures.svg import to_svg

NUMBERS = st.floats(allow_nan=False, allow_infinity=False)
ENDS = st.none() | st.tuples(st.none() | NUMBERS, st.none() | NUMBERS)


def ladder(measurements, role="instance"):
    return draw_ladder(measurements, role, y_spans([measurements])[0])


def shapes(drawing, kind):
    return [shape for shape in drawing.shapes if isinstance(shape, kind)]


def test_estimates_and_the_band_can_be_read_off_the_axis():
    drawing = ladder([samples.banded(100, 0.06), samples.banded(1600, 0.04)])
    labels = {label.text: label.at for label in shapes(drawing, Label)}
    first, last = (disc.centre for disc in shapes(drawing, Disc))
    assert (first[0], last[0]) == (labels["100"][0], labels["1600"][0])
    assert first[1] == pytest.approx(labels["0.06"][1], abs=4)
    assert last[1] == pytest.approx(labels["0.04"][1], abs=4)
    (band,) = shapes(drawing, Area)
    heights = sorted(y for x, y in band.points if x == first[0])
    assert heights == pytest.approx([labels["0.08"][1], labels["0.02"][1]], abs=4)


def test_only_what_must_leave_the_band_is_hollow():
    def fills(rung):
        return {area.fill for area in shapes(ladder([rung], "control"), Area)} - {style.BAND}

    assert fills(samples.banded(400, 0.2, "refuted", "refuted")) == {style.PAPER}
    assert fills(samples.banded(400, 0.05)) == {style.ORANGE}


def test_an_axis_is_shared_unless_that_flattens_a_plot():
    instance, near, far = ([samples.banded(100, size)] for size in (0.05, 0.1, 0.9))
    assert len(set(y_spans([instance, near]))) == 1
    assert len(set(y_spans([instance, far]))) == 2


def gaps(rungs):
    lines = [GapLine(rungs, "o", style.BLUE)]
    return draw_gaps(lines, gap_span(lines))


def test_gaps_lie_on_logarithmic_axes_with_the_tolerance_and_the_slope():
    drawing = gaps(samples.limit((1.0, 0.1, 0.01), tolerance=0.1, top={"slope": -1.661}))
    labels = {label.text: label.at[1] for label in shapes(drawing, Label)}
    centres = [disc.centre for disc in shapes(drawing, Disc)]
    assert [y for _, y in centres] == pytest.approx(
        [labels[k] for k in ("1", "0.1", "0.01")], abs=4
    )
    assert centres[1] == pytest.approx([(a + b) / 2 for a, b in zip(*centres[::2], strict=True)])
    assert min(y for _, y in shapes(drawing, Area)[0].points) == pytest.approx(centres[1][1])
    ((x0, y0), (x1, y1)), *_ = (line.points for line in shapes(drawing, Line) if line.dash)
    for x, y in centres:
        assert y == pytest.approx(y0 + (y1 - y0) * (x - x0) / (x1 - x0), abs=0.1)


@pytest.mark.parametrize("values", [(0.25, 1.0, 4.0), (1.0, 2.0, 3.0), ("low", "mid", "high")])
def test_a_curve_runs_along_its_parameter(values):
    rungs = samples.over("a", values).measurements
    drawing = draw_ladder(rungs, "instance", y_spans([rungs])[0], "ratio")
    xs = [disc.centre[0] for disc in shapes(drawing, Disc)]
    labels = {label.text: label.at[0] for label in shapes(drawing, Label)}
    assert xs == [labels[v if isinstance(v, str) else f"{v:g}"] for v in values]
    assert xs[1] - xs[0] == pytest.approx(xs[2] - xs[1])


def test_each_scored_law_is_a_dot_and_the_hardest_has_a_ring():
    *dots, ring = shapes(draw_scores(samples.search("a", raising=2).searches[0]), Disc)
    assert len(dots) == 28
    assert (
        ring.centre
        == max(dot.centre for dot in dots)
        == min((d.centre for d in dots), key=lambda c: c[1])
    )


def test_a_maps_rows_run_upward():
    cells = Cells(label="v", x=[1, 2], y=[10, 20], values=[[0.11, 0.12], [0.21, 0.22]])
    picture = Picture(caption="", x_label="", y_label="", panels=[Panel(cells=cells)])
    at = {label.text: label.at for label in shapes(draw_picture(picture).panels[0][1], Label)}
    assert at["0.12"] == (at["2"][0], at["10"][1])
    assert at["0.21"] == (at["1"][0], at["20"][1])
    assert at["20"][1] < at["10"][1]


@settings(derandomize=True, deadline=None, max_examples=150)
@given(st.lists(st.tuples(st.integers(1, 10**30), NUMBERS, ENDS, ENDS), min_size=1, max_size=3))
def test_any_finite_numbers_give_finite_shapes(rows):
    rungs = [samples.measured("q", n, y, interval=i, band=b) for n, y, i, b in rows]
    values = [row[1] for row in rows]
    series = [Series(label="", style=kind, x=values, y=values) for kind in ("theory", "estimate")]
    cells = Cells(label="", x=values, y=[0], values=[values])
    limits = [m.model_copy(update={"tolerance": 0.05, "slope": m.estimate}) for m in rungs]
    laws = [SearchedLaw(description="", parameters={"a": y}, score=y) for y in values]
    drawings = [
        ladder(rungs),
        gaps(limits),
        draw_rate(rungs, rungs[0], "instance"),
        draw_scores(Search(family="", laws=laws, parameter="a")),
    ]
    for panel in (Panel(), Panel(series=series), Panel(cells=cells)):
        picture = Picture(caption="", x_label="", y_label="", panels=[panel])
        drawings.append(draw_picture(picture).panels[0][1])
    for drawing in drawings:
        assert not re.search("nan|inf", to_svg(drawing))


def test_a_histograms_bars_meet_and_stand_on_zero():
    ((_, drawing),) = draw_picture(samples.cloud()).panels
    (first, second), dots = shapes(drawing, Area), shapes(drawing, Disc)
    assert first.points[1][0] == second.points[0][0]
    heights = [bar.points[2][1] - bar.points[0][1] for bar in (first, second)]
    assert heights[1] == pytest.approx(3 * heights[0])
    assert len(dots) == 3


def test_every_word_on_a_crowded_axis_is_written():
    words = [f"noise {letter}" for letter in "abcdefghij"]
    laws = [SearchedLaw(description="", parameters={"a": word}, score=1) for word in words]
    drawing = draw_scores(Search(family="", laws=laws, parameter="a"))
    assert {label.text for label in shapes(drawing, Label)} >= set(words)


def test_a_distance_is_dotted_where_it_cannot_be_told_from_zero():
    first, *rest = samples.limit((0.2, 0.02, 0.019), top={"slope": None})
    drawing = gaps([first, *(m.model_copy(update={"interval": (0.0, 0.04)}) for m in rest)])
    (dotted,) = (line for line in shapes(drawing, Line) if line.dash)
    assert dotted.points == [disc.centre for disc in shapes(drawing, Disc)[1:]]
