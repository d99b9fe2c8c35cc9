"""One quantity along n, and what it shows of a limit or a rate."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from verify.engine.evidence.record import Measurement
from verify.engine.report.numbers import brief, columns, count, gap, gap_interval, rounded_up
from verify.engine.report.text.names import parameter_words


@dataclass(frozen=True)
class MeasuredSequence:
    """The rungs share a quantity, a law and a point of the parameters."""

    rungs: list[Measurement]

    @property
    def top(self) -> Measurement:
        return self.rungs[-1]

    @property
    def telling(self) -> Measurement:
        """The rung to show when there is room for one: the last that failed, or else the top."""
        return next((m for m in reversed(self.rungs) if m.verdict != m.expected), self.top)

    @property
    def name(self) -> str:
        return name_of(self.top)

    @property
    def is_hypothesis(self) -> bool:
        return self.top.purpose == "hypothesis"

    @property
    def is_conclusion(self) -> bool:
        return self.top.purpose == "conclusion"

    @property
    def is_exact(self) -> bool:
        return self.top.basis == "arithmetic"

    @property
    def is_slope(self) -> bool:
        return self.top.kind == "slope"

    @property
    def is_limit(self) -> bool:
        """Also one that was cut short before its top rung was judged."""
        is_aimed = all(m.target is not None and m.tolerance and m.n for m in self.rungs)
        return is_aimed and self.top.basis in (None, "limit") and not self.is_slope

    @property
    def has_failed(self) -> bool:
        return any(m.verdict != m.expected for m in self.rungs)

    @property
    def summary(self) -> str:
        """How the replicates are summarised, where the kind of quantity does not make it plain."""
        if self.top.kind == "ky fan":
            return "Ky Fan distance"
        level = self.top.level
        return "" if level is None else "median" if level == 0.5 else f"{level:g}-quantile"

    @property
    def heading(self) -> str:
        return with_summary(self.name, self.summary)

    @property
    def method(self) -> str:
        inner = max(m.inner or 0 for m in self.rungs)
        parts = ["a hypothesis" if self.is_hypothesis else "", self.top.method]
        parts.append(f"up to {count(inner)} inner draws" if inner else "")
        parts.append("given an event" if self.top.given is not None else "")
        return "; ".join(filter(None, parts))

    @property
    def trend(self) -> str:
        estimates = ", ".join(brief(m.estimate) for m in self.rungs)
        return f"{self.heading} is {estimates} at n = {', '.join(str(m.n) for m in self.rungs)}"

    @property
    def limit(self) -> str:
        sign = {"both": "", "upper": "≤ ", "lower": "≥ "}[self.top.side]
        return sign + brief(self.top.target)

    @property
    def gap(self) -> str:
        """Rounded as the ends of its interval are, so that it never seems to lie outside them."""
        return brief(gap(self.top, self.top.estimate))

    @property
    def gap_range(self) -> str:
        """The interval of the gap on the top rung."""
        least, most = gap_interval(self.top)
        return f"[{brief(least)}, {'∞)' if most is None else brief(most) + ']'}"

    @property
    def largest_gap(self) -> str:
        most = gap_interval(self.top)[1]
        return "∞" if most is None else rounded_up(most)

    @property
    def slope(self) -> str:
        """In parentheses where it may be noise: fewer than two gaps are shown to be above zero."""
        if self.top.slope is None:
            return "–"
        text = f"{round(self.top.slope, 2) + 0:.2f}".replace("-", "−")
        return text if sum(gap_interval(m)[0] > 0 for m in self.rungs) > 1 else f"({text})"

    @property
    def outcome(self) -> str:
        m = self.top
        wanted = f" (expected {m.expected})" if m.verdict != m.expected else ""
        return f"{m.verdict or 'not judged'}{wanted}" + ", with a caveat" * bool(m.caveat)

    @property
    def limit_reached(self) -> str:
        return (
            f"limit {self.limit}, tolerance {brief(self.top.tolerance)}; at n = "
            f"{count(self.top.n)} the gap is {self.gap}, in {self.gap_range}"
            + ("" if self.top.slope is None else f"; slope {self.slope}")
        )

    @property
    def slope_found(self) -> str:
        estimate, interval, band = columns(self.top)
        steeper = " or steeper" if self.top.side == "upper" else ""
        return (
            f"{self.name}: on logarithmic axes the slope is {estimate}, in {interval}, against "
            f"{brief(self.top.target)}{steeper} claimed and the band {band}: {self.outcome}."
        )


def name_of(m: Measurement) -> str:
    """With the parameters of its point in words."""
    name = m.name
    for parameter in m.parameters:
        words = parameter_words(parameter)
        for opening in ("(", ", "):
            name = name.replace(f"{opening}{parameter} = ", f"{opening}{words} = ")
    return name


def sequences_of(measurements: Iterable[Measurement]) -> list[MeasuredSequence]:
    groups: dict[object, list[Measurement]] = {}
    for m in measurements:
        key = m.name, m.purpose, m.kind == "slope", m.law, tuple(m.parameters.items())
        groups.setdefault(key, []).append(m)
    return [MeasuredSequence(sorted(group, key=lambda m: m.n or 0)) for group in groups.values()]


def closest_to_failing(limits: Iterable[MeasuredSequence]) -> MeasuredSequence:
    """One that failed, or the judged one whose gap may be the largest share of its tolerance."""

    def rank(limit: MeasuredSequence) -> tuple[bool, bool, bool, float]:
        most = gap_interval(limit.top)[1]
        share = math.inf if most is None else most / (limit.top.tolerance or 1.0)
        is_refuted = limit.has_failed and limit.top.verdict == "refuted"
        return is_refuted, limit.has_failed, limit.top.verdict is not None, share

    return max(limits, key=rank)


def with_summary(name: str, summary: str) -> str:
    return name if summary.lower() in name.lower() else f"{name} ({summary})"
