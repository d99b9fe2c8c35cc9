"""Marking a test function as a check of a claim, in one of four roles."""

from typing import TYPE_CHECKING

from verify.engine.evidence.record import Claim, Role

if TYPE_CHECKING:
    import pytest


def instance(claim: Claim) -> "pytest.MarkDecorator":
    """Mark a check whose law meets the claim's hypotheses, so every band must be supported.

    With any of the four marks, the function's docstring describes the law in the report. If it has
    several paragraphs, the first is the title. The check's id is `claim-id/function-name`, and its
    random numbers derive from that id, so renaming a check changes them.
    `@pytest.mark.verify_profile("thorough")` keeps a check to one profile.
    """
    return _mark(claim, "instance")


def control(claim: Claim, *, breaks: str) -> "pytest.MarkDecorator":
    """Mark a check whose law `breaks` a hypothesis, so the claim's band must be refuted.

    Give that band as `outside`. It is judged at the largest n only. If theory predicts the wrong
    value, give its band as `within`, and that must be supported.
    """
    return _mark(claim, "control", breaks)


def erratum(claim: Claim) -> "pytest.MarkDecorator":
    """Mark a counterexample to the printed statement. It is judged as a control is."""
    return _mark(claim, "erratum")


def survey(claim: Claim) -> "pytest.MarkDecorator":
    """Mark a check that only measures, with intervals but no band and no verdict.

    It appears under "How large must n be?" in the report if it measures a `Probability` with
    `kind="size"` and a `target`, or with `kind="disagreement"`.
    """
    return _mark(claim, "survey")


def _mark(claim: Claim, role: Role, breaks: str = "") -> "pytest.MarkDecorator":
    if not isinstance(claim, Claim):
        raise TypeError(f"@{role}(...) takes a Claim, got {claim!r}")
    import pytest  # here, so that measuring works without it

    return pytest.mark.verify_check(claim=claim, role=role, breaks=breaks)
