"""The centre and the spread that are measured beside a distance, and how they are put in words."""

from collections.abc import Iterable
from typing import Literal

from verify.engine.evidence import Ends, Record

MomentName = Literal["centre", "spread"]
# Whether the claimed law is normal, another law of numbers, a law of vectors, or one given F_n.
Scope = Literal["normal", "other", "joint", "conditional"]

_OPENINGS: dict[Scope, str] = {
    "normal": "",
    "other": "in normal scores, ",
    "joint": "in its worst direction, ",
    "conditional": "for the median draw of Fₙ, ",
}


class Moment(Record):
    name: MomentName
    scope: Scope
    estimate: float  # a shift in standard deviations, or a ratio of variances
    interval: Ends
    # What is judged. It is the largest over directions, or the root mean square over F_n.
    gap: float
    gap_interval: Ends
    tolerance: float

    @property
    def in_words(self) -> str:
        found = _with_ends(self.estimate, self.interval)
        if self.name == "spread":
            words = f"the variance is {found} times the limit's"
        else:
            words = f"the mean is off by {found} standard deviations"
        if self.scope != "conditional":
            return words
        return f"{words} (root mean square error {_with_ends(self.gap, self.gap_interval)})"


def sentence_on(moments: Iterable[Moment]) -> str:
    """Such as "The variance is 1.01 [0.97, 1.05] times the limit's." """
    if not (ordered := sorted(moments, key=lambda moment: moment.name != "spread")):
        return ""
    text = _OPENINGS[ordered[0].scope] + ", and ".join(each.in_words for each in ordered)
    return f"{text[0].upper()}{text[1:]}."


def _with_ends(value: float, ends: Ends) -> str:
    digits = 2 if None in ends or (ends[1] or 0) - (ends[0] or 0) > 0.03 else 3
    middle, low, high = (
        open_end if each is None else f"{round(each, digits) + 0:.{digits}f}".replace("-", "−")
        for each, open_end in zip((value, *ends), ("", "−∞", "∞"), strict=True)
    )
    return f"{middle} [{low}, {high}]"
