"""Bands: where a claim puts the true value at each n, and why."""

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real
from typing import Any, Literal

from verify.engine.estimate import Side

Value = float | Callable[..., float]  # a function may take n, and any parameter of `over` by name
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
_MOMENT_TOLERANCE = 0.05  # of a law's centre in standard deviations, and of its variance as a share
_WIDEST_SLOPE, _SLOPE_TOLERANCE = 0.1, 0.05
_ROUNDING, _ROUNDINGS_ALLOWED_FOR = 1e-12, 10**5  # of a limit, or of 1; and in how many steps
_NEGLIGIBLE = 1e-4  # of a tolerance whose units are known
_SMALL_CHANCE_SHARE = 1 / 5  # of a limit's distance from 0 or 1, if the tolerance would span that
_STARRED = inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD


def _at(value: Value, n: int) -> float:
    return float(value(n) if callable(value) else value)


def room(target: float, kind: Kind | None) -> float:
    """The target's distance from 0, or for a chance from 1 if that is nearer."""
    return min(target, 1 - target) if kind in KINDS_OF_CHANCE else abs(target)


@dataclass(frozen=True)
class Band:
    """A target, widened on one or both sides by a resolution and an allowance that shrinks."""

    basis: Literal["exact", "bound", "limit", "slope", "strict", "rate"]
    because: str
    centre: Value
    resolution: Value  # of a limit or a slope, a number once the band is settled
    allowance: Value = 0.0
    side: Side = "both"
    rate: Callable[[int], float] | None = None  # the function that a slope was taken from
    may_grow: bool = False  # a rate that need not fall
    # The rest is known once the band is settled for a quantity.
    kind: Kind | None = None
    lacks_scale: bool = False  # its tolerance is in the values' own units, whatever those are
    rounding: float = 0.0  # a limit's gap below this may be the arithmetic's, even at a small n
    moment_tolerance: float = 0.0  # for the centre and the spread, if it says that two laws agree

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

    def negligible(self, n: int) -> float:
        """Rounding errors add up like √n."""
        grown = self.rounding * max(1, math.sqrt(n / _ROUNDINGS_ALLOWED_FOR))
        return min(grown, max(self.rounding, _NEGLIGIBLE * self.tolerance(n)))

    def room(self, n: int) -> float:
        return room(self.target(n), self.kind)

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
        is_positive = 0 < after < math.inf and 0 < before < math.inf
        if not (is_positive and (after < before or self.may_grow)):
            raise ValueError(
                "the rate is a positive function of n, such as lambda n: log(n) / n; it gave "
                f"{before:.3g} at n = {earlier} and {after:.3g} at n = {top}"
                + ". For one that does not fall, use big_o"
                * is_positive
            )
        slope = math.log(after / before) / math.log(top / earlier)
        # A slow rate must still be told from a constant.
        resolution = min(self.resolution_at(top), -slope / 2 if slope < 0 else math.inf)
        return replace(self, centre=slope, resolution=resolution, rate=self.centre)

    def slope_over(self, one: int, other: int) -> float:
        """That a rate claims between any two n."""
        before, after = (self.rate(one), self.rate(other)) if self.rate else (0, 0)
        is_known = before > 0 and after > 0
        return math.log(after / before) / math.log(other / one) if is_known else self.target(other)

    def settled(
        self,
        kind: Kind,
        parameters: Mapping[str, Any],
        *,
        relaxed: bool,
        scale: float | None = 1.0,
    ) -> "Band":
        """The band for one kind of quantity, at one point of `over`.

        `scale` is None if the quantity has units and their size was not given.
        """
        centre, resolution, allowance = (
            with_parameters(v, parameters) for v in (self.centre, self.resolution, self.allowance)
        )
        if self.basis != "limit":
            return replace(
                self, centre=centre, resolution=resolution, allowance=allowance, kind=kind
            )
        limit, within = free_of_n(centre, "a limit"), free_of_n(resolution, "its tolerance")
        unit = (abs(limit) or scale or 1) if kind in KINDS_WITH_UNITS else 1
        widest = TOLERANCES[kind] * unit * (2 if relaxed else 1)
        if within > widest * (1 + 1e-9):
            raise ValueError(
                f"within={within:g} would widen the tolerance, which is {widest:.3g} for "
                f"this {kind}. It may only be tightened; try a larger n, or up_to="
                + ", or give the values' usual size as scale="
                * (scale is None and not limit)
            )
        if kind in KINDS_OF_CHANCE and 0 < room(limit, kind) <= widest * (1 + 1e-9):
            widest = room(limit, kind) * _SMALL_CHANCE_SHARE
        tolerance = min(within or widest, widest)
        return replace(
            self,
            centre=limit,
            resolution=tolerance,
            kind=kind,
            lacks_scale=scale is None and not limit,
            rounding=_NEGLIGIBLE * tolerance if scale else _ROUNDING * (abs(limit) or 1),
        )

    def with_moments(self, n: int) -> "Band":
        """If it says that a distance is 0. A wider band than usual widens theirs alike."""
        is_equality = self.basis in ("limit", "exact", "bound") and self.side != "lower"
        if not is_equality or self.centre != 0 or self.allowance != 0:
            return self
        wider = self.tolerance(n) / TOLERANCES[self.kind or "distance"]
        return replace(self, moment_tolerance=_MOMENT_TOLERANCE * max(wider, 1))


