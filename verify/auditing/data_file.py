"""x, y, z and the clusters, from the named columns of a table.

Notes say how the columns were read, and where that may not be what was meant.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from verify.arrays import Bools, Floats
from verify.auditing.file_columns import MISSING, Column, read_columns, refuse_two_spellings
from verify.errors import UsageError
from verify.spreadsheet import Sheet, as_name, plain, read_sheet, rows_in_words

MOST_ROWS, MOST_VALUES = 50_000, 2_000_000
TOTALS = {"total", "totals", "sum", "mean", "average", "grand_total"}
UNNAMED = re.compile(r"(Unnamed: \d+)?")

MOST_NAMED = 8
# What surveys and instruments write for no value: -1 to -9, 8, 9, 77, -99, 998, 999.9 and so on.
CODE = re.compile(r"-[1-9]|-?(9+[5-9]?|66+|77+|8+)(\.9+)?")
CODE_GAP = 3  # times the usual gap between neighbouring values
LABEL_WORDS = re.compile(
    r"(\b|_)(id|code|site|cent(er|re)|clinic|hospital|school|class|batch|plate|region|district|"
    r"county|state|country|subject|patient|group|block|plot|zip|postcode)(\b|_|\d)",
    re.I,
)


@dataclass(frozen=True)
class DataFile:
    """`doubts` are about readings that may not be what the user meant."""

    x: pd.Series
    y: pd.Series
    z: pd.DataFrame
    cluster: pd.Series | None
    notes: list[str]
    doubts: list[str]


def read_data(
    path: Path,
    x: str,
    y: str,
    z: Sequence[str] | None = None,
    decimal: str | None = None,
    *,
    cluster: str | None = None,
    factors: Sequence[str] = (),
    missing: Sequence[str] = (),
    drop_missing: bool = False,
) -> DataFile:
    """z defaults to all the other columns. `decimal` is "point" or "comma"."""
    sheet = read_sheet(path, [x, y, *(z or ())], MOST_ROWS)
    notes = list(sheet.notes)
    places = _places_of([x, y, *(z or ())], sheet, path)
    grouping = _places_of([] if cluster is None else [cluster], sheet, path)
    if not sheet.records:
        raise UsageError(f"{path} has a header but no rows")
    if z is None:
        places += _other_places(sheet, places + grouping, path, notes)
    names = pd.Index(sheet.header[place] for place in places)
    if names.has_duplicates:
        raise UsageError(f"column {names[names.duplicated()][0]!r} is used twice among x, y and z")
    if (count := len(places) * len(sheet.records)) > MOST_VALUES:
        raise UsageError(
            f"{path} has {count:,} values in these columns, and the limit is {MOST_VALUES:,}; "
            "name fewer with --z"
        )
    _refuse_totals(sheet, path)
    columns = _columns(sheet, path, places + grouping, _places_of(factors, sheet, path))
    columns = _complete(columns, [plain(code) for code in missing], drop_missing, notes)
    labels = None
    if grouping:
        refuse_two_spellings(last := columns.pop())
        labels = pd.Series(last.cells, name=last.name, dtype="category")
    values, mark = read_columns(columns, decimal, sheet.delimiter)
    table = pd.DataFrame(dict(zip(names, values, strict=True)))
    notes += readings_in_words(columns, values, mark)
    doubts = doubts_about(columns, values)
    return DataFile(table.iloc[:, 0], table.iloc[:, 1], table.iloc[:, 2:], labels, notes, doubts)


def _columns(sheet: Sheet, path: Path, places: list[int], factors: list[int]) -> list[Column]:
    if unused := {*factors} - {*places}:
        name = sheet.header[min(unused)]
        raise UsageError(f"--factor names {name!r}, which is not among x, y, z and the clusters")
    lines = [line for line, _ in sheet.records]
    return [
        Column(
            path, sheet.header[k], lines, [plain(row[k]) for _, row in sheet.records], k in factors
        )
        for k in places
    ]


def _complete(
    columns: list[Column], codes: list[str], drop: bool, notes: list[str]
) -> list[Column]:
    gaps = np.array([column.gaps(codes) for column in columns])
    if not gaps.any():
        return columns
    if not drop:
        for column, own in zip(columns, gaps, strict=True):
            column.refuse(own)
    if not (kept := ~gaps.max(axis=0)).any():
        worst = columns[gaps.sum(axis=1).argmax()]
        raise UsageError(
            f"{worst.path}: every row has a missing value, most often in column {worst.name!r}; "
            "list the covariates with --z"
        )
    notes.append(dropped_in_words(columns, gaps))
    return [column.rows(kept) for column in columns]


def _places_of(names: Sequence[str], sheet: Sheet, path: Path) -> list[int]:
    folded = [as_name(field) for field in sheet.header] if names else []
    return [
        _place_of(name, sheet.header, folded, f"{path}, row {sheet.header_line}") for name in names
    ]


def _place_of(name: str, header: list[str], folded: list[str], where: str) -> int:
    """An exact match wins. Failing that, letter case and spacing are ignored."""
    found = [k for k, field in enumerate(header) if field == name]
    wanted = as_name(name)
    found = found or [k for k, field in enumerate(folded) if field == wanted]
    if len(found) > 1:
        raise UsageError(f"{where}: columns {found[0] + 1} and {found[1] + 1} both match {name!r}")
    if found:
        return found[0]
    close = get_close_matches(wanted, folded, n=4, cutoff=0.5)
    close += [field for field in folded if wanted in field][:4]
    shown = [header[folded.index(field)] for field in dict.fromkeys(close)] or header
    listed = ", ".join(repr(field[:40]) for field in shown[:10]) + ", ..." * (len(shown) > 10)
    hint = f"did you mean {listed}?" if close else f"it has {listed}"
    raise UsageError(f"{where}: the header has no column {name!r}; {hint}")


def _other_places(sheet: Sheet, taken: list[int], path: Path, notes: list[str]) -> list[int]:
    places = []
    for place, name in enumerate(sheet.header):
        if place in taken:
            continue
        if not UNNAMED.fullmatch(name):
            places.append(place)
            continue
        cells = [fields[place] for _, fields in sheet.records]
        numbered = place == 0 and all(map(str.isdecimal, cells)) and len({*cells}) == len(cells)
        if any(cells) and not numbered:
            raise UsageError(
                f"{path}, row {sheet.header_line}: column {place + 1} has values but no name; "
                "name it, or list the covariates with --z"
            )
        why = "numbers the rows" if numbered else "is empty"
        notes.append(f"Column {place + 1} was left out: it has no name and {why}.")
    return places


def _refuse_totals(sheet: Sheet, path: Path) -> None:
    line, last = sheet.records[-1]
    for place, cell in enumerate(last):
        alone = as_name(cell).rstrip(":") in TOTALS and not any(
            fields[place] == cell for _, fields in sheet.records[:-1]
        )
        if alone:
            raise UsageError(f"{path}, row {line}: {cell!r} looks like a summary row; remove it")


def readings_in_words(
    columns: Sequence[Column], values: Sequence[Any], mark: str | None
) -> list[str]:
    numeric = [isinstance(each, np.ndarray) for each in values]
    numbers = [repr(c.name) for c, is_numeric in zip(columns, numeric, strict=True) if is_numeric]
    labels = [c for c, is_numeric in zip(columns, numeric, strict=True) if not is_numeric]
    how = ", with a decimal comma" if mark == "comma" else ""
    notes = [f"Read as numbers{how}: {_listed(numbers)}."] if numbers else []
    notes += map(_labels_in_words, labels[:MOST_NAMED])
    if more := [repr(column.name) for column in labels[MOST_NAMED:]]:
        notes.append(f"Also read as labels: {_listed(more)}.")
    return notes


def dropped_in_words(columns: Sequence[Column], gaps: Bools) -> str:
    """`gaps` has a row for each column."""
    parts = []
    for place in np.argsort(-gaps.sum(axis=1), kind="stable")[: gaps.any(axis=1).sum()]:
        column = columns[place]
        markers = list(dict.fromkeys(column.rows(gaps[place]).cells))
        shown = _listed([repr(marker[:40]) if marker else "empty" for marker in markers])
        hint = max(map(column.label_hint, markers))
        parts.append(f"{gaps[place].sum():,} in {column.name!r} ({shown}{hint})")
    lines = columns[0].rows(gaps.max(axis=0)).lines
    return (
        f"Dropped {len(lines):,} of {gaps.shape[1]:,} rows for missing values "
        f"({rows_in_words(lines)}): {_listed(list(dict.fromkeys(parts)))}."
    )


def doubts_about(columns: Sequence[Column], values: Sequence[Any]) -> list[str]:
    """The first two columns are x and y."""
    codes: dict[str, None] = {}
    coded, labels = [], []
    for place, (column, numbers) in enumerate(zip(columns, values, strict=True)):
        if not isinstance(numbers, np.ndarray):
            continue
        if found := _likely_codes(numbers):
            codes |= dict.fromkeys(f"{code:.15g}" for code in found)
            lines = column.rows(np.isin(numbers, found)).lines
            coded.append(f"{column.name!r} ({rows_in_words(lines)})")
        if place > 1 and _looks_like_labels(column, numbers):
            labels.append(f"{column.name!r} ({numbers.min():.15g} to {numbers.max():.15g})")
    doubts = []
    if coded:
        doubts.append(
            f"A likely code for no answer, {' or '.join(codes)}, was read as a measurement in "
            f"{_listed(coded)}. If it is one, the p-value and this audit are both wrong; add "
            f"--missing {','.join(codes)} --drop-missing."
        )
    if labels:
        doubts.append(
            f"Read as a quantity, but numbered like labels: {_listed(labels)}. Name in --factor "
            "any column that holds labels, since a line through them leaves their effect in."
        )
    return doubts


def _labels_in_words(column: Column) -> str:
    counts = Counter(column.cells)
    # A level that occurs once is often a typing error.
    lone = [
        line for line, cell in zip(column.lines, column.cells, strict=True) if counts[cell] == 1
    ]
    remarks = f"; a level occurs only once in {rows_in_words(lone)}" if lone else ""
    for word in (level for level in counts if level.lower() in MISSING):
        remarks += f"; {word!r} is a level, unless you name it in --missing"
    kind = "labels" if column.is_factor else "text"
    return f"Column {column.name!r} was read as {kind}, with {len(counts)} levels{remarks}."


def _likely_codes(numbers: Floats) -> list[float]:
    """The extreme values that are spelt like codes, and stand apart from all the others."""
    distinct, found = np.unique(numbers), []
    for inward in (distinct, distinct[::-1]):
        for count in range(1, min(5, len(distinct) - 1)):
            code, rest = inward[count - 1], inward[count:]
            if not CODE.fullmatch(f"{code:.15g}"):
                break
            if _stands_apart(code, rest):
                found += inward[:count].tolist()
    return list(dict.fromkeys(found))


def _stands_apart(code: float, rest: Floats) -> bool:
    """`rest` is sorted, from the value nearest the code."""
    if code <= -1 and rest.min() >= 0 and (code < -CODE_GAP or (rest % 1).any()):
        return True
    # A measurement with decimals can end at a single digit by chance.
    if abs(code) < 10 and (rest % 1).any():
        return False
    usual = np.quantile(np.abs(np.diff(rest)), 0.8, method="lower")
    return bool(abs(rest[0] - code) >= CODE_GAP * usual)


def _looks_like_labels(column: Column, numbers: Floats) -> bool:
    """Whole numbers with a label's name or leading zeros, or that count 1, 2, 3 and repeat."""
    distinct = np.unique(numbers)
    if len(distinct) < 3 or (distinct % 1).any() or distinct[0] < 0:
        return False
    counted = distinct[0] <= 1 and distinct[-1] <= 1.1 * len(distinct) <= 0.55 * len(numbers)
    padded = any(re.match(r"0\d", cell) for cell in column.cells)
    return bool(counted or padded or LABEL_WORDS.search(column.name))


def _listed(items: Sequence[str]) -> str:
    more = len(items) - MOST_NAMED
    return ", ".join(items[:MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")
