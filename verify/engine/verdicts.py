"""Every rule that gives a verdict or a caveat, in the order of `docs/method.md`.

Each is a pure function of intervals. Nothing here draws, and nothing elsewhere judges.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from enum import Enum, auto
from itertools import pairwise
from typing import Literal, NamedTuple

from verify.engine.bands import Band
from verify.engine.estimate import Estimate, Trend, gap, slope_between
from verify.engine.evidence.claims import Claim
from verify.engine.evidence.record import Check, Measurement, Role, Verdict
from verify.engine.reading import Reading, compared, slope_of

_HALVING_RATE = 1 / 4  # the power of n at which a gap halves over a factor of 16
_VISIBLE_RISE = 1e-4  # of the tolerance; rounding errors do rise with n
_OF_THE_VALUE, _OF_THE_RESOLUTION = 1e-6, 1e-2  # by which a computed value may miss an exact one

Reason = Literal[
    "inside", "outside", "across", "doubted",  # of any value
    "rising", "stalled", "not halving", "closing", "trend unshown",  # of a limit
    "outside and closing", "outside and widening", "outside and level",  # at a user's largest n
    "setting in",  # of a rate
]  # fmt: skip
Caveat = Literal["blunt", "excluded", "flat", "not closing", "moment", "logarithm"]
ClaimVerdict = Literal[
    "supported", "corrected", "refuted", "error", "inconclusive", "undecided", "incomplete",
    "surveyed",
]  # fmt: skip


class Rule(Enum):
    """How much it takes to refute a limit or a rate."""

    THEOREM = auto()  # it may converge very slowly, so its gap must be shown to have stalled
    CONTROL = auto()  # a stall is no finding against a theorem, so a gap must only fail to halve
    AT_LARGEST_N = auto()  # a user chose the sample sizes, and asks how things stand there


class Decision(NamedTuple):
    verdict: Verdict
    reason: Reason
    caveat: Caveat | None = None  # a pass says less than it seems to
    unshown: tuple[Trend, ...] = ()  # what more replicates might show, and so change this
    moment: int | None = None  # the place of the moment that the reason is about


class CheckDecision(NamedTuple):
    verdict: Verdict | None  # on the claim; a survey has none
    passed: bool


class RegionDecision(NamedTuple):
    verdict: Verdict
    certified: int  # how many of the grid's first laws
    caveat_at: int | None = None  # the first law that has one, if the region is supported


def expects_failure(role: Role) -> bool:
    return role in ("control", "erratum")


def rule_for(role: Role) -> Rule:
    """An erratum says that a theorem is false as printed, so it has the theorem's rule."""
    return Rule.CONTROL if role == "control" else Rule.THEOREM


# One value


def judge_interval(estimate: Estimate, low: float, high: float) -> Decision:
    if low <= estimate.low and estimate.high <= high:
        return Decision("supported", "inside")
    if estimate.high < low or high < estimate.low:
        return Decision("refuted", "outside")
    return Decision("inconclusive", "across")


def judge_value(reading: Reading, band: Band) -> Decision:
    """Where the interval lies against the band, at one n."""
    low, high = band.ends(reading.n)
    if band.basis == "strict":  # it lacks its one finite end
        low, high = (
            math.nextafter(end, inwards) if math.isfinite(end) else end
            for end, inwards in ((low, math.inf), (high, -math.inf))
        )
    blunt: Caveat | None = "blunt" if _is_blunt(band, reading.n) else None
    if reading.doubt:  # The quantity's range alone could put a doubted interval inside a band.
        return Decision("inconclusive", "doubted", blunt)
    decision = judge_interval(reading.estimate, low, high)._replace(caveat=blunt)
    if decision.reason != "inside" or band.basis not in ("exact", "bound"):
        return decision
    if _excludes_the_claim(reading, band):
        return decision._replace(caveat="excluded")
    for place, moment in enumerate(reading.moments):
        if moment.gap.low > 0 or moment.gap.high > band.moment_tolerance:
            return decision._replace(caveat="moment", moment=place)
    return decision


def _excludes_the_claim(reading: Reading, band: Band) -> bool:
    """The resolution is there for the interval's width, and is no part of the claim."""
    target, resolution = band.target(reading.n), band.resolution_at(reading.n)
    beyond = gap(reading.estimate, target, band.side).low - (band.tolerance(reading.n) - resolution)
    return beyond > max(_OF_THE_VALUE * abs(target), _OF_THE_RESOLUTION * resolution)


def _is_blunt(band: Band, n: int) -> bool:
    """Whether the resolution is larger than the target that it surrounds."""
    has_resolution = band.basis in ("exact", "bound", "rate")
    return has_resolution and 0 < band.room(n) < band.resolution_at(n) * (1 - 1e-9)


