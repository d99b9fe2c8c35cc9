"""One quantity at one n: what is to be decided there, and its record in the evidence."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from verify.engine.checking.points import in_words
from verify.engine.checking.roles import expects_failure
from verify.engine.evidence.outcomes import pack
from verify.engine.evidence.record import Ends, Measurement, Outcomes, Role, Verdict
from verify.engine.montecarlo import limits
from verify.engine.montecarlo.bands import Band
from verify.engine.montecarlo.conditional import InnerSampled
from verify.engine.montecarlo.looks import LOOKS
from verify.engine.montecarlo.quantities import Estimate, Quantity, Vanishing
from verify.engine.montecarlo.tally import Tally, judge

_GLIMPSE = 2048  # the most replicates for a control below its top n, where nothing is decided
_AT_THE_TOP = ("limit", "slope")  # bases that are judged once, from the whole ladder
_KNOWN_VALUE = ", against its known value"


@dataclass(eq=False)
class Rung:
    n: int
    tally: Tally
    band: Band | None
    expected: Verdict | None  # None where nothing is decided
    known_value: bool = False
    needs_a_trend: bool = True  # to refute a limit
    trend: limits.Trend | None = None  # outside the tolerance of a limit
    course: limits.Course | None = None  # inside it

    @property
    def basis(self) -> str | None:
        return self.band.basis if self.band else None

    @property
    def verdict(self) -> Verdict | None:
        if self.expected is None or self.basis == "slope":
            return None
        is_only_outside = self.basis == "limit" and self.needs_a_trend and self.trend != "stalled"
        if (self.tally.verdict == "refuted" and is_only_outside) or self.course == "rises":
            return "inconclusive"
        return self.tally.verdict

    @property
    def gap(self) -> Estimate:
        return self.gap_of(self)

    @property
    def magnitude(self) -> Estimate:
        assert self.tally.estimate
        return limits.gap(self.tally.estimate, 0)

    def gap_of(self, other: "Rung") -> Estimate:
        """How far the other rung is from this one's target."""
        assert self.band
        assert other.tally.estimate
        return limits.gap(other.tally.estimate, self.band.target(self.n), self.band.side)

    def compared_with(self, below: Sequence["Rung"]) -> "Rung":
        n = limits.compared_n([*(rung.n for rung in below), self.n])
        return next(rung for rung in below if rung.n == n)

    def slope_from(self, earlier: "Rung") -> Estimate:
        assert self.tally.estimate
        assert earlier.tally.estimate
        return limits.slope_between(earlier.tally.estimate, self.tally.estimate, self.n / earlier.n)

    def passed_on(self, n: int) -> "Rung":
        """Hand the decision to a new rung at a larger n."""
        assert self.band
        assert self.expected
        higher = _deciding(self.tally.quantity, self.band, n, self.expected, self.known_value)
        self.expected = None
        return higher

    def measurement(
        self,
        labels: Mapping[str, float | str],
        below: Sequence["Rung"],
        advice: str,
        *,
        paired: bool,
    ) -> Measurement:
        tally, band, quantity = self.tally, self.band, self.tally.quantity
        assert tally.estimate is not None
        is_judged_limit = self.basis == "limit" and self.expected is not None
        shown = band if is_judged_limit or self.basis not in _AT_THE_TOP else None
        target = band.target(self.n) if band and self.basis != "slope" else quantity.target
        slope = None
        if is_judged_limit:
            rungs = [*below, self]
            slope = limits.fitted_slope([r.n for r in rungs], [self.gap_of(r).value for r in rungs])
        level = None if quantity.kind == "ky fan" else getattr(quantity, "level", None)
        return Measurement(
            name=quantity.name + in_words(labels) + (_KNOWN_VALUE if self.known_value else ""),
            quantity=quantity.name,
            parameters=dict(labels),
            n=self.n,
            replicates=tally.replicates,
            estimate=_finite(tally.estimate.value),
            interval=_open_ended(tally.estimate.low, tally.estimate.high),
            band=_open_ended(*_ends(quantity, shown, self.n)) if shown else None,
            basis=shown.basis if shown else None,
            because=shown.because if shown else "",
            target=target,
            tolerance=band.tolerance(self.n) if band and self.basis == "limit" else None,
            slope=slope,
            kind=quantity.kind,
            level=level,
            purpose="known value"
            if self.known_value
            else ("hypothesis" if quantity.hypothesis else "conclusion"),
            expected=None if self.basis == "slope" else self.expected,
            verdict=self.verdict,
            advice=advice,
            method=_method(quantity, level),
            assumption=quantity.assumption,
            inner=tally.inner,
            given=tally.used if quantity.given else None,
            degenerate=tally.degenerate,
            side=band.side if band else "both",
            outcomes=_outcomes(tally, level) if paired and target is not None else None,
        )


