"""How one measurement differs from its baseline."""

import math
from typing import Any, Literal

import numpy as np

from verify.engine.estimate import Better
from verify.engine.evidence.pairs import direction, hardly_agree, paired
from verify.engine.evidence.record import Check, Measurement, Status
from verify.engine.sampling.looks import MISS

# Whether two runs saw the same data. A law's fingerprint shows it, and a seed only suggests it.
Pairing = Literal["none", "presumed", "known"]

# A change counts only if it moves the distance from the target by more than this.
MARGINS = {"size": 0.005, "disagreement": 0.005}
OTHER_MARGIN = 0.01
RELATIVE_MARGIN = 0.05  # for a quantile or an unbounded mean, which has its own units
RULE = (
    "A measurement is worse if it moved the wrong way significantly, and by over "
    f"{MARGINS['size']:g} for a size or a disagreement, {RELATIVE_MARGIN:.0%} for a quantile or "
    f"an unbounded mean, and {OTHER_MARGIN:g} otherwise. Controls are compared by verdict alone."
)
_KNOWN_DIRECTIONS: dict[str | None, Better] = {
    "power": "higher", "disagreement": "lower", "distance": "lower", "ky fan": "lower",
}  # fmt: skip
_UNDIRECTED, _ACROSS = "no direction is known", "about as far from the target as before"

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


def by_numbers(old: Measurement, new: Measurement, pairing: Pairing) -> dict[str, Any]:
    """The fields of a `Change` that judge it."""
    pairs = None
    if pairing != "none" and old.outcomes and new.outcomes and old.inner == new.inner:
        pairs = paired(old.outcomes, new.outcomes)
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
    is_doubted = status == "within noise" and pairing == "presumed"
    is_lost = bool(is_doubted and pairs and _has_other_data(new, *pairs))
    return {
        "status": status,
        "target": None if _better(new) else new.target,
        "margin": margin if _better(new) or new.target is not None else None,
        "pairs": len(pairs[0]) if pairs and not is_lost else 0,
        "detail": detail or "its outcomes hardly agree with the baseline's" * is_lost,
        # A hypothesis with no target is there only to explain a failure.
        "is_undirected": detail in (_UNDIRECTED, _ACROSS) and new.purpose != "hypothesis",
        "lost_pairing": is_lost,
    }


def _judge(
    old: Measurement, new: Measurement, pairs: tuple[Any, Any] | None, margin: float
) -> tuple[Status, str]:
    unit = _unit(old)
    same_outcomes = pairs is None or _close(*pairs, unit)
    if new.estimate is None and old.estimate is not None:
        return "undecided", "the estimate is no longer finite"
    if old.estimate is None or new.estimate is None:
        same = old.estimate == new.estimate and same_outcomes
        return ("identical", "") if same else ("changed", "an estimate is not finite")
    is_same = same_outcomes and old.replicates == new.replicates
    if is_same and _close(old.estimate, new.estimate, unit):
        return "identical", ""

    (old_low, old_high), (new_low, new_high) = _ends(old), _ends(new)
    moved = (new_low > old_high) - (new_high < old_low)
    if pairs and new.outcomes and not (moved or same_outcomes):
        # A table's replicates are counted in advance, so it has only one look to pay for.
        moved = direction(*pairs, new.outcomes.level, MISS if new.entry else None)
    if moved * (step := new.estimate - old.estimate) <= 0:
        facing = (old_high, new_low) if step > 0 else (old_low, new_high)
        if not all(map(math.isfinite, facing)):
            return "undecided", "it has no interval, so noise cannot be told from a change"
        return "within noise", ""
    if better := _better(new):
        if abs(step) <= margin:
            return "changed", "within the margin"
        return ("better" if (step > 0) == (better == "higher") else "worse"), ""
    if new.target is None:
        return "changed", _UNDIRECTED
    loss = _distance(new.estimate, new) - _distance(old.estimate, new)
    if abs(loss) <= margin:
        is_across = new.side == "both" and abs(step) > margin
        return "changed", _ACROSS if is_across else "within the margin"
    # Pairs show the move sharply but not where it started. Whether it led away from the target
    # depends on the side of its midpoint, which must be clear by about two standard errors: a
    # third of an interval's half-width.
    midpoint = (old.estimate + new.estimate) / 2
    inner = old_low + new_low if midpoint > new.target else old_high + new_high
    doubt = abs(inner / 2 - midpoint) / 3
    if new.side == "both" and abs(midpoint - new.target) <= doubt < math.inf:
        return "changed", _ACROSS
    return ("worse" if loss > 0 else "better"), ""


def _has_other_data(m: Measurement, old: Any, new: Any) -> bool:
    """In a table only a change of `draw` moves the data, and that leaves the errors unrelated."""
    if m.entry:
        return m.entry.measure == "bias" and hardly_agree(old, new, least=0.3)
    return hardly_agree(old, new)


def _better(m: Measurement) -> Better | None:
    """A target comes before the kind's own direction, except for a power that no band judges."""
    is_free = m.target is None or (m.kind == "power" and not (m.band or m.tolerance))
    return m.better or (_KNOWN_DIRECTIONS.get(m.kind) if is_free else None)


def _margin(old: Measurement, new: Measurement) -> float:
    if old.entry and old.entry.spread is not None:
        return RELATIVE_MARGIN * old.entry.spread
    if new.kind == "quantile" or (new.kind == "mean" and new.assumption):
        return RELATIVE_MARGIN * max(abs(old.estimate or 0), abs(new.target or 0))
    return MARGINS.get(new.kind or "", OTHER_MARGIN)


def _unit(m: Measurement) -> float:
    """Of rounding near 0. Where tiny values are the point, a tiny change is no rounding."""
    is_of_size = m.entry or m.better
    return min(max(map(abs, [m.estimate or 0, *_ends(m)])), 1.0) if is_of_size else 1.0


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


def _close(old: Any, new: Any, unit: float = 1.0) -> bool:
    return bool(np.allclose(old, new, rtol=_RELATIVE_ROUNDING, atol=_ABSOLUTE_ROUNDING * unit))


def verdicts(old: Measurement | Check, new: Measurement | Check) -> str:
    return f"was {old.verdict or 'not judged'}, now {new.verdict or 'not judged'}"
