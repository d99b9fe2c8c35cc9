"""Comparing a run with a baseline, check by check and measurement by measurement."""

import math
from collections.abc import Iterator

from verify.engine.evidence import change
from verify.engine.evidence.record import Change, Check, Comparison, Evidence
from verify.errors import UsageError
from verify.numpy_streams import streams_may_differ


def require_comparable(old: Evidence, law: str | None, baseline: str) -> None:
    """Refuse a baseline that measured other things than a run on `law`, or on no law, does."""
    if old.law != law:
        was, now = (f"an estimator on the law {x}" if x else "no estimator" for x in (old.law, law))
        raise UsageError(
            f"the runs cannot be paired: {baseline} checked {was}, and the new run checks {now}"
        )
    if not old.checks:
        raise UsageError(f"{baseline} holds no check to compare with")


def compare(old: Evidence, new: Evidence, baseline: str) -> Comparison:
    """`baseline` is the name under which the old run is shown."""
    require_comparable(old, new.law, baseline)
    unpaired = _why_unpaired(old, new)
    before, after = ({check.id: check for check in run.checks} for run in (old, new))
    changes: list[Change] = []
    for name, check in after.items():
        if name in before:
            changes += _of_check(before[name], check, same_data=not unpaired)
        else:
            changes.append(Change(check=name, status="added", detail="not in the baseline"))
    for name in (name for name in before if name not in after):
        detail = "it did not finish" if name in new.unfinished else "not in the new run"
        changes.append(Change(check=name, status="removed", detail=detail))
    return Comparison(
        baseline=baseline,
        estimator=old.estimator,
        unpaired=unpaired,
        rule=change.RULE,
        changes=changes,
    )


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


def _of_check(old: Check, new: Check, *, same_data: bool) -> Iterator[Change]:
    # A check that ends in an error, or is cut short, may leave no measurement to show for it.
    if old.verdict != new.verdict and {old.verdict, new.verdict} & {"error", "inconclusive"}:
        is_worse = old.passed or new.verdict == "error"
        yield Change(
            check=new.id,
            status="worse" if is_worse else "better" if new.passed else "changed",
            detail=change.verdicts(old, new),
        )
    before, after = ({(m.name, m.n): m for m in check.measurements} for check in (old, new))
    for key in after | before:
        was, now = before.get(key), after.get(key)
        if not (was and now):
            found = {"status": "added" if now else "removed"}
        elif new.role in ("control", "erratum") or now.basis == "arithmetic":
            found = change.by_verdict(was, now)
        else:
            found = change.by_numbers(was, now, same_data=same_data)
        place = {"check": new.id, "name": key[0], "n": key[1]}
        estimates = {"old": was and was.estimate, "new": now and now.estimate}
        yield Change.model_validate(place | estimates | found)