def rungs_at(quantity: Quantity, n: int, role: Role, is_top: bool) -> list[Rung]:
    quantity = quantity.for_n(n)
    within, outside = quantity.within, quantity.outside
    if not (within or outside):
        return [Rung(n, Tally(quantity, None, quantity.replicates), None, None)]
    glimpse = min(quantity.replicates, _GLIMPSE)
    along_n = next((band for band in (outside, within) if band and band.basis in _AT_THE_TOP), None)
    if along_n and not is_top:
        count = glimpse if expects_failure(role) else quantity.replicates
        return [Rung(n, _watching(quantity, along_n, n, count), along_n, None)]
    if within and not expects_failure(role):
        return [_deciding(quantity, within, n, "supported")]
    if not is_top:
        return [Rung(n, Tally(quantity, None, glimpse), outside, None)]
    rungs = [_deciding(quantity, outside, n, "refuted")] if outside else []
    if within:
        rungs.append(_deciding(quantity, within, n, "supported", known_value=outside is not None))
    return rungs


def slope_measurement(
    top: Rung, below: Sequence[Rung], of_the_top: Measurement, *, cautious: bool
) -> Measurement:
    """The verdict on `falls_as`, beside the record of the quantity itself."""
    assert top.band is not None
    earlier = top.compared_with(below)
    slope, ends = top.slope_from(earlier), top.band.ends(top.n)
    doubt = top.tally.advice or earlier.tally.advice
    verdict = "inconclusive" if doubt else judge(slope, *ends)
    advice = (
        f"The quantity went from {earlier.magnitude.value:.3g} at n = {earlier.n:,} to "
        f"{top.magnitude.value:.3g} at n = {top.n:,}. If the rate sets in later, try a larger n."
    )
    if top.band.side == "both" and slope.value < ends[0]:
        advice += " It falls faster than claimed; for an upper bound, say or_faster=True."
    if cautious and verdict == "refuted":
        last = top.slope_from(below[-1]).value
        if not (last > ends[1] if slope.value > ends[1] else last < ends[0]):
            verdict = "inconclusive"
            advice += f" It may be setting in: from n = {below[-1].n:,} the slope is {last:.3g}."
    return of_the_top.model_copy(
        update={
            "name": f"{of_the_top.name}, log-log slope",
            "estimate": _finite(slope.value),
            "interval": _open_ended(slope.low, slope.high),
            "band": _open_ended(*ends),
            "basis": "slope",
            "because": top.band.because,
            "target": top.band.target(top.n),
            "tolerance": top.band.tolerance(top.n),
            "kind": "slope",
            "level": None,
            "expected": top.expected,
            "verdict": verdict,
            "advice": doubt or ("" if verdict == "supported" else advice),
            "method": f"the intervals at n = {earlier.n} and n = {top.n}",
            "outcomes": None,
        }
    )


def _watching(quantity: Quantity, band: Band, n: int, replicates: int) -> Tally:
    """It can be extended as far as the top rung can."""
    looks = (
        _deciding(quantity, band, n, "supported").tally.looks if band.basis == "limit" else LOOKS
    )
    return Tally(quantity.under(band), None, replicates, extendable=True, looks=looks)


def _deciding(
    quantity: Quantity, band: Band, n: int, expected: Verdict, known_value: bool = False
) -> Rung:
    quantity = quantity.under(band).for_n(n)
    if band.basis == "slope":
        tally = _watching(quantity, band, n, quantity.replicates)
    elif band.basis == "strict":
        tally = Tally(quantity, band.ends(n), strict=True)
    else:
        ends, mirrored = _ends(quantity, band, n), _mirrored(quantity, band, n)
        tally = Tally(quantity, ends, mirrored=mirrored, target=band.target(n))
    return Rung(n, tally, band, expected, known_value)


def _reachable(quantity: Quantity, low: float, high: float) -> tuple[float, float] | None:
    """The part of a band that the quantity can reach, if that has any width."""
    least, most = (0.0, 1.0) if quantity.kind == "ky fan" else quantity.range
    low, high = max(low, least), min(high, most)
    return (low, high) if low < high else None


def _ends(quantity: Quantity, band: Band, n: int) -> tuple[float, float]:
    if ends := _reachable(quantity, *band.ends(n)):
        return ends
    raise ValueError(f"{quantity.name!r}: the band at n = {n} has no width in {quantity.range}")


def _mirrored(quantity: Quantity, band: Band, n: int) -> tuple[float, float] | None:
    if band.side == "both":
        return None
    target, tolerance = band.target(n), band.tolerance(n)
    return _reachable(quantity, target - tolerance, target + tolerance)


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _open_ended(low: float, high: float) -> Ends:
    return _finite(low), _finite(high)


def _outcomes(tally: Tally, level: float | None) -> Outcomes | None:
    quantity = tally.quantity
    # A Ky Fan distance is no average of its replicates, and `given` may keep others in another run.
    if quantity.kind == "ky fan" or quantity.given:
        return None
    outcomes = quantity.outcomes(tally.values)
    return None if outcomes is None else pack(outcomes, level)


def _method(quantity: Quantity, level: float | None) -> str:
    if quantity.kind == "ky fan":
        inner = ", with the inner error counted" if isinstance(quantity, InnerSampled) else ""
        return Vanishing.method + inner
    return quantity.method if level is None else f"{level:g}-quantile, by {quantity.method}"