# A limit


def judge_limit(
    readings: Sequence[Reading], band: Band, rule: Rule, *, is_last: bool = True
) -> Decision:
    """From one reading for each n, in order. A limit is refuted only at the last n allowed."""
    decision = _judge_gap(readings, band, rule, is_last)
    if decision.reason not in ("inside", "across") or not readings[-1].moments:
        return decision
    moment = _judge_moments(readings, band, rule, is_last)
    if moment.verdict == "refuted":
        return moment
    if decision.reason == "across":
        return decision._replace(unshown=moment.unshown if moment.reason != "inside" else ())
    if moment.verdict == "supported":
        return (
            decision if decision.caveat or not moment.caveat else moment._replace(caveat="moment")
        )
    # A slow true limit looks like this, and so does one that is closing on a wrong constant.
    return moment._replace(verdict="supported", caveat="moment") if is_last else moment


def _judge_gap(readings: Sequence[Reading], band: Band, rule: Rule, is_last: bool) -> Decision:
    earlier, top = compared(readings), readings[-1]
    value = judge_value(top, band)
    if value.reason == "inside" and rule is Rule.THEOREM:
        return _judge_inside(earlier, readings[-2], top, band)
    if value.reason != "outside":
        return value
    if rule is Rule.AT_LARGEST_N:
        return _judge_as_it_stands(earlier, top)
    unshown = (
        _unshown_stalls(earlier, top)
        if rule is Rule.THEOREM
        else _unshown_halving(earlier, top, band)
    )
    if is_last and not unshown:
        return Decision("refuted", "stalled" if rule is Rule.THEOREM else "not halving")
    reason: Reason = "closing" if _is_closing(earlier, top, band) else "trend unshown"
    return Decision("inconclusive", reason, unshown=unshown)


def _judge_moments(readings: Sequence[Reading], band: Band, rule: Rule, is_last: bool) -> Decision:
    """The centre and the spread are limits of their own. Gives the one that does worse."""
    own = replace(band, side="both", resolution=band.moment_tolerance, rounding=0.0)
    top, read = readings[-1], [reading for reading in readings if reading.moments]
    if len(read) < len(readings):  # an event in given= was too rare at some n
        return Decision("inconclusive", "across", moment=0)
    decisions = [
        _judge_gap([each.of_a_moment(place) for each in read], own, rule, is_last)._replace(
            moment=place
        )
        for place in range(len(top.moments))
    ]
    return max(
        decisions,
        key=lambda each: (
            each.verdict == "refuted", each.reason == "trend unshown", each.verdict != "supported",
            bool(each.caveat), top.moments[each.moment or 0].gap.value,
        ),
    )  # fmt: skip


def slowest_share(earlier: int, top: int) -> float:
    """The share of itself that 1/√log n keeps, which is slower than any classical limit.

    The logarithm is of n + e, since log 1 is 0.

    >>> round(slowest_share(100, 1600), 2), round(slowest_share(10**6, 16 * 10**6), 2)
    (0.79, 0.91)
    """
    return math.sqrt(math.log(earlier + math.e) / math.log(top + math.e))


def _judge_inside(earlier: Reading, previous: Reading, top: Reading, band: Band) -> Decision:
    """An error that rises may only be passing through the band, and one that stays is no 0."""
    # If each n has its own worst law, only the gaps compare, since the laws were chosen by those.
    is_one_law = earlier.law == previous.law == top.law
    errors = ([each.trend_gap, *each.summaries * is_one_law] for each in (earlier, previous, top))
    visible = _VISIBLE_RISE * band.tolerance(top.n)
    if any(each[2].low > visible and _rises(*each) for each in zip(*errors, strict=True)):
        return Decision("inconclusive", "rising")
    kept, negligible = slowest_share(earlier.n, top.n), band.negligible(top.n)
    of_the_gap = Trend(earlier.trend_gap, top.trend_gap, kept)
    # The gap may fall more slowly than its summaries do, so they speak for it.
    trends = _trends(earlier.summaries, top.summaries, kept) or [of_the_gap]
    for trend in trends if is_one_law else [of_the_gap]:
        if trend.after.low > negligible and trend.keeps_more:
            return Decision("supported", "inside", "flat")
    is_excluded = gap(top.estimate, band.target(top.n), band.side).low > negligible
    unshown = tuple(each for each in trends if each.after.low > negligible and not each.keeps_less)
    if is_excluded and unshown and (is_one_law or not of_the_gap.keeps_less):
        return Decision("supported", "inside", "not closing", unshown)
    return Decision("supported", "inside")


