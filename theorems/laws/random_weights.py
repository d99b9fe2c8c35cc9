"""A row in which F_n draws every weight, as the data do in a multiplier bootstrap."""

from dataclasses import dataclass

import numpy as np

from verify.arrays import Floats

from .terms import Terms

_DOUBLINGS = 64  # more than any weight reaches


@dataclass(frozen=True)
class WeightedSums:
    n: int
    terms: Terms
    counts: Floats  # (size, levels): how many weights are 1, 2, 4, ...
    centred: Floats  # (size, inner)

    def weight_sum(self, order: float) -> Floats:
        return self.counts @ 2.0 ** (order * np.arange(self.counts.shape[1]))

    @property
    def centred_average(self) -> Floats:
        return self.centred / self.n

    @property
    def standardised(self) -> Floats:
        return self.centred / np.sqrt(self._central(2))[:, None]

    @property
    def least_variance(self) -> Floats:
        """Of any one term."""
        return 4.0 ** (self.counts > 0).argmax(axis=1) * self.terms.moment(2, self.terms.mean)

    def moment_condition(self, delta: float) -> Floats:
        moments = self.weight_sum(1 + delta) * self.terms.moment(1 + delta)
        return moments / float(self.n) ** (1 + delta)

    def lyapunov_ratio(self, delta: float) -> Floats:
        return self._central(2 + delta) / self._central(2) ** (1 + delta / 2)

    def _central(self, order: float) -> Floats:
        return self.weight_sum(order) * self.terms.moment(order, self.terms.mean)


@dataclass(frozen=True)
class RandomWeights:
    """n independent terms, each times its own weight, where P(weight ≥ 2^j) = 2^(-index·j).

    The weights are unbounded, so the conditional moments are random and have no upper bound.
    Terms that share a weight are summed at once.
    """

    terms: Terms
    index: float

    def __call__(self, rng: np.random.Generator, n: int, size: int, inner: int = 1) -> WeightedSums:
        at_least, counts, centred = np.full(size, n), [], np.zeros((size, inner))
        for level in range(_DOUBLINGS):
            if not at_least.any():
                break
            doubled = rng.binomial(at_least, 2**-self.index)
            count, at_least = (at_least - doubled)[:, None], doubled
            sums = self.terms.sums(rng, count, (size, inner))
            centred += 2.0**level * (sums - count * self.terms.mean)
            counts.append(count)
        return WeightedSums(n, self.terms, np.hstack(counts).astype(float), centred)
