"""One quantity along n or along a parameter: its band, its intervals and its estimates."""

import math
from collections.abc import Sequence
from operator import itemgetter
from typing import Any

from verify.engine.evidence import Ends
from verify.engine.evidence.record import Measurement, Role
from verify.engine.report.figures import style
from verify.engine.report.figures.axes import (
    Frame,
    Span,
    padded,
    round_ticks,
    scale_for,
    scale_of_n,
    span,
)
from verify.engine.report.figures.drawing import Area, Drawing, Line, Point, box, marker, ring
from verify.engine.report.numbers import brief

Placed = list[tuple[float, Measurement]]  # each with its horizontal place in the drawing

_WIDTHS = (104.0, 160.0, 160.0, 180.0, 200.0)  # for one rung, two, and so on
_HEIGHT = 118.0
_ALONG_A_PARAMETER = (240.0, 140.0)
_LEAST_SHARE = 0.35  # of a shared axis; a ladder that would fill less keeps its own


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


def draw_ladder(
    measurements: Sequence[Measurement], role: Role, y_span: Span, parameter: str = ""
) -> Drawing:
    """Along n, or the parameter named. A control's known value appears in a box."""
    rungs = [m for m in measurements if m.purpose != "known value"] or list(measurements)

    def x_of(m: Measurement) -> Any:
        return m.parameters[parameter] if parameter else m.n

    if parameter:
        scale, extent = scale_for(map(x_of, measurements), 0.1, 7), _ALONG_A_PARAMETER
    else:
        scale, extent = scale_of_n(map(x_of, rungs)), (_WIDTHS[: len(rungs)][-1], _HEIGHT)
    said = "; ".join(f"{brief(m.estimate)} at {parameter or 'n'} = {x_of(m)}" for m in rungs)
    drawing = Drawing(*extent, f"{rungs[0].quantity}: {said}")
    y_span = padded(y_span)
    frame = Frame(drawing, scale.span, y_span, round_ticks(y_span))
    placed = sorted(((frame.x(scale.place(x_of(m))), m) for m in measurements), key=itemgetter(0))
    main = [(x, m) for x, m in placed if m in rungs]
    frame.draw_grid()
    _draw_band(frame, [(x, m) for x, m in main if m.band])
    if aimed := [(x, frame.y(m.target)) for x, m in main if m.target is not None]:
        drawing.shapes.append(Line(_carried(frame, aimed), style.MUTED, 0.8, style.TARGET_DASH))
    for x, known in placed:
        if known.band and known not in rungs:
            draw_known_value(drawing, x, _extent(frame, known.band), _extent(frame, known.interval))
    frame.draw_axes(scale.ticks, "" if parameter else "n")
    _draw_estimates(frame, main, role)
    for x, m in placed:
        if m.verdict != m.expected and m.estimate is not None:
            drawing.shapes.append(ring((x, frame.y(m.estimate))))
    return drawing


def draw_known_value(drawing: Drawing, x: float, band: Span, interval: Span) -> None:
    """Beside the rung at x, since it has an interval of its own. The ends are heights."""
    corners = box(x + 8, band[1], x + 16, band[0])
    drawing.shapes += [
        Line([*corners, corners[0]], style.INK, 0.7),
        Line([(x + 12, y) for y in interval], style.ORANGE, 1.5),
    ]


def _heights(m: Measurement) -> list[float | None]:
    return [m.estimate, m.target, *(m.interval or ()), *(m.band or ())]


def _union(spans: Sequence[Span]) -> Span:
    return span(end for ends in spans for end in ends)


def _extent(frame: Frame, ends: Ends | None) -> Span:
    low, high = ends or (None, None)
    return frame.y(-math.inf if low is None else low), frame.y(math.inf if high is None else high)


def _carried(frame: Frame, points: Sequence[Point]) -> list[Point]:
    """A line through the points, carried a little past the first and the last."""
    first, last = max(points[0][0] - 14, frame.left), min(points[-1][0] + 14, frame.right)
    return [(first, points[0][1]), *points, (last, points[-1][1])]


def _draw_band(frame: Frame, rungs: Placed) -> None:
    if not rungs:
        return
    edges = [_carried(frame, [(x, _extent(frame, m.band)[k]) for x, m in rungs]) for k in (0, 1)]
    frame.drawing.shapes.append(Area(edges[0] + edges[1][::-1], style.BAND))
    for side, edge in enumerate(edges):
        # A strict band's edge is not part of it, so only the dashed target marks it.
        if all(m.band and m.band[side] is not None and m.basis != "strict" for _, m in rungs):
            frame.drawing.shapes.append(Line(edge, style.BAND_EDGE, 0.7))


def _draw_estimates(frame: Frame, rungs: Placed, role: Role) -> None:
    shape, colour = style.ROLES[role]
    hollow = any(m.expected == "refuted" for _, m in rungs)
    shapes = frame.drawing.shapes
    points = [(x, frame.y(m.estimate)) for x, m in rungs if m.estimate is not None]
    if len(points) > 1:
        shapes.append(Line(points, colour, 0.6))
    for x, m in rungs:
        if m.interval:
            shapes.append(Line([(x, y) for y in _extent(frame, m.interval)], colour, 1.5))
    shapes += [marker(point, shape, colour, hollow=hollow) for point in points]
