"""Comparing a run with a baseline, check by check and measurement by measurement."""

import math
from collections.abc import Iterator

from verify.engine.evidence import change, matching, tradeoffs
from verify.engine.evidence.change import Pairing
from verify.engine.evidence.record import (
    Change,
    Check,
    Comparison,
    Evidence,
    Measurement,
    Status,
    Subject,
)
from verify.errors import UsageError
from verify.numpy_streams import streams_may_differ

_RENAMED = "renamed from "


def require_comparable(
    old: Evidence, subject: Subject | None, law: str | None, baseline: str
) -> None:
    """Refuse a baseline that measured other things than a run of this subject and law."""
    was, now = _what_was_checked(old.subject, old.law), _what_was_checked(subject, law)
    if was != now:
        raise UsageError(
            f"the runs cannot be paired: {baseline} checked {was}, and the new run checks {now}"
        )
    if not old.checks:
        raise UsageError(f"{baseline} holds no check to compare with")


def compare(old: Evidence, new: Evidence, baseline: str) -> Comparison:
    """`baseline` is the name under which the old run is shown."""
    require_comparable(old, new.subject, new.law, baseline)
    unpaired = _why_unpaired(old, new)
    pairing: Pairing = "none" if unpaired else "known" if new.fingerprint else "presumed"
    before, present = {c.id: c for c in old.checks}, {c.id for c in new.checks}
    accounted_for = {*present, *new.unfinished, *(new.deselected or ())}
    missing = [check for check in old.checks if check.id not in accounted_for]
    changes: list[Change] = []
    for check in new.checks:
        if not (earlier := before.get(check.id) or matching.former_self(check, missing)):
            changes.append(Change(check=check.id, status="added", detail="not in the baseline"))
            continue
        if earlier.id != check.id:
            present.add(earlier.id)
            changes.append(Change(check=check.id, status="changed", detail=_RENAMED + earlier.id))
        changes += _of_check(earlier, check, pairing)
    deselected = 0
    for check in (check for check in old.checks if check.id not in present):
        if check.id in new.unfinished:
            changes.append(Change(check=check.id, status="undecided", detail="it did not finish"))
        elif matching.is_deselected(check, new):
            deselected += 1
        else:
            changes.append(Change(check=check.id, status="removed", detail="not in the new run"))
    return Comparison(
        baseline=baseline,
        subject=old.subject.name if old.subject else None,
        unpaired=unpaired,
        min_replicates=(old.min_replicates, new.min_replicates),
        rule=change.RULE,
        changes=changes,
        deselected=deselected,
    )


def is_known_shortfall(check: Check, changes: list[Change]) -> bool:
    """Whether a check that did not pass fell as short in the baseline. An error never counts."""
    own = [each for each in changes if each.check == check.id]
    # What is said of a whole check is that it is new, or that its verdict is.
    is_new = any(not (each.name or each.detail.startswith(_RENAMED)) for each in own)
    is_unmeasured = check.verdict == "error" or check.cut_short
    return not (is_new or is_unmeasured or any(each.shuts_the_gate for each in own))


def _what_was_checked(subject: Subject | None, law: str | None) -> str:
    if not (subject and law):
        return "claims with laws of their own"
    return f"{with_article(subject.kind)} on the law {law}"


def with_article(noun: str) -> str:
    return f"{'an' if noun[:1] in 'aeiou' else 'a'} {noun}"


def _why_unpaired(old: Evidence, new: Evidence) -> str:
    if old.seed != new.seed:
        return f"the baseline has seed {old.seed} and the new run has seed {new.seed}"
    versions = old.versions.get("numpy", ""), new.versions.get("numpy", "")
    if streams_may_differ(*versions):
        return "NumPy {} and NumPy {} can draw different numbers from one seed".format(*versions)
    marks = zip(old.fingerprint, new.fingerprint, strict=False)
    if not all(math.isclose(a, b, rel_tol=1e-6, abs_tol=1e-9) for a, b in marks):
        return f"the law {new.law} no longer draws the same data"
    return ""


