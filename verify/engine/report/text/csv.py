"""CSV in which text stays text, even in a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Sequence


def to_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Numbers keep every digit and None is an empty cell.

    >>> to_csv(["name", "value"], [["=1+1", -0.5]]).splitlines()
    ['name,value', "'=1+1,-0.5"]
    """
    out = io.StringIO()
    csv.writer(out).writerows(map(_defused, row) for row in [header, *rows])
    return out.getvalue()


def _defused(cell: object) -> object:
    """A spreadsheet would run text that starts like a formula; an apostrophe prevents that."""
    if isinstance(cell, str) and (
        cell.startswith(("\t", "\r", "\n")) or cell.lstrip().startswith(("=", "+", "-", "@"))
    ):
        return "'" + cell
    return cell
