"""How large must n be? Read from surveys of size and of disagreement, and from searches."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from verify.engine.evidence.record import WORST_AT_EACH_N, Measurement, Search, SearchedLaw
from verify.engine.report.content.checks import LetteredCheck
from verify.engine.report.content.claims import ClaimSection
from verify.engine.report.numbers import count, gap_interval

SIZE_TOLERANCE = 0.015
DISAGREEMENT_TOLERANCE = 0.02
HARDEST_NOTE = (
    "The hardest law that each search met, and the $n$ from which it was supported. The last "
    "column says what is known of a smaller $n$. A law that was not tried may need more."
)

Position = Literal["within", "outside", "crossing"]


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
    return "outside" if high < least or most < low else "crossing"


@dataclass(frozen=True)
class SurveyRow:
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
        return "not reached" if position(self.rungs[-1]) == "outside" else "inconclusive"

    def at(self, n: int) -> tuple[str, Position] | None:
        for m in self.rungs:
            if m.n == n and m.estimate is not None:
                return f"{m.estimate:.3f}", position(m)
        return None


class Survey(NamedTuple):
    section: ClaimSection
    check: LetteredCheck
    ns: list[int]
    rows: list[SurveyRow]


class HardestLaw(NamedTuple):
    section: ClaimSection
    check: LetteredCheck
    search: Search
    law: SearchedLaw

    @property
    def answer(self) -> str:
        if self.law.verdict == "supported":
            return count(self._needed)
        where = f" at {count(self.law.n)}" if self.law.n else ""
        return f"{self.law.verdict or 'not judged'}{where}"

    @property
    def smaller(self) -> str:
        """Whether the answer was needed, or is only where the search happened to judge."""
        rungs, needed = self._rungs, self._needed or 0
        if self.law.verdict != "supported" or not rungs:
            return ""
        ns = sorted({m.n or 0 for m in rungs})
        if needed <= ns[0]:
            return "only this n was tried" if len(ns) == 1 else "holds at every n tried"
        if outside := [m.n or 0 for m in rungs if (m.n or 0) < needed and _is_outside(m)]:
            return f"{count(max(outside))} is too small"
        return "only the top n tried; less may do" if needed == ns[-1] else "less may do"

    @property
    def _rungs(self) -> list[Measurement]:
        """A uniform search's measurements follow the worst law at each n, and name none."""
        found = [m for m in self.check.check.measurements if m.purpose == "conclusion" and m.n]
        if self.search.worst_by_n:
            return [m for m in found if m.name.endswith(WORST_AT_EACH_N)]
        return [m for m in found if m.law == self.law.description]

    @property
    def _needed(self) -> int | None:
        """An exact value or a bound is judged at every n, so it needs no more than the first."""
        rungs = self._rungs
        is_judged_throughout = rungs and all(m.verdict == "supported" for m in rungs)
        return min(m.n or 0 for m in rungs) if is_judged_throughout else self.law.n


def _is_outside(m: Measurement) -> bool:
    return m.tolerance is not None and gap_interval(m)[0] > m.tolerance


def surveys(sections: list[ClaimSection]) -> list[Survey]:
    """A survey that does not vary n, such as an audit's, is left out."""
    found = []
    for section in sections:
        for each in section.having("survey"):
            if each.has_map or not each.check.passed:
                continue
            rows = [
                SurveyRow(sequence.name, sequence.rungs)
                for sequence in each.simulated
                if all(map(_has_tolerance, sequence.rungs)) and len(sequence.rungs) > 1
            ]
            if ns := sorted({m.n for row in rows for m in row.rungs if m.n}):
                found.append(Survey(section, each, ns, rows))
    return found


def survey_note(found: list[Survey]) -> str:
    kinds = {row.rungs[0].kind for survey in found for row in survey.rows}
    tolerances = {
        "size": f"within {SIZE_TOLERANCE} of the level (for a size)",
        "disagreement": f"below {DISAGREEMENT_TOLERANCE} (for the chance that two tests disagree)",
    }
    return (
        "For each law, the smallest $n$ tried from which every interval stays "
        f"{' or '.join(words for kind, words in tolerances.items() if kind in kinds)}. “Not "
        "reached” means that the interval at the largest $n$ lies wholly beyond that tolerance, "
        "and “inconclusive” that it crosses it. Estimates are bold where the interval is within "
        "the tolerance, and carry a question mark where it crosses. Other laws may need far more."
    )


def hardest_laws(sections: list[ClaimSection]) -> list[HardestLaw]:
    """Of the searches among laws that meet the hypotheses."""
    return [
        HardestLaw(section, each, search, search.hardest)
        for section in sections
        for each in section.having("instance")
        for search in each.check.searches
        if search.hardest
    ]


def _has_tolerance(m: Measurement) -> bool:
    is_aimed = m.kind == "disagreement" or (m.kind == "size" and m.target is not None)
    return is_aimed and m.purpose == "conclusion" and m.n is not None
