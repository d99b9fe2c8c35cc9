"""A check's own picture: curves, estimates on a curve, or a map."""

from collections.abc import Sequence
from typing import NamedTuple

from verify.engine.evidence.record import Panel, Picture, Series
from verify.engine.report.figures import style
from verify.engine.report.figures.axes import Frame, Span, padded, round_ticks, span
from verify.engine.report.figures.cells import cell_ticks, edges, fill_cells, label_cells, ramp
from verify.engine.report.figures.drawing import (
    Drawing,
    Line,
    marker,
)
from verify.engine.report.numbers import brief

_PANEL, _LONE_PANEL, _MAP = (240.0, 150.0), (330.0, 200.0), (330.0, 270.0)

Key = tuple[str, str]  # a series' style and label


class Sheet(NamedTuple):
    """A picture, drawn: each panel under its title, and each sample of the key by its label."""

    panels: list[tuple[str, Drawing]]
    key: list[tuple[str, Drawing]]


def draw_picture(picture: Picture) -> Sheet:
    series = [each for panel in picture.panels for each in panel.series]
    maps = [panel.cells for panel in picture.panels if panel.cells and any(panel.cells.values)]
    keys = list(dict.fromkeys((each.style, each.label) for each in series))
    x_span = span([*(x for s in series for x in s.x), *(e for c in maps for e in edges(c.x))])
    heights = [y for s in series for y in (*s.y, *(s.low or ()), *(s.high or ()))]
    y_span = span([*heights, *(edge for cells in maps for edge in edges(cells.y))])
    shades = span(value for cells in maps for row in cells.values for value in row)
    if not maps:
        x_span, y_span = padded(x_span, 0.04), padded(y_span, 0.04)
    size = _MAP if maps else _PANEL if len(picture.panels) > 1 else _LONE_PANEL

    def draw(panel: Panel) -> Drawing:
        drawing = Drawing(*size, f"{picture.y_label} against {picture.x_label}. {panel.title}")
        cells = panel.cells if panel.cells in maps else None
        y_ticks = cell_ticks(cells.y) if cells else round_ticks(y_span, 6)
        frame = Frame(drawing, x_span, y_span, y_ticks)
        if cells:
            fill_cells(frame, cells, shades)
        else:
            frame.draw_grid()
        for each in sorted(panel.series, key=lambda s: s.style == "estimate"):
            _draw_series(frame, each, _rank((each.style, each.label), keys), halo=bool(cells))
        if cells:
            label_cells(frame, cells, shades)
        frame.draw_axes(cell_ticks(cells.x) if cells else round_ticks(x_span, 7))
        return drawing

    key = [(label, _sample(kind, _rank((kind, label), keys))) for kind, label in keys]
    if maps:
        key.append((f"{maps[0].label}, from {brief(shades[0])} to {brief(shades[1])}", ramp()))
    return Sheet([(panel.title, draw(panel)) for panel in picture.panels], key)


def _rank(key: Key, keys: Sequence[Key]) -> int:
    return [other for other in keys if other[0] == key[0]].index(key)


def _line(kind: str, rank: int, points: list[Span]) -> Line:
    dashes = style.DASHES
    if kind == "theory":
        return Line(points, style.INK, 1.3, dashes[(rank + 1) % len(dashes)])
    colour = style.COLOURS[rank % len(style.COLOURS)] if rank else style.DRAW
    return Line(points, colour, 0.7, dashes[rank % len(dashes)])


def _look(rank: int) -> tuple[str, str]:
    return style.MARKERS[rank % len(style.MARKERS)], style.COLOURS[rank % len(style.COLOURS)]


def _draw_series(frame: Frame, series: Series, rank: int, *, halo: bool) -> None:
    shapes, points = frame.drawing.shapes, frame.points(series.x, series.y)
    if series.style != "estimate":
        if halo:
            shapes.append(Line(points, style.PAPER, 3.5))
        shapes.append(_line(series.style, rank, points))
        return
    shape, colour = _look(rank)
    if series.low and series.high:
        ends = frame.points(series.x, series.low), frame.points(series.x, series.high)
        shapes += [Line(list(pair), colour, 1.3) for pair in zip(*ends, strict=True)]
    shapes += [marker(point, shape, colour, hollow=rank % 2 == 1) for point in points]


def _sample(kind: str, rank: int) -> Drawing:
    if kind != "estimate":
        return Drawing(24, 10, shapes=[_line(kind, rank, [(1, 5), (23, 5)])])
    return Drawing(10, 10, shapes=[marker((5, 5), *_look(rank), hollow=rank % 2 == 1)])
