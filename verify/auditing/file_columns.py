"""One column of a file, as numbers or as labels. What cannot be read for certain is an error."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from verify.arrays import Bools, Floats
from verify.errors import UsageError
from verify.spreadsheet import rows_in_words

MOST_NUMERIC_LEVELS = 10  # as in "18-24"; more of them are dates or numbers with a unit
MISSING = {"", "na", "n/a", "n.a.", "nan", "null", "<na>", ".", "-", "--", "—", "?", "missing"}
SPREADSHEET_ERROR = re.compile(r"#(n/?[av]|div/0!|value!|ref!|num!|name\?|null!|#+)", re.I)
UNIT = re.compile(r"^([+-]?) ?([%$€£¥]) ?|() ?([%$€£¥])$")
AS_LABELS = "if the column holds labels, name it in --factor"
NOT_A_NUMBER = f"if it means no value, name it in --missing, and {AS_LABELS}"


def _number_pattern(mark: str, group: str) -> re.Pattern[str]:
    whole = rf"(\d+|[1-9]\d{{0,2}}([{group}'’ ]\d{{3}})+)"
    return re.compile(rf"[+-]?({whole}([{mark}]\d*)?|[{mark}]\d+)([eE][+-]?\d+)?", re.ASCII)


# For each decimal mark: what a number looks like, and how to make it one that Python reads.
NUMBERS = {"point": _number_pattern(".", ","), "comma": _number_pattern(",", ".")}
TO_PYTHON = {"point": str.maketrans("", "", ",'’ "), "comma": str.maketrans(",", ".", ".'’ ")}


@dataclass(frozen=True)
class Column:
    path: Path
    name: str
    lines: list[int]
    cells: list[str]
    is_factor: bool  # the user says that it holds labels

    def error(self, position: int, cause: str) -> UsageError:
        cell = self.cells[position]
        found = repr(cell[:40]) if cell else "empty"
        return UsageError(
            f"{self.path}, row {self.lines[position]}: column {self.name!r} is {found}, {cause}"
        )

    def rows(self, kept: Bools) -> Self:
        lines, cells = list(compress(self.lines, kept)), list(compress(self.cells, kept))
        return replace(self, lines=lines, cells=cells)

    @cached_property
    def has_words(self) -> bool:
        """Whether some cell is neither a number nor a sign of a missing value."""
        return any(not (_is_marker(cell) or _is_number(cell)) for cell in {*self.cells})

    def gaps(self, codes: Collection[str]) -> Bools:
        """A code matches however its number is spelt. Among declared words, NA is a label."""
        declared = {_folded(code) for code in codes} | {""}
        literal = self.is_factor and self.has_words
        markers = {
            cell
            for cell in {*self.cells}
            if (_folded(cell) if codes else cell) in declared
            or SPREADSHEET_ERROR.fullmatch(cell)
            or (_is_marker(cell) and not literal)
        }
        return np.array([cell in markers for cell in self.cells])

    def refuse(self, gaps: Bools) -> None:
        if not gaps.any():
            return
        if gaps.all():
            raise self.error(0, "and it has no value in any row; list the covariates with --z")
        first, lines = int(gaps.argmax()), self.rows(gaps).lines
        also = f" (in {rows_in_words(lines)})" if len(lines) > 1 else ""
        cause = f"a missing value{also}; fill it in, or leave such rows out with --drop-missing"
        raise self.error(first, cause + self.label_hint(self.cells[first]))

    def label_hint(self, marker: str) -> str:
        maybe = marker.lower() in MISSING - {""} and self.has_words and not self.is_factor
        return f"; if {marker!r} is a label, name the column in --factor" if maybe else ""


def read_columns(
    columns: Sequence[Column], decimal: str | None, delimiter: str
) -> tuple[list[Floats | list[str] | pd.Categorical], str | None]:
    """Each column's values, and the decimal mark of them all, if anything shows it."""
    readings = [{} if column.is_factor else _readings(column, decimal) for column in columns]
    mark = decimal or _decimal_mark(columns, readings)
    # With commas between fields, 1.234 is a decimal. A quoted 1,234 could still be either.
    if not mark and delimiter == ",":
        numeric = compress(columns, readings)
        mark = None if any("," in "".join(column.cells) for column in numeric) else "point"
    pairs = zip(columns, readings, strict=True)
    return [_numbers(c, found, mark) if found else _labels(c) for c, found in pairs], mark


def refuse_two_spellings(column: Column) -> None:
    spelt: dict[str, str] = {}
    for level in dict.fromkeys(column.cells):
        if (first := spelt.setdefault(_folded(level, whole=True), level)) != level:
            position = column.cells.index(level)
            raise column.error(position, f"but an earlier row has {first!r}; spell them alike")


