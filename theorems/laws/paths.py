"""Whole sequences W_1, W_2, ... of zeros and ones on one space, read at any increasing indices."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from verify.arrays import Floats


class Records:
    """W_k is 1 when the k-th of a run of independent exponentials is the least so far."""

    def chance(self, k: int) -> float:
        return 1 / k

    def at(self, rng: np.random.Generator, indices: Sequence[int], size: int) -> Floats:
        # The m values skipped before an index matter only through their least, which has rate m.
        skipped = (np.diff(indices, prepend=0) - 1)[:, None]
        own, before = rng.standard_exponential((2, len(indices), size))
        before = np.divide(before, skipped, out=np.full_like(before, np.inf), where=skipped > 0)
        least = np.minimum(own, before, out=before)
        for earlier, row in pairwise(least):  # several times faster than `minimum.accumulate`
            np.minimum(earlier, row, out=row)
        return (own == least).astype(float).T


class Typewriter:
    """With k = 2**g + i and i < 2**g, W_k is 1 when one uniform lies in [i, i + 1) / 2**g."""

    def chance(self, k: int) -> float:
        return 2.0 ** (1 - k.bit_length())

    def at(self, rng: np.random.Generator, indices: Sequence[int], size: int) -> Floats:
        cells = np.array([[1 / self.chance(k)] for k in indices])
        places = np.array(indices)[:, None] - cells
        return (np.floor(rng.random(size) * cells) == places).astype(float).T


class FairCoins:
    def at(self, rng: np.random.Generator, indices: Sequence[int], size: int) -> Floats:
        return rng.integers(2, size=(size, len(indices))).astype(float)


def further_subsequence(
    term: Callable[[int], int], chance: Callable[[int], float], length: int
) -> list[int]:
    """From term(1) < term(2) < ..., pick as the j-th the next whose chance is at most 2**-j.

    The chance must be positive, and must not increase along the terms.
    """
    picked, place = [], 0
    for j in range(1, length + 1):
        places = range(place + 1, 2**50)
        found = bisect_left(places, 2**j, key=lambda i: 1 / chance(term(i)))
        if found == len(places):
            raise ValueError(f"no term has a chance of at most 2**-{j}")
        place = places[found]
        picked.append(term(place))
    return picked
