"""A search's laws as a report shows them: in few digits, and with where each was judged.

The evidence keeps each law's sentence as it was written, because baselines pair by it.
"""

import re
from collections.abc import Sequence

from verify.engine.estimate import overshoot
from verify.engine.evidence.record import WORST_AT_EACH_N, Check, Measurement, Search, SearchedLaw
from verify.engine.report.numbers import gap

_DECIMAL = re.compile(r"(?<![\w.])(\d+\.\d+)(?:e[-+]\d+)?(?!\w|\.\d)")
_DIGITS = 3


class JudgedLaw(SearchedLaw):
    """Its own `n` is the least that it needed, which may be far below that of its verdict."""

    judged_at: int
    judged_score: float | None  # in tolerances, as its score is; None if its band has no width


def for_reading(check: Check) -> Check:
    """No verdict, measured number or recipe changes."""
    if not check.searches:
        return check
    sentences = _sentences(check.searches)
    judged = {m.law for m in check.measurements} & sentences.keys()

    def reworded(text: str) -> str:
        for law in sorted(judged, key=len, reverse=True):
            text = text.replace(law, sentences[law])
        return text

    def shown(law: SearchedLaw, *, is_uniform: bool) -> SearchedLaw:
        own = [
            m
            for m in check.measurements
            if (m.name.endswith(WORST_AT_EACH_N) if is_uniform else m.law == law.description)
        ]
        return _judged(law, own).model_copy(update={"description": sentences[law.description]})

    def whole(search: Search) -> Search:
        is_uniform = bool(search.worst_by_n)
        fields = {
            "laws": [shown(law, is_uniform=False) for law in search.laws],
            "worst_by_n": [shown(law, is_uniform=True) for law in search.worst_by_n],
            "hardest": search.hardest and shown(search.hardest, is_uniform=is_uniform),
        }
        return search.model_copy(update=fields)

    measurements = [
        m.model_copy(update={"name": reworded(m.name), "law": reworded(m.law)}) if m.law else m
        for m in check.measurements
    ]
    notes, searches = [*map(reworded, check.notes)], [*map(whole, check.searches)]
    return check.model_copy(
        update={"measurements": measurements, "notes": notes, "searches": searches}
    )


def rounded(sentence: str, digits: int = _DIGITS) -> str:
    """A number that was rounded keeps its zeros, so that it does not pass for an exact one.

    >>> rounded("baseline 0.999997, n^-0.000711079, 0.25, 1234.56, 3.14159e-07, v1.2345, 25600")
    'baseline 1.00, n^-0.000711, 0.25, 1235, 3.14e-07, v1.2345, 25600'
    """

    def number(found: re.Match[str]) -> str:
        if len(found[1].replace(".", "").lstrip("0")) <= digits:
            return found[0]
        value = float(found[0])
        return (
            f"{value:.0f}" if 10**digits - 1 <= value < 1e6 else f"{value:#.{digits}g}".rstrip(".")
        )

    return _DECIMAL.sub(number, sentence)


def _sentences(searches: Sequence[Search]) -> dict[str, str]:
    """Two laws that were judged get the digits that tell them apart."""
    laws = [law for s in searches for law in (*s.laws, *s.worst_by_n, s.hardest) if law]
    found = {law.description: rounded(law.description) for law in laws}
    judged = {law.description for law in laws if law.verdict}
    for text in judged:
        for digits in range(_DIGITS, 18):
            found[text] = rounded(text, digits)
            if all(rounded(other, digits) != found[text] for other in judged - {text}):
                break
    # The search has already dropped each digit that its counterexample can do without.
    simplest = (s.hardest for s in searches if s.hardest and not s.worst_by_n)
    return found | {
        law.description: law.description for law in simplest if law.verdict == "refuted"
    }


def _judged(law: SearchedLaw, own: Sequence[Measurement]) -> SearchedLaw:
    decided = [m for m in own if m.verdict and m.n]
    decided = [m for m in decided if m.purpose == "conclusion"] or decided
    decided = [m for m in decided if m.verdict == law.verdict] or decided
    if not (law.verdict and decided):
        return law
    scores = [score for m in decided if (score := _score(m)) is not None]
    found = {"judged_at": max(m.n or 0 for m in decided), "judged_score": max(scores, default=None)}
    return JudgedLaw.model_validate(dict(law) | found)


def _score(m: Measurement) -> float | None:
    if m.estimate is None or m.target is None:
        return None
    low, high = m.band or (None, None)
    ends = {"both": (low, high), "upper": (high,), "lower": (low,)}[m.side]
    tolerance = m.tolerance or max(gap(m, end) or 0.0 for end in ends)
    if not tolerance:
        return None
    found = overshoot(m.estimate, m.target, m.side)
    return max([found / tolerance, *(each.gap / each.tolerance for each in m.moments)])
