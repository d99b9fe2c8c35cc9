"""The `evidence` fixture: it measures what a check asks for and keeps the results."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

from hypothesis.strategies import SearchStrategy

from verify.engine.checking import arithmetic, pictures, rules
from verify.engine.checking.roles import expects_failure
from verify.engine.evidence.outcomes import pack
from verify.engine.evidence.record import (
    Claim,
    Ends,
    Measurement,
    Outcomes,
    Panel,
    Picture,
    Role,
    Verdict,
)
from verify.engine.montecarlo.bands import Band
from verify.engine.montecarlo.conditional import ConditionalDistance
from verify.engine.montecarlo.quantities import Distance, Quantity
from verify.engine.montecarlo.sequential import OutOfTimeError, Tally, Trial, sample
from verify.engine.montecarlo.streams import Streams
from verify.engine.settings import PROFILES, Settings

_GLIMPSE = 2048  # the most replicates for a control below its top n, where nothing is decided


class _Job(NamedTuple):
    tally: Tally
    band: Band | None
    expected: Verdict | None
    known_value: bool = False


class Recorder:
    def __init__(
        self,
        check_id: str,
        claim: Claim,
        role: Role,
        settings: Settings,
        pace: Callable[[int, int, int, int], None] | None = None,
    ) -> None:
        """`pace` hears n and the rungs left, then what `sample` tells its own `pace`."""
        self._pace = pace
        self._id, self._claim, self._role, self._settings = check_id, claim, role, settings
        self._names: set[str] = set()
        self._calls = 0
        self._measurements: list[Measurement] = []
        self._pictures: list[Picture] = []
        self._notes: list[str] = []

    def check(
        self,
        trial: Trial,
        *quantities: Quantity,
        n: int | Sequence[int],
        block: int | None = None,
        relaxed: bool = False,
        climb: bool = True,
    ) -> dict[str, list[Measurement]]:
        """Measure quantities at each sample size, on replicates that they share.

        Parameters
        ----------
        trial
            `trial(rng, n, size)` draws `size` independent replicates at sample size n, using `rng`
            alone. It returns an array, or a tuple, dict or record of arrays, with replicates on
            the first axis. With a quantity that samples given F_n it also receives `inner`.
        n
            The ladder of sample sizes.
        block
            Replicates for each call of `trial`. The default suits arrays of shape (size, n).
        relaxed
            Allow bands twice as wide, for a trial that fits a lasso or a user's estimator.
        climb
            Whether the thorough profile may extend the ladder.

        Returns
        -------
        Each quantity's measurements along the ladder, by name.
        """
        __tracebackhide__ = True
        ladder = list(n) if isinstance(n, Iterable) else [n]
        rules.require_ladder(ladder, for_a_limit=self._claim.limit and self._role == "instance")
        if not quantities:
            raise ValueError("evidence.check needs a quantity to measure")
        for quantity in quantities:
            rules.require_bands(quantity, self._role, ladder, relaxed=relaxed)
            self._claim_name(quantity.name)
        if climb and self._claim.limit:
            ladder += [ladder[-1] * step for step in PROFILES[self._settings.profile].climb]

        streams = self._next_streams()
        found: dict[str, list[Measurement]] = {quantity.name: [] for quantity in quantities}
        pictured = next((q for q in quantities if isinstance(q, ConditionalDistance)), None)
        panels: list[Panel] = []
        for rung in map(int, ladder):
            jobs = [job for q in quantities for job in self._jobs(q, rung, rung == ladder[-1])]
            watch = partial(_add_panel, panels, pictured, rung) if pictured else None
            rungs_left = sum(later > rung for later in ladder)
            pace = partial(self._pace, rung, rungs_left) if self._pace else None
            tallies = [job.tally for job in jobs]
            try:
                sample(trial, tallies, rung, streams, block=block, watch=watch, pace=pace)
            except OutOfTimeError:
                self._keep([job for job in jobs if job.tally.estimate], rung)
                raise
            for measurement in self._keep(jobs, rung):
                found.setdefault(measurement.name, []).append(measurement)
        if panels and not self._pictures:
            self.show(pictures.distributions_picture(panels))
        return found

    def check_exactly(
        self,
        name: str,
        holds: Callable[[Any], bool],
        cases: SearchStrategy[Any] | Iterable[Any],
        *,
        examples: int = 200,
    ) -> None:
        """Check a statement in exact arithmetic, on listed cases or a Hypothesis strategy.

        A control or an erratum lists its counterexample, so that passing never rests on a search.
        """
        __tracebackhide__ = True
        self._claim_name(name)
        must_fail = expects_failure(self._role)
        if must_fail and isinstance(cases, SearchStrategy):
            raise ValueError(f"{name!r}: list the counterexample instead of searching for one")
        seed = int(self._next_streams().block(0, 0).integers(2**63))
        tried, counterexample = arithmetic.search(holds, cases, examples, seed)
        self._measurements.append(
            Measurement(
                name=name,
                replicates=tried,
                basis="arithmetic",
                expected="refuted" if must_fail else "supported",
                verdict="supported" if counterexample is None else "refuted",
                counterexample=counterexample,
            )
        )

    def note(self, text: str) -> None:
        """Add a line of plain text to the report, and to the message if the check fails."""
        self._notes.append(text)

    def show(self, picture: Picture) -> None:
        """Add a picture to the report."""
        self._pictures.append(picture)

    def _findings(self) -> dict[str, Any]:
        return {
            "measurements": self._measurements,
            "pictures": self._pictures,
            "notes": self._notes,
        }

    def _keep(self, jobs: list[_Job], n: int) -> list[Measurement]:
        # Controls are compared by verdict alone, so their replicates need not be stored.
        made = [_measurement(job, n, paired=not expects_failure(self._role)) for job in jobs]
        self._measurements += made
        return made

    def _claim_name(self, name: str) -> None:
        if name in self._names:
            raise ValueError(f"two quantities of this check are named {name!r}")
        self._names.add(name)

    def _next_streams(self) -> Streams:
        self._calls += 1
        return Streams(self._settings.seed, f"{self._id}#{self._calls}")

    def _jobs(self, quantity: Quantity, n: int, is_top: bool) -> list[_Job]:
        sharpness = PROFILES[self._settings.profile].sharpness
        within, outside = (
            b and b.sharpened(sharpness) for b in (quantity.within, quantity.outside)
        )

        def decide(band: Band, expected: Verdict, known_value: bool = False) -> _Job:
            tally = Tally(quantity, _ends(quantity, band, n), mirrored=_mirrored(quantity, band, n))
            return _Job(tally, band, expected, known_value)

        if not (within or outside):
            return [_Job(Tally(quantity, None, quantity.replicates), None, None)]
        if within and not expects_failure(self._role):
            return [decide(within, "supported")]
        if not is_top:
            return [_Job(Tally(quantity, None, min(quantity.replicates, _GLIMPSE)), outside, None)]
        jobs = [decide(outside, "refuted")] if outside else []
        if within:
            jobs.append(decide(within, "supported", known_value=outside is not None))
        return jobs


def _reachable(quantity: Quantity, low: float, high: float) -> tuple[float, float] | None:
    """The part of a band that the quantity can reach, if that has any width."""
    least, most = quantity.range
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


def _add_panel(panels: list[Panel], quantity: ConditionalDistance, n: int, drawn: Any) -> None:
    panels.append(pictures.distribution_panel(n, quantity.of(drawn), quantity.to))


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _open_ended(low: float, high: float) -> Ends:
    return _finite(low), _finite(high)


def _measurement(job: _Job, n: int, *, paired: bool) -> Measurement:
    tally, band, quantity = job.tally, job.band, job.tally.quantity
    assert tally.estimate is not None
    target = band.target(n) if band else quantity.target
    return Measurement(
        name=quantity.name + (", against its known value" if job.known_value else ""),
        n=n,
        replicates=tally.replicates,
        estimate=_finite(tally.estimate.value),
        interval=_open_ended(tally.estimate.low, tally.estimate.high),
        band=_open_ended(*_ends(quantity, band, n)) if band else None,
        basis=band.basis if band else None,
        because=band.because if band else "",
        target=target,
        kind=quantity.kind,
        purpose="known value"
        if job.known_value
        else ("hypothesis" if quantity.hypothesis else "conclusion"),
        expected=job.expected,
        verdict=tally.verdict,
        method=_method(quantity),
        inner=tally.inner,
        degenerate=tally.degenerate,
        side=band.side if band else "both",
        outcomes=_outcomes(tally) if paired and target is not None else None,
    )


def _outcomes(tally: Tally) -> Outcomes | None:
    if isinstance(tally.quantity, Distance):  # a property of the whole sample, not of a replicate
        return None
    values = tally.values
    return pack(values[:, 0] if values.ndim > 1 else values, getattr(tally.quantity, "level", None))


def _method(quantity: Quantity) -> str:
    level = getattr(quantity, "level", None)
    return quantity.method if level is None else f"{level:g}-quantile, by {quantity.method}"
