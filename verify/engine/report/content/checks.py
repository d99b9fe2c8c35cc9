"""A check and its searches, arranged for reading."""

from dataclasses import dataclass
from functools import cached_property

from verify.engine.advice import without_remedies
from verify.engine.evidence.moments import sentence_on
from verify.engine.evidence.record import Check, Measurement, Search, SearchedLaw
from verify.engine.report.content.performance import PerformanceTable, tables_of
from verify.engine.report.content.sequences import MeasuredSequence, name_of, sequences_of
from verify.engine.report.numbers import brief, columns, count, counted
from verify.engine.report.searched_laws import JudgedLaw

_PASSED = {
    "instance": "supported",
    "control": "refuted, as it should be",
    "erratum": "the printed statement is refuted",
    "survey": "measured, with no verdict",
}


@dataclass(frozen=True)
class LetteredCheck:
    check: Check
    letter: str  # names the check in its claim's figures

    @property
    def title(self) -> str:
        return self.check.title or self.check.id

    @property
    def outcome(self) -> str:
        check = self.check
        if check.passed:
            return _PASSED[check.role] + ", with a caveat" * bool(check.caveats)
        if check.verdict in (None, "error"):
            return "failed with an error"
        if check.role == "instance" and check.verdict == "supported":
            return "failed: its law is not shown to break the hypothesis"
        if check.role == "instance" or check.verdict == "inconclusive":
            return f"failed: {check.verdict}"
        if check.verdict == "supported":
            return "failed: supported, where it should be refuted"
        return "failed: refuted as it should be, but another measurement missed"

    @cached_property
    def simulated(self) -> list[MeasuredSequence]:
        """Apart from those in a table of methods."""
        apart = sequences_of(m for m in self.check.measurements if not m.entry)
        return [sequence for sequence in apart if not sequence.is_exact]

    @cached_property
    def tables(self) -> list[PerformanceTable]:
        return tables_of(self.check.measurements)

    @property
    def limits(self) -> list[MeasuredSequence]:
        """Conclusions first."""
        found = [sequence for sequence in self.simulated if sequence.is_limit]
        return sorted(found, key=lambda sequence: sequence.is_hypothesis)

    @property
    def slopes(self) -> list[MeasuredSequence]:
        return [sequence for sequence in self.simulated if sequence.is_slope]

    @property
    def trends(self) -> list[MeasuredSequence]:
        """The hypotheses that are not limits, which their estimates describe."""
        others = [each for each in self.simulated if not (each.is_limit or each.is_slope)]
        return [sequence for sequence in others if sequence.is_hypothesis]

    @property
    def tabled(self) -> list[MeasuredSequence]:
        """For a printed table, which leaves out what a map or a sentence already gives."""
        return [
            sequence
            for sequence in ([] if self.has_map else self.simulated)
            if not sequence.is_hypothesis or (sequence.top.band and not sequence.is_limit)
        ]

    @property
    def exact(self) -> list[Measurement]:
        return [m for m in self.check.measurements if m.basis == "arithmetic"]

    @property
    def misses(self) -> list[str]:
        """Each simulated measurement that did not go as expected, in words."""
        missed = [m for each in self.simulated for m in each.rungs if m.verdict != m.expected]
        return [f"{_miss(m)} {m.advice}".strip() for m in missed]

    @property
    def gravity(self) -> int:
        """Of a failure. A refuted instance is 0, and a control that did not fail is the mildest."""
        if self.check.meets_hypotheses and self.check.verdict == "refuted":
            return 0
        return 1 if self.check.verdict == "error" else 2 if self.check.role == "instance" else 3

    @property
    def named_laws(self) -> list[str]:
        """The hardest law of each search."""
        return [search.hardest.description for search in self.check.searches if search.hardest]

    @cached_property
    def miss(self) -> Measurement | None:
        """What did most to fail it: a refuted conclusion, on the law that a search names."""
        named = self.named_laws
        return max(
            (m for m in self.check.measurements if m.verdict != m.expected),
            key=lambda m: (
                m.verdict == "refuted", m.purpose == "conclusion", m.law in named, m.n or 0
            ),
            default=None,
        )  # fmt: skip

    @property
    def is_quoted(self) -> bool:
        """Whether its finding is an error or a case, which must be printed as it stands."""
        return bool(self.check.error or (self.miss and self.miss.counterexample))

    @property
    def finding(self) -> str:
        """Why it failed, in a sentence or two of plain text."""
        m, error = self.miss, (self.check.error or "").strip().partition("\n")[0]
        if error or m is None:
            return error or " ".join(self.check.notes[:1])
        if m.basis != "arithmetic":
            return m.region.finding if m.region else _miss(m)
        case = f" Counterexample: {m.counterexample}" if m.counterexample else ""
        return f"{m.name}: {exact_outcome(m)}.{case}"

    @property
    def advice(self) -> list[str]:
        """Of what went as expected: each caveat whole, and otherwise only what was found."""
        lines = (
            f"{'Caveat on ' * bool(m.caveat)}{name_of(m)}: {said}"
            for m in self.check.measurements
            if m.verdict == m.expected and (said := m.caveat or without_remedies(m.advice))
        )
        return list(dict.fromkeys(lines))

    @property
    def moments(self) -> list[str]:
        """How sharply each law that was supported is known."""
        tops = [each.top for each in self.simulated if each.top.verdict == "supported"]
        return [
            f"{name_of(m)}, at n = {count(m.n)}. {sentence_on(m.moments)}"
            for m in tops
            if m.moments
        ]

    @property
    def assumptions(self) -> list[str]:
        names: dict[str, dict[str, None]] = {}
        for m in self.check.measurements:
            if m.assumption and not m.entry:  # A table prints no intervals.
                names.setdefault(m.assumption.rstrip("."), {})[m.quantity] = None
        return [f"{'; '.join(quantities)}: {text}." for text, quantities in names.items()]

    @property
    def has_map(self) -> bool:
        """Whether one stands for all its measurements, which that of a region does not."""
        panels = (panel for picture in self.check.pictures for panel in picture.panels)
        return not self.regions and any(panel.cells for panel in panels)

    @property
    def regions(self) -> list[str]:
        """What was found in each region of laws."""
        return [m.region.finding for m in self.check.measurements if m.region]

    @property
    def has_bands(self) -> bool:
        return any(m.band for m in self.check.measurements)

    @property
    def reasons(self) -> list[tuple[str, str]]:
        """Each distinct reason for a band, after the band's basis."""
        found = ((m.basis or "", m.because) for m in self.check.measurements if m.band)
        return [(basis, because) for basis, because in dict.fromkeys(found) if because.strip()]

    @property
    def methods(self) -> list[str]:
        """The kinds of interval in the printed table."""
        return list(dict.fromkeys(filter(None, (sequence.top.method for sequence in self.tabled))))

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
        f"{name_of(m)}. {f'At n = {m.n} the' if m.n else 'The'} estimate is {estimate}, the "
        f"interval {interval} and the band {band}: {m.verdict} (expected {m.expected})."
    )


