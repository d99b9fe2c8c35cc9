"""Bringing older evidence up to the current format, a step at a time."""

import re
from collections.abc import Callable
from typing import Any

from verify.engine.evidence.record import FORMAT, Evidence, Paper

_KNOWN_VALUE = ", against its known value"
_QUANTILE = re.compile(r"(0\.\d+)-quantile, by ")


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
    return evidence.model_copy(update={"format": 2, "claims": claims, "checks": checks})


# Every older format is a subset of the current one, so a file is validated before it is migrated.
_STEPS: dict[int, Callable[[Evidence], Evidence]] = {1: _from_format_1}


def migrated(evidence: Evidence) -> Evidence:
    while evidence.format < FORMAT:
        evidence = _STEPS[evidence.format](evidence)
    return evidence
