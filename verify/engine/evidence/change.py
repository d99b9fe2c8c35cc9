"""How one measurement differs from its baseline."""

import math
from typing import Any

import numpy as np

from verify.engine.evidence import pairing
from verify.engine.evidence.outcomes import unpack
from verify.engine.evidence.record import Check, Measurement, Status

# A change counts only if it moves the distance from the target by more than this.
MARGINS = {"size": 0.005, "disagreement": 0.005}
OTHER_MARGIN = 0.01
RELATIVE_MARGIN = 0.05  # for a quantile or an unbounded mean, which has its own units
RULE = (
    "A measurement is worse if it moved away from its target significantly, and by over "
    f"{MARGINS['size']:g} for a size or a disagreement, {RELATIVE_MARGIN:.0%} for a quantile or "
    f"an unbounded mean, and {OTHER_MARGIN:g} otherwise. Controls are compared by verdict alone."
)

# Another processor changes the last digits, and single precision can round them apart.
_RELATIVE_ROUNDING, _ABSOLUTE_ROUNDING = 1e-6, 1e-9


def by_verdict(old: Measurement, new: Measurement) -> dict[str, Any]:
    """For a control, which is meant to miss its target, and for exact arithmetic."""
    was_right, is_right = old.verdict == old.expected, new.verdict == new.expected
    if old.verdict == new.verdict:
        return {"status": "identical", "detail": "by verdict alone"}
    if None in (old.verdict, new.verdict):  # the top of the ladder moved
        return {"status": "changed", "detail": verdicts(old, new)}
    status = "changed" if was_right == is_right else "better" if is_right else "worse"
    return {"status": status, "detail": verdicts(old, new)}


def by_numbers(old: Measurement, new: Measurement, *, same_data: bool) -> dict[str, Any]:
    """The fields of a `Change` that judge it."""
    pairs = _pairs(old, new) if same_data else None
    margin = _margin(old, new)
    status, detail = _judge(old, new, pairs, margin)
    # A verdict under one band says nothing of another, and a limit's lower rungs have none.
    if old.verdict != new.verdict and _same_band(old, new):
        detail = verdicts(old, new)
        # One interval inside the band and the other outside needs no further test.
        if {old.verdict, new.verdict} == {"supported", "refuted"}:
            status = "better" if new.verdict == "supported" else "worse"
        elif status == "identical":
            status = "changed"
    return {
        "status": status,
        "target": new.target,
        "margin": None if new.target is None else margin,
        "pairs": len(pairs[0]) if pairs else 0,
        "detail": detail,
    }


def _judge(
    old: Measurement, new: Measurement, pairs: tuple[Any, Any] | None, margin: float
) -> tuple[Status, str]:
    same_outcomes = pairs is None or _close(*pairs)
    if old.estimate is None or new.estimate is None:
        same = old.estimate == new.estimate and same_outcomes
        return ("identical", "") if same else ("changed", "an estimate is not finite")
    if same_outcomes and old.replicates == new.replicates and _close(old.estimate, new.estimate):
        return "identical", ""

    (old_low, old_high), (new_low, new_high) = _ends(old), _ends(new)
    moved = (new_low > old_high) - (new_high < old_low)
    if pairs and new.outcomes and not (moved or same_outcomes):
        moved = pairing.direction(*pairs, new.outcomes.level)
    if moved * (new.estimate - old.estimate) <= 0:
        return "within noise", ""
    if new.target is None:
        return "changed", "it has no target"
    loss = _distance(new.estimate, new) - _distance(old.estimate, new)
    if abs(loss) <= margin:
        return "changed", "within the margin"
    # Pairs show the move sharply but not where it started. Whether it led away from the target
    # depends on the side of its midpoint, which must be clear by about two standard errors: a
    # third of an interval's half-width.
    midpoint = (old.estimate + new.estimate) / 2
    inner = old_low + new_low if midpoint > new.target else old_high + new_high
    doubt = abs(inner / 2 - midpoint) / 3
    if new.side == "both" and abs(midpoint - new.target) <= doubt < math.inf:
        return "changed", "about as far from the target as before"
    return ("worse" if loss > 0 else "better"), ""


def _pairs(old: Measurement, new: Measurement) -> tuple[Any, Any] | None:
    """The replicates that both runs kept, if they mean the same thing."""
    before, after = old.outcomes, new.outcomes
    if not (before and after):
        return None
    if (before.encoding, before.level, old.inner) != (after.encoding, after.level, new.inner):
        return None
    if before.stream != after.stream:
        return None
    count = min(before.count, after.count)
    return unpack(before)[:count], unpack(after)[:count]


def _margin(old: Measurement, new: Measurement) -> float:
    if new.kind == "quantile" or (new.kind == "mean" and new.assumption):
        return RELATIVE_MARGIN * max(abs(old.estimate or 0), abs(new.target or 0))
    return MARGINS.get(new.kind or "", OTHER_MARGIN)


def _distance(value: float, measurement: Measurement) -> float:
    """On the permitted side of a one-sided target, every value is as good as the target."""
    gap = value - (measurement.target or 0)
    return {"both": abs(gap), "upper": max(gap, 0), "lower": max(-gap, 0)}[measurement.side]


def _ends(measurement: Measurement) -> tuple[float, float]:
    low, high = measurement.interval or (None, None)
    return -math.inf if low is None else low, math.inf if high is None else high


def _same_band(old: Measurement, new: Measurement) -> bool:
    ends = zip(old.band or (None, None), new.band or (None, None), strict=True)
    return all(a == b or (None not in (a, b) and _close(a, b)) for a, b in ends)


def _close(old: Any, new: Any) -> bool:
    return bool(np.allclose(old, new, rtol=_RELATIVE_ROUNDING, atol=_ABSOLUTE_ROUNDING))


def verdicts(old: Measurement | Check, new: Measurement | Check) -> str:
    return f"was {old.verdict or 'not judged'}, now {new.verdict or 'not judged'}"
