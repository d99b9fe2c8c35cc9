"""x, y, z and the clusters, from the named columns of a table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

import numpy as np
import pandas as pd

from verify.auditing.file_columns import Column, read_columns, refuse_two_spellings
from verify.auditing.file_notes import doubts_about, dropped_in_words, readings_in_words
from verify.errors import UsageError
from verify.spreadsheet import Sheet, as_name, plain, read_sheet

MOST_ROWS, MOST_VALUES = 50_000, 2_000_000
TOTALS = {"total", "totals", "sum", "mean", "average", "grand_total"}
UNNAMED = re.compile(r"(Unnamed: \d+)?")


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
