"""Reading a table that a person typed or a spreadsheet saved."""

import codecs
import csv
import io
import math
import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from verify.errors import UsageError

DELIMITERS = ",;\t|，"
MOST_MEGABYTES = 50
# What costs memory but hardly any bytes of the file: rows passed over, and fields left out.
MOST_SKIPPED, MOST_ABSENT = 10**6, 10**7
TITLE_ROWS, HEADER_WITHIN = 100, 2**17  # the header starts within so many rows and characters
END = "\0"  # follows the last line, where only a quote left open can take it into a field
INVISIBLE = re.compile("[\ufeff\u200b\x1a\0]")
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII)
GROUPED = re.compile(r"[1-9]\d{0,2}([.,' ]\d{3})+", re.ASCII)
LOOKALIKES = str.maketrans(dict.fromkeys("−–‐", "-"))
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


@dataclass(frozen=True)
class Sheet:
    """A file's header and the records below it, as text. `notes` say what was passed over."""

    delimiter: str
    header_line: int
    header: list[str]
    records: list[tuple[int, list[str]]]  # each with its line, and as long as the header
    notes: list[str]


def plain(text: str) -> str:
    """Undo typography: a long minus, a fixed space, a wide digit. Powers and fractions stay.

    >>> plain("−１２"), plain("10³"), plain("1½")
    ('-12', '10³', '1½')
    """
    if text.isascii():
        return text
    folded = (
        c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in text
    )
    return unicodedata.normalize("NFC", "".join(folded)).translate(LOOKALIKES).strip()


def as_name(text: str) -> str:
    """Fold the spellings of a name: "Semi-supervised" becomes "semi_supervised"."""
    name = re.sub(r"[\s-]+", "_", plain(unicodedata.normalize("NFKC", text)).strip().lower())
    return GREEK.get(name, name)


def read_table(path: Path, columns: Sequence[str]) -> list[SheetRow]:
    """The rows below the header that names `columns`. Other columns are carried along."""
    sheet = read_sheet(path, columns)
    header, place = [as_name(field) for field in sheet.header], f"{path}, row {sheet.header_line}"
    if missing := [column for column in columns if column not in header]:
        raise UsageError(f"{place}: the header lacks {', '.join(missing)}")
    if repeated := [column for column in columns if header.count(column) > 1]:
        raise UsageError(f"{place}: the header names {repeated[0]} twice")
    return [
        SheetRow(f"{path}, row {line}", dict(zip(header, map(plain, fields), strict=True)))
        for line, fields in sheet.records
    ]


def read_sheet(path: Path, columns: Sequence[str], most_rows: int | None = None) -> Sheet:
    """Find the separator and the header that best match `columns`, and split the rest."""
    text, notes = _decode(path)
    records: list[tuple[int, list[str]]] = []
    unusual: dict[str, list[int]] = {}
    absent = 0
    with _fields_of_any_length():
        delimiter, header_line, header = _find_header(path, text, {*map(as_name, columns)})
        for count, (line, fields, written) in enumerate(_records(text, delimiter)):
            place = f"{path}, row {line}"
            if oddity := _reason_to_pass_over(line, fields, header_line, header):
                unusual.setdefault(oddity, []).append(line)
                if count - len(records) > MOST_SKIPPED:
                    raise UsageError(f"{place}: over {MOST_SKIPPED:,} rows hold no data")
            elif line == header_line:
                _require_whole(place, header := fields, len(fields))
            else:
                absent += max(len(header) - written, 0)
                _require_whole(place, fields, len(header), absent)
                if written < len(header):
                    unusual.setdefault("Fewer fields than the header has", []).append(line)
                if "\n" in "".join(fields):
                    unusual.setdefault("A quoted field spans lines", []).append(line)
                records.append((line, fields + [""] * (len(header) - len(fields))))
            if most_rows is not None and len(records) > most_rows:
                raise UsageError(f"{path} has more than {most_rows:,} rows, which is the limit")
    notes += [f"{oddity}: {rows_in_words(lines)}." for oddity, lines in unusual.items()]
    return Sheet(delimiter, header_line, header, records, notes)


def rows_in_words(lines: Sequence[int]) -> str:
    """
    >>> rows_in_words([4]), rows_in_words(range(1, 9))
    ('row 4', 'rows 1, 2, 3 and 5 more')
    """
    more = f" and {len(lines) - 3:,} more" if len(lines) > 3 else ""
    return f"row{'s' * (len(lines) > 1)} {', '.join(map(str, lines[:3]))}{more}"


