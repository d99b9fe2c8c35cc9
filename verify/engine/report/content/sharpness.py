"""How sharply a claim was checked: for each kind of band, the measurement nearest to failing."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from verify.engine.evidence.record import Measurement
from verify.engine.report.content.claims import ClaimSection
from verify.engine.report.content.tracks import Track, with_summary
from verify.engine.report.numbers import brief, count, counted, gap_interval, rounded_up

_ORDER = ("limit", "slope", "exact", "bound", "strict", "rate")
_SIGNS = {
    "limit": {"both": "→", "upper": "→ ≤", "lower": "→ ≥"},
    "slope": {"both": "=", "upper": "≤", "lower": "≥"},
    "exact": {"both": "="},
    "bound": {"both": "near", "upper": "≤", "lower": "≥"},
    "strict": {"upper": "<", "lower": ">"},
    "rate": {"both": "near", "upper": "≤", "lower": "≥"},
}


class Sharpness(NamedTuple):
    """A row of the appendix's table."""

    quantity: str
    cells: list[str]  # n, what is claimed, the estimate, the most the gap can be, the resolution


def sharpness(section: ClaimSection) -> list[Sharpness]:
    """Of the instances' conclusions."""
    measured = [m for each in section.having("instance") for m in each.check.measurements]
    judged = [m for m in measured if m.purpose == "conclusion" and m.verdict]
    rows = [
        _row(max(alike, key=_nearness_to_failing))
        for basis in _ORDER
        if (alike := [m for m in judged if m.basis == basis])
    ]
    if cases := [m for m in judged if m.basis == "arithmetic"]:
        rows.append(Sharpness(_exact_words(cases), []))
    return rows


def resolution(m: Measurement) -> float | None:
    """How far from its target the band reaches, on the side that counts."""
    if m.tolerance or m.band is None or m.target is None:
        return m.tolerance
    low, high = m.band
    below = [m.target - low] if low is not None and m.side != "upper" else []
    above = [high - m.target] if high is not None and m.side != "lower" else []
    return max(below + above, default=None)


def _nearness_to_failing(m: Measurement) -> tuple[bool, bool, float, float]:
    """Among bounds that hold with room to spare, the one with the least room."""
    most, reach = gap_interval(m)[1], resolution(m)
    share = math.inf if most is None else most / (reach or 1.0)
    room = abs((m.estimate or 0.0) - (m.target or 0.0))
    return m.verdict == "refuted", m.verdict != m.expected, share, -room


def _row(m: Measurement) -> Sharpness:
    track, sign = Track([m]), _SIGNS[m.basis or ""].get(m.side, "")
    name = m.quantity + ", log-log slope" * track.is_slope
    has_reach, reach = m.target is not None and m.basis != "strict", resolution(m)
    cells = [
        count(m.n),
        "–" if m.target is None else f"{sign} {brief(m.target)}",
        brief(m.estimate),
        track.largest_gap if has_reach else "–",
        # Rounded as the gap is, which could otherwise seem to exceed it.
        rounded_up(reach) if has_reach and reach is not None else "–",
    ]
    return Sharpness(with_summary(name, track.summary), cells)


def _exact_words(measured: Iterable[Measurement]) -> str:
    cases = counted(sum(m.replicates for m in measured), "case")
    is_refuted = any(m.verdict == "refuted" for m in measured)
    return f"{'Refuted' if is_refuted else 'Holds'} by direct calculation, on {cases} tried"
