"""The four roles of a check, and what each needs in order to pass."""

from collections.abc import Sequence

import pytest

from verify.engine.evidence.record import Claim, Measurement, Role, Verdict


def instance(claim: Claim) -> pytest.MarkDecorator:
    """The law meets the claim's hypotheses, so every band must be supported."""
    return _mark(claim, "instance")


def control(claim: Claim, *, breaks: str) -> pytest.MarkDecorator:
    """The law `breaks` one hypothesis, so the claim's band must be refuted at the top n."""
    return _mark(claim, "control", breaks)


def erratum(claim: Claim) -> pytest.MarkDecorator:
    """The law meets the hypotheses as printed, yet the printed conclusion must be refuted."""
    return _mark(claim, "erratum")


def survey(claim: Claim) -> pytest.MarkDecorator:
    """Finite-sample behaviour, with intervals but no band and no verdict."""
    return _mark(claim, "survey")


def _mark(claim: Claim, role: Role, breaks: str = "") -> pytest.MarkDecorator:
    if not isinstance(claim, Claim):
        raise TypeError(f"@{role}(...) takes a Claim, got {claim!r}")
    return pytest.mark.verify_check(claim=claim, role=role, breaks=breaks)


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
