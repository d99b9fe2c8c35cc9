"""The layout of "which result uses which": rows of results, each below those that it uses."""

from collections import Counter
from collections.abc import Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from verify.engine.report.figures.drawing import Point

NODE_WIDTH, NODE_HEIGHT = 64.0, 24.0
_GAP, _LANE, _ROW = 8.0, 7.0, 62.0
_MOST_IN_A_ROW = 7  # so that the names stay legible on a phone
_SWEEPS = 12

Link = tuple[str, str]  # the result that is used, and the one that uses it
Stop = str | tuple[Link, int]  # a result, or a link's lane through a row that it only passes


class Diagram(NamedTuple):
    width: float
    height: float
    centres: dict[str, Point]
    paths: dict[Link, str]  # as SVG path data


def lay_out(uses: Mapping[str, Sequence[str]]) -> Diagram | None:
    """Sugiyama's layered method. Results with no link to another are left out."""
    links = _without_cycles(
        [(used, user) for user in uses for used in dict.fromkeys(uses[user]) if used in uses]
    )
    if not links:
        return None
    row_of = _rows(links)
    routes: dict[Link, list[Stop]] = {
        (a, b): [a, *(((a, b), row) for row in range(row_of[a] + 1, row_of[b])), b]
        for a, b in links
    }
    rows: list[list[Stop]] = [[] for _ in range(max(row_of.values()) + 1)]
    for stop in dict.fromkeys(stop for route in routes.values() for stop in route):
        rows[row_of[stop] if isinstance(stop, str) else stop[1]].append(stop)
    width = max(sum(map(_room, row)) for row in rows)
    x = _untangled(rows, [step for route in routes.values() for step in pairwise(route)], width)
    at = {s: (x[s], k * _ROW + NODE_HEIGHT / 2 + 2) for k, row in enumerate(rows) for s in row}
    return Diagram(
        width,
        (len(rows) - 1) * _ROW + NODE_HEIGHT + 4,
        {name: at[name] for name in uses if name in at},
        {link: _path([at[stop] for stop in route]) for link, route in routes.items()},
    )


def _sorter(links: Sequence[Link]) -> TopologicalSorter[str]:
    sorter: TopologicalSorter[str] = TopologicalSorter()
    for used, user in links:
        sorter.add(user, used)
    return sorter


def _without_cycles(links: list[Link]) -> list[Link]:
    while True:
        try:
            _sorter(links).prepare()
        except CycleError as error:
            links.remove(tuple(error.args[1][-2:]))
        else:
            return links


def _rows(links: Sequence[Link]) -> dict[str, int]:
    """Each result goes as high as it can, and then down to just above its first user."""
    order = list(_sorter(links).static_order())
    row_of: dict[str, int] = {}
    filled: Counter[int] = Counter()
    for name in order:
        row = max((row_of[used] + 1 for used, user in links if user == name), default=0)
        while filled[row] >= _MOST_IN_A_ROW:
            row += 1
        row_of[name] = row
        filled[row] += 1
    for name in reversed(order):
        below = [row_of[user] for used, user in links if used == name]
        if len(below) > sum(user == name for _, user in links):  # moving shortens more links
            free = [r for r in range(row_of[name] + 1, min(below)) if filled[r] < _MOST_IN_A_ROW]
            filled[row_of[name]] -= 1
            row_of[name] = max(free, default=row_of[name])
            filled[row_of[name]] += 1
    used_rows = sorted(set(row_of.values()))
    return {name: used_rows.index(row) for name, row in row_of.items()}


def _room(stop: Stop) -> float:
    return NODE_WIDTH + _GAP if isinstance(stop, str) else _LANE


def _untangled(
    rows: list[list[Stop]], steps: Sequence[tuple[Stop, Stop]], width: float
) -> dict[Stop, float]:
    """Sweep down and up, drawing each stop towards its neighbours; keep the fewest crossings."""
    x: dict[Stop, float] = {}
    for row in rows:
        x |= _spread(row, dict.fromkeys(row, width / 2), width)
    tried = []
    for sweep in range(_SWEEPS):
        downward = sweep % 2 == 0
        pulls = steps if downward else [(b, a) for a, b in steps]
        for row in rows if downward else reversed(rows):
            wanted = {s: fmean([x[a] for a, b in pulls if b == s] or [x[s]]) for s in row}
            x |= _spread(sorted(row, key=wanted.__getitem__), wanted, width)
        tried.append(dict(x))
    by_row = [[step for step in steps if step[0] in row] for row in rows]

    def crossings(x: dict[Stop, float]) -> int:
        return sum((x[a] - x[c]) * (x[b] - x[d]) < 0 for r in by_row for a, b in r for c, d in r)

    return min(reversed(tried), key=crossings)


def _spread(row: Sequence[Stop], wanted: Mapping[Stop, float], width: float) -> dict[Stop, float]:
    """Places in the given order, without overlap, midway between packing left and right."""
    rooms = [_room(stop) for stop in row]
    x = dict.fromkeys(row, 0.0)
    edge = 0.0
    for k, stop in enumerate(row):
        edge = min(max(edge, wanted[stop] - rooms[k] / 2), width - sum(rooms[k:])) + rooms[k]
        x[stop] += (edge - rooms[k] / 2) / 2
    edge = width
    for k, stop in reversed(list(enumerate(row))):
        edge = max(min(edge, wanted[stop] + rooms[k] / 2), sum(rooms[: k + 1])) - rooms[k]
        x[stop] += (edge + rooms[k] / 2) / 2
    return x


def _path(route: Sequence[Point]) -> str:
    half = NODE_HEIGHT / 2
    path = f"M{route[0][0]:.0f} {route[0][1] + half:.0f}"
    for k, ((x0, y0), (x1, y1)) in enumerate(pairwise(route), start=2):
        middle = (y0 + y1) / 2
        path += f"C{x0:.0f} {middle:.0f} {x1:.0f} {middle:.0f} {x1:.0f} {y1 - half:.0f}"
        if k < len(route):
            path += f"v{NODE_HEIGHT:.0f}"
    return path
