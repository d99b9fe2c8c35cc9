"""In a table of methods, the losses that are the price of a repair.

An interval that covered too seldom must widen, and a test that rejected too often must lose power.
"""

from collections.abc import Iterator, Sequence

from verify.engine.evidence.record import Change, Measurement, estimate_of

Compared = tuple[Measurement, Change]


def is_compared(m: Measurement) -> bool:
    """The two standard errors are judged by their ratio."""
    return not (m.entry and m.entry.measure in ("empirical se", "model se"))


def allowed_for(compared: Sequence[Compared]) -> Iterator[Change]:
    for m, change in compared:
        repair = _repair(m, compared) if change.status == "worse" else ""
        update = {"status": "changed", "detail": f"the price of a better {repair}"}
        yield change.model_copy(update=update) if repair else change


def _repair(loss: Measurement, compared: Sequence[Compared]) -> str:
    """The name of what improved, if that explains the loss."""
    if not (loss.entry and (loss.entry.measure == "width" or loss.kind == "power")):
        return ""
    own = loss.entry.table, loss.entry.method, loss.n
    beside = [
        (m, c) for m, c in compared if m.entry and (m.entry.table, m.entry.method, m.n) == own
    ]

    def distance(m: Measurement) -> int:
        return sum(loss.parameters.get(name) != value for name, value in m.parameters.items())

    # With no scenario under the null, the coverage gives the size of a test of the true value.
    has_a_size = loss.kind == "power" and any(m.kind == "size" for m, _ in beside)
    kind = "size" if has_a_size else "coverage"
    witnesses = [(m, change) for m, change in beside if m.kind == kind]
    nearest = min(distance(m) for m, _ in witnesses) if has_a_size else 0
    found = [_became_honest(m, change) for m, change in witnesses if distance(m) == nearest]
    return kind if found and all(found) else ""


def _became_honest(m: Measurement, change: Change) -> bool:
    """Whether a rate that promised too much really moved to its target, and not well past it."""
    if change.status not in ("better", "changed") or m.target is None:
        return False
    if change.old is None or change.new is None:
        return False
    _, low, high = estimate_of(m)
    is_nearer = abs(change.new - m.target) < abs(change.old - m.target)
    if m.kind == "size":
        return is_nearer and change.old > m.target and high >= m.target
    return is_nearer and change.old < m.target and low <= m.target
