"""What each of the four roles of a check needs in order to pass."""

from collections.abc import Sequence

from verify.engine.evidence.record import Measurement, Role, Verdict


def expects_failure(role: Role) -> bool:
    return role in ("control", "erratum")


def conclude(role: Role, measurements: Sequence[Measurement]) -> tuple[Verdict | None, bool]:
    """A check's verdict on its claim, and whether the check passed."""
    if not measurements:
        raise ValueError("the check measured nothing; call evidence.check(...)")
    if role == "survey":
        return None, True
    wanted: Verdict = "refuted" if expects_failure(role) else "supported"
    verdicts = {m.verdict for m in measurements if m.expected == wanted}
    if not verdicts:
        keyword = "outside" if expects_failure(role) else "within"
        raise ValueError(f"this {role} could never fail; give a quantity a band with {keyword}=")
    passed = all(m.verdict == m.expected for m in measurements)
    if "refuted" in verdicts:
        return "refuted", passed
    return ("inconclusive" if "inconclusive" in verdicts else "supported"), passed
