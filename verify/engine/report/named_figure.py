"""Finding what a claim's `figure` names."""

from collections.abc import Sequence
from difflib import get_close_matches

from verify.engine.evidence.claims import Claim
from verify.engine.evidence.record import Check


def named_checks(name: str, checks: Sequence[Check]) -> list[Check]:
    """By id or by function, with or without "test_". A parametrised function names each case."""
    short = name.removeprefix("test_")
    return [
        check
        for check in checks
        if name == check.id or short in (_function(check), _function(check).partition("[")[0])
    ]


def unmatched_figure(claim: Claim, checks: Sequence[Check]) -> str:
    """A sentence, if the claim names a figure that is none of these checks or their quantities."""
    quantities = [m.quantity for check in checks for m in check.measurements]
    if not claim.figure or claim.figure in quantities or named_checks(claim.figure, checks):
        return ""
    names = [*(f"test_{_function(check)}" for check in checks), *quantities]
    hints = [f" Did you mean “{name}”?" for name in get_close_matches(claim.figure, names, 1)]
    return (
        f"The claim names the figure “{claim.figure}”, but none of its checks or quantities in "
        f"this run has that name.{''.join(hints)}"
    )


def _function(check: Check) -> str:
    return check.id.removeprefix(f"{check.claim}/")
