"""The checks that have finished in a folder, a line for each, added as it ends.

It is only a cache. A line that cannot be read, or is of another format, is a check to run again.
"""

from contextlib import suppress
from pathlib import Path

from pydantic import ValidationError

from verify.engine.evidence import Record
from verify.engine.evidence.claims import Claim
from verify.engine.evidence.record import Check
from verify.files import write_atomically

_FILE_NAME, _FORMAT = ".finished.jsonl", 1


class Finished(Record):
    format: int = _FORMAT
    run: str  # tells one run from another
    when: str  # ISO 8601, UTC
    settings: str
    file: str
    dependencies: dict[str, str]
    claim: Claim
    check: Check


def add(folder: Path, line: str) -> None:
    """A full disk will be reported when the evidence is written."""
    with suppress(OSError), (folder / _FILE_NAME).open("a", encoding="utf-8") as file:
        file.write(f"\n{line}")  # which ends a line that a crash left open


def read(folder: Path, *, before: str = "") -> dict[str, Finished]:
    """The latest for each check, leaving out those of the run `before`."""
    return {name: entry for name, (entry, _) in _latest(folder, before).items()}


def compact(folder: Path) -> None:
    with suppress(OSError):
        if lines := [line for _, line in _latest(folder, "").values()]:
            write_atomically(folder / _FILE_NAME, b"\n".join(lines))


def _latest(folder: Path, before: str) -> dict[str, tuple[Finished, bytes]]:
    found = {}
    with suppress(OSError):
        for line in (folder / _FILE_NAME).read_bytes().split(b"\n"):
            with suppress(ValidationError):
                entry = Finished.model_validate_json(line)
                if entry.format == _FORMAT and entry.run != before:
                    found[entry.check.id] = entry, line
    return found
