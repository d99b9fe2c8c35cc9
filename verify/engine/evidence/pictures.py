"""A picture in the evidence, as plain numbers."""

from collections.abc import Iterable
from typing import Literal, Self

from pydantic import model_validator

from verify.engine.evidence import Record


def rounded(values: Iterable[float | None]) -> list[float]:
    """To the digits that a picture can show."""
    return [float(f"{value:.4g}") for value in values]


class Series(Record):
    """A line, a set of points or a histogram in one panel of a picture.

    Parameters
    ----------
    label
        Its name in the picture's key. Series with the same label and style share one entry.
    style
        "theory" is a dashed line, and "draw" is one of many thin lines. "estimate" gives a marker
        for each point, "dots" a cloud of small points, and "bars" a histogram with a bar centred
        on each x. "interval" is an upright line from `low` to `high`.
    x, y
        The coordinates, which must be finite.
    low, high
        The ends of an interval around each y, for the styles "estimate" and "interval".
    """

    label: str
    style: Literal["theory", "draw", "estimate", "dots", "bars", "interval"]
    x: list[float]
    y: list[float]
    low: list[float] | None = None
    high: list[float] | None = None

    @model_validator(mode="after")
    def _lengths_agree(self) -> Self:
        if any(v is not None and len(v) != len(self.x) for v in (self.y, self.low, self.high)):
            raise ValueError("x, y, low and high must have one length")
        return self


class Cells(Record):
    """A map of values over a grid, drawn as shaded cells.

    Parameters
    ----------
    label
        What the values are, for the picture's key.
    x, y
        The centres of the columns and of the rows.
    values
        `values[i][j]` belongs to `y[i]` and `x[j]`.
    """

    label: str
    x: list[float]
    y: list[float]
    values: list[list[float]]

    @model_validator(mode="after")
    def _shape_agrees(self) -> Self:
        if [len(row) for row in self.values] != [len(self.x)] * len(self.y):
            raise ValueError("values must have a row for each y and a column for each x")
        return self


class Panel(Record):
    """One plot of a picture.

    Parameters
    ----------
    title
        Plain text above the plot, such as "n = 100".
    series
        The lines and points to draw.
    cells
        A map to draw beneath them.
    """

    title: str = ""
    series: list[Series] = []
    cells: Cells | None = None


class Picture(Record):
    """Panels side by side on shared axes, which `evidence.show` adds to the report.

    Parameters
    ----------
    caption
        What is plotted, on which law and at which n. It may hold TeX between dollar signs.
    x_label, y_label
        The names of the axes, in plain text.
    panels
        The plots, from left to right.
    x_ticks
        Places on the horizontal axis and their labels, in place of round numbers.
    """

    caption: str  # prose
    x_label: str
    y_label: str
    panels: list[Panel]
    x_ticks: list[tuple[float, str]] = []
