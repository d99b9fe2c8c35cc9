"""Saving and loading evidence files, and bringing older ones up to the current format."""

import json
import re
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from verify.engine.evidence.claims import Claim, Paper
from verify.engine.evidence.record import FORMAT, Check, Evidence
from verify.errors import UsageError
from verify.files import write_atomically

FILE_NAME = "evidence.json"
_KNOWN_VALUE = ", against its known value"
_EXCUSED = re.compile(r"[\d,]+ replicates held a NaN\. .*? the others there\. ?")
_PLACE = re.compile(r"(?<= )[\w][\w./-]*\.py::\S+")
_QUANTILE = re.compile(r"(0\.\d+)-quantile, by ")


def save(evidence: Evidence, path: Path) -> None:
    text = json.dumps(evidence.model_dump(), allow_nan=False, separators=(",", ":"))
    write_atomically(path, text + "\n")


def load(path: Path) -> Evidence:
    """Read an evidence file, or the one in a run's folder."""
    if path.is_dir():
        path = path / FILE_NAME
    try:
        # Given bytes, json detects a byte-order mark, UTF-16 and UTF-32.
        data = json.loads(path.read_bytes())
    except OSError as error:
        raise UsageError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise UsageError(f"{path} is damaged or is not an evidence file: {error}") from None

    version = data.get("format") if isinstance(data, dict) else None
    if type(version) is not int or version < 1:
        raise UsageError(f"{path} is not an evidence file: it has no valid format version")
    if version > FORMAT:
        raise UsageError(
            f"{path} has format {version}, newer than the format {FORMAT} that this version "
            "reads; upgrade dcrt-verify"
        )
    try:
        return _with_every_claim(_migrated(data))
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        raise UsageError(f"{path} is damaged at {place}: {first['msg']}") from None


def _with_every_claim(evidence: Evidence) -> Evidence:
    """The format lets a check name a claim that the file does not describe."""
    known = {claim.id for claim in evidence.claims}
    missing = dict.fromkeys(check.claim for check in evidence.checks if check.claim not in known)
    bare = [Claim(id=name, title=name, statement="") for name in missing]
    return evidence.model_copy(update={"claims": [*evidence.claims, *bare]})


def _from_format_1(evidence: Evidence) -> Evidence:
    """Format 1 kept a paper only as a citation, and three fields inside the text of others."""
    papers = {c.source: Paper(title=c.source, citation=c.source) for c in evidence.claims}
    claims = [
        claim.model_copy(update={"paper": papers[claim.source]}) if claim.source else claim
        for claim in evidence.claims
    ]

    def fields(name: str, purpose: str, method: str) -> dict[str, Any]:
        level = _QUANTILE.match(method)
        quantity = name.removesuffix(_KNOWN_VALUE) if purpose == "known value" else name
        return {"quantity": quantity, "level": float(level[1]) if level else None}

    checks = [
        check.model_copy(
            update={
                "measurements": [
                    m.model_copy(update=fields(m.name, m.purpose, m.method))
                    for m in check.measurements
                ],
                "cut_short": any(note.startswith("The time budget of") for note in check.notes),
            }
        )
        for check in evidence.checks
    ]
    return evidence.model_copy(update={"claims": claims, "checks": checks})


def _with_notes(check: Check) -> Check:
    """Format 3 counted excused NaNs in the advice, where they would now read as a caveat."""
    notes, measurements = list(check.notes), []
    for m in check.measurements:
        if found := _EXCUSED.search(m.advice):
            notes.append(f"{m.name} at n = {m.n}: {found[0].strip()}")
        measurements.append(m.model_copy(update={"advice": _EXCUSED.sub("", m.advice).strip()}))
    return check.model_copy(update={"notes": notes, "measurements": measurements})


def _with_place(check: Check) -> Check:
    """Before format 4, only the command that replays a check said where it was."""
    found = _PLACE.search(check.replay.replace("'", ""))
    return check.model_copy(update={"place": found[0] if found else ""})


def _migrated(data: dict[str, Any]) -> Evidence:
    """Apart from their subjects, older formats are subsets of the current one."""
    version = data["format"]
    if version < 3:  # There was a field for each kind of subject.
        named = [{"kind": k, "name": data[k]} for k in ("estimator", "test") if data.get(k)]
        data = data | {"subject": named[0] if named else None}
        if isinstance(comparison := data.get("comparison"), dict):
            data["comparison"] = comparison | {"subject": comparison.get("estimator")}
    evidence = Evidence.model_validate(data | {"format": FORMAT})
    if version < 4:
        checks = [_with_place(_with_notes(check)) for check in evidence.checks]
        evidence = evidence.model_copy(update={"checks": checks})
    return _from_format_1(evidence) if version == 1 else evidence
