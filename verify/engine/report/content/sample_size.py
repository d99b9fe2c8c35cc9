"""How large must n be? Read from the surveys of size and of disagreement."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from verify.engine.evidence.record import Measurement
from verify.engine.report.content.checks import Entry
from verify.engine.report.content.claims import Section
from verify.engine.report.numbers import count

SIZE_TOLERANCE = 0.015
DISAGREEMENT_TOLERANCE = 0.02

Position = Literal["within", "outside", "undecided"]


def position(m: Measurement) -> Position:
    """Where the whole interval lies. One that crosses the tolerance decides nothing."""
    if m.kind == "size" and m.target is not None:
        least, most = m.target - SIZE_TOLERANCE, m.target + SIZE_TOLERANCE
    else:
        least, most = 0.0, DISAGREEMENT_TOLERANCE
    low, high = m.interval or (None, None)
    low, high = low or 0.0, 1.0 if high is None else high
    if least <= low and high <= most:
        return "within"
    return "outside" if high < least or most < low else "undecided"


@dataclass(frozen=True)
class Requirement:
    name: str
    rungs: list[Measurement]

    @property
    def enough(self) -> int | None:
        """The smallest n from which every interval is within the tolerance."""
        found = None
        for m in reversed(self.rungs):
            if position(m) != "within":
                break
            found = m.n
        return found

    @property
    def answer(self) -> str:
        if self.enough:
            return count(self.enough)
        return "not reached" if position(self.rungs[-1]) == "outside" else "undecided"

    def at(self, n: int) -> tuple[str, Position] | None:
        for m in self.rungs:
            if m.n == n and m.estimate is not None:
                return f"{m.estimate:.3f}", position(m)
        return None


class Survey(NamedTuple):
    section: Section
    entry: Entry
    ladder: list[int]
    requirements: list[Requirement]


def surveys(sections: list[Section]) -> list[Survey]:
    """A survey that draws a map varies the law rather than n, and is left out."""
    found = []
    for section in sections:
        for entry in section.entries:
            if entry.check.role != "survey" or entry.has_map or not entry.check.passed:
                continue
            rows = [
                Requirement(ladder.name, ladder.rungs)
                for ladder in entry.simulated
                if all(map(_has_tolerance, ladder.rungs))
            ]
            if ladder := sorted({m.n for row in rows for m in row.rungs if m.n}):
                found.append(Survey(section, entry, ladder, rows))
    return found


def _has_tolerance(m: Measurement) -> bool:
    is_aimed = m.kind == "disagreement" or (m.kind == "size" and m.target is not None)
    return is_aimed and m.purpose == "conclusion" and m.n is not None
