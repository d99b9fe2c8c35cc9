"""Marking a function as a check of a claim."""

from typing import TYPE_CHECKING

from verify.engine.evidence.claims import Claim, require_hypothesis
from verify.engine.evidence.record import Role

if TYPE_CHECKING:
    import pytest


def instance(claim: Claim | str, *, without: str = "") -> "pytest.MarkDecorator":
    """Mark a check whose law meets the claim's hypotheses, so every band must be supported.

    With `without`, the law breaks the hypothesis of that name, and the conclusion should hold
    anyway. That suggests that the claim is stronger than stated. If such a check fails, nothing is
    held against the claim.

    Any of the four marks takes an id in place of a `Claim`, as in `@survey("robust-errors")`. That
    makes a claim about finite n with no statement.

    With any of the four marks, the function's docstring describes the law in the report. If it has
    several paragraphs, the first is the title. The check's id is `claim-id/function-name`, and its
    random numbers derive from that id, so renaming a check changes them.
    `@pytest.mark.verify_profile("thorough")` keeps a check to one profile.
    """
    return _mark(claim, "instance", without)


def control(claim: Claim | str, *, breaks: str) -> "pytest.MarkDecorator":
    """Mark a check whose law `breaks` a hypothesis, so the claim's band must be refuted.

    `breaks` is a name from the claim's `hypotheses`, or free text for anything else that the check
    alters. Give the claim's band as `outside`. It is judged at the largest n only. If theory
    predicts the wrong value, give its band as `within`, and that must be supported.
    """
    return _mark(claim, "control", breaks)


def erratum(claim: Claim | str, *, breaks: str = "") -> "pytest.MarkDecorator":
    """Mark a counterexample to the printed statement, whose band must be refuted.

    Give the bands as for a control. A limit is refuted by the cautious rule of an instance, and not
    by a control's quicker one, since the finding is against a published result. If the
    correction adds a hypothesis, `breaks` may name it.
    """
    return _mark(claim, "erratum", breaks)


def survey(claim: Claim | str) -> "pytest.MarkDecorator":
    """Mark a check that only measures, with intervals but no band and no verdict.

    It appears under "How large must n be?" in the report if it measures a `Probability` with
    `kind="size"` and a `target`, or with `kind="disagreement"`.
    """
    return _mark(claim, "survey")


def _mark(claim: Claim | str, role: Role, breaks: str = "") -> "pytest.MarkDecorator":
    if isinstance(claim, str) and claim.strip():
        claim = Claim(id=claim, title=claim, statement="", limit=False)
    if not isinstance(claim, Claim):
        raise TypeError(f"@{role}(...) takes a Claim or an id, got {claim!r}")
    if not isinstance(breaks, str):
        raise TypeError(f"@{role}(...) takes one hypothesis, as text; got {breaks!r}")
    if breaks:
        require_hypothesis(claim, breaks, or_free_text=role != "instance")
    import pytest  # here, so that measuring works without it

    return pytest.mark.verify_check(claim=claim, role=role, breaks=breaks)
