"""What the appendix's tables show of a claim: a few of its checks, and what each concluded."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from verify.engine.estimate import overshoot
from verify.engine.evidence.moments import Moment, sentence_on
from verify.engine.evidence.record import Measurement
from verify.engine.report.content.checks import LetteredCheck
from verify.engine.report.content.claims import OF_A_PROCEDURE, ClaimSection
from verify.engine.report.content.sequences import MeasuredSequence, with_summary
from verify.engine.report.named_figure import named_checks
from verify.engine.report.numbers import brief, columns, count, counted, rounded_up
from verify.engine.report.text.names import setting

_MOST_ROWS, _MOST_MINOR_ROWS = 4, 2  # of a leading check, unless more went wrong
_SIGNS = {
    "limit": {"both": "→", "upper": "→ ≤", "lower": "→ ≥"},
    "slope": {"both": "=", "upper": "≤", "lower": "≥"},
    "exact": {"both": "="},
    "bound": {"both": "near", "upper": "≤", "lower": "≥"},
    "strict": {"upper": "<", "lower": ">"},
    "rate": {"both": "near", "upper": "≤", "lower": "≥"},
}


class Row(NamedTuple):
    quantity: str
    n: str
    replicates: str
    claimed: str
    tolerance: str
    estimate: str
    interval: str
    remark: str  # its verdict, unless that is a plain pass


class ShownCheck(NamedTuple):
    check: LetteredCheck
    measurements: list[Measurement]
    moments: Sequence[Moment] = ()

    @property
    def rows(self) -> list[Row]:
        return [_row(m, self.check) for m in self.measurements if m.basis != "arithmetic"]

    @property
    def sentences(self) -> list[str]:
        """What fits no column."""
        cases = [m for m in self.measurements if m.basis == "arithmetic"]
        return list(filter(None, [sentence_on(self.moments), _exact_words(cases)]))


def leading_check(section: ClaimSection) -> LetteredCheck | None:
    """The instance that measures the conclusion. No estimate has a say in the choice."""
    named = named_checks(section.claim.figure, [each.check for each in section.checks])

    def rank(each: LetteredCheck) -> tuple[bool, float, bool]:
        nearest = min((section.precedence(m) for m in _judged(each)), default=math.inf)
        return not each.check.meets_hypotheses, nearest, each.check not in named

    return min(section.having("instance"), key=rank, default=None)


def shown_checks(
    section: ClaimSection, drawn: Mapping[str, Measurement | None] | None = None
) -> list[ShownCheck]:
    """The leading check, and any that failed or has a caveat.

    A main result adds the checks in `drawn`, by letter, each with the measurement in its figure.
    """
    lead, drawn = leading_check(section), drawn or {}
    ranks = {m.quantity: section.precedence(m) for m in (_judged(lead) if lead else [])}
    of_a_procedure = sum(rank < len(OF_A_PROCEDURE) for rank in ranks.values())
    most = _MOST_ROWS if drawn else min(of_a_procedure, _MOST_ROWS) or _MOST_MINOR_ROWS
    found = [
        _shown(each, section, most if each is lead else 1, drawn.get(each.letter))
        for each in section.checks
        if each is lead or each.letter in drawn or each.check.caveats or not each.check.passed
    ]
    return sorted(found, key=lambda each: (each.check.check.passed, each.check is not lead))


def counterexamples(sections: Iterable[ClaimSection]) -> list[ShownCheck]:
    """The first check that refuted the printed statement, of claims that share an erratum."""
    exhibited = (section for section in sections if section.is_exhibited)
    return [_shown(section.having("erratum")[0], section, 1) for section in exhibited][:1]


def _shown(
    each: LetteredCheck, section: ClaimSection, most: int, drawn: Measurement | None = None
) -> ShownCheck:
    """One measurement for each of its leading quantities, and for each that went wrong."""
    by_quantity: dict[tuple[str, str], Measurement] = {}
    for m in sorted([*_judged(each), *_doubtful(each)], key=lambda m: _weight(m, each, drawn)):
        by_quantity[m.quantity, m.purpose] = m
    names = [m.quantity for m in each.check.measurements]
    ordered = sorted(
        by_quantity.values(), key=lambda m: (section.precedence(m), names.index(m.quantity))
    )
    needed = [m for m in ordered if m is drawn or _is_doubtful(m) or m.basis == "arithmetic"]
    others = [m for m in ordered if m not in needed][: max(most - len(needed), 0)]
    kept = [m for m in ordered if m in needed or m in others]
    moments = [moment for m in kept if most > 1 or _is_doubtful(m) for moment in m.moments]
    return ShownCheck(each, kept, _least_sharp(moments) if moments else [])


def _judged(each: LetteredCheck) -> list[Measurement]:
    """Of a control or a counterexample, only what it is meant to refute."""
    expected = "supported" if each.check.role == "instance" else "refuted"
    found = [m for m in each.check.measurements if m.expected == expected]
    return [m for m in found if m.purpose == "conclusion"] or found


def _is_doubtful(m: Measurement) -> bool:
    return m.verdict != m.expected or bool(m.caveat)


def _doubtful(each: LetteredCheck) -> list[Measurement]:
    return list(filter(_is_doubtful, each.check.measurements))


def _weight(m: Measurement, each: LetteredCheck, drawn: Measurement | None) -> tuple[float, ...]:
    """Trouble, then the largest n, then the setting that is least favourable to the claim."""
    is_missed, is_named = m.verdict != m.expected, m.law in each.named_laws
    beyond = overshoot(m.estimate or 0.0, m.target or 0.0, m.side)
    is_refuted = is_missed and m.verdict == "refuted"
    return is_refuted, is_missed, bool(m.caveat), m is drawn, is_named, m.n or 0, beyond


def _resolution(m: Measurement) -> float | None:
    """How far from its target the band reaches, on the side that counts."""
    if m.tolerance or m.band is None or m.target is None:
        return m.tolerance
    low, high = m.band
    below = [m.target - low] if low is not None and m.side != "upper" else []
    above = [high - m.target] if high is not None and m.side != "lower" else []
    return max(below + above, default=None)


def _row(m: Measurement, each: LetteredCheck) -> Row:
    sequence, sign = MeasuredSequence([m]), _SIGNS.get(m.basis or "", {}).get(m.side, "")
    words = [m.quantity, "log-log slope" * sequence.is_slope, setting(m.parameters)]
    words += [m.purpose * (m.purpose != "conclusion"), "worst of a region" * bool(m.region)]
    if m.law and not m.region:
        named = "law found" if m.verdict == "refuted" else "hardest law"
        words.append(named if m.law in each.named_laws else m.law)
    width = None if m.basis == "strict" else _resolution(m)
    summary = sequence.summary.removesuffix(" distance")
    return Row(
        with_summary(", ".join(filter(None, words)), summary),
        count(m.n),
        count(m.replicates),
        "–" if m.target is None else f"{sign} {brief(m.target)}",
        "–" if width is None else rounded_up(width),
        *columns(m)[:2],
        "with a caveat" if m.caveat else (m.verdict or "") * _is_doubtful(m),
    )


def _least_sharp(moments: list[Moment]) -> list[Moment]:
    """The spread that may be furthest off. A centre goes with it only if shown to be off."""
    worst = max(moments, key=lambda each: (each.name == "spread", each.gap_interval[1] or math.inf))
    centres = [
        m for m in moments if m.name == "centre" and m.scope == worst.scope and m.gap_interval[0]
    ]
    return [worst, *sorted(centres, key=lambda each: -each.gap)[:1]]


def _exact_words(cases: Sequence[Measurement]) -> str:
    if not cases:
        return ""
    tried = counted(sum(m.replicates for m in cases), "case")
    is_refuted = any(m.verdict == "refuted" for m in cases)
    return f"{'Refuted' if is_refuted else 'Holds'} by direct calculation, on {tried} tried."
