"""Several runs with the same settings, as the one run that would have made all their checks."""

import re
from collections.abc import Mapping

from verify.engine.evidence.claims import Claim, in_paper_order, missing_results
from verify.engine.evidence.record import Check, Evidence
from verify.errors import UsageError

SETTINGS = ("seed", "profile", "min_replicates")
_MUST_AGREE = (*SETTINGS, "subject", "law", "fingerprint", "versions")
_OF_THE_RUN = {"seconds", "replay", "place", "reused", "reused_from"}  # and not of its result
# Reasons for being partial. The first kind is counted afresh, and the second is mended by any
# run that looked at everything.
_COUNTED = re.compile(r"\d+ of (the paper's )?\d+ (checks|results)|^The run was interrupted")
_OF_A_SELECTION = re.compile(r"were selected\.$|--ignore\.$")


def joined(runs: Mapping[str, Evidence]) -> Evidence:
    """The keys name the runs in errors. Of two records of one check, a finished one is kept."""
    (name, first), *others = runs.items()
    if not others:
        return first
    for other, run in others:
        for field in _MUST_AGREE:
            if (ours := getattr(first, field)) != (theirs := getattr(run, field)):
                raise UsageError(f"{name} and {other} differ in {field}: {ours} and {theirs}")
    claims, checks = _merged(runs)
    every = list(runs.values())
    unfinished = [each for run in every for each in run.unfinished if each not in checks]
    deselected = {each for run in every for each in run.deselected or ()} - {*checks}
    for_others = {each for run in every for each in run.for_other_profiles}
    missing = {*unfinished, *deselected} - for_others
    partial = missing_results(claims)
    if missing:
        partial.append(f"{len(missing)} of {len(missing) + len(checks)} checks have no result.")
    reasons = [[each for each in run.partial if not _COUNTED.search(each)] for run in every]
    is_selected = all(any(map(_OF_A_SELECTION.search, own)) for own in reasons)
    partial += [r for own in reasons for r in own if is_selected or not _OF_A_SELECTION.search(r)]
    scopes = [run.scope for run in every]
    fields = {
        "command": "; ".join(dict.fromkeys(run.command for run in every if run.command)),
        "started": min(run.started for run in every),
        "seconds": sum(run.seconds for run in every),
        "partial": list(dict.fromkeys(partial)),
        "unfinished": list(dict.fromkeys(unfinished)),
        "scope": sorted({place for scope in scopes for place in scope}) if all(scopes) else [],
        "deselected": None if any(r.deselected is None for r in every) else sorted(deselected),
        "for_other_profiles": sorted(for_others),
        "claims": claims,
        "checks": list(checks.values()),
        "comparison": None,
    }
    return first.model_copy(update=fields)


def _merged(runs: Mapping[str, Evidence]) -> tuple[list[Claim], dict[str, Check]]:
    claims: dict[str, tuple[str, Claim]] = {}
    checks: dict[str, tuple[str, Check]] = {}
    for name, run in runs.items():
        for claim in run.claims:
            earlier, stated = claims.setdefault(claim.id, (name, claim))
            if stated != claim:
                raise UsageError(f"{earlier} and {name} state the claim {claim.id} differently")
        for check in run.checks:
            earlier, kept = checks.setdefault(check.id, (name, check))
            if kept.cut_short:
                checks[check.id] = name, check
            elif not check.cut_short and _result(kept) != _result(check):
                raise UsageError(f"{earlier} and {name} have different results for {check.id}")
    in_order = in_paper_order([claim for _, claim in claims.values()])
    return in_order, {name: check for name, (_, check) in checks.items()}


def _result(check: Check) -> object:
    return check.model_dump(exclude=_OF_THE_RUN)
