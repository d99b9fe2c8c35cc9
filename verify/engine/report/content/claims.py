"""A claim with its checks, and the errata that claims share, arranged for reading."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from verify.engine.evidence.claims import Claim, Erratum, by_topic
from verify.engine.evidence.record import Evidence, Measurement, checks_of
from verify.engine.report.content.checks import LetteredCheck, letter
from verify.engine.report.named_figure import named_checks
from verify.engine.report.numbers import listed, spelled
from verify.engine.report.searched_laws import for_reading
from verify.engine.verdicts import ClaimVerdict, judge_claim

# Each verdict in words, and as a sign that needs no colour. The worst comes first.
VERDICTS: dict[ClaimVerdict, tuple[str, str]] = {
    "refuted": ("refuted", "✗"),
    "error": ("error", "!"),
    "inconclusive": ("inconclusive", "?"),
    "undecided": ("undecided", "?"),
    "incomplete": ("incomplete", "…"),
    "supported": ("supported", "✓"),
    "corrected": ("supported with its erratum applied", "†"),
    "surveyed": ("surveyed", "○"),
}
# The weights of errata, the heaviest first, and what each did to the statement that was checked.
WEIGHTS = {
    "correction": "corrected",
    "clarification": "clarified",
    "slip": "reworded",
    "gap": "repaired",
    "remark": "corrected",
}
WEIGHT_HEADINGS = {
    "correction": "Corrections, which change what is claimed",
    "clarification": "Clarifications, which fix a reading",
    "slip": "Slips of wording",
    "gap": "Gaps in proofs, which leave the results standing",
    "remark": "Remarks that are wrong",
}
# Where a claim's checks measure one of these, their other quantities are mostly steps towards it.
OF_A_PROCEDURE = ("power", "disagreement", "size", "coverage")
_ABBREVIATIONS = {
    "theorem": "Thm", "corollary": "Cor", "lemma": "Lem", "proposition": "Prop", "section": "Sec",
    "conjecture": "Conj", "example": "Ex", "remark": "Rem", "equation": "Eq", "claim": "Claim",
}  # fmt: skip
_NUMBERED = re.compile(
    rf"({'|'.join(_ABBREVIATIONS)})[-_ ]?([a-z]\.?(?=\d))?(\d+(?:\.\d+)*[a-z]?)", re.IGNORECASE
)


def label(claim_id: str, *, short: bool = False) -> str:
    """
    >>> label("theorem-8"), label("theorem-8", short=True), label("lemma_a.2"), label("my-claim")
    ('Theorem 8', 'Thm 8', 'Lemma A.2', 'my-claim')
    """
    if found := _NUMBERED.fullmatch(claim_id):
        kind, number = found[1].lower(), (found[2] or "").upper() + found[3]
        return f"{_ABBREVIATIONS[kind] if short else kind.capitalize()} {number}"
    return claim_id


@dataclass(frozen=True)
class ClaimSection:
    claim: Claim
    verdict: ClaimVerdict
    checks: list[LetteredCheck]
    used_by: list[str]

    @property
    def label(self) -> str:
        """Its own, or its number, or else its title. An id is for programs."""
        claim = self.claim
        number = label(claim.id) if _NUMBERED.fullmatch(claim.id) else ""
        return claim.label.strip() or number or claim.title.strip().rstrip(".") or claim.id

    @property
    def short_label(self) -> str:
        return label(self.label, short=True)

    @property
    def subject(self) -> str:
        """What the title adds to the label."""
        title = self.claim.title.strip()
        return "" if title.rstrip(".") == self.label else title

    @property
    def heading(self) -> str:
        return f"{self.label}. {self.subject}" if self.subject else self.label

    @property
    def is_main(self) -> bool:
        return self.claim.main or bool(self.claim.figure)

    @property
    def amended(self) -> str:
        """What the erratum did to the statement, if there is one."""
        return WEIGHTS[self.claim.erratum.weight] if self.claim.erratum else ""

    @property
    def erratum_parts(self) -> list[tuple[str, str]]:
        """Each heading with its prose, leaving out what is blank."""
        if not (erratum := self.claim.erratum):
            return []
        parts = {
            "As printed": erratum.printed,
            "Correction": erratum.correction,
            "Counterexample": erratum.counterexample,
            "Consequences": erratum.consequences,
        }
        return [(heading, text) for heading, text in parts.items() if text.strip()]

    @property
    def word(self) -> str:
        if self.verdict == "corrected" and self.amended:
            return f"supported as {self.amended}"
        return VERDICTS[self.verdict][0]

    @property
    def sign(self) -> str:
        return VERDICTS[self.verdict][1]

    def having(self, *roles: str) -> list[LetteredCheck]:
        return [each for each in self.checks if each.check.role in roles]

    @property
    def failures(self) -> list[LetteredCheck]:
        return [each for each in self.checks if not each.check.passed]

    @property
    def has_caveat(self) -> bool:
        return any(each.check.caveats for each in self.checks)

    @property
    def is_exhibited(self) -> bool:
        """Whether this run refuted the printed statement."""
        passes = [each.check.passed for each in self.having("erratum")]
        return bool(passes) and all(passes)

    @property
    def lacks_control(self) -> bool:
        """Nothing shows that its instances can fail. A counterexample or a refutation would."""
        can_fail = self.having("control", "erratum") or self.verdict == "refuted"
        return bool(self.having("instance")) and not can_fail

    def passes_of(self, *roles: str) -> str:
        passes = [each.check.passed for each in self.having(*roles)]
        return f"{sum(passes)}/{len(passes)}" if passes else "–"

    @property
    def named_by_figure(self) -> list[LetteredCheck]:
        named = named_checks(self.claim.figure, [each.check for each in self.checks])
        return [each for each in self.checks if each.check in named]

    def precedence(self, m: Measurement) -> int:
        """The lower, the nearer to what the claim is about."""
        if m.quantity == self.claim.figure:
            return -1
        return OF_A_PROCEDURE.index(m.kind) if m.kind in OF_A_PROCEDURE else len(OF_A_PROCEDURE)

    @property
    def largest_n(self) -> int | None:
        """Of the instances, in the conclusion that comes first."""
        sequences = (sequence for each in self.having("instance") for sequence in each.simulated)
        tops = [each.top for each in sequences if each.is_conclusion and each.top.n]
        return min(tops, key=lambda m: (self.precedence(m), -(m.n or 0))).n if tops else None


def sections(evidence: Evidence) -> list[ClaimSection]:
    claims = by_topic(evidence.claims)
    return [
        ClaimSection(
            claim,
            judge_claim(claim, evidence.checks, evidence.unfinished),
            [
                LetteredCheck(for_reading(check), letter(place))
                for place, check in enumerate(checks_of(claim, evidence))
            ],
            [other.id for other in claims if claim.id in other.uses],
        )
        for claim in claims
    ]


class SharedErratum(NamedTuple):
    """One mistake, and the claims that have it: say, a theorem and its corollary."""

    erratum: Erratum  # as the first of them words it
    claims: list[Claim]


def errata_of(claims: Iterable[Claim]) -> list[SharedErratum]:
    """The heaviest first, and otherwise in the order given."""
    shared: dict[tuple[str, str], SharedErratum] = {}
    for claim in claims:
        if erratum := claim.erratum:
            key = claim.source, " ".join(erratum.summary.split())
            shared.setdefault(key, SharedErratum(erratum, [])).claims.append(claim)
    return sorted(shared.values(), key=lambda each: list(WEIGHTS).index(each.erratum.weight))


def counted_by_weight(errata: Iterable[SharedErratum]) -> str:
    """Such as "three corrections and one slip"."""
    weights = Counter(each.erratum.weight for each in errata)
    return listed(spelled(number, weight) for weight, number in weights.items())
