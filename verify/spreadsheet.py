"""Reading a table that a person typed or a spreadsheet saved."""

import codecs
import csv
import io
import math
import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from verify.errors import UsageError

DELIMITERS = ",;\t|"
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII)
GROUPED = re.compile(r"[1-9]\d{0,2}([.,' ]\d{3})+", re.ASCII)
LOOKALIKES = str.maketrans(dict.fromkeys("−–‐", "-") | dict.fromkeys("\ufeff\u200b\x1a"))
GREEK = {"ρ": "rho", "ν": "nu", "θ": "theta"}


@dataclass(frozen=True)
class SheetRow:
    """The fields of one row by column name, and the place to cite in an error."""

    place: str
    fields: dict[str, str]

    def error(self, cause: str) -> UsageError:
        return UsageError(f"{self.place}: {cause}")

    def wrong(self, column: str, rule: str) -> UsageError:
        found = self.fields[column]
        return self.error(
            f"{column} must be {rule}, but is {repr(found[:90]) if found else 'empty'}"
        )

    def word(self, column: str, allowed: Collection[str]) -> str:
        word = as_name(self.fields[column])
        if word not in allowed:
            raise self.wrong(column, " or ".join(allowed))
        return word

    def number(self, column: str) -> float:
        text = self.fields[column].lower().replace(",", ".")
        if not NUMBER.fullmatch(text) or not math.isfinite(float(text)):
            raise self.wrong(column, "a number")
        return float(text) + 0.0  # turns -0.0 into 0.0

    def count(self, column: str, least: int) -> int:
        if GROUPED.fullmatch(self.fields[column]):
            # "1.600" is sixteen hundred in some countries and 1.6 in others.
            raise self.wrong(column, "written without a thousands separator or decimals")
        value = self.number(column)
        if not value.is_integer() or value < least:
            raise self.wrong(column, f"a whole number of at least {least}")
        return int(value)


def as_name(text: str) -> str:
    """Fold the spellings of a name: "Semi-supervised" becomes "semi_supervised"."""
    name = re.sub(r"[\s-]+", "_", text.strip().lower())
    return GREEK.get(name, name)


def read_table(path: Path, columns: Sequence[str]) -> list[SheetRow]:
    """The rows below the header that names `columns`. Other columns are carried along."""
    text = _decode(path)
    try:
        readings = [list(_records(text, delimiter)) for delimiter in DELIMITERS]
    except csv.Error as error:
        raise UsageError(f"{path} is not a CSV file: {error}") from None
    candidates = [(records, at) for records in readings for at in range(len(records))]
    if not candidates:
        raise UsageError(f"{path} is empty")
    records, at = max(candidates, key=lambda c: len({*map(as_name, c[0][c[1]][1])} & {*columns}))
    line, header = records[at][0], [as_name(field) for field in records[at][1]]
    if missing := [column for column in columns if column not in header]:
        raise UsageError(f"{path}, row {line}: the header lacks {', '.join(missing)}")
    if repeated := [column for column in columns if header.count(column) > 1]:
        raise UsageError(f"{path}, row {line}: the header names {repeated[0]} twice")
    return [
        _row(f"{path}, row {line}", header, fields)
        for line, fields in records[at + 1 :]
        if fields != records[at][1]  # a header repeated by pasting two files together
    ]


def _row(place: str, header: list[str], fields: list[str]) -> SheetRow:
    if len(fields) > len(header):
        raise UsageError(
            f"{place}: {len(fields)} fields under a header of {len(header)}; "
            "if decimals are written with commas, separate the fields with semicolons"
        )
    return SheetRow(place, dict.fromkeys(header, "") | dict(zip(header, fields, strict=False)))


def _records(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    for record in reader:
        fields = [field.strip() for field in record]
        while fields and not fields[-1]:
            fields.pop()
        if fields:
            yield reader.line_num, fields


def _decode(path: Path) -> str:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise UsageError(f"cannot read {path}: {error.strerror}") from None
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise UsageError(f"{path} is a workbook; save it as CSV")
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif data.count(0) > len(data) // 4:
        encoding = "utf-16-be" if data[::2].count(0) > data[1::2].count(0) else "utf-16-le"
    else:
        encoding = "utf-8"
    # Every value that matters is ASCII, so a title in an old code page may be garbled safely.
    text = data.decode(encoding, errors="replace")
    return unicodedata.normalize("NFKC", text).translate(LOOKALIKES)
