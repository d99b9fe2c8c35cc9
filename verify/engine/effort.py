"""What to draw next: more replicates at some n, a larger n, or nothing. It gives no verdict."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from verify.engine.estimate import Trend, gap
from verify.engine.evidence.record import Role
from verify.engine.quantities.conditional import InnerSampled
from verify.engine.quantities.quantity import Quantity
from verify.engine.reading import SPAN, compared_n, slope_of
from verify.engine.rungs import Rung
from verify.engine.sampling.looks import LOOKS, OPEN_ENDED_CAP, look_at_least
from verify.engine.verdicts import Decision, Rule, judge_interval

_STEP = 4  # each rung that the engine adds is this many times the last
# A rung that may climb gives way to the next once its gap is this share of the tolerance.
_NEAR_THE_END, _NEAR_WITH_INNER_DRAWS = 0.6, 0.55
# Few values lie far beyond a Ky Fan distance, so it is cheap to decide nearer the end. A rung that
# has to be searched first costs several verdicts.
_NEAR_FOR_KY_FAN, _NEAR_BEFORE_A_SEARCH = 0.72, 0.85
_INTERVAL_IN_MARGINS = 6  # an estimate's usual error, of about two standard errors, is a sixth
_CAP_IN_SHARES = 8  # a rung that may climb spends one of these
# A moment that is undecided when known this sharply is left so. One that looks outside gets more.
_MOMENT_IN_RADII = {False: 2.5, True: 5}
_WORTH_SHOWING = 1.3  # a gap that cannot have closed this much faster than the slowest is left
_SLOPES_IN_AN_EXCESS = 2  # the steps of a ladder are read this much more sharply than its slope
_CAPS_FOR_A_STALL = {Rule.THEOREM: 8, Rule.CONTROL: 1}  # a slow gap differs little from a flat one
# A trend's margin is four standard errors. A run holds many flat gaps, each of several parts that
# are looked at many times, so it takes five to give one up.
_NOT_FLAT_IN_MARGINS = 1.25
# A replicate at the earlier n is the cheaper one, so the top must be this many times as noisy.
_NOISIER = {Rule.THEOREM: 2, Rule.CONTROL: 3}


@dataclass(frozen=True)
class Plan:
    """What a ladder measures, and how far it may go. `planning.planned` makes one."""

    quantities: Sequence[Quantity]
    ns: Sequence[int]
    role: Role
    rule: Rule
    up_to: int | None = None
    min_replicates: int = 0  # of each rung
    late: Sequence[int] = ()  # those of `ns` that wait until the top is decided
    also_at: Sequence[int] = ()  # n at which a limit that was reached early must hold too
    near: float | None = None  # the share of the tolerance at which a rung gives way
    remedy: str = "Try a larger n, or let the engine climb further with up_to=."

    def with_the_middle_last(self) -> Self:
        """This finds a refutation sooner."""
        needed = (self.ns[0], compared_n(self.ns), self.ns[-1])
        return replace(self, late=[n for n in self.ns if n not in needed])

    def to_the_end(self) -> Self:
        """For a trial that costs no more at `up_to`."""
        return replace(self, also_at=(self.up_to // SPAN, self.up_to) if self.up_to else ())

    def searched_at_each_n(self, quantities: Sequence[Quantity]) -> Self:
        return replace(self, quantities=quantities, near=_NEAR_BEFORE_A_SEARCH)

    def can_climb(self, rung: Rung) -> bool:
        return rung.basis == "limit" and bool(rung.expected) and rung.n < (self.up_to or 0)


class MoreAt(NamedTuple):
    rung: Rung
    total: int  # replicates


class ClimbTo(NamedTuple):
    n: int


class Stop:
    """The decision stands."""


def still_open(rungs: Sequence[Rung], plan: Plan) -> list[Rung]:
    """Those of the rungs at one n that should have another look."""
    open_ = [rung for rung in rungs if not (is_finished(rung) or _gives_way(rung, rungs, plan))]
    climbers = [rung for rung in rungs if plan.rule is Rule.THEOREM and plan.can_climb(rung)]
    # Once one limit must climb, the others can be decided on the replicates drawn there.
    if any(
        rung not in open_ and {_place(rung), *_moment_places(rung)} != {"inside"}
        for rung in climbers
    ):
        return [rung for rung in open_ if rung not in climbers]
    return open_


def is_finished(rung: Rung) -> bool:
    if rung.reading is None:
        return False
    if _place(rung) in ("across", "doubted"):
        return rung.quota.is_spent(rung.reading, rung.replicates)
    if _place(rung) != "inside" or not rung.band or "outside" in (places := _moment_places(rung)):
        return True
    tolerance = rung.band.moment_tolerance
    is_open = any(
        at == "across" and high - value > tolerance / _MOMENT_IN_RADII[value > tolerance]
        for (value, _, high), at in zip((m.gap for m in rung.reading.moments), places, strict=True)
    )
    return not is_open or rung.replicates >= rung.quota.cap


def next_step(rungs: Sequence[Rung], decision: Decision, plan: Plan) -> MoreAt | ClimbTo | Stop:
    """After the decision on a limit or a rate, from one quantity's rungs in the order of n."""
    top, n = rungs[-1], compared_n([rung.n for rung in rungs])
    earlier = next(rung for rung in rungs if rung.n == n)
    if top.basis == "slope":
        return _for_a_rate(rungs, earlier, decision)
    if plan.rule is Rule.AT_LARGEST_N:
        return Stop()
    if plan.up_to and plan.can_climb(top):
        if decision.verdict != "supported":
            return ClimbTo(min(top.n * _STEP, plan.up_to))
        if n := next((n for n in plan.also_at if n > top.n), 0):
            return ClimbTo(n)
    if decision.reason == "inside":
        return _for_closing(earlier, top, decision.unshown)
    return _for_a_stall(earlier, top, decision, plan.rule)


