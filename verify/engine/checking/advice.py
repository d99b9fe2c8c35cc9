"""What a measurement showed where its verdict does not say, and what to try."""

import math
from collections.abc import Sequence

from verify.engine.checking.rungs import Rung
from verify.engine.montecarlo import limits
from verify.engine.montecarlo.bands import KINDS_OF_CHANCE

_FARTHEST = 30  # digits of n, beyond which extrapolating means nothing


def advice_on(rung: Rung, below: Sequence[Rung], remedy: str, *, cautious: bool) -> str:
    """`remedy` says how to reach a larger n. `cautious` is as for a `Ladder`."""
    said = [rung.tally.advice, blunt_resolution(rung)]
    if rung.tally.excused:
        said.append(
            f"{rung.tally.excused:,} replicates held a NaN. They lie outside the event in given=, "
            "and were left out with the others there."
        )
    if rung.basis == "limit" and rung.expected and below and not rung.tally.advice:
        said.append(_of_a_limit(rung, below, remedy, cautious))
    return " ".join(filter(None, said))


def blunt_resolution(rung: Rung) -> str:
    """What would pass, where the resolution is larger than the target that it surrounds."""
    band, quantity, n = rung.band, rung.tally.quantity, rung.n
    if not (band and band.basis in ("exact", "bound", "rate") and rung.expected == "supported"):
        return ""
    target, room = band.target(n), quantity.room(band.target(n))
    if not 0 < room < band.resolution_at(n) * (1 - 1e-9):
        return ""
    ratio = 1 + band.tolerance(n) / room
    factor = f"{ratio:,.0f}" if ratio >= 10 else f"{ratio:.1f}"
    is_near_one = quantity.kind in KINDS_OF_CHANCE and target > 1 / 2
    if band.side == ("upper" if is_near_one or target < 0 else "lower"):
        passing = "0" if not is_near_one else "1"
    elif is_near_one:
        passing = f"up to {factor} times the target's distance from 1"
    else:
        passing = f"up to {factor} times the {'level' if quantity.kind == 'size' else 'target'}"
    return (
        f"The resolution is larger than the target of {target:.6g} at n = {n:,}, so {passing} "
        "would pass. A resolution may be a function of n, such as a fifth of the target."
    )


def _of_a_limit(rung: Rung, below: Sequence[Rung], remedy: str, cautious: bool) -> str:
    assert rung.band
    earlier, band, n = rung.compared_with(below), rung.band, rung.n
    if rung.course:
        shown = dict.fromkeys([earlier.n, below[-1].n, n])
        tallies = {each.n: each.tally for each in (*below, rung)}
        typical = {at: limits.typical_error(tallies[at], band.target(n), band.side) for at in shown}
        gaps = "; the gap is " + ", ".join(f"{rung.gap_of(r).value:.3g}" for r in (earlier, rung))
        moved = ", ".join(f"{error:.3g} at n = {at:,}" for at, error in typical.items())
        is_ky_fan = rung.tally.quantity.kind == "ky fan"
        moved = (
            f"its median is {moved}{gaps} at the first and the last"
            if is_ky_fan
            else f"it is {moved}"
        )
        if rung.course == "rises":
            return f"The error is inside the tolerance, but it is rising: {moved}. {remedy}"
        return (
            f"The error is inside the tolerance, but it is not falling: {moved}. The limit may be "
            "off by that much; tighten the tolerance with within= to find out."
        )
    if rung.verdict == "supported":
        return ""
    before, after = rung.gap_of(earlier).value, rung.gap.value
    gaps = (
        f"The gap to the limit went from {before:.3g} at n = {earlier.n:,} to {after:.3g} at "
        f"n = {n:,}"
    )
    if rung.tally.verdict != "refuted":
        return f"{gaps}, which is too near the tolerance to decide. {remedy}"
    if not rung.needs_a_trend:
        return f"{gaps}. {_whether_closing(rung, earlier, remedy)}"
    slowest = f"{limits.slowest_share(earlier.n, n):.0%}"
    if rung.trend == "stalled" and not cautious:
        return f"{gaps}. It has stopped closing: it does not halve over a factor of 16."
    if rung.trend == "stalled":
        return (
            f"{gaps}. It has stopped closing: even 1/√log n would have fallen to {slowest} of "
            "itself. Check the limit and the hypotheses; if it may set in later, try a larger n."
        )
    state = "is still closing" if rung.trend and after < before else "may still be closing"
    if not (cautious and 0 < after < before < math.inf):
        return f"{gaps}. It is outside the tolerance, and {state}. {remedy}"
    steps = math.log(band.tolerance(n) / after) / math.log(after / before)
    power = math.log10(n) + steps * math.log10(n / earlier.n)
    needed = f"up to n = 10^{power:.0f}" if power < _FARTHEST else "at any n that can be run"
    return (
        f"{gaps}. It is outside the tolerance, and {state}: it kept {after / before:.0%} of "
        f"itself, where 1/√log n keeps {slowest}. At that pace it stays outside {needed}. "
        f"{remedy}"
    )


def _whether_closing(rung: Rung, earlier: Rung, remedy: str) -> str:
    assert rung.band
    aim = rung.band.target(rung.n), rung.band.side
    if limits.is_shown_smaller(rung.tally, earlier.tally, *aim):
        return f"It is closing. {remedy}"
    if limits.is_shown_smaller(earlier.tally, rung.tally, *aim):
        return "It is not closing, but widening."
    return "That change is within the noise, so there is no sign that it is closing."
