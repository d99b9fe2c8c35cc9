"""How each of a claim's hypotheses was tested: where it was measured, and what breaks it."""

from collections.abc import Iterable
from typing import NamedTuple

from verify.engine.evidence.record import Check, Measurement
from verify.engine.report.content.checks import LetteredCheck
from verify.engine.report.content.claims import ClaimSection
from verify.engine.report.numbers import listed

HYPOTHESES_NOTE = (
    "A claim's table of hypotheses counts the instances on which each was measured and found to "
    "hold. A check breaks one alone if it shows that one failing, and all others that were ever "
    "measured holding. Where no check measures the broken one, the table says “as declared”. If "
    "the conclusion holds anyway, the claim may be stronger than stated."
)


class Breach(NamedTuple):
    check: LetteredCheck
    alone: str
    conclusion: str


class HypothesisRow(NamedTuple):
    name: str
    text: str  # prose
    measured: str  # on how many of the instances
    breaches: list[Breach]
    is_untested: bool


def hypothesis_rows(section: ClaimSection) -> list[HypothesisRow]:
    checks = [each.check for each in section.checks]
    instances = [check for check in checks if check.meets_hypotheses]
    measurable = {m.hypothesis for check in checks for m in _judged(check, "hypothesis")} - {""}
    names, rows = set(section.claim.hypotheses), []
    for name, text in section.claim.hypotheses.items():
        count = sum(name in _holding(check) for check in instances)
        breaches = [
            Breach(each, _alone(each.check, name, measurable, names), _conclusion(each.check))
            for each in section.checks
            if each.check.breaks == name or name in _failing(each.check)
        ]
        measured = f"{count} of {len(instances)}" if name in measurable else "–"
        rows.append(HypothesisRow(name, text, measured, breaches, not (count or breaches)))
    return rows


def _judged(check: Check, purpose: str) -> list[Measurement]:
    return [m for m in check.measurements if m.purpose == purpose and m.verdict]


def _names(measurements: Iterable[Measurement]) -> set[str]:
    return {m.hypothesis for m in measurements if m.hypothesis}


def _failing(check: Check) -> set[str]:
    return _names(m for m in _judged(check, "hypothesis") if m.verdict == "refuted")


def _holding(check: Check) -> set[str]:
    judged = _judged(check, "hypothesis")
    return _names(judged) - _names(m for m in judged if m.verdict != "supported")


def _alone(check: Check, name: str, measurable: set[str], names: set[str]) -> str:
    failing = _failing(check)
    if others := sorted((failing | ({check.breaks} & names)) - {name}):
        return f"no, also {listed(others)}"
    if not (measurable and measurable - {name} <= _holding(check)):
        return "not shown"
    if name not in measurable:
        return "as declared"
    return "yes" if name in failing else "not shown"


def _conclusion(check: Check) -> str:
    verdicts = {m.verdict for m in _judged(check, "conclusion")}
    if check.verdict == "error" or not verdicts:
        return "undecided"
    if "refuted" in verdicts:
        return "fails"
    return "holds anyway" if verdicts == {"supported"} and not check.cut_short else "undecided"
