"""Bands: where a claim puts the true value at each n, and why."""

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real
from typing import Any, Literal

Value = float | Callable[..., float]  # a function takes n, and any parameter of `over` by name
Kind = Literal[
    "size", "coverage", "power", "disagreement", "probability", "distance", "ky fan", "quantile",
    "mean", "slope", "level ratio",
]  # fmt: skip

# How close to its limit each kind of quantity must come. These are fixed before any run.
TOLERANCES: dict[str, float] = {
    "size": 0.01,
    "coverage": 0.01,
    "disagreement": 0.01,
    "power": 0.02,
    "probability": 0.02,
    "distance": 0.03,
    "ky fan": 0.05,
    "quantile": 0.05,
    "mean": 0.05,
}
KINDS_WITH_UNITS = ("quantile", "mean")  # their tolerance is a share of a limit other than 0
KINDS_OF_CHANCE = ("size", "coverage", "disagreement", "power", "probability")
_WIDEST_SLOPE = 0.1
_SMALL_CHANCE_SHARE = 1 / 5  # of a limit's distance from 0 or 1, if the tolerance would span that


def _at(value: Value, n: int) -> float:
    return float(value(n) if callable(value) else value)


@dataclass(frozen=True)
class Band:
    """A target, widened on one or both sides by a resolution and an allowance that shrinks."""

    basis: Literal["exact", "bound", "limit", "slope", "strict", "rate"]
    because: str
    centre: Value
    resolution: Value  # of a limit or a slope, a number once the band is settled
    allowance: Value = 0.0
    side: Literal["both", "upper", "lower"] = "both"

    def __post_init__(self) -> None:
        if not (self.because.strip() or self.basis in ("limit", "slope")):
            raise ValueError("because must give the reason for the band")
        if not (callable(self.resolution) or 0 <= self.resolution < math.inf):
            raise ValueError(f"resolution must be finite and at least 0, got {self.resolution}")
        if self.side not in ("both", "upper", "lower"):
            raise ValueError(f"side must be 'both', 'upper' or 'lower', got {self.side!r}")

    def target(self, n: int) -> float:
        return _at(self.centre, n)

    def resolution_at(self, n: int) -> float:
        return _at(self.resolution, n)

    def tolerance(self, n: int) -> float:
        return self.resolution_at(n) + _at(self.allowance, n)

    def ends(self, n: int) -> tuple[float, float]:
        target, tolerance = self.target(n), self.tolerance(n)
        if not (math.isfinite(target) and 0 <= tolerance < math.inf):
            raise ValueError(f"the band at n = {n} is {target} ± {tolerance}, which is no range")
        return (
            -math.inf if self.side == "upper" else target - tolerance,
            math.inf if self.side == "lower" else target + tolerance,
        )

    def sharpened(self, factor: float) -> "Band":
        """With a finer resolution. The tolerance of a limit or a slope is the same in every run."""
        if self.basis in ("limit", "slope"):
            return self
        return replace(self, resolution=lambda n: self.resolution_at(n) * factor)

    def between(self, earlier: int, top: int) -> "Band":
        """A rate that is a function becomes the slope that it has between these two n."""
        if not (self.basis == "slope" and callable(self.centre)):
            return self
        before, after = self.target(earlier), self.target(top)
        if not 0 < after < before < math.inf:
            raise ValueError(
                "the rate is the positive function that the quantity falls like, such as lambda n: "
                f"log(n) / n; it gave {before:.3g} at n = {earlier} and {after:.3g} at n = {top}"
            )
        slope = math.log(after / before) / math.log(top / earlier)
        # A slow rate must still be told from a constant.
        return replace(self, centre=slope, resolution=min(self.resolution_at(top), -slope / 2))

    def settled(self, kind: Kind, parameters: Mapping[str, Any], *, relaxed: bool) -> "Band":
        """The band for one kind of quantity, at one point of `over`."""
        centre, resolution, allowance = (
            with_parameters(v, parameters) for v in (self.centre, self.resolution, self.allowance)
        )
        if self.basis != "limit":
            return replace(self, centre=centre, resolution=resolution, allowance=allowance)
        limit, within = _free_of_n(centre, "a limit"), _free_of_n(resolution, "its tolerance")
        unit = abs(limit) if kind in KINDS_WITH_UNITS and limit else 1
        widest = TOLERANCES[kind] * unit * (2 if relaxed else 1)
        if within > widest * (1 + 1e-9):
            raise ValueError(
                f"within={within:g} would widen the tolerance, which is {widest:.3g} for "
                f"this {kind}. It may only be tightened; try a larger n, or up_to="
            )
        tolerance, room = within or widest, min(limit, 1 - limit)
        if kind in KINDS_OF_CHANCE and 0 < room <= tolerance * (1 + 1e-9):
            tolerance = room * _SMALL_CHANCE_SHARE
        return replace(self, centre=limit, resolution=tolerance)


