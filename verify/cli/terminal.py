"""Printing to a terminal with a narrow encoding, or into a pipe that closes."""

import codecs
import io
import os
import sys
import unicodedata

_IN_ASCII = {
    "√": "sqrt ", "→": "->", "·": "*", "×": "x", "±": "+-", "≤": "<=", "≥": ">=", "∞": "inf",
    "–": "-", "−": "-", "′": "'", "’": "'", "“": '"', "”": '"', "…": "...",
}  # fmt: skip


def survive_narrow_encodings() -> None:
    codecs.register_error("verify-spell", _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="verify-spell")


def _spell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    name = unicodedata.name(character, "")
    if name.startswith("GREEK SMALL LETTER"):
        return name.split()[3].lower(), error.start + 1
    return _IN_ASCII.get(character, ascii(character)[1:-1]), error.start + 1


def discard_output() -> None:
    """Once the reader has gone. Python flushes again at exit, and would complain."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
