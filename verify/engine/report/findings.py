"""A comparison's changes, gathered so that one fault at many n and settings is one finding."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from verify.engine.evidence.record import QUIET, Change, Comparison, Status

# The most pressing first.
WORDS: dict[Status, str] = {
    "worse": "worse",
    "undecided": "undecided",
    "removed": "removed",
    "better": "better",
    "changed": "changed",
    "added": "added",
    "within noise": "changed within noise",
    "identical": "identical",
}


class Finding(NamedTuple):
    largest: Change
    others: list[Change]

    @property
    def elsewhere(self) -> str:
        if not self.others:
            return ""
        checks = len({each.check for each in self.others} - {self.largest.check})
        also = f", also in {checks} other check{'s' * (checks > 1)}" * bool(checks)
        return f"and {len(self.others)} more like it{also}"


def findings_of(changes: Iterable[Change]) -> list[Finding]:
    """One for each status and quantity, the most pressing first."""
    groups: dict[object, list[Change]] = {}
    for change in sorted(changes, key=lambda change: list(WORDS).index(change.status)):
        if change.status not in QUIET:
            what = change.quantity or change.name or (change.check, change.detail)
            groups.setdefault((change.status, what), []).append(change)
    ranked = (sorted(group, key=_size, reverse=True) for group in groups.values())
    return [Finding(largest, others) for largest, *others in ranked]


def tally(comparison: Comparison) -> str:
    counts = Counter(change.status for change in comparison.changes)
    return ", ".join(f"{counts[name]} {word}" for name, word in WORDS.items() if counts[name])


def _size(change: Change) -> float:
    if change.old is None or change.new is None:
        return 0.0
    return abs(change.new - change.old) / (change.margin or 1)
