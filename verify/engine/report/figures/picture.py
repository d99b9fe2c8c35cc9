"""A check's own picture: curves, estimates, clouds of points, histograms or a map."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from verify.engine.evidence.pictures import Cells, Panel, Picture, Series
from verify.engine.report.figures import style
from verify.engine.report.figures.axes import Frame, Span, Ticks, padded, round_ticks, span
from verify.engine.report.figures.drawing import (
    DIGIT_WIDTH,
    TYPE_SIZE,
    Area,
    Disc,
    Drawing,
    Label,
    Line,
    box,
    marker,
)
from verify.engine.report.numbers import brief

_PANEL, _LONE_PANEL, _MAP = (240.0, 150.0), (330.0, 200.0), (330.0, 270.0)
_COMPACT = {1: (440.0, 210.0), 2: (220.0, 190.0), 3: (150.0, 165.0)}  # by the panels in a row
_MOST_CELL_TICKS = 12
_LAYERS = ("bars", "dots", "interval", "draw", "theory", "estimate")  # from the bottom up

Key = tuple[str, str]  # a series' style and label


class DrawnPicture(NamedTuple):
    """Each panel under its title, and each sample of the key by its label."""

    panels: list[tuple[str, Drawing]]
    key: list[tuple[str, Drawing]]

    @property
    def across(self) -> int:
        return _across(len(self.panels))


def _across(panels: int) -> int:
    return 2 if panels == 4 else min(max(panels, 1), 3)


def draw_picture(picture: Picture, *, compact: bool = False) -> DrawnPicture:
    """A `compact` one fits half of a page's width."""
    series = [each for panel in picture.panels for each in panel.series]
    maps = [panel.cells for panel in picture.panels if panel.cells and any(panel.cells.values)]
    keys = list(dict.fromkeys((each.style, each.label) for each in series))
    bars = [each for each in series if each.style == "bars" and each.x]
    centres = [cells.x for cells in maps] + [each.x for each in bars]
    borders = [edge for row in centres for edge in _edges(row)]
    x_span = span([*(x for s in series for x in s.x), *borders])
    heights = [y for s in series for y in (*s.y, *(s.low or ()), *(s.high or ()))]
    heights += [0.0] * bool(bars)
    y_span = span([*heights, *(edge for cells in maps for edge in _edges(cells.y))])
    shades = span(value for cells in maps for row in cells.values for value in row)
    if not maps:
        x_span, y_span = padded(x_span, 0.04), padded(y_span, 0.04)
    extent = _MAP if maps else _PANEL if len(picture.panels) > 1 else _LONE_PANEL
    extent = _COMPACT[_across(len(picture.panels))] if compact else extent

    def draw(panel: Panel) -> Drawing:
        drawing = Drawing(*extent, f"{picture.y_label} against {picture.x_label}. {panel.title}")
        cells = panel.cells if panel.cells in maps else None
        y_ticks = _cell_ticks(cells.y) if cells else round_ticks(y_span, 6)
        frame = Frame(drawing, x_span, y_span, y_ticks)
        if cells:
            _fill_cells(frame, cells, shades)
        else:
            frame.draw_grid()
        for each in sorted(panel.series, key=lambda s: _LAYERS.index(s.style)):
            _draw_series(frame, each, _rank((each.style, each.label), keys), halo=bool(cells))
        if cells:
            _label_cells(frame, cells, shades)
        most_ticks = 7 if drawing.width > 200 else 5
        is_coarse = cells and len(cells.y) <= _MOST_CELL_TICKS
        usual = _cell_ticks(cells.x) if cells and is_coarse else round_ticks(x_span, most_ticks)
        frame.draw_axes(picture.x_ticks or usual)
        return drawing

    key = [(label, _sample(kind, _rank((kind, label), keys))) for kind, label in keys]
    if maps:
        key.append((f"{maps[0].label}, from {brief(shades[0])} to {brief(shades[1])}", _ramp()))
    return DrawnPicture([(panel.title, draw(panel)) for panel in picture.panels], key)


def _rank(key: Key, keys: Sequence[Key]) -> int:
    return [other for other in keys if other[0] == key[0]].index(key)


def _line(kind: str, rank: int, points: list[Span]) -> Line:
    dashes = style.DASHES
    if kind == "theory":
        return Line(points, style.INK, 1.3, dashes[(rank + 1) % len(dashes)])
    colour = style.COLOURS[rank % len(style.COLOURS)] if rank else style.DRAW
    if kind == "interval":  # Dashes would not show on so short a line, so later ones are heavier.
        return Line(points, colour, 1.7 if rank else 0.7)
    return Line(points, colour, 0.9, dashes[rank % len(dashes)])


def _look(rank: int) -> tuple[str, str]:
    return style.MARKERS[rank % len(style.MARKERS)], style.COLOURS[rank % len(style.COLOURS)]


def _bar(corners: list[Span], rank: int) -> Area:
    """Only the first histogram is filled, so that it hides no other."""
    return Area(corners, "none", _look(rank)[1]) if rank else Area(corners, style.BAND, style.DRAW)


