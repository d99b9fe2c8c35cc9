"""The run as a whole: what was checked, what held, and what is misprinted."""

import decimal
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from verify.engine.evidence.claim_verdict import ClaimVerdict
from verify.engine.evidence.record import Evidence
from verify.engine.report.content.claims import STANDINGS, Section
from verify.engine.report.numbers import brief, count, counted, duration

_OUTCOMES: dict[ClaimVerdict, tuple[str, str]] = {
    "refuted": ("was refuted", "were refuted"),
    "error": ("ended in an error", "ended in an error"),
    "inconclusive": ("was inconclusive", "were inconclusive"),
    "incomplete": ("was not fully checked", "were not fully checked"),
    "supported": ("held as stated", "held as stated"),
    "corrected": ("held once corrected", "held once corrected"),
    "surveyed": ("was only surveyed", "were only surveyed"),
}


class Correction(NamedTuple):
    """Claims that share an erratum."""

    summary: str
    sections: list[Section]
    is_exhibited: bool


@dataclass(frozen=True)
class Overview:
    evidence: Evidence
    sections: list[Section]

    @property
    def citation(self) -> str:
        """The paper, when every claim comes from it."""
        papers = [section.claim.paper for section in self.sections]
        is_shared = all(paper == papers[0] for paper in papers)
        return papers[0].citation if papers and papers[0] and is_shared else ""

    @property
    def is_partial(self) -> bool:
        return bool(self.evidence.partial or self.evidence.unfinished)

    @property
    def topics(self) -> list[tuple[str, list[Section]]]:
        runs = groupby(self.sections, key=lambda section: section.claim.topic)
        return [(topic or "Claims", list(sections)) for topic, sections in runs]

    @property
    def standings(self) -> dict[ClaimVerdict, int]:
        """How many claims have each standing, the worst first."""
        found = Counter(section.standing for section in self.sections)
        return {name: found[name] for name in STANDINGS if found[name]}

    @property
    def headline(self) -> str:
        if not self.sections:
            return "Nothing was checked."
        total = len(self.sections)
        about = " about this estimator" if self.evidence.estimator else ""
        if total == 1:
            return f"The claim{about} {_OUTCOMES[self.sections[0].standing][0]}."
        parts = [f"{k} {_OUTCOMES[name][k > 1]}" for name, k in self.standings.items()]
        if len(parts) == 1:
            return f"All {parts[0].replace(' ', f' claims{about} ', 1)}."
        return f"Of {total} claims{about}, {listed(parts)}."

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
        measured = counted(sum(len(check.measurements) for check in checks), "measurement")
        ending = f"{count(failed)} failed" if failed else "none failed"
        return f"{counted(len(checks), 'check')} ({listed(kinds)}) made {measured}; {ending}."

    @property
    def corrections(self) -> list[Correction]:
        shared: dict[tuple[str, bool], list[Section]] = {}
        for section in self.sections:
            if erratum := section.claim.erratum:
                shared.setdefault((erratum.summary, section.is_exhibited), []).append(section)
        return [Correction(text, group, shown) for (text, shown), group in shared.items()]

    @property
    def facts(self) -> list[tuple[str, str]]:
        """What defines the run, for the head of a report."""
        run = self.evidence
        facts = [
            ("Estimator", run.estimator or ""),
            ("Law", run.law or ""),
            ("Seed", str(run.seed)),
            ("Profile", run.profile),
            ("Run time", duration(run.seconds) if run.seconds else ""),
            ("Started", run.started[:16].replace("T", " ") + " UTC" if run.started else ""),
        ]
        return [(name, value) for name, value in facts if value]

    @property
    def versions(self) -> str:
        return ", ".join(f"{name} {version}" for name, version in self.evidence.versions.items())

    @property
    def error_bound(self) -> str:
        """Rounded up, so that it is still a bound."""
        upward = decimal.Context(prec=2, rounding=decimal.ROUND_CEILING)
        return brief(float(upward.create_decimal(f"{self.evidence.error_bound:.12g}")))


def listed(items: Iterable[str]) -> str:
    """
    >>> listed(["a", "b", "c"])
    'a, b and c'
    """
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last