def with_parameters(value: Any, parameters: Mapping[str, Any]) -> Any:
    """A function is given those of the parameters that it names."""
    if not (parameters and callable(value)):
        return value
    try:
        wanted = inspect.signature(value).parameters
    except ValueError:  # a built-in function, which can take only n
        return value
    return partial(value, **{name: parameters[name] for name in parameters if name in wanted})


def _free_of_n(value: Value, what: str) -> float:
    if not callable(value):
        return value
    try:
        inspect.signature(value).bind()
    except TypeError:
        raise ValueError(
            f"{what} cannot depend on n: give tends_to a number, or a function of the parameters "
            "in over= alone"
        ) from None
    return value()


def tends_to(
    limit: Value,
    *,
    within: Value | None = None,
    side: Literal["both", "upper", "lower"] = "both",
    because: str = "",
) -> Band:
    """The quantity converges to `limit`, so at the largest n it must lie within a tolerance of it.

    The tolerance comes from the quantity's kind; `within` may tighten it. With `side="upper"`
    only an excess counts against the claim, and with `side="lower"` only a shortfall.
    """
    if not (callable(limit) or (isinstance(limit, Real) and math.isfinite(limit))):
        raise ValueError(f"the limit must be a finite number, got {limit!r}")
    if within is not None and not callable(within) and not 0 < within < math.inf:
        raise ValueError(f"within must be a positive number, got {within!r}")
    return Band("limit", because, limit, within or 0.0, side=side)


def falls_as(
    rate: Value, *, within: float = 0.05, or_faster: bool = False, because: str = ""
) -> Band:
    """The quantity's magnitude is some constant times `n**-rate`, or times the function `rate(n)`.

    Its slope on logarithmic axes must be the rate's, give or take `within`. With `or_faster` any
    steeper slope will do, as in a claim of the form O(rate). A function, such as
    `lambda n: log(n) / n`, stands for the slope that it has between the two n that are compared,
    and `within` is then at most half of that slope.
    """
    if not (callable(rate) or 0 < rate < math.inf):
        raise ValueError(f"rate must be positive, as in falls_as(0.5) for 1/√n; got {rate!r}")
    if not 0 < within <= _WIDEST_SLOPE or (not callable(rate) and within >= rate):
        raise ValueError(
            f"within must be positive, at most {_WIDEST_SLOPE} and below the rate; got {within!r}"
        )
    centre = rate if callable(rate) else -rate
    return Band("slope", because, centre, within, side="upper" if or_faster else "both")


def below(value: Value, *, because: str) -> Band:
    """The true value is strictly less than `value`."""
    return Band("strict", because, value, 0.0, side="upper")


def above(value: Value, *, because: str) -> Band:
    """The true value is strictly greater than `value`."""
    return Band("strict", because, value, 0.0, side="lower")


def exactly(value: Value, *, resolution: Value, because: str) -> Band:
    """The value at each n is known, and the band is `value ± resolution`."""
    return Band("exact", because, value, resolution)


def at_most(bound: Value, *, resolution: Value, because: str) -> Band:
    """A proved upper bound, which may be attained. The band ends at `bound + resolution`."""
    return Band("bound", because, bound, resolution, side="upper")


def at_least(bound: Value, *, resolution: Value, because: str) -> Band:
    """A proved lower bound, which may be attained. The band starts at `bound - resolution`."""
    return Band("bound", because, bound, resolution, side="lower")


def bounded_by(
    bound: Callable[[int], float], *, because: str, around: float = 0.0, resolution: Value = 0.0
) -> Band:
    """A proved bound on the gap to a limit, such as Berry-Esseen's.

    The band is `around ± (bound(n) + resolution)`.
    """
    return Band("bound", because, around, resolution, bound)


def approaching(
    limit: Value,
    *,
    resolution: Value,
    allowance: float,
    rate: float,
    because: str,
    side: Literal["both", "upper", "lower"] = "both",
) -> Band:
    """The limit, give or take `resolution + allowance * n**-rate`.

    Prefer `tends_to`, or `falls_as` for a rate: an allowance that was not derived can pass a
    sequence that never converges.
    """
    if not (rate > 0 and allowance >= 0):
        raise ValueError(f"need rate > 0 and allowance >= 0, got {rate} and {allowance}")
    return Band("rate", because, limit, resolution, lambda n: allowance * n**-rate, side)