def _dot(at: Span, rank: int) -> Disc:
    return Disc(at, 1.4, "none", _look(rank)[1]) if rank else Disc(at, 1.3, style.BLUE, "none")


def _draw_series(frame: Frame, series: Series, rank: int, *, halo: bool) -> None:
    shapes, points = frame.drawing.shapes, frame.points(series.x, series.y)
    if series.style == "bars":
        across = _borders(frame.x, series.x) if series.x else {}
        for x, (_, y) in zip(series.x, points, strict=True):
            shapes.append(_bar(box(across[x][0], y, across[x][1], frame.y(0)), rank))
        return
    if series.style == "dots":
        shapes += [_dot(point, rank) for point in points]
        return
    if series.style == "interval":
        shapes += [_line("interval", rank, pair) for pair in _uprights(frame, series)]
        return
    if series.style != "estimate":
        if halo:
            shapes.append(Line(points, style.PAPER, 3.5))
        shapes.append(_line(series.style, rank, points))
        return
    shape, colour = _look(rank)
    if series.low and series.high:
        shapes += [Line(pair, colour, 1.3) for pair in _uprights(frame, series)]
    shapes += [marker(point, shape, colour, hollow=rank % 2 == 1) for point in points]


def _uprights(frame: Frame, series: Series) -> list[list[Span]]:
    ends = (frame.points(series.x, end or series.y) for end in (series.low, series.high))
    return [list(pair) for pair in zip(*ends, strict=True)]


def _sample(kind: str, rank: int) -> Drawing:
    if kind in ("bars", "dots"):
        shape = _bar(box(2, 1, 8, 9), rank) if kind == "bars" else _dot((5, 5), rank)
        return Drawing(10, 10, shapes=[shape])
    if kind != "estimate":
        return Drawing(24, 10, shapes=[_line(kind, rank, [(1, 5), (23, 5)])])
    return Drawing(10, 10, shapes=[marker((5, 5), *_look(rank), hollow=rank % 2 == 1)])


def _edges(centres: Sequence[float]) -> list[float]:
    """The borders of cells, in increasing order."""
    ordered = sorted(set(centres))
    middles = [a / 2 + b / 2 for a, b in pairwise(ordered)] or [ordered[0] + 0.5]
    inner = middles if len(ordered) > 1 else []
    first = ordered[0] - abs(middles[0] - ordered[0])
    return [first, *inner, ordered[-1] + abs(ordered[-1] - middles[-1])]


def _borders(place: Callable[[float], float], centres: Sequence[float]) -> dict[float, Span]:
    """Where the cell or the bar around each centre starts and ends in the drawing."""
    return dict(zip(sorted(set(centres)), pairwise(map(place, _edges(centres))), strict=True))


def _cell_ticks(centres: Sequence[float]) -> Ticks:
    if len(set(centres)) > _MOST_CELL_TICKS:
        return round_ticks(span(_edges(centres)), 6)
    return [(centre, brief(centre)) for centre in sorted(set(centres))]


def _shade(share: float) -> str:
    return style.SHADES[round(100 * min(max(share, 0), 1))]


def _ramp() -> Drawing:
    steps = [Area(box(6 * k, 0, 6 * k + 6, 10), _shade(k / 5)) for k in range(6)]
    return Drawing(36, 10, shapes=[*steps])


def _each_cell(cells: Cells, shades: Span) -> list[tuple[float, float, float, float]]:
    """Each cell's x, y, value, and share of the way from the lightest to the darkest."""
    return [
        (x, y, value, (value - shades[0]) / (shades[1] - shades[0]))
        for y, row in zip(cells.y, cells.values, strict=True)
        for x, value in zip(cells.x, row, strict=True)
    ]


def _fill_cells(frame: Frame, cells: Cells, shades: Span) -> None:
    across, up = _borders(frame.x, cells.x), _borders(frame.y, cells.y)
    for x, y, _, share in _each_cell(cells, shades):
        corners = box(across[x][0], up[y][1], across[x][1], up[y][0])
        frame.drawing.shapes.append(Area(corners, _shade(share), style.PAPER))


def _label_cells(frame: Frame, cells: Cells, shades: Span) -> None:
    texts = {v: f"{v:.2f}".replace("-", "−") for row in cells.values for v in row}
    reach = max(map(len, texts.values())) * DIGIT_WIDTH / 2 - 1
    edges = _edges(cells.x)  # A map may cover only a part of its frame.
    fits_across = 2 * reach * len(cells.x) < frame.x(edges[-1]) - frame.x(edges[0])
    if not (fits_across and (TYPE_SIZE + 2) * len(cells.y) < frame.bottom - frame.top):
        return
    for x, y, value, share in _each_cell(cells, shades):
        x, y = frame.x(x), frame.y(y)
        ink = style.PAPER if share > 0.55 else style.INK
        frame.drawing.shapes += [
            Area(box(x - reach, y - 6, x + reach, y + 6), _shade(share)),  # over any boundary
            Label((x, y + 0.35 * TYPE_SIZE), texts[value], colour=ink),
        ]
