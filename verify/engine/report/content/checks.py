"""A check, arranged for reading."""

import re
from dataclasses import dataclass
from functools import cached_property

from verify.engine.evidence.record import Check, Measurement
from verify.engine.report.numbers import brief, columns, count, counted

_KNOWN_VALUE = ", against its known value"
_PASSED = {
    "instance": "supported",
    "control": "refuted, as it should be",
    "erratum": "the printed statement is refuted",
    "survey": "measured, with no verdict",
}


@dataclass(frozen=True)
class Ladder:
    """One quantity along n."""

    name: str
    rungs: list[Measurement]

    @property
    def is_hypothesis(self) -> bool:
        return self.rungs[0].purpose == "hypothesis"

    @property
    def is_exact(self) -> bool:
        return self.rungs[0].basis == "arithmetic"

    @property
    def mirrors(self) -> str:
        """The name of the quantity with which it is drawn."""
        is_known = self.rungs[0].purpose == "known value"
        return self.name.removesuffix(_KNOWN_VALUE) if is_known else self.name

    @property
    def heading(self) -> str:
        summary = summary_of(self.rungs[0])
        return f"{self.name} ({summary})" if summary else self.name

    @property
    def method(self) -> str:
        inner = max(m.inner or 0 for m in self.rungs)
        parts = ["a hypothesis" if self.is_hypothesis else "", self.rungs[-1].method]
        parts.append(f"up to {count(inner)} inner draws" if inner else "")
        return "; ".join(filter(None, parts))

    @property
    def trend(self) -> str:
        estimates = ", ".join(brief(m.estimate) for m in self.rungs)
        return f"{self.heading} is {estimates} at n = {', '.join(str(m.n) for m in self.rungs)}"


@dataclass(frozen=True)
class Entry:
    check: Check
    letter: str  # names the check in its claim's figures and table

    @property
    def title(self) -> str:
        return self.check.title or self.check.id

    @property
    def outcome(self) -> str:
        check = self.check
        if check.passed:
            return _PASSED[check.role]
        if check.verdict in (None, "error"):
            return "failed with an error"
        if check.role == "instance" or check.verdict == "inconclusive":
            return f"failed: {check.verdict}"
        if check.verdict == "supported":
            return "failed: supported, where it should be refuted"
        return "failed: refuted as it should be, but another measurement missed"

    @cached_property
    def ladders(self) -> list[Ladder]:
        by_name: dict[str, list[Measurement]] = {}
        for m in self.check.measurements:
            by_name.setdefault(m.name, []).append(m)
        return [Ladder(name, sorted(ms, key=lambda m: m.n or 0)) for name, ms in by_name.items()]

    @property
    def simulated(self) -> list[Ladder]:
        return [ladder for ladder in self.ladders if not ladder.is_exact]

    @property
    def hypotheses(self) -> list[Ladder]:
        return [ladder for ladder in self.simulated if ladder.is_hypothesis]

    @property
    def tabled(self) -> list[Ladder]:
        """For a printed table: a hypothesis with no band is already given by its trend."""
        return [each for each in self.simulated if not each.is_hypothesis or each.rungs[-1].band]

    @property
    def exact(self) -> list[Measurement]:
        return [m for ladder in self.ladders if ladder.is_exact for m in ladder.rungs]

    @property
    def misses(self) -> list[str]:
        """Each simulated measurement that did not go as expected, in words."""
        return [_miss(m) for each in self.simulated for m in each.rungs if m.verdict != m.expected]

    @property
    def has_map(self) -> bool:
        return any(panel.cells for picture in self.check.pictures for panel in picture.panels)

    @property
    def bases(self) -> list[tuple[str, str]]:
        """Each distinct basis of a band, with its reason."""
        found = ((m.basis or "", m.because) for m in self.check.measurements if m.band)
        return list(dict.fromkeys(found))

    @property
    def methods(self) -> list[str]:
        """The kinds of interval in the printed table, without the level of any quantile."""
        kinds = (each.rungs[0].method.rpartition("-quantile, by ")[2] for each in self.tabled)
        return list(dict.fromkeys(filter(None, kinds)))

    @property
    def degenerate(self) -> str:
        """Quantities share their replicates, so each n is reported once, at its largest count."""
        by_count = sorted(self.check.measurements, key=lambda m: (m.n or 0, m.degenerate))
        worst = {m.n: m for m in by_count if m.degenerate}
        return "; ".join(
            f"{count(m.degenerate)} of {count(m.replicates)} at n = {n}" for n, m in worst.items()
        )


def _miss(m: Measurement) -> str:
    estimate, interval, band = columns(m)
    return (
        f"{m.name}. At n = {m.n} the estimate is {estimate}, the interval {interval} and the "
        f"band {band}: {m.verdict} (expected {m.expected})."
    )


def summary_of(m: Measurement) -> str:
    """Which quantile of its quantity a measurement is, unless its name says so."""
    found = re.match(r"([\d.]+)-quantile", m.method)
    if not found or re.search("median|quartile", m.name, re.IGNORECASE):
        return ""
    return "median" if found[1] == "0.5" else found[0]


def letter(place: int) -> str:
    """
    >>> letter(0), letter(25), letter(26)
    ('A', 'Z', 'AA')
    """
    return (letter(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)


def exact_outcome(m: Measurement) -> str:
    if m.verdict == "supported":
        return f"holds in exact arithmetic on {counted(m.replicates, 'case')}"
    return f"{m.verdict} in exact arithmetic ({counted(m.replicates, 'case')} tried)"
