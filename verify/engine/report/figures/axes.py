"""Scales, ticks and the frame of a plot."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from verify.engine.report.figures import style
from verify.engine.report.figures.drawing import DIGIT_WIDTH, TYPE_SIZE, Drawing, Label, Line, Point
from verify.engine.report.numbers import brief

Span = tuple[float, float]
Ticks = Sequence[tuple[float, str]]

_LARGEST = 1e150  # so that differences stay finite
_TOP, _RIGHT, _BOTTOM = 6.0, 7.0, 19.0


def span(values: Iterable[float | None]) -> Span:
    """The range of the values, widened if it is too thin to divide by."""
    known = [min(max(v, -_LARGEST), _LARGEST) for v in values if v is not None]
    low, high = min(known, default=0.0), max(known, default=1.0)
    size = max(abs(low), abs(high))
    if high - low > max(size * 1e-9, 1 / _LARGEST):
        return low, high
    reach = size / 10 if size > 1 / _LARGEST else 1.0
    return low - reach, high + reach


def padded(ends: Span, share: float = 0.06) -> Span:
    margin = (ends[1] - ends[0]) * share
    return ends[0] - margin, ends[1] + margin


def round_ticks(ends: Span, most: int = 5) -> Ticks:
    """
    >>> [label for _, label in round_ticks((0.028, 0.072))]
    ['0.03', '0.04', '0.05', '0.06', '0.07']
    """
    low, high = ends
    power = math.floor(math.log10((high - low) / most))
    for digit, exponent in ((1, power), (2, power), (5, power), (1, power + 1), (2, power + 1)):
        step = digit * 10.0**exponent
        multiples = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
        if len(multiples) <= most:
            break
    values = [multiple * step for multiple in multiples]
    labels = [f"{v:.{max(0, -exponent)}f}".replace("-", "−") if v else "0" for v in values]
    if any(len(label) > 7 for label in labels):
        shorter = [brief(v) for v in values]
        labels = shorter if len(set(shorter)) == len(values) else labels
    return list(zip(values, labels, strict=True))


@dataclass
class Frame:
    """Places data in a drawing. An open end, or a value out of range, goes to the edge."""

    drawing: Drawing
    x_span: Span
    y_span: Span
    y_ticks: Ticks

    def __post_init__(self) -> None:
        widest = max([4, *(len(label) for _, label in self.y_ticks)])
        self.left = min(widest * DIGIT_WIDTH + 4, self.drawing.width / 2)
        self.right = self.drawing.width - _RIGHT
        self.top, self.bottom = _TOP, self.drawing.height - _BOTTOM

    def x(self, value: float) -> float:
        return self.left + _share(value, self.x_span) * (self.right - self.left)

    def y(self, value: float) -> float:
        return self.bottom - _share(value, self.y_span) * (self.bottom - self.top)

    def points(self, xs: Iterable[float], ys: Iterable[float]) -> list[Point]:
        return [(self.x(x), self.y(y)) for x, y in zip(xs, ys, strict=True)]

    def draw_grid(self) -> None:
        for value, _ in self.y_ticks:
            ends = [(self.left, self.y(value)), (self.right, self.y(value))]
            self.drawing.shapes.append(Line(ends, style.GRID, 0.8))

    def draw_axes(self, x_ticks: Ticks) -> None:
        """Where labels would collide, those of the larger values stay."""
        shapes = self.drawing.shapes
        corner = [(self.left, self.top), (self.left, self.bottom), (self.right, self.bottom)]
        shapes.append(Line(corner, style.MUTED, 0.7))
        free = math.inf
        for value, label in self.y_ticks:
            if (y := self.y(value)) < free:
                shapes.append(Label((self.left - 3, y + 0.35 * TYPE_SIZE), label, "end"))
                free = y - TYPE_SIZE
        free = math.inf
        for value, label in reversed(x_ticks):
            x, reach = self.x(value), len(label) * DIGIT_WIDTH / 2
            shapes.append(Line([(x, self.bottom), (x, self.bottom + 3)], style.MUTED, 0.7))
            x = min(x, self.drawing.width - reach)
            if x + reach < free:
                shapes.append(Label((x, self.bottom + TYPE_SIZE + 3), label))
                free = x - reach - 2


def _share(value: float, ends: Span) -> float:
    return min(max((value - ends[0]) / (ends[1] - ends[0]), 0.0), 1.0)
