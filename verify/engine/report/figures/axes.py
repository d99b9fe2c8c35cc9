"""Scales, ticks and the frame of a plot."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from verify.engine.report.figures import style
from verify.engine.report.figures.drawing import DIGIT_WIDTH, TYPE_SIZE, Drawing, Label, Line, Point
from verify.engine.report.numbers import brief, short_count
from verify.engine.report.text.names import value_words

Span = tuple[float, float]
Ticks = Sequence[tuple[float, str]]

_LARGEST = 1e150  # so that differences stay finite
_APART = 7.0  # between labels along an axis, or “50” and “200” read as one number
_TOP, _RIGHT, _BOTTOM = 6.0, 7.0, 19.0


def span(values: Iterable[float | None]) -> Span:
    """The range of the values, widened if it is too thin to divide by."""
    known = [min(max(v, -_LARGEST), _LARGEST) for v in values if v is not None]
    low, high = min(known, default=0.0), max(known, default=1.0)
    magnitude = max(abs(low), abs(high))
    if high - low > max(magnitude * 1e-9, 1 / _LARGEST):
        return low, high
    reach = magnitude / 10 if magnitude > 1 / _LARGEST else 1.0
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


def log_ticks(ends: Span, most: int = 5) -> Ticks:
    """For an axis whose places are logarithms to base 10.

    >>> [label for _, label in log_ticks((-2.1, -0.9))], [label for _, label in log_ticks((-5, 0))]
    (['0.01', '0.02', '0.05', '0.1'], ['0.0001', '0.01', '1'])
    """
    low, high = ends
    powers = range(math.floor(low), math.ceil(high) + 1)
    stride = math.ceil(len(powers) / most)
    for digits, step in (((1, 2, 5), 1), ((1, 3), 1), ((1,), 1), ((1,), stride)):
        places = [math.log10(d) + power for power in powers if power % step == 0 for d in digits]
        if len(places := [place for place in places if low <= place <= high]) <= most:
            break
    if len(places) < 2 and high - low < 1:
        return [(math.log10(v), label) for v, label in round_ticks((10**low, 10**high), most - 1)]
    return [(place, brief(10**place)) for place in places]


def logarithm(value: float) -> float:
    """To base 10, with zero and the absurd brought within reach."""
    return math.log10(min(max(value, 1 / _LARGEST), _LARGEST))


class Scale(NamedTuple):
    place: Callable[[Any], float]
    span: Span
    ticks: Ticks


def scale_for(
    values: Iterable[float | str], margin: float, most_ticks: int = 5, width: float = math.inf
) -> Scale:
    """Words are spaced evenly, and positive numbers over a wide range logarithmically.

    A few values get a tick each. Words are shortened until all of them fit in `width`.
    """
    distinct = list(dict.fromkeys(values))
    numbers = sorted(value for value in distinct if not isinstance(value, str))
    if len(numbers) < len(distinct) or not distinct:
        letters = int(min(max((width / max(len(distinct), 1) - _APART) / DIGIT_WIDTH, 4), 14))
        ticks = [(float(k), _shortened(value, letters)) for k, value in enumerate(distinct)]
        return Scale(distinct.index, (-0.5, max(len(distinct), 1) - 0.5), ticks)
    is_log = 0 < 16 * numbers[0] <= numbers[-1]
    place: Callable[[Any], float] = logarithm if is_log else float
    ends = padded(span(map(place, numbers)), margin)
    if len(numbers) <= most_ticks:
        return Scale(place, ends, [(place(value), brief(value)) for value in numbers])
    return Scale(place, ends, (log_ticks if is_log else round_ticks)(ends, most_ticks))


def _shortened(value: float | str, letters: int) -> str:
    text = value_words(value) if isinstance(value, str) else brief(value)
    return text if len(text) <= letters else text[: letters - 1] + "…"


def scale_of_n(ns: Iterable[int | None], margin: float = 0.17) -> Scale:
    def place(n: int | None) -> float:
        return math.log10(n or 1)

    distinct = sorted({n or 1 for n in ns})
    ticks = [(place(n), short_count(n)) for n in distinct]
    return Scale(place, padded(span(map(place, distinct)), margin), ticks)


@dataclass
class Frame:
    """Places data in a drawing. An open end, or a value out of range, goes to the edge."""

    drawing: Drawing
    x_span: Span
    y_span: Span
    y_ticks: Ticks
    x_lines: int = 1  # the labels of the horizontal axis take turns on this many lines

    def __post_init__(self) -> None:
        widest = max([4, *(len(label) for _, label in self.y_ticks)])
        self.left = min(widest * DIGIT_WIDTH + 4, self.drawing.width / 2)
        self.right = self.drawing.width - _RIGHT
        self.top, self.bottom = _TOP, self.drawing.height - _BOTTOM - (self.x_lines - 1) * TYPE_SIZE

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

    def draw_axes(self, x_ticks: Ticks, x_letter: str = "") -> None:
        """Where labels would collide, those of the larger values stay."""
        shapes = self.drawing.shapes
        if x_letter:
            at = self.left - 12, self.bottom + TYPE_SIZE + 3
            shapes.append(Label(at, x_letter, italic=True))
        corner = [(self.left, self.top), (self.left, self.bottom), (self.right, self.bottom)]
        shapes.append(Line(corner, style.MUTED, 0.7))
        free = math.inf
        for value, label in self.y_ticks:
            if (y := self.y(value)) < free:
                shapes.append(Label((self.left - 3, y + 0.35 * TYPE_SIZE), label, "end"))
                free = y - TYPE_SIZE
        room = [math.inf] * self.x_lines
        for place, (value, label) in reversed(list(enumerate(x_ticks))):
            line = place % self.x_lines
            x, reach = self.x(value), len(label) * DIGIT_WIDTH / 2
            shapes.append(Line([(x, self.bottom), (x, self.bottom + 3)], style.MUTED, 0.7))
            x = max(min(x, self.drawing.width - reach), reach)
            if x + reach < room[line]:
                shapes.append(Label((x, self.bottom + (line + 1) * TYPE_SIZE + 3), label))
                room[line] = x - reach - _APART


def _share(value: float, ends: Span) -> float:
    return min(max((value - ends[0]) / (ends[1] - ends[0]), 0.0), 1.0)
