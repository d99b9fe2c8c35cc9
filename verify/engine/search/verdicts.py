"""Reading one searched law's measurements: its verdict, and the n that it needed."""

from collections.abc import Sequence

from verify.engine.checking.roles import conclude, expects_failure
from verify.engine.evidence.record import Measurement, Role, Verdict
from verify.engine.montecarlo import limits
from verify.engine.montecarlo.quantities import Estimate

# A gap that is shown to keep less than this share over a factor of 16 is falling, however slowly.
_STILL_FALLING = 0.85


def sparing_the_slow(measurements: Sequence[Measurement]) -> list[Measurement]:
    """Withdraw the refutation of a limit whose gap is shown to be falling still.

    The ordinary rule wants the gap halved, which suits a law that someone chose. A search seeks
    out the slowest law of its family, and slow is not false.
    """
    advice = (
        "The gap to the limit is outside the tolerance but still falling, so the law may only be "
        "slow. Raise up_to=, or bound the family's constants."
    )
    return [
        m.model_copy(update={"verdict": "inconclusive", "advice": advice})
        if m.verdict == "refuted" and m.basis == "limit" and _is_falling(m, measurements)
        else m
        for m in measurements
    ]


def verdict_on(role: Role, measurements: Sequence[Measurement]) -> Verdict:
    """`refuted` only for a counterexample, which in a control must also meet every `within`."""
    verdict, passed = conclude(role, measurements)
    assert verdict
    return (
        "inconclusive" if verdict == "refuted" and expects_failure(role) and not passed else verdict
    )


def n_needed(measurements: Sequence[Measurement]) -> int | None:
    """The n from which every limit is shown to stay in its tolerance, or else the n reached."""
    judged = [m for m in measurements if m.verdict]
    conclusions = [m for m in judged if m.purpose == "conclusion"] or judged
    return max((_first_inside(top, measurements) for top in conclusions), default=None)


def _first_inside(top: Measurement, measurements: Sequence[Measurement]) -> int:
    n = top.n or 0
    if top.basis == "limit" and top.verdict == "supported":
        for rung in reversed(_below(top, measurements)):
            if _gap(rung, top).high > (top.tolerance or 0):
                break
            n = rung.n or n
    return n


def _is_falling(top: Measurement, measurements: Sequence[Measurement]) -> bool:
    far_below = [m for m in _below(top, measurements) if (m.n or 0) * limits.SPAN <= (top.n or 0)]
    return _gap(top, top).high < _STILL_FALLING * _gap(far_below[-1], top).low


def _below(top: Measurement, measurements: Sequence[Measurement]) -> list[Measurement]:
    same = [m for m in measurements if m.quantity == top.quantity and (m.n or 0) < (top.n or 0)]
    return sorted(same, key=lambda m: m.n or 0)


def _gap(rung: Measurement, top: Measurement) -> Estimate:
    low, high = rung.interval or (None, None)
    ends = float("-inf") if low is None else low, float("inf") if high is None else high
    return limits.gap(Estimate(rung.estimate or 0.0, *ends), top.target or 0.0, top.side)