def _is_marker(cell: str) -> bool:
    return cell.lower() in MISSING


def _is_number(cell: str) -> bool:
    return any(pattern.fullmatch(cell) for pattern in NUMBERS.values())


def _folded(cell: str, *, whole: bool = False) -> str:
    """Without case and spacing, and a number without idle zeros; or only a `whole` number."""
    decimals = r"(?:[.,]0{1,2})?()" if whole else r"(?:[.,](\d*?)0*)?"
    if number := re.fullmatch(rf"(-?)0*(\d+){decimals}", cell[:40]):
        return f"{number[1]}{number[2]}.{number[3] or ''}{cell[40:]}"
    return " ".join(cell.casefold().split())


def _readings(column: Column, decimal: str | None) -> dict[str, list[str]]:
    """The cells in Python's spelling, under each decimal mark that reads them all; none if text."""
    cells = _without_unit(column.cells)
    marks = [decimal] if decimal else list(NUMBERS)
    whole = [mark for mark in marks if all(map(NUMBERS[mark].fullmatch, cells))]
    if whole:
        return {mark: [cell.translate(TO_PYTHON[mark]) for cell in cells] for mark in whole}
    fits = {mark: np.array([bool(NUMBERS[mark].fullmatch(c)) for c in cells]) for mark in NUMBERS}
    numeric = fits["point"] | fits["comma"]
    if numeric.all():
        mark = max(marks, key=lambda mark: fits[mark].sum())
        raise column.error(
            int(fits[mark].argmin()), f"but the decimal mark is a {mark}; {AS_LABELS}"
        )
    if numeric.mean() >= 0.5:
        raise column.error(
            int(numeric.argmin()), f"which is not a number, as the others are; {NOT_A_NUMBER}"
        )
    if numeric.any():
        raise column.error(int(numeric.argmax()), f"a number among text; {NOT_A_NUMBER}")
    return {}


def _without_unit(cells: list[str]) -> list[str]:
    """A sign such as % or $ goes, if every cell starts or ends with the same one."""
    if not UNIT.search(cells[0]):
        return cells
    units = {found and (found[2] or found[4]) for found in map(UNIT.search, cells)}
    return [UNIT.sub(r"\1", cell, count=1) for cell in cells] if len(units) == 1 else cells


def _decimal_mark(
    columns: Sequence[Column], readings: Sequence[dict[str, list[str]]]
) -> str | None:
    """A file has one. Beside decimal points, 1,3 is more likely two ticked options."""
    certain: dict[str, list[Column]] = {mark: [] for mark in NUMBERS}
    for column, found in zip(columns, readings, strict=True):
        if len(found) == 1:
            certain[next(iter(found))].append(column)
    mark, other = sorted(certain, key=lambda mark: -len(certain[mark]))
    for odd in certain[other]:
        fits = [bool(NUMBERS[mark].fullmatch(cell)) for cell in _without_unit(odd.cells)]
        raise odd.error(
            fits.index(False),
            f"but the decimal mark of column {certain[mark][0].name!r} is a {mark}; {AS_LABELS}",
        )
    return mark if certain[mark] else None


def _numbers(column: Column, readings: dict[str, list[str]], mark: str | None) -> Floats:
    spellings = list(readings.values())
    if spellings[0] != spellings[-1]:
        if mark is None:
            first = next(k for k, (a, b) in enumerate(zip(*spellings, strict=True)) if a != b)
            raise column.error(
                first, "which may have decimals or thousands; give --decimal point or comma"
            )
        spellings = [readings[mark]]
    values = np.array(spellings[0], dtype=float)
    if not np.isfinite(values).all():
        raise column.error(int(np.isfinite(values).argmin()), "which is too large")
    return values


def _labels(column: Column) -> list[str] | pd.Categorical:
    levels = {*column.cells}
    refuse_two_spellings(column)
    many = len(levels) > MOST_NUMERIC_LEVELS and not column.is_factor
    if many and all(re.match(r"\W*\d", level) for level in levels):
        cause = f"like a date or a number with a unit; convert it or leave it out, or {AS_LABELS}"
        raise column.error(0, cause)
    if len(levels) > max(MOST_NUMERIC_LEVELS, 0.9 * len(column.cells)):
        raise column.error(0, "like an identifier; list the covariates with --z")
    if not column.is_factor:
        return column.cells
    order = sorted(levels, key=lambda level: (level.isdecimal() and len(level), level.casefold()))
    return pd.Categorical(column.cells, categories=order)
