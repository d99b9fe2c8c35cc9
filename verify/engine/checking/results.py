"""From a marked function to its record, and from a run's records to its evidence."""

import inspect
import platform
import time
import traceback
from collections import Counter
from collections.abc import Sequence
from datetime import UTC, datetime
from functools import cache
from importlib.metadata import version
from typing import Any

from verify.engine.evidence.claims import Claim
from verify.engine.evidence.record import Check, Evidence, Role
from verify.engine.execution.guard import as_error
from verify.engine.execution.timekeeper import OutOfTimeError
from verify.engine.sampling.looks import MISS
from verify.engine.settings import Settings
from verify.engine.verdicts import judge_check, judge_unfinished
from verify.errors import UsageError

_PACKAGES = ("dcrt-verify", "numpy", "scipy", "numba", "scikit-learn", "hypothesis", "pytest")
_version = cache(version)  # each reading parses a file, and a baseline needs them for every check


def unrun_check(name: str, function: object, claim: Claim, role: Role, breaks: str) -> Check:
    """The record of a check that has no result yet. The id is the same wherever the file lives."""
    name = name.removeprefix("test_")
    # A docstring of several paragraphs opens with the title.
    text = inspect.getdoc(function) or ""
    title, _, law = text.partition("\n\n")
    stem, bracket, parameters = name.partition("[")
    if not law:
        title, law = stem.replace("_", " ").capitalize(), text
    if bracket:
        title = f"{title.rstrip('.')} ({parameters[:-1]})"
    return Check(
        id=f"{claim.id}/{name.replace('/', '-')}",
        claim=claim.id,
        role=role,
        title=" ".join(title.split()).rstrip("."),
        law=law,
        breaks=breaks,
        verdict="error",
        passed=False,
        measurements=[],
    )


def told_apart(checks: Sequence[Check], groups: Sequence[str]) -> list[Check]:
    """Checks that would share an id, as an inherited method's do, gain their classes' names."""
    counts = Counter(check.id for check in checks)
    return [
        check.model_copy(
            update={
                "id": f"{check.claim}/{group}.{check.id.rpartition('/')[2]}",
                "title": f"{check.title} ({group})",
            }
        )
        if group and counts[check.id] > 1
        else check
        for check, group in zip(checks, groups, strict=True)
    ]


def claims_by_id(planned: list[tuple[Claim, Check]]) -> dict[str, Claim]:
    """Refuses ids that clash, since random numbers and comparisons go by them."""
    claims: dict[str, Claim] = {}
    ids = [check.id for _, check in planned]
    for claim, check in planned:
        if claims.setdefault(claim.id, claim) != claim:
            raise UsageError(f"two different claims have the id {claim.id!r}")
        if (count := ids.count(check.id)) > 1:
            raise UsageError(f"{count} checks have the id {check.id!r}; rename one")
    return claims


def concluded(unrun: Check, findings: dict[str, Any], raised: BaseException | None) -> Check:
    """Only a check that raised nothing can pass."""
    check = unrun.model_copy(update=findings)
    if isinstance(raised, OutOfTimeError):
        notes = [" ".join([str(raised), *getattr(raised, "__notes__", [])]) + ".", *check.notes]
        decision = judge_unfinished(check.role, check.measurements)
        return check.model_copy(update=decision._asdict() | {"cut_short": True, "notes": notes})
    if raised is None:
        try:
            return check.model_copy(update=judge_check(check.role, check.measurements)._asdict())
        except ValueError as error:
            raised = error
    text = "".join(traceback.format_exception_only(as_error(raised))).strip()
    return check.model_copy(update={"error": text})


def evidence_of(settings: Settings, started: float, **fields: Any) -> Evidence:
    return Evidence(
        seed=settings.seed,
        profile=settings.profile,
        min_replicates=settings.min_replicates,
        started=datetime.fromtimestamp(started, UTC).isoformat(timespec="seconds"),
        seconds=round(time.time() - started, 1),
        versions={"python": platform.python_version(), **{p: _version(p) for p in _PACKAGES}},
        miss_probability=MISS,
        **fields,
    )


def skipped_file(name: str) -> str:
    return f"{name} skipped itself, with any checks that it holds."
