"""A comparison in words, for the terminal and the report."""

from collections import Counter

from verify.evidence import change
from verify.evidence.record import Change, Comparison, Status
from verify.evidence.standing import format_number

# The most pressing first.
WORDS: dict[Status, str] = {
    "worse": "worse",
    "better": "better",
    "changed": "changed",
    "removed": "removed",
    "added": "added",
    "within noise": "changed within noise",
    "identical": "identical",
}
QUIET: tuple[Status, ...] = ("within noise", "identical")

RULE = (
    "Worse means further from the target, significantly and by more than a margin: "
    f"{change.MARGINS['size']:g} for a size or a disagreement, {change.RELATIVE_MARGIN:.0%} for a "
    f"quantile, and {change.OTHER_MARGIN:g} otherwise. Controls are compared by verdict alone."
)


def ordered(comparison: Comparison) -> list[Change]:
    return sorted(comparison.changes, key=lambda each: list(WORDS).index(each.status))


def tally(comparison: Comparison) -> str:
    counts = Counter(each.status for each in comparison.changes)
    return ", ".join(f"{counts[name]} {word}" for name, word in WORDS.items() if counts[name])


def is_clear(comparison: Comparison) -> bool:
    """Whether the gate opens. One that compared nothing stays shut."""
    compared = any(each.status not in ("added", "removed") for each in comparison.changes)
    return compared and not comparison.regressed


def conclusion(comparison: Comparison) -> str:
    if is_clear(comparison):
        return "No regression"
    return "Regression found" if comparison.regressed else "Nothing in common to compare"


def caveat(comparison: Comparison) -> str:
    return comparison.unpaired and (
        f"The runs cannot be paired, because {comparison.unpaired}. They were compared by their "
        "intervals alone, which can miss a small loss."
    )


def lines(comparison: Comparison, *, every: bool) -> list[str]:
    """A line for each measurement, or for each that stands out, ending with the most pressing."""
    shown = [each for each in comparison.changes if every or each.status not in QUIET]
    shown.sort(key=lambda each: -list(WORDS).index(each.status))
    width = max((len(WORDS[each.status]) for each in shown), default=0)
    closing = [
        caveat(comparison),
        RULE if comparison.regressed else "",
        f"{conclusion(comparison)}, against {comparison.baseline}: {tally(comparison)}.",
    ]
    rows = [f"{WORDS[each.status]:<{width}}  {_describe(each)}" for each in shown]
    return [*rows, *filter(None, closing)]


def _describe(each: Change) -> str:
    place = each.check + (f", {each.name}" if each.name else "")
    place += f" at n = {each.n}" if each.n else ""
    facts = []
    if each.old is not None or each.new is not None:
        facts.append(f"{format_number(each.old)} → {format_number(each.new)}")
    if each.target is not None and each.status != "identical":
        facts.append(f"target {format_number(each.target)}")
        facts.append(f"{each.pairs} pairs" if each.pairs else "not paired")
    facts += filter(None, [each.detail])
    return f"{place}: {', '.join(facts)}" if facts else place
