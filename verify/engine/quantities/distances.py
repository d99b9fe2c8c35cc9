"""The distance from a law of numbers, or of vectors, to a SciPy distribution."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from verify.arrays import Floats
from verify.engine.bands import Kind
from verify.engine.estimate import Estimate
from verify.engine.evidence.moments import Scope
from verify.engine.quantities import intervals, normal_scores
from verify.engine.quantities.distributions import (
    AgainstALaw,
    cdf_with_left_limit,
    chances_of_draws,
    draw_from,
    is_joint,
    is_normal,
    quantiles_of,
    require_law,
)
from verify.engine.reading import MomentReading
from verify.engine.sampling.looks import CAPPED, LOOKS, MISS, MISS_PER_LOOK, first_look_where

_OBLIQUE, _MOST_PAIRED = 16, 6  # directions; and coordinates whose every pair gets two more
_CUTS = 512  # in each direction, at the limit's quantiles
_PAIRED_CUTS = 256
_REFERENCE_DRAWS = 2**20
_MOMENT_ERROR = 3  # over that of a chance, where both come from the same draws
_FLAT = 1e-6  # a spread below this, in units of the coordinates' own, is none
_DECIMALS = 9  # of a projection, so that rounding cannot split an atom


@dataclass(frozen=True, kw_only=True)
class Distance(AgainstALaw):
    """The Kolmogorov distance from the values' law to a SciPy distribution.

    Where it should be 0, the law's centre and spread are judged too, since a wrong variance hardly
    moves this distance.

    For vectors, it is the largest error in the chance of any of a fixed set of half-spaces. They
    face along the axes, their diagonals and 16 oblique directions, with 512 cuts in each, and the
    directions share the interval's error. Their chances are exact for a multivariate normal law,
    and otherwise come from 2²⁰ draws, whose error is counted. Directions in which the limit has no
    spread are left out. Two laws that agree on all these half-spaces are not told apart.

    Parameters
    ----------
    to : SciPy distribution, or a function of n
        For vectors, a multivariate distribution, or a tuple of independent ones. A function, such
        as `lambda n: stats.t(n - 1)`, also receives the parameters in `over` that it names.
    paired_with : callable, optional
        For numbers, it gives a second value of the same replicate whose law is exactly `to`. The
        closer the two are, the fewer replicates are needed. They are compared at 255 cuts.
    """

    paired_with: Callable[[Any], Any] | None = None
    kind: Kind = "distance"

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.to, list):
            object.__setattr__(self, "to", tuple(self.to))
        require_law(self.to, self.name, may_be_joint=True)
        if not (self.paired_with is None or (callable(self.paired_with) and not is_joint(self.to))):
            raise TypeError(
                f"{self.name!r}: paired_with is a function of what the trial returned, and is for "
                "laws of numbers, not of vectors"
            )

    @property
    def method(self) -> str:  # type: ignore[override]
        if self.paired_with:
            return "DKW, and bets on paired differences"
        return "DKW on half-spaces" if is_joint(self.to) else "DKW"

    def values(self, drawn: Any, size: int) -> Any:
        """A number is kept with its two chances under the law, whose cdf may be slow."""
        if not is_joint(self.to):
            numbers = [super().values(drawn, size)]
            if self.paired_with:
                numbers.append(self._read(drawn, (size,), self.paired_with))
            return np.column_stack(
                [c for x in numbers for c in (x.astype(float), *chances_of_draws(self.to, x))]
            )

        def vectors(drawn: Any) -> Any:
            found = self.of(drawn)
            if isinstance(found, tuple):
                return np.column_stack(found)
            return np.reshape(found, (-1, 1)) if np.ndim(found) == 1 else found

        return self._read(drawn, (size, _dimension(self.to)), vectors).astype(float)

    def outcomes(self, values: Any) -> None:
        """A distance is a property of the whole sample, and no average of its replicates."""
        return None

    def estimate(self, values: Floats, miss: float) -> Estimate:
        if self.paired_with:
            _, low, high = self._unpaired(values, miss / 2)
            return self._by_pairs(values[:, 0], values[:, 3:], miss / 2).narrowed_by(low, high)
        return self._unpaired(values, miss)

    def moments(self, values: Floats) -> tuple[MomentReading, ...]:
        if not self._has_moments:
            return ()
        if is_joint(self.to):
            return _half_spaces(self.to).moments(values)
        scores = [
            normal_scores.scores_of(*values[:, k : k + 2].T) for k in range(1, values.shape[1], 3)
        ]
        scope: Scope = "normal" if is_normal(self.to) else "other"
        return normal_scores.in_the_worst_direction([normal_scores.moments_of(*scores)], scope)

    def _by_pairs(self, values: Floats, paired: Floats, miss: float) -> Estimate:
        """The error is bounded at each of a grid of cuts, and moves little between two.

        The lower end may rest on any cut, so it pays for them all. The upper need only hold where
        the error is largest.
        """
        exact = paired[:, 0]
        if (check := self._unpaired(paired, miss)).low > 0:
            raise ValueError(
                f"{self.name!r}: the paired values are said to have the law given by to=, but "
                f"{len(exact):,} of them lie {check.value:.3g} from it"
            )
        cuts = quantiles_of(self.to, np.arange(1, _PAIRED_CUTS) / _PAIRED_CUTS)
        step = np.diff(cdf_with_left_limit(self.to, cuts)[0], prepend=0, append=1).max()
        ours, theirs, both = (
            np.searchsorted(np.sort(each), cuts, side="right")
            for each in (values, exact, np.maximum(values, exact))
        )
        counts = ours - both, theirs - both, len(values)
        low, high = intervals.paired_difference(*counts, miss / len(cuts))
        most = np.abs(intervals.paired_difference(*counts, miss)).max() + step
        least = max(low.max(), -high.min(), 0)
        return Estimate(np.abs(ours - theirs).max() / len(values), least, most)

    def _unpaired(self, values: Floats, miss: float) -> Estimate:
        if is_joint(self.to):
            distance = _half_spaces(self.to).largest_error(values)
        else:
            distance = float(intervals.kolmogorov_distance(*np.sort(values[:, 1:3].T)))
        radius = self._radius(len(values), miss)
        return Estimate(distance, distance - radius, distance + radius)

    def cap(self, low: float, high: float) -> int:
        def spread(total: int) -> float:
            radii = (intervals.dkw_radius(total, miss) for miss in (MISS_PER_LOOK, CAPPED))
            return self._radius(total, MISS_PER_LOOK) if is_joint(self.to) else sum(radii)

        # The last look may not serve the band's whole middle half, and yet decide its best value.
        room = high if low <= 0 else (high - low) / 2
        if (high - low) / 4 < spread(LOOKS[-1]) <= room:
            return LOOKS[-1]
        return first_look_where(lambda total: spread(total) <= (high - low) / 4)

    def _radius(self, total: int, miss: float) -> float:
        if not is_joint(self.to):
            return intervals.dkw_radius(total, miss)
        spaces = _half_spaces(self.to)
        return intervals.dkw_radius(total, miss / 2 / len(spaces.directions)) + spaces.error


class _HalfSpaces(NamedTuple):
    """Row k is about {v: directions[k]·(v − centre) ≤ cut}, for each cut in that row."""

    centre: Floats
    directions: Floats
    cuts: Floats
    chances: Floats  # under the limit
    error: float  # of those chances, where they had to be simulated

    def largest_error(self, vectors: Floats) -> float:
        rows = zip(self.directions, self.cuts, self.chances, strict=True)
        finite = (vectors - self.centre).clip(-1e150, 1e150)
        return max(
            float(np.abs(_shares(_projected(finite, direction), cuts) - chances).max())
            for direction, cuts, chances in rows
        )

    def moments(self, vectors: Floats) -> tuple[MomentReading, ...]:
        """Along each direction in which the limit has no atom."""
        finite, found, cut = (vectors - self.centre).clip(-1e150, 1e150), [], normal_scores.CUT
        for direction, cuts, chances in zip(self.directions, self.cuts, self.chances, strict=True):
            if (np.diff(cuts) > 0).all():
                scores = np.interp(finite @ direction, cuts, ndtri(chances)).clip(-cut, cut)
                found.append(normal_scores.moments_of((scores, scores * scores)))
        slack = _MOMENT_ERROR * self.error
        return normal_scores.in_the_worst_direction(found, "joint", slack) if found else ()


@lru_cache(8)
def _dimension(law: Any) -> int:
    return int(draw_from(law, 2).shape[1])


@lru_cache(8)
def _half_spaces(law: Any) -> _HalfSpaces:
    levels = (np.arange(_CUTS) + 0.5) / _CUTS
    is_exact = type(law).__name__ == "multivariate_normal_frozen"
    sample = draw_from(law, 2 if is_exact else _REFERENCE_DRAWS)
    if is_exact:
        centre, scale = np.asarray(law.mean), np.sqrt(np.diag(law.cov))
    else:
        low, centre, high = np.quantile(sample, [0.01, 0.5, 0.99], axis=0, method="lower")
        scale = (high - low) / 4
    kept = []
    for direction in _directions(len(centre)) / np.where(scale > 0, scale, 1):
        if is_exact:
            cuts, chances = np.sqrt(abs(direction @ law.cov @ direction)) * ndtri(levels), levels
        else:
            projected = _projected(sample - centre, direction)
            cuts = projected[(levels * len(projected)).astype(int)]
            chances = _shares(projected, cuts)
        # Where the limit has no spread, a law may tend to it and never agree on this half-space.
        if np.ptp(cuts) > _FLAT:
            kept.append((direction, cuts, chances))
    if not kept:
        raise ValueError("the limit is a single point; measure the distance to it with Vanishing")
    error = 0.0 if is_exact else intervals.dkw_radius(len(sample), MISS / 2 / len(kept))
    directions, all_cuts, all_chances = map(np.array, zip(*kept, strict=True))
    return _HalfSpaces(centre, directions, all_cuts, all_chances, error)


def _directions(dimension: int) -> Floats:
    axes = np.eye(dimension)
    pairs = combinations(axes, 2) if dimension <= _MOST_PAIRED else pairwise(axes)
    diagonals = [one + sign * other for one, other in pairs for sign in (1, -1)]
    oblique = np.random.default_rng(0).standard_normal((_OBLIQUE, dimension))
    return np.vstack([axes, *diagonals, np.ones(dimension), oblique])


def _projected(vectors: Floats, direction: Floats) -> Floats:
    return np.sort((vectors @ direction).round(_DECIMALS))


def _shares(ordered: Floats, cuts: Floats) -> Floats:
    return np.searchsorted(ordered, cuts, side="right") / len(ordered)
