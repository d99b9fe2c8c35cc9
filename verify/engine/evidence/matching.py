"""What became of a baseline's check or measurement that the new run does not have by that name."""

from collections.abc import Sequence

from verify.engine.evidence.record import Check, Evidence, Measurement


def former_self(check: Check, missing: Sequence[Check]) -> Check | None:
    """The one missing check with the same claim, role and quantities.

    Among several, the description must settle it. Otherwise none is followed, and the run fails.
    """
    alike = [old for old in missing if check.measurements and _outline(old) == _outline(check)]
    if len(alike) > 1:
        alike = [old for old in alike if old.law == check.law and _case(old) == _case(check)]
    return alike[0] if len(alike) == 1 else None


def is_deselected(check: Check, run: Evidence) -> bool:
    """Whether the run was asked to leave this check out, or to look for checks elsewhere."""
    if run.deselected is None:
        return bool(run.partial)
    is_elsewhere = check.place and run.scope and not any(_holds(s, check.place) for s in run.scope)
    return check.id in run.deselected or bool(is_elsewhere)


def is_dropped(was: Measurement, old: Check, new: Check, *, is_measured: bool) -> bool:
    """Whether the check gave up a measurement. `is_measured` is of its quantity at another n.

    A search, a climb and an early verdict choose for themselves where they measure.
    """
    if old.verdict != new.verdict or new.cut_short or was.law or was.purpose == "hypothesis":
        return False
    return bool(was.entry) or not is_measured


def _outline(check: Check) -> object:
    return check.claim, check.role, {m.quantity for m in check.measurements}


def _case(check: Check) -> str:
    """Of a parametrised function."""
    return check.id.partition("[")[2]


def _holds(scope: str, place: str) -> bool:
    """
    >>> _holds("a", "a/test_b.py::test_c"), _holds("a.py::test_c", "a.py::test_cd")
    (True, False)
    """
    return scope in (".", place) or place.startswith((f"{scope}/", f"{scope}::", f"{scope}["))