def with_parameters(value: Any, parameters: Mapping[str, Any]) -> Any:
    """A function is given those of the parameters that it names."""
    if not (parameters and callable(value)):
        return value
    try:
        wanted = inspect.signature(value).parameters
    except ValueError:  # a built-in function, which can take only n
        return value
    given = {name: parameters[name] for name in parameters if name in wanted}
    if next(iter(wanted), None) not in given:
        return partial(value, **given)
    # It does not take n first, and perhaps not at all.
    for name, each in wanted.items():
        if name not in (*given, "n") and each.default is each.empty and each.kind not in _STARRED:
            raise ValueError(
                f"a function names {name!r}, which is neither n nor a parameter in over"
            )
    if "n" in wanted and "n" not in given:
        return lambda n: value(**given, n=n)
    return lambda n=None: value(**given)


def free_of_n(value: Value, what: str) -> float:
    if not callable(value):
        return value
    try:
        inspect.signature(value).bind()
    except TypeError:
        raise ValueError(
            f"{what} cannot depend on n: give a number, or a function of the parameters in "
            "over= alone"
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

    Examples
    --------
    The coverage of a Wald interval, and a size that may stay under its level:

    >>> coverage = tends_to(0.95)
    >>> size = tends_to(0.05, side="upper")
    """
    if not (callable(limit) or (isinstance(limit, Real) and math.isfinite(limit))):
        raise ValueError(f"the limit must be a finite number, got {limit!r}")
    if within is not None and not callable(within) and not 0 < within < math.inf:
        raise ValueError(f"within must be a positive number, got {within!r}")
    return Band("limit", because, limit, within or 0.0, side=side)


def falls_as(
    rate: Value, *, within: float = _SLOPE_TOLERANCE, or_faster: bool = False, because: str = ""
) -> Band:
    """The quantity's magnitude is some constant times `n**-rate`, or times the function `rate(n)`.

    Its slope on logarithmic axes must be the rate's, give or take `within`. With `or_faster` any
    steeper slope will do, as in a claim of the form O(rate). A function, such as
    `lambda n: log(n) / n`, stands for the slope that it has between the two n that are compared,
    and `within` is then at most half of that slope.

    Examples
    --------
    The mean squared error of a kernel density estimate with the best bandwidth:

    >>> error = falls_as(4 / 5)
    """
    if not (callable(rate) or 0 < rate < math.inf):
        raise ValueError(
            f"rate must be positive, as in falls_as(0.5) for 1/√n; got {rate!r}. For a quantity "
            "that is bounded, or may grow, use big_o"
        )
    if not 0 < within <= _WIDEST_SLOPE or (not callable(rate) and within >= rate):
        raise ValueError(
            f"within must be positive, at most {_WIDEST_SLOPE} and below the rate; got {within!r}"
        )
    centre = rate if callable(rate) else -rate
    return Band("slope", because, centre, within, side="upper" if or_faster else "both")


def big_o(rate: Callable[..., float] | None = None, *, because: str = "") -> Band:
    """The quantity's magnitude is at most some constant times `rate(n)`, or is bounded.

    The rate may grow, as in `big_o(lambda n: log(n))`, and also receives the parameters in `over`
    that it names. On logarithmic axes the quantity's slope may exceed the rate's by 0.05. To say
    that something is O_p(1), give this band to a high `Quantile` of its absolute value.

    Examples
    --------
    The mean of the largest of n standard normals:

    >>> largest = big_o(lambda n: math.sqrt(math.log(n)))
    """
    if not (rate is None or callable(rate)):
        raise TypeError(f"rate is a function of n, as in big_o(lambda n: n**-0.5); got {rate!r}")
    return Band("slope", because, rate or 0.0, _SLOPE_TOLERANCE, side="upper", may_grow=True)


def below(value: Value, *, because: str) -> Band:
    """The true value is strictly less than `value`.

    Examples
    --------
    The risk of the James-Stein estimator of five normal means:

    >>> risk = below(5, because="The observations themselves have risk 5.")
    """
    return Band("strict", because, value, 0.0, side="upper")


def above(value: Value, *, because: str) -> Band:
    """The true value is strictly greater than `value`.

    Examples
    --------
    The power of a test that is strictly unbiased:

    >>> power = above(0.05, because="It rejects more often than under the null.")
    """
    return Band("strict", because, value, 0.0, side="lower")


def exactly(value: Value, *, resolution: Value, because: str) -> Band:
    """The value at each n is known, and the band is `value ± resolution`.

    Examples
    --------
    The mean of the largest of n uniform draws:

    >>> largest = exactly(lambda n: n / (n + 1), resolution=0.002, because="Its law is a beta.")
    """
    return Band("exact", because, value, resolution)


def at_most(bound: Value, *, resolution: Value, because: str) -> Band:
    """A proved upper bound, which may be attained. The band ends at `bound + resolution`.

    Examples
    --------
    The size of a permutation test:

    >>> size = at_most(0.05, resolution=0.005, because="The rows are exchangeable.")
    """
    return Band("bound", because, bound, resolution, side="upper")


def at_least(bound: Value, *, resolution: Value, because: str) -> Band:
    """A proved lower bound, which may be attained. The band starts at `bound - resolution`.

    Examples
    --------
    The coverage of a conformal prediction set:

    >>> coverage = at_least(0.9, resolution=0.01, because="The scores are exchangeable.")
    """
    return Band("bound", because, bound, resolution, side="lower")


def bounded_by(
    bound: Callable[[int], float], *, because: str, around: float = 0.0, resolution: Value = 0.0
) -> Band:
    """A proved bound on the gap to a limit, such as Berry-Esseen's.

    The band is `around ± (bound(n) + resolution)`.

    Examples
    --------
    The Kolmogorov distance from the normal law of a scaled sum of random signs:

    >>> distance = bounded_by(lambda n: 0.56 / math.sqrt(n), because="Berry-Esseen.")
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

    Examples
    --------
    The mean of the variance of standard normals, when it is divided by n:

    >>> variance = approaching(1, resolution=0.01, allowance=1, rate=1, because="It is 1 - 1/n.")
    """
    if not (rate > 0 and allowance >= 0):
        raise ValueError(f"need rate > 0 and allowance >= 0, got {rate} and {allowance}")
    return Band("rate", because, limit, resolution, lambda n: allowance * n**-rate, side)
