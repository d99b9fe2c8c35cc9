"""How a file's columns were read, and where that may not be what was meant."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from verify.arrays import Bools, Floats
from verify.auditing.file_columns import MISSING, Column
from verify.spreadsheet import rows_in_words

MOST_NAMED = 8
# What surveys and instruments write for no value: -1 to -9, 8, 9, 77, -99, 998, 999.9 and so on.
CODE = re.compile(r"-[1-9]|-?(9+[5-9]?|66+|77+|8+)(\.9+)?")
CODE_GAP = 3  # times the usual gap between neighbouring values
LABEL_WORDS = re.compile(
    r"(\b|_)(id|code|site|cent(er|re)|clinic|hospital|school|class|batch|plate|region|district|"
    r"county|state|country|subject|patient|group|block|plot|zip|postcode)(\b|_|\d)",
    re.I,
)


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