def _moment_places(rung: Rung) -> list[str]:
    if not (rung.band and rung.reading):
        return []
    tolerance = rung.band.moment_tolerance
    return [judge_interval(moment.gap, 0, tolerance).reason for moment in rung.reading.moments]


def _place(rung: Rung) -> str | None:
    decision = rung.value_decision
    return decision.reason if decision else None


def _gives_way(rung: Rung, beside: Sequence[Rung], plan: Plan) -> bool:
    if plan.rule is Rule.AT_LARGEST_N and rung.expected == "supported":
        # Calls of a user's code are dear, and one refutation has decided the check.
        refuted = [other for other in beside if _place(other) == "outside"]
        return any(rung.replicates >= _STEP * other.replicates for other in refuted)
    # Near the band's end a larger n decides sooner than more replicates would.
    if not (plan.can_climb(rung) and rung.reading and rung.band) or rung.reading.doubt:
        return False
    estimate, tolerance = rung.reading.estimate, rung.band.tolerance(rung.n)
    distance = gap(estimate, rung.band.target(rung.n), rung.band.side).value
    # Inner draws are dear, and their noise is part of the estimate.
    if isinstance(rung.quantity, InnerSampled) and distance > _NEAR_WITH_INNER_DRAWS * tolerance:
        return True
    surely = distance - (estimate.high - estimate.low) / _INTERVAL_IN_MARGINS
    near = plan.near or (_NEAR_FOR_KY_FAN if rung.quantity.kind == "ky fan" else _NEAR_THE_END)
    for value, _, high in (moment.gap for moment in rung.reading.moments):
        if value - 2 * (high - value) / _INTERVAL_IN_MARGINS > near * rung.band.moment_tolerance:
            return True
    share = look_at_least(rung.quota.cap // _CAP_IN_SHARES, rung.quota.looks)
    return rung.replicates >= share or surely > near * tolerance


def _for_a_stall(earlier: Rung, top: Rung, decision: Decision, rule: Rule) -> MoreAt | Stop:
    """Outside the tolerance, find out whether the gap is still closing."""
    most = min(top.quota.cap * _CAPS_FOR_A_STALL[rule], top.quota.looks[-1])
    if trends := decision.unshown:
        if any(map(_falls_short if rule is Rule.THEOREM else _halves, trends)):
            return Stop()
        before, after = trends[0].upward_noises
        return _one_more_look(
            [top, earlier] if after > _NOISIER[rule] * before else [earlier, top], most
        )
    # The last look may have put the interval back across the band's end.
    is_back = top.is_extended and decision.reason in ("across", "doubted")
    if not is_back or (decision.moment is not None and is_finished(top)):
        return Stop()
    return _one_more_look([top], most)


def _falls_short(trend: Trend) -> bool:
    """Whether an excess is below 0, or too far below that of a flat gap ever to be shown."""
    # A quantile's interval is lopsided, and its longer side may be the one that hides a stall.
    margin = max(math.hypot(*trend.upward_noises), math.hypot(*trend.downward_noises))
    value = trend.excess
    if_flat = (1 - trend.share) * trend.after.value
    is_far_short = margin < 1.5 * if_flat and 2 * value + margin < if_flat
    is_hopeless = value < -margin or is_far_short or margin < if_flat / 2
    return math.isinf(if_flat) or (is_hopeless and if_flat - value > _NOT_FLAT_IN_MARGINS * margin)


def _halves(trend: Trend) -> bool:
    """Stopping gives no verdict, so estimates that are sharp enough may stand for intervals."""
    before, after, share = trend
    is_sharp = all(each.high - each.low <= each.value / 2 for each in (before, after))
    return after.high <= share * before.low or (is_sharp and trend.excess <= 0)


def _for_closing(earlier: Rung, top: Rung, trends: Sequence[Trend]) -> MoreAt | Stop:
    """Inside the tolerance, give a gap that is not 0 the chance to be shown closing."""
    if not trends or any(t.share * t.before.high < _WORTH_SHOWING * t.after.value for t in trends):
        return Stop()
    before, after = trends[0].downward_noises
    is_top_vaguer = after > _NOISIER[Rule.THEOREM] * max(before, trends[0].upward_noises[0])
    most = min(top.quota.cap * _CAPS_FOR_A_STALL[Rule.THEOREM], OPEN_ENDED_CAP)
    return _one_more_look([top, earlier] if is_top_vaguer else [earlier, top], most)


def _for_a_rate(rungs: Sequence[Rung], earlier: Rung, decision: Decision) -> MoreAt | Stop:
    top = rungs[-1]
    assert top.band
    assert earlier.reading
    assert top.reading
    slope, sharp = slope_of(earlier.reading, top.reading), top.band.tolerance(top.n) / 2
    if trends := decision.unshown:
        widest = max(each.high - each.value for each in trends[0][:2])
        is_settled = trends[0].keeps_more or widest < sharp / _SLOPES_IN_AN_EXCESS
        return (
            Stop()
            if is_settled
            else _one_more_look([max(rungs[-3:], key=_log_width)], OPEN_ENDED_CAP)
        )
    is_across = judge_interval(slope, *top.band.ends(top.n)).reason == "across"
    vaguest = max(earlier, top, key=_log_width)
    is_zero = not any(gap(each.estimate, 0).high for each in (earlier.reading, top.reading))
    if (
        decision.verdict == "supported"
        or not is_across
        or slope.high - slope.low < sharp
        or is_zero
    ):
        return Stop()
    return _one_more_look([vaguest], LOOKS[-1])


def _log_width(rung: Rung) -> float:
    assert rung.reading
    _, low, high = gap(rung.reading.estimate, 0)
    return math.log(high / low) if low else math.inf if high else 0.0


def _one_more_look(rungs: Sequence[Rung], most: int) -> MoreAt | Stop:
    """At the first of the rungs where that would not pass `most` replicates."""
    for rung in rungs:
        total = rung.quota.look_after(rung.replicates)
        is_doubted = rung.reading and rung.reading.doubt
        if rung.replicates < total <= (min(most, OPEN_ENDED_CAP) if is_doubted else most):
            return MoreAt(rung, total)
    return Stop()
