"""The prose in evidence: writing out its paper's macros, and finding what will not typeset."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from verify.engine.evidence import Record, claims, pictures, record
from verify.engine.evidence.claims import Claim
from verify.engine.evidence.record import Check, Evidence
from verify.engine.report.named_figure import unmatched_figure
from verify.engine.report.text import formulas
from verify.engine.report.text.macros import expanded
from verify.engine.report.text.prose import (
    can_be_typeset,
    paragraphs,
    unlinked_lines,
    with_formulas,
)
from verify.engine.report.text.references import with_numbers

R = TypeVar("R", bound=Record)
TextChange = Callable[[Record, str, str], str]  # from a record, a field's name and its text

_PROSE: dict[type[Record], set[str]] = {
    claims.Claim: {"statement", "remark", "hypotheses"},
    claims.Erratum: {"summary", "printed", "correction", "counterexample", "consequences"},
    record.Check: {"law", "breaks"},
    record.Measurement: {"because"},
    pictures.Picture: {"caption"},
    record.Search: {"family"},
}
_PLAIN_HEADINGS = {
    "title", "quantity", "label", "x_label", "y_label", "axis", "notes", "description",
}  # fmt: skip
# What is meant as mathematics: dollar signs around a letter or some TeX, or TeX's other brackets.
_MEANT = re.compile(r"\$+(?:\s*[^\W\d]\s*|[^$]*[\\^_=][^$]*)\$+|\\\(.*?\\\)|\\\[.*?\\\]")


def is_prose(owner: Record, field: str) -> bool:
    return field in _PROSE.get(type(owner), ())


def with_text(owner: R, change: TextChange) -> R:
    """A copy of a record, with all the text in it and below it passed through `change`."""

    def changed(field: str, value: Any) -> Any:
        if isinstance(value, str):
            return change(owner, field, value)
        if isinstance(value, Record) and not isinstance(value, record.Outcomes):
            return with_text(value, change)
        if isinstance(value, list) and value and isinstance(value[0], str | Record):
            return [changed(field, each) for each in value]
        if isinstance(value, dict):
            return {changed(field, key): changed(field, each) for key, each in value.items()}
        return value

    update = {field: new for field, old in owner if old and (new := changed(field, old)) != old}
    return owner.model_copy(update=update) if update else owner


def with_macros_expanded(evidence: Evidence) -> Evidence:
    """References gain their numbers too. A formula that would not typeset is left as typed."""
    papers = {claim.id: claim.paper for claim in evidence.claims}

    def formula(defined: dict[str, str], tex: str) -> str:
        return full if can_be_typeset(full := expanded(tex, defined).strip()) else tex

    def expand(part: R, claim_id: str) -> R:
        if not ((paper := papers.get(claim_id)) and (paper.macros or paper.numbers)):
            return part

        def full(owner: Record, field: str, text: str) -> str:
            if not is_prose(owner, field):
                return text
            return with_numbers(with_formulas(text, partial(formula, paper.macros)), paper.numbers)

        return with_text(part, full)

    return evidence.model_copy(
        update={
            "claims": [expand(claim, claim.id) for claim in evidence.claims],
            "checks": [expand(check, check.claim) for check in evidence.checks],
        }
    )


def formula_warnings(evidence: Evidence) -> list[str]:
    """A line for each formula that is printed as typed, and each named figure that is missing."""
    macros, evidence = _macros(evidence), with_macros_expanded(evidence)
    lines: dict[str, str] = {}  # by formula and cause, so that a repeated one is named once

    def look(part: Claim | Check, owner: Record, field: str, text: str) -> str:
        defined = macros.get(part.id if isinstance(part, Claim) else part.claim, {})
        if is_prose(owner, field):
            found = _left_as_typed(text, defined)
        else:
            cause = "this field is plain text; use Unicode there, such as √n or x²"
            found = [(each, cause) for each in _MEANT.findall(text) if field in _PLAIN_HEADINGS]
        for typed, cause in found:
            ending = f"{typed} is printed as typed, because {cause}."
            lines.setdefault(ending, f"Warning: {part.id}, {field}: {ending}")
        return text

    parts: list[Claim | Check] = [*evidence.claims, *evidence.checks]
    for part in parts:
        with_text(part, partial(look, part))
    return [*lines.values(), *_missing_figures(evidence)]


def _missing_figures(evidence: Evidence) -> list[str]:
    """A check that was left out, or that stopped early, may be the one with the name."""
    found = []
    for claim in [] if evidence.partial or evidence.unfinished else evidence.claims:
        checks = [check for check in evidence.checks if check.claim == claim.id]
        if all(check.passed for check in checks) and (cause := unmatched_figure(claim, checks)):
            found.append(f"Warning: {claim.id}, figure: {cause}")
    return found


def _macros(evidence: Evidence) -> dict[str, dict[str, str]]:
    return {claim.id: claim.paper.macros for claim in evidence.claims if claim.paper}


def _left_as_typed(prose: str, macros: dict[str, str]) -> list[tuple[str, str]]:
    found = []

    def note(tex: str) -> str:
        if not can_be_typeset(tex):
            typed = tex if tex.startswith(r"\begin") else f"${tex}$"
            found.append((typed, _cause(" ".join(unlinked_lines(expanded(tex, macros))))))
        return "x"

    # What is left once the formulas are blanked was never recognised as one.
    cause = "a formula goes between dollar signs, with no space just inside and no digit after"
    for pieces in paragraphs(with_formulas(prose, note)):
        for piece in pieces:
            found += [(each, cause) for each in _MEANT.findall(piece.content)]
    return found


def _cause(tex: str) -> str:
    if not (unknown := formulas.unknown_commands(tex)):
        return "it is malformed"
    if r"\begin" in unknown:
        return "one of its environments is not supported"
    return f"{unknown[0]} is not known or cannot be expanded; define it in Paper(macros=...)"
