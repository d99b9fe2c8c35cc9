"""The run as a whole: what was checked, what was found, and what is misprinted."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

from verify.engine.evidence.claims import Erratum, Paper
from verify.engine.evidence.record import Evidence, Measurement
from verify.engine.report.content.checks import LetteredCheck
from verify.engine.report.content.claims import (
    VERDICTS,
    WEIGHT_HEADINGS,
    ClaimSection,
    SharedErratum,
    counted_by_weight,
    errata_of,
    label,
)
from verify.engine.report.numbers import count, counted, duration, in_utc, listed, rounded_up
from verify.engine.report.terminal import on_reuse
from verify.engine.verdicts import ClaimVerdict

_OUTCOMES: dict[ClaimVerdict, tuple[str, str]] = {
    "refuted": ("was refuted", "were refuted"),
    "error": ("ended in an error", "ended in an error"),
    "inconclusive": ("was inconclusive", "were inconclusive"),
    "undecided": ("was left undecided", "were left undecided"),
    "incomplete": ("was not fully checked", "were not fully checked"),
    "supported": ("was supported on the laws tried", "were supported on the laws tried"),
    "surveyed": ("was only surveyed", "were only surveyed"),
}


@dataclass(frozen=True)
class Overview:
    evidence: Evidence
    sections: list[ClaimSection]

    @cached_property
    def by_id(self) -> dict[str, ClaimSection]:
        return {section.claim.id: section for section in self.sections}

    def label(self, claim_id: str) -> str:
        """Also of a claim that the report leaves out."""
        return self.by_id[claim_id].label if claim_id in self.by_id else label(claim_id)

    @cached_property
    def measurements(self) -> list[Measurement]:
        return [m for check in self.evidence.checks for m in check.measurements]

    @cached_property
    def paper(self) -> Paper | None:
        """The paper, when every claim comes from it."""
        papers = [section.claim.paper for section in self.sections]
        return papers[0] if papers and all(paper == papers[0] for paper in papers) else None

    @property
    def citation(self) -> str:
        """What the paper's citation adds to its title."""
        if not self.paper or self.paper.citation == self.paper.title:
            return ""
        return self.paper.citation.replace(f" “{self.paper.title}”,", "")

    @property
    def is_partial(self) -> bool:
        return bool(self.evidence.partial or self.evidence.unfinished)

    @property
    def topics(self) -> list[tuple[str, list[ClaimSection]]]:
        def topic(section: ClaimSection) -> str:
            paper = None if self.paper else section.claim.paper
            return section.claim.topic or (paper.title if paper else "Claims")

        return [(name, list(sections)) for name, sections in groupby(self.sections, key=topic)]

    @property
    def verdicts(self) -> list[ClaimVerdict]:
        """Those that some claim has, the worst first."""
        return [name for name in VERDICTS if any(s.verdict == name for s in self.sections)]

    @property
    def headline(self) -> str:
        """Claims with an erratum are not counted apart: that would weigh a slip like a mistake."""
        if not self.sections:
            return "Nothing was checked."
        run, total = self.evidence, len(self.sections)
        about = f" about this {run.subject.kind}" if run.subject else ""
        found = Counter(s.verdict.replace("corrected", "supported") for s in self.sections)
        outcomes = [(found[name], words) for name, words in _OUTCOMES.items() if found[name]]
        ending = "."
        if "corrected" in self.verdicts:
            ending = f", with the {'errata' if len(self.errata) > 1 else 'erratum'} applied."
        if doubted := sum(section.has_caveat for section in self.sections):
            subject = "It" if total == 1 else "One" if doubted == 1 else count(doubted)
            ending += f" {subject} {'has a caveat' if doubted == 1 else 'have caveats'}."
        if total == 1:
            return f"The claim{about} {outcomes[0][1][0]}{ending}"
        if len(outcomes) == 1:
            return f"All {total} claims{about} {outcomes[0][1][1]}{ending}"
        parts = listed(f"{number} {words[number > 1]}" for number, words in outcomes)
        return f"Of {total} claims{about}, {parts}{ending}"

    @property
    def effort(self) -> str:
        checks = self.evidence.checks
        roles = Counter(check.role for check in checks)
        nouns = {"erratum": "counterexample"}
        kinds = [
            counted(roles[role], nouns.get(role, role))
            for role in ("instance", "control", "erratum", "survey")
            if roles[role]
        ]
        if not kinds:
            return "No check finished."
        failed = sum(not check.passed for check in checks)
        measured = counted(len(self.measurements), "measurement")
        ending = f"{count(failed)} failed" if failed else "none failed"
        if doubted := sum(check.passed and bool(check.caveats) for check in checks):
            ending += f", and {count(doubted)} passed with a caveat"
        sentence = f"{counted(len(checks), 'check')} ({listed(kinds)}) made {measured}; {ending}."
        if searches := [search for check in checks for search in check.searches]:
            laws = counted(sum(len(search.laws) for search in searches), "law")
            subject = f"{len(searches)} searches" if len(searches) > 1 else "One search"
            sentence += f" {subject} tried {laws}."
        return f"{sentence} {on_reuse(self.evidence)}".rstrip()

    @property
    def with_regions(self) -> list[ClaimSection]:
        """Each with only the checks that have a region of laws."""
        kept = (replace(s, checks=[c for c in s.checks if c.regions]) for s in self.sections)
        return [section for section in kept if section.checks]

    @property
    def failures(self) -> list[tuple[ClaimSection, LetteredCheck]]:
        """Findings first, so that checks left undecided do not bury them."""
        found = [(section, each) for section in self.sections for each in section.failures]
        return sorted(found, key=lambda pair: pair[1].gravity)

    @property
    def caveats(self) -> list[tuple[ClaimSection, LetteredCheck, str]]:
        pairs = [(section, each) for section in self.sections for each in section.checks]
        return [(section, each, text) for section, each in pairs for text in each.check.caveats]

    @property
    def tabulated(self) -> list[ClaimSection]:
        """The claims that have a table of methods, with only the checks that made one."""
        kept = (
            replace(s, checks=[each for each in s.checks if each.tables]) for s in self.sections
        )
        return [section for section in kept if section.checks]

    @cached_property
    def errata(self) -> list[SharedErratum]:
        return errata_of(section.claim for section in self.sections)

    @property
    def are_errata_weighed(self) -> bool:
        """Evidence in format 1 gave no weights, and the default would call a slip a correction."""
        return any("weight" in each.erratum.model_fields_set for each in self.errata)

    @property
    def errata_heading(self) -> str:
        return f"Errata: {counted_by_weight(self.errata)}" if self.are_errata_weighed else "Errata"

    @property
    def errata_by_weight(self) -> list[tuple[str, list[SharedErratum]]]:
        if not self.are_errata_weighed:
            return [("", self.errata)]
        runs = groupby(self.errata, key=lambda each: each.erratum.weight)
        return [(WEIGHT_HEADINGS[weight], list(errata)) for weight, errata in runs]

    def weight_of(self, erratum: Erratum) -> str:
        return erratum.weight.capitalize() if self.are_errata_weighed else "Erratum"

    def exhibited(self, shared: SharedErratum) -> str:
        sections = [self.by_id[claim.id] for claim in shared.claims]
        shown = [section.label for section in sections if section.is_exhibited]
        if not shown:
            return "Not exhibited in this run."
        return "Exhibited." if len(shown) == len(sections) else f"Exhibited for {listed(shown)}."

    @property
    def facts(self) -> list[tuple[str, str]]:
        """What defines the run, for the head of a report."""
        run = self.evidence
        facts = [
            (run.subject.kind.capitalize(), run.subject.name) if run.subject else ("", ""),
            ("Law", run.law or ""),
            ("Seed", str(run.seed)),
            ("Profile", run.profile),
            ("Run time", duration(run.seconds) if run.seconds else ""),
            ("Started", in_utc(run.started)),
        ]
        return [(name, value) for name, value in facts if value]

    @property
    def versions(self) -> str:
        return ", ".join(f"{name} {version}" for name, version in self.evidence.versions.items())

    @property
    def error_bound(self) -> str:
        return rounded_up(self.evidence.error_bound)

    @property
    def assumptions(self) -> dict[str, list[str]]:
        """Each assumption of an interval, and the claims that rest on it."""
        found: dict[str, dict[str, None]] = {}
        for section in self.sections:
            for m in (m for each in section.checks for m in each.check.measurements):
                if m.assumption:
                    found.setdefault(m.assumption.rstrip(".") + ".", {})[section.label] = None
        return {text: list(labels) for text, labels in found.items()}

    @property
    def risk(self) -> str:
        """The error bound in words, with the intervals that it does not cover."""
        intervals = [m for m in self.measurements if m.interval]
        assumed = sum(bool(m.assumption) for m in intervals)
        if not intervals:
            return ""
        if assumed == len(intervals):
            return "Every interval rests on an assumption, so the run has no error bound."
        bound = f"The chance that any interval misses is at most {self.error_bound}"
        rest = "rests" if assumed == 1 else "rest"
        bound += f", leaving out {assumed} that {rest} on an assumption." if assumed else "."
        if any(m.basis in ("limit", "slope") for m in intervals):
            bound += (
                " That bound covers the intervals, and not the verdicts on limits and rates, which "
                "also assume that the n reached shows how the sequence goes on."
            )
        return bound