def _trends(before: Sequence[Estimate], after: Sequence[Estimate], kept: float) -> list[Trend]:
    return [Trend(*pair, kept) for pair in zip(before, after, strict=True)]


def _rises(before: Estimate, last: Estimate, after: Estimate) -> bool:
    has_turned = Trend(last, after).keeps_less
    return not has_turned and any(Trend(each, after).keeps_more for each in (last, before))


def _parts(earlier: Reading, top: Reading) -> list[Trend]:
    kept = slowest_share(earlier.n, top.n)
    return _trends(earlier.parts, top.parts, kept) or [
        Trend(earlier.trend_gap, top.trend_gap, kept)
    ]


def _unshown_stalls(earlier: Reading, top: Reading) -> tuple[Trend, ...]:
    """A gap has stalled if each of its parts is shown to keep more than 1/√log n would."""
    return tuple(trend for trend in _parts(earlier, top) if not trend.keeps_more)


def _is_closing(earlier: Reading, top: Reading, band: Band) -> bool:
    """Noise around a constant error falls too, so the usual error must be small or falling."""
    usual = _trends(earlier.summaries[:1], top.summaries[:1], slowest_share(earlier.n, top.n))
    stays = any(each.after.high > band.tolerance(top.n) and not each.keeps_less for each in usual)
    return not stays and any(trend.keeps_less for trend in _parts(earlier, top))


def _unshown_halving(earlier: Reading, top: Reading, band: Band) -> tuple[Trend, ...]:
    """A control's gap must be shown not to halve over a factor of 16, and its main part too."""
    kept = (top.n / earlier.n) ** -_HALVING_RATE
    before, after = (gap(each.estimate, band.target(top.n), band.side) for each in (earlier, top))
    trends = [Trend(before, after, kept), *_trends(earlier.main_part, top.main_part, kept)]
    return tuple(each for each in trends if each.after.low <= kept * each.before.high)[:1]


def _judge_as_it_stands(earlier: Reading, top: Reading) -> Decision:
    trend = Trend(earlier.trend_gap, top.trend_gap)
    if trend.keeps_less:
        return Decision("refuted", "outside and closing")
    return Decision("refuted", "outside and widening" if trend.keeps_more else "outside and level")


# A rate


def judge_rate(readings: Sequence[Reading], band: Band, rule: Rule) -> Decision:
    """By the slope of the quantity's size on logarithmic axes."""
    earlier, top = compared(readings), readings[-1]
    if earlier.doubt or top.doubt:
        return Decision("inconclusive", "doubted")
    if band.side == "upper" and gap(top.estimate, 0).high == 0:  # which has no logarithm
        return Decision("supported", "inside")
    slope, (low, high) = slope_of(earlier, top), band.ends(top.n)
    decision = judge_interval(slope, low, high)
    if decision.reason == "outside" and rule is Rule.THEOREM:
        last = slope_of(readings[-2], top).value
        if not (last > high if slope.value > high else last < low):
            return Decision("inconclusive", "setting in")
    is_excluded = gap(slope, band.target(top.n), band.side).low > _VISIBLE_RISE * band.tolerance(
        top.n
    )
    if decision.reason == "inside" and is_excluded and rule is Rule.THEOREM:
        trend = _of_the_excess(readings[-3:], band)
        return (
            decision
            if trend.keeps_less
            else decision._replace(caveat="logarithm", unshown=(trend,))
        )
    return decision


def _of_the_excess(readings: Sequence[Reading], band: Band) -> Trend:
    """By how much the slope misses the claim on each of two steps of the ladder.

    A dropped logarithm adds c/log n to the slope, where a term of lower order adds a power of n.
    """
    excesses, middles = [], []
    for one, other in pairwise(readings):
        slope = slope_between(one.trend_gap, other.trend_gap, other.n / one.n)
        excesses.append(gap(slope, band.slope_over(one.n, other.n), band.side))
        middles.append(math.sqrt(one.n * other.n))
    of_a_power = (middles[1] / middles[0]) ** -_HALVING_RATE
    return Trend(excesses[0], excesses[1], min(of_a_power, math.log(middles[0], middles[1])))


# A statement that is checked by direct calculation


def judge_cases(counterexample: str | None) -> Verdict:
    return "supported" if counterexample is None else "refuted"


# Several points, or several laws


def set_aside(measurements: Sequence[Measurement]) -> list[Measurement]:
    """The same numbers, which now count neither for the claim nor against it."""
    blank = {"expected": None, "verdict": None, "advice": ""}
    return [m.model_copy(update=blank) for m in measurements]


def at_any_point(measurements: Sequence[Measurement]) -> list[Measurement]:
    """A claim about every point of `over` falls at one, so a control need not fail at the rest."""
    fallen = {m.quantity for m in measurements if m.expected == m.verdict == "refuted"}
    return [
        set_aside([m])[0] if m.quantity in fallen and m.expected == "refuted" != m.verdict else m
        for m in measurements
    ]


