"""Plots put each number where it belongs, whatever the numbers are."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.engine.report import samples
from verify.engine.evidence.record import Cells, Panel, Picture, Series
from verify.engine.report.figures import style
from verify.engine.report.figures.drawing import Area, Disc, Label
from verify.engine.report.figures.ladder import draw_ladder, y_spans
from verify.engine.report.figures.picture import draw_picture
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
    drawings = [ladder(rungs)]
    for panel in (Panel(), Panel(series=series), Panel(cells=cells)):
        picture = Picture(caption="", x_label="", y_label="", panels=[panel])
        drawings.append(draw_picture(picture).panels[0][1])
    for drawing in drawings:
        assert not re.search("nan|inf", to_svg(drawing))