def letter(place: int) -> str:
    """
    >>> letter(0), letter(25), letter(26)
    ('A', 'Z', 'AA')
    """
    return (letter(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)


def exact_outcome(m: Measurement) -> str:
    if m.verdict == "supported":
        return f"holds by direct calculation on {counted(m.replicates, 'case')}"
    return f"{m.verdict} by direct calculation ({counted(m.replicates, 'case')} tried)"


def search_outcome(search: Search) -> str:
    """What a search found. It speaks of the laws tried, never of the family."""
    hardest, raised = search.hardest, len(raised_laws(search))
    among = f"among {counted(len(search.laws), 'law')}"
    if search.worst_by_n:
        steps = "; ".join(
            f"at n = {count(w.n)}, “{w.description.rstrip('.')}”" for w in search.worst_by_n
        )
        verdict = search.worst_by_n[-1].verdict or "not judged"
        found = f"The worst law was sought afresh at each n ({verdict}). It was, {steps}."
    elif hardest and hardest.verdict == "refuted":
        found = f"A counterexample was found {among}; the simplest was {_judged(hardest)}."
    elif refuted := [law for law in search.laws if law.verdict == "refuted"]:
        found = f"A counterexample was found {among}: {_judged(refuted[0])}."
    elif hardest and hardest.verdict == "supported" and not raised:
        found = f"No counterexample {among}; the hardest was {_judged(hardest)}."
    else:
        ending = f"; the hardest was {_judged(hardest)}" if hardest else ""
        found = f"No counterexample was confirmed {among}{ending}."
    errors = f"{counted(raised, 'law')} raised an error." if raised else ""
    return " ".join(filter(None, [found, errors, _coverage_note(search)]))


def _coverage_note(search: Search) -> str:
    """The share of the family that evenly spread laws miss one time in twenty."""
    if search.is_whole:
        return "Every law of the family was scored."
    if not search.even or any(law.verdict == "refuted" for law in search.laws + search.worst_by_n):
        return ""
    share = 1 - 0.05 ** (1 / search.even)
    return (
        f"With {counted(search.even, 'law')} spread evenly, a fault in up to about "
        f"{brief(100 * share, 2)}% of the family could have been missed."
    )


def raised_laws(search: Search) -> list[SearchedLaw]:
    return [law for law in search.laws if law.error]


def _judged(law: SearchedLaw) -> str:
    n = law.judged_at if isinstance(law, JudgedLaw) else law.n
    where = f" at n = {count(n)}" if n else ""
    if law.verdict == "supported" and law.n and n and law.n < n:
        where += f", and inside the tolerance from n = {count(law.n)}"
    return f"“{law.description.rstrip('.')}” ({law.verdict or 'not judged'}{where})"
