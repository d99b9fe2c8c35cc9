"""A table of `evidence.evaluate`: methods side by side, and a block of rows for each measure."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median_low
from typing import NamedTuple

from verify.engine.evidence.record import Measurement, TableEntry
from verify.engine.report.numbers import brief, count, listed
from verify.engine.report.text.names import parameter_words, setting

_HEADINGS = {
    "bias": "Bias",
    "empirical se": "Empirical SE",
    "rmse": "RMSE",
    "model se": "Model SE",
    "se ratio": "Model SE over empirical SE",
    "coverage": "Coverage",
    "width": "Width",
    "rejection rate": "Rejection rate",
    "failure rate": "Failure rate",
}
_MAIN = ("bias", "rmse", "coverage", "rejection rate", "failure rate")
_MOST_UNFOLDED = 8  # scenarios


class Cell(NamedTuple):
    value: str = "–"
    difference: str = ""  # from the first method


class Row(NamedTuple):
    scenario: str
    cells: list[Cell]  # one for each method


class Block(NamedTuple):
    heading: str
    rows: list[Row]
    is_main: bool  # it is in the brief appendix too


@dataclass(frozen=True)
class PerformanceTable:
    entries: list[tuple[Measurement, TableEntry]]

    @property
    def methods(self) -> list[str]:
        return list(dict.fromkeys(entry.method for _, entry in self.entries))

    @property
    def scenarios(self) -> list[tuple[int | None, tuple[tuple[str, float | str], ...]]]:
        return list(dict.fromkeys((m.n, tuple(m.parameters.items())) for m, _ in self.entries))

    @property
    def is_large(self) -> bool:
        return len(self.scenarios) > _MOST_UNFOLDED

    @property
    def _named_once(self) -> list[str]:
        """Several parameters are named in the caption, so that a row needs only their values."""
        names = {tuple(m.parameters) for m, _ in self.entries}
        shared = names.pop() if len(names) == 1 else ()
        return [*map(parameter_words, shared), "n"] if len(shared) > 1 else []

    @property
    def blocks(self) -> list[Block]:
        """The failure rate is left out if nothing failed."""
        found = []
        for measure in _HEADINGS:
            own = [(m, entry) for m, entry in self.entries if entry.measure == measure]
            if own and (measure != "failure rate" or any(m.estimate for m, _ in own)):
                found.append(Block(_heading(measure, own), self._rows(own), measure in _MAIN))
        return found

    @property
    def caption(self) -> str:
        methods, first = self.methods, self.entries[0][0]
        sentences = [
            f"Each scenario has {count(first.replicates)} replicates, and Monte Carlo standard "
            "errors are in parentheses.",
            f"A scenario lists its {listed(names)}." if (names := self._named_once) else "",
            f"Beneath a value is its difference from {methods[0]} on the same data sets."
            * (len(methods) > 1),
            "The other measures leave out the fits that failed."
            * any(m.given is not None for m, _ in self.entries),
        ]
        return " ".join(filter(None, sentences))

    def _rows(self, own: Sequence[tuple[Measurement, TableEntry]]) -> list[Row]:
        by_scenario: dict[object, list[tuple[Measurement, TableEntry]]] = {}
        for m, entry in own:
            by_scenario.setdefault((m.n, tuple(m.parameters.items())), []).append((m, entry))
        methods, names, rows = self.methods, self._named_once, []
        for number, (n, point) in enumerate(self.scenarios, 1):
            found = by_scenario.get((n, point), [])
            name = f"{number}. {setting(dict(point))}, n = {n}" if point else f"n = {n}"
            if names:
                words = (value if isinstance(value, str) else f"{value:.12g}" for _, value in point)
                name = f"{number}. {', '.join(words)}, {n}"
            name += " (null)" * any(m.kind == "size" for m, _ in found)
            cells = {entry.method: _cell(m, entry, _decimals(found)) for m, entry in found}
            rows.append(Row(name, [cells.get(method, Cell()) for method in methods]))
        return rows


def tables_of(measurements: Sequence[Measurement]) -> list[PerformanceTable]:
    tables: dict[int, PerformanceTable] = {}
    for m in measurements:
        if m.entry:
            tables.setdefault(m.entry.table, PerformanceTable([])).entries.append((m, m.entry))
    return list(tables.values())


def _heading(measure: str, own: Sequence[tuple[Measurement, TableEntry]]) -> str:
    nominal = next((m.target for m, _ in own if m.kind in ("coverage", "size")), None)
    word = "nominal" if measure == "coverage" else "level"
    return _HEADINGS[measure] + (f" ({word} {brief(nominal)})" if nominal else "")


def _decimals(row: Sequence[tuple[Measurement, TableEntry]]) -> int:
    """A row shares them. They reach the second digit of a usual error, and a rate has three."""
    if row[0][0].kind != "mean":
        return 3 if row[0][0].replicates < 10**4 else 4
    # Where nothing varies but the rounding, the value's own digits decide.
    sizes = [max(entry.mcse or 0, abs(m.estimate or 0) / 1e4) for m, entry in row]
    return max(1 - math.floor(math.log10(median_low(sizes) or max(sizes) or 1)), 0)


def _cell(m: Measurement, entry: TableEntry, decimals: int) -> Cell:
    if m.estimate is None:
        return Cell("not finite")
    value = _with_error(m.estimate, entry.mcse, decimals)
    if entry.difference is None:
        return Cell(value)
    return Cell(value, _with_error(entry.difference, entry.difference_mcse, decimals, sign="+"))


def _with_error(value: float, error: float | None, decimals: int, sign: str = "") -> str:
    """
    >>> _with_error(-0.01234, 0.00456, 4), _with_error(1234.5, 120.0, 0, "+")
    ('−0.0123 (0.0046)', '+1234 (120)')
    """
    shown = round(value, decimals) + 0
    if decimals > 6 or abs(value) >= 1e7:
        text = sign * (shown > 0) + brief(shown)
        return text if error is None else f"{text} ({brief(round(error, decimals), 2)})"
    text = f"{shown:{sign * bool(shown)}.{decimals}f}".replace("-", "−")
    return text if error is None else f"{text} ({error:.{decimals}f})"
