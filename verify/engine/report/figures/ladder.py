"""One quantity along n: its band, its intervals and its estimates."""

import math
from collections.abc import Sequence

from verify.engine.evidence.record import Ends, Measurement, Role
from verify.engine.report.figures import style
from verify.engine.report.figures.axes import Frame, Span, padded, round_ticks, span
from verify.engine.report.figures.drawing import (
    TYPE_SIZE,
    Area,
    Disc,
    Drawing,
    Label,
    Line,
    box,
    marker,
)
from verify.engine.report.numbers import brief, short_count

_WIDTHS = (104.0, 160.0, 160.0, 180.0, 200.0)  # for one rung, two, and so on
_HEIGHT = 118.0
_LEAST_SHARE = 0.35  # of a shared axis; a ladder that would fill less keeps its own
_DASH = (3.0, 2.0)
_LOOKS = {
    "instance": ("o", style.BLUE),
    "control": ("s", style.ORANGE),
    "erratum": ("^", style.ORANGE),
    "survey": ("D", style.INK),
}


def y_spans(ladders: Sequence[Sequence[Measurement]]) -> list[Span]:
    """Ladders side by side share a vertical axis, unless that would flatten one of them."""
    own = [span(v for m in ladder for v in _heights(m)) for ladder in ladders]
    groups: list[list[Span]] = []
    for ends in own:
        together = [*groups[-1], ends] if groups else []
        low, high = _union(together)
        overlaps = bool(groups) and all(a < ends[1] and ends[0] < b for a, b in groups[-1])
        if overlaps and all(b - a >= _LEAST_SHARE * (high - low) for a, b in together):
            groups[-1].append(ends)
        else:
            groups.append([ends])
    return [_union(group) for group in groups for _ in group]


def draw_ladder(measurements: Sequence[Measurement], role: Role, y_span: Span) -> Drawing:
    """A control's known value, if it is among the measurements, appears in a box."""
    rungs = [m for m in measurements if m.purpose != "known value"] or list(measurements)
    said = "; ".join(f"{brief(m.estimate)} at n = {m.n}" for m in rungs)
    drawing = Drawing(_WIDTHS[: len(rungs)][-1], _HEIGHT, f"{rungs[0].name}: {said}")
    y_span = padded(y_span)
    x_span = padded(span(map(_place, rungs)), 0.17)
    frame = Frame(drawing, x_span, y_span, round_ticks(y_span))
    frame.draw_grid()
    _draw_band(frame, [m for m in rungs if m.band])
    _draw_target(frame, rungs)
    for known in (m for m in measurements if m.band and m not in rungs):
        _draw_known_value(frame, known)
    frame.draw_axes([(_place(m), short_count(m.n or 1)) for m in rungs])
    drawing.shapes.append(Label((frame.left - 12, frame.bottom + TYPE_SIZE + 3), "n", italic=True))
    _draw_estimates(frame, rungs, role)
    for missed in (m for m in measurements if m.verdict != m.expected and m.estimate is not None):
        centre = frame.x(_place(missed)), frame.y(missed.estimate or 0.0)
        drawing.shapes.append(Disc(centre, 7.0, "none", style.RED))
    return drawing


def _heights(m: Measurement) -> list[float | None]:
    return [m.estimate, m.target, *(m.interval or ()), *(m.band or ())]


def _union(spans: Sequence[Span]) -> Span:
    return span(end for ends in spans for end in ends)


def _place(m: Measurement) -> float:
    return math.log(m.n or 1)


def _extent(frame: Frame, ends: Ends | None) -> tuple[float, float]:
    low, high = ends or (None, None)
    return frame.y(-math.inf if low is None else low), frame.y(math.inf if high is None else high)


def _across(frame: Frame, rungs: Sequence[Measurement], ys: Sequence[float]) -> list[Span]:
    """A line through a height at each rung, carried a little past the first and the last."""
    xs = [frame.x(_place(m)) for m in rungs]
    first, last = max(xs[0] - 14, frame.left), min(xs[-1] + 14, frame.right)
    return [(first, ys[0]), *zip(xs, ys, strict=True), (last, ys[-1])]


def _draw_band(frame: Frame, rungs: Sequence[Measurement]) -> None:
    if not rungs:
        return
    bottoms, tops = zip(*(_extent(frame, m.band) for m in rungs), strict=True)
    edges = _across(frame, rungs, bottoms), _across(frame, rungs, tops)
    frame.drawing.shapes.append(Area(edges[0] + edges[1][::-1], style.BAND))
    for side, edge in enumerate(edges):
        if all(m.band and m.band[side] is not None for m in rungs):
            frame.drawing.shapes.append(Line(edge, style.BAND_EDGE, 0.7))


def _draw_target(frame: Frame, rungs: Sequence[Measurement]) -> None:
    if aimed := [m for m in rungs if m.target is not None]:
        line = _across(frame, aimed, [frame.y(m.target or 0.0) for m in aimed])
        frame.drawing.shapes.append(Line(line, style.MUTED, 0.8, _DASH))


def _draw_known_value(frame: Frame, known: Measurement) -> None:
    """Beside the rung, since it has an interval of its own."""
    (bottom, top), x = _extent(frame, known.band), frame.x(_place(known)) + 12
    corners = box(x - 4, top, x + 4, bottom)
    frame.drawing.shapes += [
        Line([*corners, corners[0]], style.INK, 0.7),
        Line([(x, y) for y in _extent(frame, known.interval)], style.ORANGE, 1.5),
    ]


def _draw_estimates(frame: Frame, rungs: Sequence[Measurement], role: Role) -> None:
    shape, colour = _LOOKS[role]
    hollow = any(m.expected == "refuted" for m in rungs)
    shapes = frame.drawing.shapes
    points = [(frame.x(_place(m)), frame.y(m.estimate)) for m in rungs if m.estimate is not None]
    if len(points) > 1:
        shapes.append(Line(points, colour, 0.6))
    for m in (m for m in rungs if m.interval):
        x = frame.x(_place(m))
        shapes.append(Line([(x, y) for y in _extent(frame, m.interval)], colour, 1.5))
    shapes += [marker(point, shape, colour, hollow=hollow) for point in points]
