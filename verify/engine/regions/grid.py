"""The laws at which a region is simulated, and what is lost between them.

Let θ = Σ λ_i θ_i be a natural parameter in a cell with corners θ_i, and A the log partition
function. Hölder's inequality gives, for any event,

    P_θ(event) ≤ Π P_θi(event)^λ_i · exp(Σ λ_i A(θ_i) − A(θ)).

The exponent is a sum over the parameters. For one of them and any law m of its family, it equals
Σ λ_i KL(m, θ_i) − KL(m, θ). So it is at most the larger divergence from a cell's middle to its two
ends. That bound, summed over the parameters, is the grid's *loss*: no chance in a cell exceeds the
largest at its corners by more than a factor of exp(loss).
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from verify.arrays import Floats
from verify.engine.bands import Band
from verify.engine.regions.families import FAMILIES, Family, Observations

Region = Mapping[str, Observations]

_SURVEY_LOSS = 0.02
_SLACK = 0.95  # of the loss, so that rounding the means splits few cells
_MOST_SPLITS = 12


def share_of_the_resolution(parameters: int) -> float:
    """For a share s the laws grow like s^(-parameters/2), and the replicates like (1 − s)⁻²."""
    return parameters / (parameters + 4)


def allowed_loss(band: Band | None, n: int, parameters: int) -> float:
    """A lower end bounds the complement, whose chance is often larger and needs a finer grid."""
    if band is None:
        return _SURVEY_LOSS
    (low, high), spent = band.ends(n), share_of_the_resolution(parameters) * band.tolerance(n)
    return -math.log1p(-spent / max(end for end in (high, 1 - low) if end < 1))


def fewest_means(observations: Observations, n: int, loss: float) -> int:
    """A cell of width h on the stabilised scale loses about count·h²/8."""
    start, stop = map(FAMILIES[observations.family].stabilised, observations.between)
    cells = (stop - start) * math.sqrt(observations.count_at(n) / (8 * _SLACK * loss))
    return max(math.ceil(min(cells, 1e18)), 1) + 1


@dataclass(frozen=True)
class Grid:
    means: dict[str, Floats]  # of each parameter, in increasing order
    loss: float

    @classmethod
    def over(cls, region: Region, n: int, loss: float) -> Self:
        axes = {name: _axis(each, n, loss / len(region)) for name, each in region.items()}
        means = {name: axis for name, (axis, _) in axes.items()}
        return cls(means, sum(lost for _, lost in axes.values()))

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.means.values()))

    @property
    def laws(self) -> int:
        return math.prod(self.shape)

    def law(self, place: int) -> dict[str, float]:
        """They are numbered so that the first parameter changes most slowly."""
        places = zip(self.means.items(), np.unravel_index(place, self.shape), strict=True)
        return {name: float(means[at]) for (name, means), at in places}

    def part_within(self, laws: int) -> dict[str, tuple[float, float]]:
        """The largest box whose corners are all among the first `laws`. It may be empty."""
        rows = laws * self.shape[0] // self.laws
        if rows < 2:
            return {}
        first, last = self.law(0), self.law(rows * self.laws // self.shape[0] - 1)
        return {name: (first[name], last[name]) for name in self.means}


def _axis(observations: Observations, n: int, loss: float) -> tuple[Floats, float]:
    """Evenly spaced on the stabilised scale, and closer wherever that would lose too much."""
    family, (low, high) = FAMILIES[observations.family], observations.between
    ends = family.stabilised(low), family.stabilised(high)
    even = family.mean_at(np.linspace(*ends, fewest_means(observations, n, loss)))
    steps = np.diff(even)
    means = np.unique([low, *_short(even[1:-1], np.minimum(steps[1:], steps[:-1])), high])
    for _ in range(_MOST_SPLITS):
        middles, losses = _cells(family, means)
        losses *= observations.count_at(n)
        if not (is_wide := ~(losses <= loss)).any():
            return means, float(losses.max())
        means = np.union1d(means, _short(middles[is_wide], np.diff(means)[is_wide]))
    raise ValueError(f"the means between {low} and {high} are too extreme to compute with")


def _cells(family: Family, means: Floats) -> tuple[Floats, Floats]:
    places = family.stabilised(means)
    middles = family.mean_at((places[1:] + places[:-1]) / 2)
    to_the_ends = [family.divergence(middles, end) for end in (means[:-1], means[1:])]
    return middles, np.max(to_the_ends, axis=0)


def _short(means: Floats, steps: Floats) -> list[float]:
    """Rounded to a hundredth of a step, so that the report can name each law exactly."""
    decimals = 2 - np.floor(np.log10(np.maximum(steps, 1e-300))).astype(int)
    return list(map(round, means.tolist(), decimals.tolist()))
