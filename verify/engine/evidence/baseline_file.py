"""Evidence as a file to commit: a measurement to a line, and the same bytes for the same code."""

import json
from pathlib import Path
from typing import Any

from verify.engine.evidence.record import Evidence
from verify.files import write_atomically

_DIGITS = 8  # well inside what a comparison calls identical, and short of a processor's rounding
# What depends on the day, the machine or the command, or is of no use to a comparison.
_LEFT_OUT: dict[str, Any] = {
    **dict.fromkeys(["command", "started", "seconds", "comparison", "scope", "deselected"], True),
    "for_other_profiles": True,
    "checks": {"__all__": {"replay", "seconds", "notes", "pictures", "reused", "reused_from"}},
}
_ONE_TO_A_LINE = ("claims", "checks", "measurements")


def save_baseline(evidence: Evidence, path: Path) -> None:
    kept = evidence.model_dump(exclude=_LEFT_OUT, exclude_defaults=True)
    # Of the libraries, only NumPy decides whether two runs saw the same data.
    release = ".".join(evidence.versions.get("numpy", "").split(".")[:2])
    content = {"format": evidence.format, **kept, "versions": {"numpy": release}}
    write_atomically(path, _laid_out(_rounded(content)) + "\n")


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: each if key == "parameters" else _rounded(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_rounded, value))
    return float(f"{value:.{_DIGITS}g}") if isinstance(value, float) else value


def _laid_out(record: dict[str, Any], indent: str = "") -> str:
    """Lists of records come last, with each record on a new line."""
    plain = {key: value for key, value in record.items() if key not in _ONE_TO_A_LINE}
    text, deeper = json.dumps(plain, allow_nan=False, ensure_ascii=False)[:-1], indent + "  "
    for key in (key for key in _ONE_TO_A_LINE if key in record):
        rows = ",".join(f"\n{deeper}{_laid_out(each, deeper)}" for each in record[key])
        text += f', "{key}": [{rows}\n{indent}]'
    return text + "}"
