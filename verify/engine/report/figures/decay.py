"""What should fall with n, on logarithmic axes: the gap from a limit, or a quantity with a rate."""

import math
from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from verify.engine.evidence.record import Measurement
from verify.engine.report.figures import style
from verify.engine.report.figures.axes import (
    Frame,
    Scale,
    Span,
    log_ticks,
    logarithm,
    padded,
    scale_of_n,
    span,
)
from verify.engine.report.figures.drawing import (
    TYPE_SIZE,
    Area,
    Drawing,
    Label,
    Line,
    Point,
    box,
    marker,
    ring,
)
from verify.engine.report.figures.ladder import draw_known_value
from verify.engine.report.numbers import brief, gap, gap_interval

SMALL, LARGE = (160.0, 118.0), (440.0, 210.0)
_DEPTH = 2.0  # how many powers of ten below the tolerance the axis may reach
_STAGGER = 3.0  # between the intervals of different lines at one n


class GapLine(NamedTuple):
    rungs: Sequence[Measurement]
    marker: str
    colour: str
    letter: str = ""  # written at the line's end
    known: Measurement | None = None  # a control's predicted value

    @property
    def is_hollow(self) -> bool:
        return self.rungs[-1].expected == "refuted"


def on_the_floor(rungs: Sequence[Measurement]) -> list[bool]:
    """For each step along n, whether it is all noise, which keeps an estimated distance above 0."""

    def is_noise(m: Measurement) -> bool:
        is_distance = m.kind in ("distance", "ky fan") and not m.target
        return is_distance and bool(m.estimate and m.interval) and gap_interval(m)[0] == 0

    return [is_noise(a) and is_noise(b) and (a.n or 0) < (b.n or 0) for a, b in pairwise(rungs)]


def gap_span(lines: Sequence[GapLine]) -> Span:
    """The tolerance is always well inside it, so that one can see which side a gap is on."""
    rungs = [m for line in lines for m in line.rungs]
    tolerances = [logarithm(m.tolerance or 1.0) for m in rungs]
    gaps = [logarithm(g) for m in rungs if (g := gap(m, m.estimate))]
    tops = [logarithm(g) for m in rungs if (g := gap_interval(m)[1])]
    low = max(min([*gaps, min(tolerances) - 0.4]), min(tolerances) - _DEPTH)
    return padded((low, max([*gaps, *tops, max(tolerances) + 0.25])), 0.08)


def draw_gaps(lines: Sequence[GapLine], y_span: Span, extent: Span = SMALL) -> Drawing:
    said = "; ".join(
        f"{brief(gap(m, m.estimate))} at n = {m.n}" for line in lines for m in line.rungs
    )
    drawing = Drawing(*extent, f"{lines[0].rungs[0].quantity}, gap from the limit: {said}")
    scale = scale_of_n(
        (m.n for line in lines for m in line.rungs), 0.17 if extent == SMALL else 0.09
    )
    frame = Frame(drawing, scale.span, y_span, log_ticks(y_span, 4 if extent == SMALL else 7))
    tolerances = sorted({_height(frame, line.rungs[-1].tolerance) for line in lines})
    corners = box(frame.left, tolerances[-1], frame.right, frame.bottom)
    drawing.shapes.append(Area(corners, style.BAND))
    frame.draw_grid()
    for y in tolerances:
        drawing.shapes.append(Line([(frame.left, y), (frame.right, y)], style.BAND_EDGE, 0.9))
    frame.draw_axes(scale.ticks, "n")
    top = lines[0].rungs[-1]
    if len(lines) == 1 and top.slope is not None:
        _draw_slope(frame, scale, [(m.n, gap(m, m.estimate)) for m in lines[0].rungs], top.slope)
    step = min(_STAGGER, extent[0] / 20 / len(lines))
    ends = [
        _draw_line(frame, scale, line, step * (k - (len(lines) - 1) / 2))
        for k, line in enumerate(lines)
    ]
    if extent != SMALL and any(any(on_the_floor(line.rungs)) for line in lines):
        drawing.shapes.append(Label((frame.right, TYPE_SIZE), "dotted: floor of noise", "end"))
    _write_letters(drawing, {line.letter: end for line, end in zip(lines, ends, strict=True)})
    return drawing


