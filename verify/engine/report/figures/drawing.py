"""A figure as plain shapes, in units of about a pixel from the top left corner."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from verify.engine.report.figures import style

Point = tuple[float, float]

TYPE_SIZE = 11.0
DIGIT_WIDTH = 0.58 * TYPE_SIZE  # generous, since the reader's browser picks the font


class Line(NamedTuple):
    points: list[Point]
    colour: str
    width: float = 1.0
    dash: tuple[float, ...] = ()


class Area(NamedTuple):
    points: list[Point]
    fill: str
    edge: str = "none"


class Disc(NamedTuple):
    centre: Point
    radius: float
    fill: str
    edge: str


class Label(NamedTuple):
    """A number, a letter or a word, on its baseline. The page typesets all other text."""

    at: Point
    text: str
    anchor: Literal["start", "middle", "end"] = "middle"
    colour: str = style.MUTED
    italic: bool = False


Shape = Line | Area | Disc | Label


@dataclass(eq=False)
class Drawing:
    width: float
    height: float
    description: str = ""  # for a reader who cannot see it
    shapes: list[Shape] = field(default_factory=list)


def box(left: float, top: float, right: float, bottom: float) -> list[Point]:
    return [(left, top), (right, top), (right, bottom), (left, bottom)]


_CORNERS = {
    "s": box(-2.4, -2.4, 2.4, 2.4),
    "^": [(0, -3.6), (3.2, 2.2), (-3.2, 2.2)],
    "v": [(0, 3.6), (3.2, -2.2), (-3.2, -2.2)],
    "D": [(0, -3.4), (3.4, 0), (0, 3.4), (-3.4, 0)],
}


def marker(at: Point, shape: str, colour: str, *, hollow: bool = False) -> Shape:
    """One of `style.MARKERS`."""
    fill = style.PAPER if hollow else colour
    if shape == "o":
        return Disc(at, 2.3, fill, colour)
    return Area([(at[0] + x, at[1] + y) for x, y in _CORNERS[shape]], fill, colour)


def ring(at: Point, colour: str = style.RED) -> Shape:
    return Disc(at, 7.0, "none", colour)