def _of_check(old: Check, new: Check, pairing: Pairing) -> list[Change]:
    changes = list(_of_measurements(old, new, pairing))
    if new.cut_short:
        # One line stands for all that the budget cut off, so that it cannot bury a finding.
        kept = [each for each in changes if each.status not in ("removed", "undecided")]
        if len(kept) < len(changes) or new.verdict == "inconclusive":
            kept.append(Change(check=new.id, status="undecided", detail="it was cut short"))
        if new.verdict == "inconclusive":
            return kept
        changes = kept
    if old.verdict == new.verdict:
        return [*_new_misses(old, new, changes), *changes]
    status, detail = _of_verdict(old, new)
    # After an error, a search or a climb, no measurement need show why the verdict differs.
    is_shown = any(each.status == status for each in changes)
    if is_shown and {old.verdict, new.verdict} == {"supported", "refuted"}:
        return changes
    return [Change(check=new.id, status=status, detail=detail), *changes]


def _new_misses(old: Check, new: Check, changes: list[Change]) -> list[Change]:
    """Behind a verdict that was bad already, something else may have stopped passing."""
    before, after = (
        {m.name for m in c.measurements if m.verdict != m.expected} for c in (old, new)
    )
    shown = {each.name for each in changes if each.status == "worse"}
    names = [] if new.cut_short or new.searches else sorted(after - before - shown)
    return [Change(check=new.id, status="worse", detail=f"{name} now fails too") for name in names]


def _of_verdict(old: Check, new: Check) -> tuple[Status, str]:
    detail = change.verdicts(old, new)
    if new.verdict == "error":
        return "worse", detail
    if old.cut_short and old.verdict == "inconclusive":
        return "changed", f"was undecided, now {new.verdict}"
    if old.verdict != "error" and _has_other_bands(old, new):
        return "changed", f"{detail}, under other bands"
    return "worse" if old.passed else "better" if new.passed else "changed", detail


def _has_other_bands(old: Check, new: Check) -> bool:
    """Whether the rule changed, as it did for limits. The verdicts then say nothing of the code."""
    before, after = (
        {(m.quantity, m.basis) for m in check.measurements if m.expected} for check in (old, new)
    )
    return bool({name for name, _ in before - after} & {name for name, _ in after - before})


def _of_measurements(old: Check, new: Check, pairing: Pairing) -> Iterator[Change]:
    before, after = (
        {(m.name, m.n, m.law): m for m in check.measurements if tradeoffs.is_compared(m)}
        for check in (old, new)
    )
    common = {name for name, _, _ in before.keys() & after.keys()}
    changes = []
    for key, any_one in (after | before).items():
        was, now, shown = before.get(key), after.get(key), after.get(key, any_one)
        found: dict[str, object] = {"status": "added" if now else "removed"}
        if was and now:
            found = _of_pair(was, now, new, pairing, is_renamed=old.id != new.id)
        elif was and matching.is_dropped(was, old, new, is_measured=was.name in common):
            found = {"status": "undecided", "detail": "it is no longer measured"}
        if new.cut_short and now and now.verdict == "inconclusive":
            is_a_finding = found["status"] == "worse" and new.role == "instance"
            found = found if is_a_finding else {"status": "undecided"}
        place = {"check": new.id, "name": shown.name, "quantity": shown.quantity, "n": shown.n}
        estimates = {"old": was and was.estimate, "new": now and now.estimate}
        changes.append((shown, Change.model_validate(place | estimates | found)))
    return tradeoffs.allowed_for(changes)


def _of_pair(
    was: Measurement, now: Measurement, check: Check, pairing: Pairing, *, is_renamed: bool
) -> dict[str, object]:
    if (was.kind, was.level) != (now.kind, now.level):
        detail = "it is now another kind of quantity"
        return {"status": "changed", "detail": detail, "is_undirected": True}
    if (check.role in ("control", "erratum") and not now.entry) or now.basis == "arithmetic":
        return change.by_verdict(was, now)
    # A check's own random numbers derive from its id.
    has_other_data = is_renamed and not (now.outcomes and now.outcomes.stream)
    found = change.by_numbers(was, now, "none" if has_other_data else pairing)
    is_lost = has_other_data and found["status"] == "within noise"
    return found | {"lost_pairing": True} if is_lost else found
