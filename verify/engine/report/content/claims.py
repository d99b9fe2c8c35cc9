"""A claim with its checks, arranged for reading."""

import re
from dataclasses import dataclass

from verify.engine.evidence.claim_verdict import ClaimVerdict, checks_of, claim_verdict
from verify.engine.evidence.record import Claim, Evidence
from verify.engine.report.content.checks import Entry, letter

# Each standing in words, and as a sign that needs no colour.
STANDINGS: dict[ClaimVerdict, tuple[str, str]] = {
    "refuted": ("refuted", "✗"),
    "error": ("error", "!"),
    "inconclusive": ("inconclusive", "?"),
    "incomplete": ("incomplete", "…"),
    "supported": ("supported", "✓"),
    "corrected": ("supported as corrected", "†"),
    "surveyed": ("surveyed", "○"),
}
_ABBREVIATIONS = {
    "theorem": "Thm", "corollary": "Cor", "lemma": "Lem", "proposition": "Prop", "section": "Sec",
}  # fmt: skip
_NUMBERED = re.compile(rf"({'|'.join(_ABBREVIATIONS)})-(\d+(?:\.\d+)*[a-z]?)")
_NAMED = {"dcrt-validity": ("dCRT validity", "Validity")}


def label(claim_id: str, *, short: bool = False) -> str:
    """
    >>> label("theorem-8"), label("theorem-8", short=True), label("my-claim")
    ('Theorem 8', 'Thm 8', 'my-claim')
    """
    if found := _NUMBERED.fullmatch(claim_id):
        return f"{_ABBREVIATIONS[found[1]] if short else found[1].capitalize()} {found[2]}"
    return _NAMED.get(claim_id, (claim_id, claim_id))[short]


@dataclass(frozen=True)
class Section:
    claim: Claim
    standing: ClaimVerdict
    entries: list[Entry]
    used_by: list[str]

    @property
    def label(self) -> str:
        return label(self.claim.id)

    @property
    def is_numbered(self) -> bool:
        """Otherwise the label only repeats the id, and the title alone names the claim."""
        return bool(_NUMBERED.fullmatch(self.claim.id))

    @property
    def word(self) -> str:
        return STANDINGS[self.standing][0]

    @property
    def sign(self) -> str:
        return STANDINGS[self.standing][1]

    @property
    def is_from_paper(self) -> bool:
        return self.claim.paper is not None

    @property
    def failures(self) -> list[Entry]:
        return [entry for entry in self.entries if not entry.check.passed]

    @property
    def is_exhibited(self) -> bool:
        """Whether this run refuted the printed statement."""
        passes = [entry.check.passed for entry in self.entries if entry.check.role == "erratum"]
        return bool(passes) and all(passes)

    def tally(self, role: str) -> str:
        passes = [entry.check.passed for entry in self.entries if entry.check.role == role]
        return f"{sum(passes)}/{len(passes)}" if passes else "–"


def sections(evidence: Evidence) -> list[Section]:
    """In the evidence's order, with each topic's claims together."""
    topics = list(dict.fromkeys(claim.topic for claim in evidence.claims))
    claims = sorted(evidence.claims, key=lambda claim: topics.index(claim.topic))
    return [
        Section(
            claim,
            _standing(claim, evidence),
            [Entry(check, letter(k)) for k, check in enumerate(checks_of(claim, evidence))],
            [other.id for other in claims if claim.id in other.uses],
        )
        for claim in claims
    ]


def _standing(claim: Claim, evidence: Evidence) -> ClaimVerdict:
    """What held is the corrected statement, even in a run that left out the counterexample."""
    found = claim_verdict(claim, evidence)
    return "corrected" if found == "supported" and claim.erratum else found
