"""One way to read a distribution, in either of SciPy's interfaces, and at each n."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from scipy import stats
from scipy.special import ndtr

from verify.arrays import Floats
from verify.engine.bands import Band, with_parameters
from verify.engine.quantities.quantity import Quantity

# A draw within rounding error of an atom is on it. Any more would hide a narrow continuous law.
_ROUNDING = 64 * np.finfo(float).eps
_NEAR_AN_END = 1024  # roundings; further off, one of them holds next to nothing of any law


def require_law(law: Any, name: str, *, may_be_joint: bool = False) -> None:
    """SciPy accepts impossible parameters, and then answers every question with NaN."""
    if depends_on_n(law):  # what it gives is checked at each n
        return
    if may_be_joint and is_joint(law):
        for part in law if isinstance(law, tuple) else ():
            require_law(part, name)
        return
    if is_joint(law) or not hasattr(law, "cdf"):
        raise TypeError(
            f"{name!r}: to= takes a distribution such as stats.norm(), or a function of n that "
            f"gives one; got {law!r}"
        )
    with np.errstate(over="ignore"):  # in small units, these points lie far out
        chances = law.cdf(np.array([-1.0, 0.0, 0.5, 1.0, 2.0]))
    if np.isnan(chances).all():
        raise ValueError(f"{name!r}: the cdf of the law in to= is NaN; check its parameters")


def depends_on_n(law: Any) -> bool:
    """SciPy's families, such as `stats.norm`, can be called too."""
    return callable(law) and not (hasattr(law, "cdf") or hasattr(law, "rvs"))


def is_normal(law: Any) -> bool:
    return type(getattr(law, "dist", law)) is type(stats.norm) or _is_a(law, "Normal")


def is_joint(law: Any) -> bool:
    return isinstance(law, tuple) or _is_a(law, "multi_rv_frozen")


def draw_from(law: Any, count: int, seed: int = 0) -> Floats:
    """A row for each vector. They are the same on every call."""
    if isinstance(law, tuple):
        return np.hstack([draw_from(part, count, k) for k, part in enumerate(law)])
    rng = np.random.default_rng(seed)
    drawn = law.rvs(count, random_state=rng) if hasattr(law, "rvs") else law.sample(count, rng=rng)
    return _defined(np.reshape(drawn, (count, -1)).astype(float), "a draw")


def quantiles_of(law: Any, levels: Any) -> Any:
    found = law.ppf(levels) if hasattr(law, "ppf") else law.icdf(np.asarray(levels))
    return _defined(found, "a quantile")


def cdf_with_left_limit(law: Any, points: Floats) -> tuple[Floats, Floats]:
    """P(W ≤ t) and P(W < t) at each point t."""
    at, before = _cdfs(law, points)
    if (undefined := np.isnan(at + before) & ~np.isnan(points)).any():
        _defined(np.nan, f"the cdf at {points[undefined][0]:g}")
    return at, before


def chances_of_draws(law: Any, draws: Any) -> tuple[Floats, Floats]:
    """As `cdf_with_left_limit`. A draw near an end of the law stands for all that rounds to it.

    A sixth of Beta(2, 0.05) rounds to 1, and half of Gamma(0.001) to 0.
    """
    at, before = cdf_with_left_limit(law, draws.astype(float))
    if draws.dtype.kind != "f" or is_normal(law) or not hasattr(law, "support"):
        return at, before
    near, precision = np.zeros(draws.shape, bool), np.finfo(draws.dtype)
    for end in filter(np.isfinite, law.support()):
        near |= np.abs(draws - end) <= max(_NEAR_AN_END * precision.eps * abs(end), precision.tiny)
    if near.any() and at is before:  # as they are only for a continuous law
        at, before = at.copy(), before.copy()
        for chances, side in ((at, np.inf), (before, -np.inf)):
            chances[near] = law.cdf(
                np.nextafter(draws[near], side, dtype=draws.dtype).astype(float)
            )
    return at, before


def _cdfs(law: Any, points: Floats) -> Any:
    unfrozen = getattr(law, "dist", law)
    if isinstance(unfrozen, stats.rv_discrete):
        arguments, keywords = ((), {}) if law is unfrozen else (law.args, dict(law.kwds))
        shapes, rest = arguments[: unfrozen.numargs], arguments[unfrozen.numargs :]
        loc = float(rest[0] if rest else keywords.pop("loc", 0))
        if hasattr(unfrozen, "xk"):
            # SciPy subtracts `loc` before it looks for the atom, which rounds a small step away.
            spacing = np.diff(unfrozen.xk).min(initial=1)
            return map(law.cdf, _either_side(points, spacing, loc))
        sides = _either_side(points, 1, loc)
        return [_on_integers(unfrozen, side - loc, *shapes, **keywords) for side in sides]
    if _is_a(law, "DiscreteDistribution"):
        return [_on_integers(law, side) for side in _either_side(points, 1)]
    if type(unfrozen) is type(stats.norm):  # SciPy's checks of the points take twice as long
        at = ndtr((points - law.mean()) / law.std())
        return at, at
    at = law.cdf(points)
    return at, at if hasattr(law, "pdf") else law.cdf(np.nextafter(points, -np.inf))


def _on_integers(law: Any, points: Floats, *shapes: Any, **keywords: Any) -> Floats:
    """Between the integers, some of SciPy's cdfs interpolate and others are NaN."""
    distinct, places = np.unique(np.floor(points), return_inverse=True)
    return law.cdf(distinct, *shapes, **keywords)[places].reshape(points.shape)


def _either_side(points: Floats, spacing: float, loc: float = 0.0) -> tuple[Floats, Floats]:
    rounding = _ROUNDING * (spacing + abs(loc) + np.abs(points))
    step = np.fmax(np.minimum(rounding, 1e-6 * spacing), np.abs(np.spacing(points)))
    return points + step, points - step


def _is_a(law: Any, base: str) -> bool:
    """SciPy does not export these base classes."""
    return any(each.__name__ == base for each in type(law).__mro__)


def _defined(values: Any, what: str) -> Any:
    if np.isnan(values).any():
        raise ValueError(f"the law in to= gives NaN for {what}; check it and its parameters")
    return values


@dataclass(frozen=True, kw_only=True)
class AgainstALaw(Quantity):
    """A quantity whose law `to` may be a function of n, and of the parameters that it names."""

    to: Any
    _to_at: Callable[[int], Any] | None = field(default=None, repr=False)
    _has_moments: bool = field(default=False, repr=False)  # its band says that the laws are equal

    def settled(self, parameters: Mapping[str, Any], must_fail: bool) -> Self:
        settled = super().settled(parameters, must_fail)
        if not depends_on_n(self.to):
            return settled
        return replace(settled, _to_at=with_parameters(self.to, parameters))

    def for_n(self, n: int) -> Self:
        if not self._to_at:
            return self
        if depends_on_n(law := self._to_at(n)):
            raise TypeError(f"{self.name!r}: to= must give a distribution, but gave {law!r}")
        return replace(self, to=law)

    def under(self, band: Band) -> Self:
        return replace(super().under(band), _has_moments=bool(band.moment_tolerance))