def _find_header(path: Path, text: str, wanted: set[str]) -> tuple[str, int, list[str]]:
    """The record with the most of the wanted names, and then with the most words."""
    start = text[:HEADER_WITHIN] + text[HEADER_WITHIN:].partition("\n")[0]
    candidates = [
        (delimiter, line, fields)
        for delimiter in DELIMITERS
        for line, fields, _ in islice(_records(start, delimiter), TITLE_ROWS)
        if fields
    ]
    if not candidates:
        raise UsageError(f"{path} is empty")

    def merit(candidate: tuple[str, int, list[str]]) -> tuple[int, int]:
        names = {*map(as_name, candidate[2])}
        return len(names & wanted), sum(name[:1].isalpha() for name in names)

    return max(candidates, key=merit)


def _reason_to_pass_over(line: int, fields: list[str], header_line: int, header: list[str]) -> str:
    if not fields:
        return "Skipped as blank"
    if fields == ["```"]:
        return "Skipped as a Markdown fence"
    if line < header_line:
        return "Skipped as a title, above the header"
    # Pasting two files together repeats the header.
    return "Skipped as a repeat of the header" if line > header_line and fields == header else ""


def _require_whole(place: str, fields: list[str], width: int, absent: int = 0) -> None:
    if fields[-1].endswith(END):
        raise UsageError(f"{place}: a quote is opened and never closed")
    if len(fields) > width:
        raise UsageError(
            f"{place}: {len(fields)} fields under a header of {width}; name every column, and "
            "if decimals are written with commas, separate the fields with semicolons"
        )
    if absent > MOST_ABSENT:
        raise UsageError(
            f"{place}: {len(fields):,} fields under a header of {width:,}, and the rows so far "
            f"lack over {MOST_ABSENT:,} fields; remove the names of the columns that are empty"
        )


@contextmanager
def _fields_of_any_length() -> Iterator[None]:
    """The file's size is limited already. The setting is global, so it is put back."""
    before = csv.field_size_limit(2**31 - 1)
    try:
        yield
    finally:
        csv.field_size_limit(before)


def _records(text: str, delimiter: str) -> Iterator[tuple[int, list[str], int]]:
    """Each record's first line, its fields up to the last filled one, and how many it had."""
    quoted = rf'(?<![^{delimiter}\n]) *+"[^"]*+(?:""[^"]*+)*+"([^{delimiter}\n]*+)'
    text = re.sub(quoted, _kept_as_written, text) if '"' in text else text
    lines = io.StringIO(f"{text.rstrip()}\n{END}")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    for record in reader:
        if record == [END]:
            return
        fields = [field.strip() for field in record]
        while fields and not fields[-1]:
            fields.pop()
        yield line, fields, len(record)
        line = reader.line_num + 1


def _kept_as_written(field: re.Match[str]) -> str:
    """Where text follows the closing quote, csv would drop the quotes, and make 15 of "1"5."""
    return '"' + field[0].replace('"', '""') + '"' if field[1].strip() else field[0]


def _decode(path: Path) -> tuple[str, list[str]]:
    try:
        with path.open("rb") as file:
            data = file.read(MOST_MEGABYTES * 10**6 + 1)
    except OSError as error:
        raise UsageError(f"cannot read {path}: {error.strerror}") from None
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise UsageError(f"{path} is a workbook; save it as CSV")
    if len(data) > MOST_MEGABYTES * 10**6:
        raise UsageError(f"{path} is larger than {MOST_MEGABYTES} MB, which is the limit")
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif data.count(0) > len(data) // 4:
        encoding = "utf-16-be" if data[::2].count(0) > data[1::2].count(0) else "utf-16-le"
    else:
        encoding = "utf-8-sig"
    try:
        text, notes = data.decode(encoding), []
    except UnicodeDecodeError:
        # Numbers are ASCII in every code page, so a wrong guess can only garble words.
        encoding = "cp1252" if encoding == "utf-8-sig" else encoding
        text = data.decode(encoding, errors="replace")
        notes = [
            f"The file is not valid Unicode. It was read as {encoding}, so names may look odd."
        ]
    if "\0" in text.rstrip("\0"):
        raise UsageError(
            f"{path} has NUL bytes, so is not a text file; if it is compressed, unpack it"
        )
    return INVISIBLE.sub("", text).replace("\r\n", "\n").replace("\r", "\n"), notes
