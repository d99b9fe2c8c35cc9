"""Drawings as the pages of one vector PDF, in which the fonts are embedded once."""

import io
from collections.abc import Iterable
from typing import Any

import matplotlib.style
from matplotlib.artist import Artist
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Polygon
from matplotlib.text import Text
from matplotlib.transforms import Affine2D

from verify.engine.report.figures import style
from verify.engine.report.figures.drawing import TYPE_SIZE, Area, Disc, Drawing, Line, Shape

_POINTS_AN_INCH = 72
_ALIGNMENT: dict[str, Any] = {"start": "left", "middle": "center", "end": "right"}


def to_pdf(drawings: Iterable[Drawing]) -> bytes:
    """One unit of a drawing is one point of its page."""
    out = io.BytesIO()
    # "default" sets aside the user's matplotlibrc, and no date makes the file reproducible.
    settings: list[Any] = ["default", style.MATPLOTLIB, {"lines.scale_dashes": False}]
    with matplotlib.style.context(settings), PdfPages(out, metadata={"CreationDate": None}) as pdf:
        for drawing in drawings:
            pdf.savefig(_figure(drawing))
    return out.getvalue()


def _figure(drawing: Drawing) -> Figure:
    inches = drawing.width / _POINTS_AN_INCH, drawing.height / _POINTS_AN_INCH
    figure = Figure(figsize=inches, frameon=False)
    from_top_left = Affine2D().scale(1 / drawing.width, -1 / drawing.height).translate(0, 1)
    to_page = from_top_left + figure.transFigure
    for order, shape in enumerate(drawing.shapes):
        artist = _artist(shape)
        artist.set_transform(to_page)
        artist.set_zorder(order)
        figure.add_artist(artist)
    return figure


def _artist(shape: Shape) -> Artist:
    if isinstance(shape, Line):
        line = Line2D(
            [x for x, _ in shape.points],
            [y for _, y in shape.points],
            color=shape.colour,
            linewidth=shape.width,
            solid_capstyle="butt",
        )
        line.set_dashes(shape.dash)
        return line
    if isinstance(shape, Area):
        return Polygon(shape.points, facecolor=shape.fill, edgecolor=shape.edge)
    if isinstance(shape, Disc):
        return Circle(shape.centre, shape.radius, facecolor=shape.fill, edgecolor=shape.edge)
    return Text(
        *shape.at,
        shape.text,
        color=style.INK if shape.colour == style.MUTED else shape.colour,  # small grey type fades
        horizontalalignment=_ALIGNMENT[shape.anchor],
        fontsize=TYPE_SIZE + 1,  # the serif's digits are smaller than a screen font's
        fontstyle="italic" if shape.italic else "normal",
    )
