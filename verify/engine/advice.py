"""What a measurement showed where its verdict does not say, and what to try."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from verify.engine.bands import KINDS_OF_CHANCE, Band
from verify.engine.estimate import Estimate, Trend, gap
from verify.engine.evidence import open_ended
from verify.engine.evidence.moments import Moment, sentence_on
from verify.engine.reading import Reading, compared, slope_of
from verify.engine.verdicts import Caveat, Decision, Reason, Rule, slowest_share

_FARTHEST = 30  # digits of n, beyond which extrapolating means nothing
_FAR_OUTSIDE = 4  # tolerances; an error that is still this large may be in other units
_MOST_LOGARITHMS = 3  # the largest power of log n that is worth suggesting

# By the decision's caveat, or else its reason. The names in braces are those of `_Limit`.
_ON_A_LIMIT: dict[Reason | Caveat, str] = {
    "inside": "",
    "doubted": "",  # the doubt speaks for itself
    "across": "{gaps}. That is too near the tolerance to decide. {moments} {remedy}",
    "rising": "The error is inside the tolerance, but it is rising: {errors}. {remedy}",
    "flat": "The error is inside the tolerance, but it is not falling: {errors}. {find_out}",
    "not closing": (
        "The error is inside the tolerance, but it is not 0 and is not shown to be falling: "
        "{errors}. {find_out}"
    ),
    "stalled": (
        "{gaps}. It has stopped closing: even 1/√log n would have fallen to {slowest:.0%} of "
        "itself. {moments} Check the limit and the hypotheses; if it may set in later, try a "
        "larger n."
    ),
    "not halving": "{gaps}. It has stopped closing: it does not halve over a factor of 16.",
    "closing": (
        "{gaps}. It is outside the tolerance, and is still closing{pace}. {moments} {units} "
        "{remedy}"
    ),
    "trend unshown": (
        "{gaps}. It is outside the tolerance, and is shown neither to close nor to have stalled, "
        "over a span where 1/√log n keeps {slowest:.0%} of itself. {moments} "
        "Check the limit and the hypotheses. {remedy}"
    ),
    "outside and closing": "{gaps}. It is closing. {remedy}",
    "outside and widening": "{gaps}. It is not closing, but widening.",
    "outside and level": "{gaps}. There is no sign that it is closing.",
}
_CHECK_THE_CONSTANTS = "Check the limit's constants; if it may set in later, try a larger n."
# By the reason, where that is about the centre or the spread.
_ON_A_MOMENT: dict[Reason, str] = {
    "inside": "That is inside the tolerance, but the error is not shown to be falling.",
    "rising": "That is inside the tolerance, but the error is rising.",
    "across": "That is not shown to be inside the tolerance of {tolerance:g}.",
    "closing": (
        "That is outside the tolerance of {tolerance:g}. The error is falling, but it may be "
        "falling to some other value than 0."
    ),
    "trend unshown": (
        "That is outside the tolerance of {tolerance:g}, and the error is not shown to be falling."
    ),
    "stalled": "That is outside the tolerance of {tolerance:g}, and the error has stopped falling.",
    "not halving": "That is outside the tolerance of {tolerance:g}, and the error does not halve.",
}
# The openings of the sentences that tell an author how to turn a refutation into a pass.
_REMEDY = re.compile(
    r"(?:^|(?<=\. ))(?:Check the limit|Try |If the rate sets in|It falls faster than).*?(?:\. |\.$)"
)


def without_remedies(advice: str) -> str:
    """For a law that was meant to break its claim, and did.

    >>> without_remedies("The gap is 0.3. Check the limit's constants; try 2.5. It is closing.")
    'The gap is 0.3. It is closing.'
    """
    return _REMEDY.sub("", advice).strip()


def moments_of(reading: Reading, band: Band) -> list[Moment]:
    return [
        Moment(
            name=each.name,
            scope=each.scope,
            estimate=each.estimate.value,
            interval=open_ended(*each.estimate[1:]),
            gap=each.gap.value,
            gap_interval=open_ended(*each.gap[1:]),
            tolerance=band.moment_tolerance,
        )
        for each in reading.moments
    ]


def on_a_value(decision: Decision, reading: Reading, band: Band) -> str:
    if decision.caveat == "blunt":
        return _blunt_resolution(band, reading.n)
    if not decision.caveat:
        return ""
    if decision.moment is None:
        found = f"The value is {_with_ends(reading.estimate)} at n = {reading.n:,}."
        found += (
            " That is inside the band, but only by its resolution: the interval excludes the claim."
        )
    else:
        found = sentence_on([moments_of(reading, band)[decision.moment]])
        found += f" So at n = {reading.n:,} the law is not shown to be the claimed one."
    return f"{found} Check the claim's constants. If it holds only as n grows, use tends_to."


def on_a_limit(
    decision: Decision, readings: Sequence[Reading], band: Band, rule: Rule, remedy: str
) -> str:
    if decision.moment is None:
        template = _ON_A_LIMIT[decision.caveat or decision.reason]
        return " ".join(template.format_map(_Limit(readings, band, rule, remedy)).split())
    found = sentence_on([moments_of(readings[-1], band)[decision.moment]])
    reading = _ON_A_MOMENT[decision.reason].format(tolerance=round(band.moment_tolerance, 4))
    at = f"At n = {readings[-1].n:,}, {found[0].lower()}{found[1:]}"
    return f"{at} {reading} {_CHECK_THE_CONSTANTS}"


def on_a_rate(decision: Decision, readings: Sequence[Reading], band: Band) -> str:
    earlier, previous, top = compared(readings), readings[-2], readings[-1]
    slope, claimed = slope_of(earlier, top), band.target(top.n)
    if decision.caveat:
        return (
            f"The slope is {_with_ends(slope)}, which is inside the tolerance but excludes the "
            f"claimed {claimed:.3g}. {_logarithm(slope, claimed, earlier.n, top.n)} If the excess "
            "is a term of lower order, a larger n will show that."
        )
    if decision.reason in ("inside", "doubted"):
        return top.doubt or earlier.doubt
    before, after = (_with_ends(gap(each.estimate, 0)) for each in (earlier, top))
    said = [f"The quantity went from {before} at n = {earlier.n:,} to {after} at n = {top.n:,}."]
    if gap(slope, claimed, band.side).low > 0:
        said.append(_logarithm(slope, claimed, earlier.n, top.n))
    said.append("If the rate sets in later, try a larger n.")
    if band.side == "both" and slope.value < band.ends(top.n)[0]:
        said.append("It falls faster than claimed; for an upper bound, say or_faster=True.")
    if decision.reason == "setting in":
        last = slope_of(previous, top).value
        said.append(f"It may be setting in: from n = {previous.n:,} the slope is {last:.3g}.")
    return " ".join(filter(None, said))


def _logarithm(slope: Estimate, claimed: float, earlier: int, top: int) -> str:
    of_a_log = math.log(math.log(top) / math.log(max(earlier, 2))) / math.log(top / earlier)
    if not abs(power := (slope.value - claimed) / of_a_log) <= _MOST_LOGARITHMS:
        return ""
    return f"A dropped logarithm would explain it: a factor of about (log n)^{power:.2g}."


def _with_ends(estimate: Estimate) -> str:
    return "{:.3g} [{:.3g}, {:.3g}]".format(*estimate).replace("inf", "∞")


def _blunt_resolution(band: Band, n: int) -> str:
    """What would pass, where the resolution is larger than the target that it surrounds."""
    target, ratio = band.target(n), 1 + band.tolerance(n) / band.room(n)
    factor = f"{ratio:,.0f}" if ratio >= 10 else f"{ratio:.1f}"
    is_near_one = band.kind in KINDS_OF_CHANCE and target > 1 / 2
    if band.side == ("upper" if is_near_one or target < 0 else "lower"):
        passing = "0" if not is_near_one else "1"
    elif is_near_one:
        passing = f"up to {factor} times the target's distance from 1"
    else:
        passing = f"up to {factor} times the {'level' if band.kind == 'size' else 'target'}"
    return (
        f"The resolution is larger than the target of {target:.6g} at n = {n:,}, so {passing} "
        "would pass. A resolution may be a function of n, such as a fifth of the target."
    )


@dataclass
class _Limit:
    """The parts of the sentences on a limit, each worked out only if a sentence has it."""

    readings: Sequence[Reading]
    band: Band
    rule: Rule
    remedy: str

    def __post_init__(self) -> None:
        self._earlier, self._top = compared(self.readings), self.readings[-1]
        self._tolerance = self.band.tolerance(self._top.n)
        self._gaps = Trend(self._earlier.trend_gap, self._top.trend_gap)
        # A Ky Fan distance stops at 1, so far out it hides how the values fall.
        is_far = self._top.summaries and self._top.summaries[0].low > self._tolerance
        self._sizes = self._gaps
        if is_far:
            self._sizes = Trend(self._earlier.summaries[0], self._top.summaries[0])

    def __getitem__(self, name: str) -> object:
        return getattr(self, name)

    @property
    def gaps(self) -> str:
        """An earlier figure that may be all noise is left out."""
        what = "The gap to the limit" if self._sizes is self._gaps else "The median error"
        before, after = map(_with_ends, self._sizes[:2])
        earlier, top = f"at n = {self._earlier.n:,}", f"at n = {self._top.n:,}"
        if self._sizes.keeps_less or self._sizes.keeps_more:
            return f"{what} went from {before} {earlier} to {after} {top}"
        return f"{what} is {after} {top}, which cannot be told from what it was {earlier}"

    @property
    def errors(self) -> str:
        shown = {each.n: each for each in (self._earlier, self.readings[-2], self._top)}

        def along_n(errors: Sequence[Estimate]) -> str:
            return ", ".join(
                f"{e.value:.3g} at n = {n:,}" for n, e in zip(shown, errors, strict=True)
            )

        if not self._top.summaries:
            return "it is " + ", and ".join(
                f"{_with_ends(each.trend_gap)} at n = {each.n:,}"
                for each in (self._earlier, self._top)
            )
        columns = zip(*(each.summaries for each in shown.values()), strict=True)
        names = ("its usual size is", "its chance of exceeding the tolerance is")
        return "; ".join(f"{name} {along_n(c)}" for name, c in zip(names, columns, strict=False))

    @property
    def find_out(self) -> str:
        scale = ", or give the values' usual size as scale=," * self.band.lacks_scale
        remedy = f"tighten the tolerance with within={scale} to find out"
        return f"The limit may be off by that much; {remedy}."

    @property
    def moments(self) -> str:
        """Those that are shown to be off."""
        moments = moments_of(self._top, self.band)
        return sentence_on(each for each in moments if each.gap_interval[0])

    @property
    def slowest(self) -> float:
        return slowest_share(self._earlier.n, self._top.n)

    @property
    def units(self) -> str:
        if not (self.band.lacks_scale and self._sizes.after.value > _FAR_OUTSIDE * self._tolerance):
            return ""
        return (
            f"The tolerance of {self._tolerance:g} is in the values' own units. If their usual "
            "size is far from 1, give it as scale=."
        )

    @property
    def pace(self) -> str:
        before, after, n = self._sizes.before.value, self._sizes.after.value, self._top.n
        is_shown = self._sizes._replace(share=self.slowest).keeps_less
        if not (self.rule is Rule.THEOREM and is_shown and after > 0 and before < math.inf):
            return ""
        steps = math.log(self._tolerance / after) / math.log(after / before)
        power = math.log10(n) + steps * math.log10(n / self._earlier.n)
        needed = f"up to n = 10^{power:.0f}" if power < _FARTHEST else "at any n that can be run"
        return (
            f": it kept {after / before:.0%} of itself, where 1/√log n keeps {self.slowest:.0%}. "
            f"At that pace it stays outside {needed}"
        )
