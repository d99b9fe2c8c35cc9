"""A map: shaded cells over a grid, each with its value where there is room."""

from collections.abc import Sequence
from itertools import pairwise

from verify.engine.evidence.record import Cells
from verify.engine.report.figures import style
from verify.engine.report.figures.axes import Frame, Span, Ticks
from verify.engine.report.figures.drawing import DIGIT_WIDTH, TYPE_SIZE, Area, Drawing, Label, box
from verify.engine.report.numbers import brief


def edges(centres: Sequence[float]) -> list[float]:
    """The borders of cells, in increasing order."""
    ordered = sorted(set(centres))
    middles = [a / 2 + b / 2 for a, b in pairwise(ordered)] or [ordered[0] + 0.5]
    inner = middles if len(ordered) > 1 else []
    first = ordered[0] - abs(middles[0] - ordered[0])
    return [first, *inner, ordered[-1] + abs(ordered[-1] - middles[-1])]


def cell_ticks(centres: Sequence[float]) -> Ticks:
    return [(centre, brief(centre)) for centre in sorted(set(centres))]


def _shade(share: float) -> str:
    """From near white to dark blue. Lightness falls all the way, so grey keeps the order."""
    light, dark = (244, 247, 251), (16, 58, 104)
    mixed = (round(a + (b - a) * min(max(share, 0), 1)) for a, b in zip(light, dark, strict=True))
    return "#" + "".join(f"{channel:02x}" for channel in mixed)


def ramp() -> Drawing:
    steps = [Area(box(6 * k, 0, 6 * k + 6, 10), _shade(k / 5)) for k in range(6)]
    return Drawing(36, 10, shapes=[*steps])


def _each_cell(cells: Cells, shades: Span) -> list[tuple[float, float, float, float]]:
    """Each cell's x, y, value, and share of the way from the lightest to the darkest."""
    return [
        (x, y, value, (value - shades[0]) / (shades[1] - shades[0]))
        for y, row in zip(cells.y, cells.values, strict=True)
        for x, value in zip(cells.x, row, strict=True)
    ]


def fill_cells(frame: Frame, cells: Cells, shades: Span) -> None:
    across = dict(zip(sorted(set(cells.x)), pairwise(map(frame.x, edges(cells.x))), strict=True))
    up = dict(zip(sorted(set(cells.y)), pairwise(map(frame.y, edges(cells.y))), strict=True))
    for x, y, _, share in _each_cell(cells, shades):
        corners = box(across[x][0], up[y][1], across[x][1], up[y][0])
        frame.drawing.shapes.append(Area(corners, _shade(share), style.PAPER))


def label_cells(frame: Frame, cells: Cells, shades: Span) -> None:
    texts = {v: f"{v:.2f}".replace("-", "−") for row in cells.values for v in row}
    reach = max(map(len, texts.values())) * DIGIT_WIDTH / 2 - 1
    fits_across = 2 * reach * len(cells.x) < frame.right - frame.left
    if not (fits_across and (TYPE_SIZE + 2) * len(cells.y) < frame.bottom - frame.top):
        return
    for x, y, value, share in _each_cell(cells, shades):
        x, y = frame.x(x), frame.y(y)
        ink = style.PAPER if share > 0.55 else style.INK
        frame.drawing.shapes += [
            Area(box(x - reach, y - 6, x + reach, y + 6), _shade(share)),  # over any boundary
            Label((x, y + 0.35 * TYPE_SIZE), texts[value], colour=ink),
        ]
