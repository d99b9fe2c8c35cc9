"""Bands: where a claim puts the true value at each n, and why."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

Value = float | Callable[[int], float]


def _at(value: Value, n: int) -> float:
    return float(value(n) if callable(value) else value)


@dataclass(frozen=True)
class Band:
    """A target, widened on one or both sides by a resolution and an allowance that shrinks."""

    basis: Literal["exact", "bound", "rate"]
    because: str
    centre: Value
    resolution: float
    allowance: Value = 0.0
    side: Literal["both", "upper", "lower"] = "both"

    def __post_init__(self) -> None:
        if not self.because.strip():
            raise ValueError("because must give the reason for the band")
        if not 0 <= self.resolution < math.inf:
            raise ValueError(f"resolution must be finite and at least 0, got {self.resolution}")
        if self.side not in ("both", "upper", "lower"):
            raise ValueError(f"side must be 'both', 'upper' or 'lower', got {self.side!r}")

    def target(self, n: int) -> float:
        return _at(self.centre, n)

    def tolerance(self, n: int) -> float:
        return self.resolution + _at(self.allowance, n)

    def ends(self, n: int) -> tuple[float, float]:
        target, tolerance = self.target(n), self.tolerance(n)
        if not (math.isfinite(target) and 0 <= tolerance < math.inf):
            raise ValueError(f"the band at n = {n} is {target} ± {tolerance}, which is no range")
        return (
            -math.inf if self.side == "upper" else target - tolerance,
            math.inf if self.side == "lower" else target + tolerance,
        )

    def sharpened(self, factor: float) -> "Band":
        return replace(self, resolution=self.resolution * factor)


def exactly(value: Value, *, resolution: float, because: str) -> Band:
    """The value at each n is known: a number, or a function of n."""
    return Band("exact", because, value, resolution)


def at_most(bound: Value, *, resolution: float, because: str) -> Band:
    """A proved upper bound, which the true value may attain."""
    return Band("bound", because, bound, resolution, side="upper")


def at_least(bound: Value, *, resolution: float, because: str) -> Band:
    """A proved lower bound, which the true value may attain."""
    return Band("bound", because, bound, resolution, side="lower")


def bounded_by(
    bound: Callable[[int], float], *, because: str, around: float = 0.0, resolution: float = 0.0
) -> Band:
    """A proved bound on the gap to the limit `around`, such as Berry-Esseen's."""
    return Band("bound", because, around, resolution, bound)


def approaching(
    limit: Value,
    *,
    resolution: float,
    allowance: float,
    rate: float,
    because: str,
    side: Literal["both", "upper", "lower"] = "both",
) -> Band:
    """The limit, give or take `resolution + allowance * n**-rate`.

    `because` gives the reason for the rate and the origin of the allowance. With
    `side="upper"` only an excess counts against the claim.
    """
    if not (rate > 0 and allowance >= 0):
        raise ValueError(f"need rate > 0 and allowance >= 0, got {rate} and {allowance}")
    return Band("rate", because, limit, resolution, lambda n: allowance * n**-rate, side)