def judge_law(role: Role, measurements: Sequence[Measurement]) -> Verdict:
    """`refuted` only for a counterexample, which in a control must also meet every `within`."""
    verdict, passed = judge_check(role, measurements)
    assert verdict
    is_flawed = verdict == "refuted" and expects_failure(role) and not passed
    return "inconclusive" if is_flawed else verdict


def on_any_law(by_law: Sequence[Sequence[Measurement]]) -> list[Measurement]:
    """A control needs one counterexample. Once it has that, other laws cannot fail it."""

    def went_as_expected(law: Sequence[Measurement]) -> bool:
        return all(m.verdict == m.expected for m in law)

    has_one = any(m.verdict == "refuted" for law in filter(went_as_expected, by_law) for m in law)
    laws = [set_aside(law) if has_one and not went_as_expected(law) else law for law in by_law]
    return [m for law in laws for m in law]


# A region of laws


def between_corners(estimate: Estimate, loss: float) -> Estimate:
    """In a cell, a chance and its complement are at most exp(loss) times their corners' largest."""
    value, low, high = estimate
    return Estimate(value, max(1 - (1 - low) * math.exp(loss), 0), min(high * math.exp(loss), 1))


def judge_corner(reading: Reading, band: Band, loss: float) -> Decision:
    """A law of a grid is supported only with room to spare for the laws around it."""
    decision = judge_value(reading, band)
    around = judge_interval(between_corners(reading.estimate, loss), *band.ends(reading.n))
    is_too_near = decision.verdict == "supported" != around.verdict
    return Decision("inconclusive", "across") if is_too_near else decision


def judge_region(corners: Sequence[Decision], laws: int, afresh: Decision | None) -> RegionDecision:
    """From the first of a grid's `laws`, in an order fixed beforehand, and the worst drawn afresh.

    To certify too much, the first law that truly falls short must be supported. That takes a miss
    of one particular interval, so the number of laws needs no correction.
    """
    short = (place for place, each in enumerate(corners) if each.verdict != "supported")
    if (certified := next(short, len(corners))) == laws:
        caveats = (place for place, each in enumerate(corners) if each.caveat)
        return RegionDecision("supported", certified, next(caveats, None))
    is_refuted = afresh is not None and afresh.verdict == "refuted"
    return RegionDecision("refuted" if is_refuted else "inconclusive", certified)


# A check, and a claim


def judge_check(role: Role, measurements: Sequence[Measurement]) -> CheckDecision:
    if not measurements:
        raise ValueError("the check measured nothing; call evidence.check(...)")
    if role == "survey":
        return CheckDecision(None, True)
    wanted = "refuted" if expects_failure(role) else "supported"
    verdicts = {m.verdict for m in measurements if m.expected == wanted}
    if not verdicts:
        keyword = "outside" if expects_failure(role) else "within"
        raise ValueError(f"this {role} could never fail; give a quantity a band with {keyword}=")
    passed = all(m.verdict == m.expected for m in measurements)
    if "refuted" in verdicts:
        return CheckDecision("refuted", passed)
    return CheckDecision("inconclusive" if "inconclusive" in verdicts else "supported", passed)


def judge_unfinished(role: Role, measurements: Sequence[Measurement]) -> CheckDecision:
    """A check that ran out of time never passes, but what it has refuted stays refuted."""
    claimed = [m.verdict for m in measurements if m.expected == "supported"]
    is_refuted = role == "instance" and "refuted" in claimed
    return CheckDecision("refuted" if is_refuted else "inconclusive", False)


def judge_claim(
    claim: Claim, checks: Sequence[Check], unfinished: Sequence[str] = ()
) -> ClaimVerdict:
    """From a run's checks, and the ids of those that have no result.

    `corrected` means that the corrected statement held, and `undecided` that time ran out.
    """
    own = [check for check in checks if check.claim == claim.id]
    failed = [check for check in own if not check.passed]
    if any(check.meets_hypotheses and check.verdict == "refuted" for check in failed):
        return "refuted"
    if any(check.verdict == "error" for check in failed):
        return "error"
    if failed:  # a control that did not fail says nothing against the claim, only of the check
        return "undecided" if all(check.cut_short for check in failed) else "inconclusive"
    roles = {check.role for check in own}
    if any(name.rpartition("/")[0] == claim.id for name in unfinished):
        return "incomplete"
    if not any(check.meets_hypotheses for check in own):
        return "surveyed" if roles == {"survey"} else "incomplete"
    return "corrected" if claim.erratum or "erratum" in roles else "supported"
