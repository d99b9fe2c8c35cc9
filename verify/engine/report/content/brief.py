"""What the brief appendix holds: the paper's own claims, with a section for each main result."""

from dataclasses import dataclass
from functools import cached_property

from verify.engine.evidence.record import Evidence, limited_to
from verify.engine.report.content.claims import ClaimSection, SharedErratum, sections
from verify.engine.report.content.conclusions import ShownCheck, counterexamples, shown_checks
from verify.engine.report.content.main_results import MainResult, main_results
from verify.engine.report.content.overview import Overview


def of_the_paper(evidence: Evidence) -> Evidence:
    """Without the claims that their paper does not list, unless they give a reader some news."""
    every = sections(evidence)

    def is_aside(section: ClaimSection) -> bool:
        claim = section.claim
        listed = claim.paper.claim_ids if claim.paper else []
        is_quiet = section.verdict in ("supported", "surveyed") and not section.has_caveat
        has_results = any(other.claim.id in listed for other in every)
        is_news = section.is_main or claim.erratum or not is_quiet
        return has_results and claim.id not in listed and not is_news

    if not any(map(is_aside, every)):
        return evidence
    return limited_to([section.claim.id for section in every if not is_aside(section)], evidence)


@dataclass(frozen=True)
class Brief:
    overview: Overview

    @cached_property
    def results(self) -> dict[str, MainResult]:
        """By the claim's id."""
        found = main_results(self.overview.sections)
        return {each.section.claim.id: each for each in found if not each.is_only_a_region}

    def checks_of(self, section: ClaimSection) -> list[ShownCheck]:
        """A main result gives a line to every check in its figures, and to a control."""
        if not (result := self.results.get(section.claim.id)):
            return shown_checks(section)
        key = result.measured.key if result.measured else []
        others = [result.pictured.check] if result.pictured else []
        others += [result.search[1].check] if result.search else []
        if not any(line.check.check.role in ("control", "erratum") for line in key):
            others += section.having("control")[:1]
        drawn = {line.check.letter: line.limit.top if line.limit else None for line in key}
        return shown_checks(section, {each.letter: None for each in others} | drawn)

    def counterexamples(self, shared: SharedErratum) -> list[ShownCheck]:
        return counterexamples(self.overview.by_id[claim.id] for claim in shared.claims)

    @property
    def shown(self) -> list[ShownCheck]:
        """Every check whose numbers are printed."""
        found = [each for section in self.overview.sections for each in self.checks_of(section)]
        return found + [e for shared in self.overview.errata for e in self.counterexamples(shared)]