def draw_rate(rungs: Sequence[Measurement], slope: Measurement, role: str) -> Drawing:
    """A positive quantity, beside a line with the slope that is claimed for it."""
    said = "; ".join(f"{brief(m.estimate)} at n = {m.n}" for m in rungs)
    drawing = Drawing(200.0, 130.0, f"{rungs[0].quantity}: {said}")
    values = [v for m in rungs for v in (m.estimate, *(m.interval or ())) if v and v > 0]
    y_span, scale = padded(span(map(logarithm, values)), 0.15), scale_of_n(m.n for m in rungs)
    frame = Frame(drawing, scale.span, y_span, log_ticks(y_span, 4))
    frame.draw_grid()
    frame.draw_axes(scale.ticks, "n")
    if slope.target is not None:
        _draw_slope(frame, scale, [(m.n, m.estimate) for m in rungs], slope.target)
    shape, colour = style.ROLES[role]
    for m in rungs:
        x, (low, high) = frame.x(scale.place(m.n)), m.interval or (m.estimate, m.estimate)
        at = x, _height(frame, m.estimate)
        drawing.shapes += [
            Line([(x, _height(frame, low or 0.0)), (x, _height(frame, high))], colour, 1.5),
            marker(at, shape, colour, hollow=slope.expected == "refuted"),
        ]
    if slope.verdict != slope.expected:
        drawing.shapes.append(ring(at))
    return drawing


def key_sample(line: GapLine) -> Drawing:
    shapes = [
        Line([(1, 5), (17, 5)], line.colour, 0.8),
        marker((9, 5), line.marker, line.colour, hollow=line.is_hollow),
    ]
    return Drawing(18, 10, shapes=shapes)


def _height(frame: Frame, value: float | None) -> float:
    """Zero goes to the bottom edge, and an open end to the top."""
    return frame.y(math.inf if value is None else logarithm(value))


def _draw_line(frame: Frame, scale: Scale, line: GapLine, shift: float) -> Point:
    """Returns where the line ends."""
    shapes, points = frame.drawing.shapes, []
    for m in line.rungs:
        x = frame.x(scale.place(m.n)) + shift
        if m.interval:
            ends = [(x, _height(frame, end)) for end in gap_interval(m)]
            shapes.append(Line(ends, line.colour, 1.5 if m.band else 0.5))
        points.append((x, _height(frame, gap(m, m.estimate))))
    for pair, is_noise in zip(pairwise(points), on_the_floor(line.rungs), strict=True):
        look = (1.2, style.NOISE_DASH) if is_noise else (0.7, ())
        shapes.append(Line(list(pair), line.colour, *look))
    shapes += [marker(point, line.marker, line.colour, hollow=line.is_hollow) for point in points]
    top, known = line.rungs[-1], line.known
    if known and known.band:
        band, interval = (
            (_height(frame, least), _height(frame, most))
            for least, most in (gap_interval(top, known.band), gap_interval(top, known.interval))
        )
        draw_known_value(frame.drawing, points[-1][0], band, interval)
    if any(m and m.verdict != m.expected for m in (top, known)):
        shapes.append(ring(points[-1]))
    return points[-1]


def _draw_slope(
    frame: Frame, scale: Scale, values: Sequence[tuple[int | None, float | None]], slope: float
) -> None:
    """A dashed line through the values' centre, cut off at the frame."""
    known = [(scale.place(n), logarithm(value)) for n, value in values if value and value > 0]
    if len(known) < 2:
        return
    x, y = fmean(x for x, _ in known), fmean(y for _, y in known)
    start, end = frame.x_span
    if slope:
        enters, leaves = sorted(x + (edge - y) / slope for edge in frame.y_span)
        start, end = max(start, enters), min(end, leaves)
    if start < end:
        points = frame.points((start, end), (y + slope * (start - x), y + slope * (end - x)))
        frame.drawing.shapes.append(Line(points, style.INK, 0.8, style.TARGET_DASH))


def _write_letters(drawing: Drawing, ends: dict[str, Point]) -> None:
    """To the right of each line, moved up where one would cover another."""
    placed: list[Point] = []
    for letter, (x, y) in sorted(ends.items(), key=lambda item: -item[1][1]):
        if letter:
            near = [b for a, b in placed if abs(a - x) < 3 * TYPE_SIZE]
            y = max(min([y + 0.35 * TYPE_SIZE, *(b - TYPE_SIZE + 1 for b in near)]), TYPE_SIZE)
            right = max(a for a, _ in ends.values() if abs(a - x) < 3 * TYPE_SIZE)
            placed.append((x, y))
            drawing.shapes.append(Label((right + 7, y), letter, "start", style.INK))
