import math
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from theorems.laws.tied_counts import TiedCounts

SCORES = {"greater": lambda t: t, "less": lambda t: -t, "two-sided": abs}


@pytest.mark.parametrize("alternative", SCORES)
@pytest.mark.parametrize("fitted", [Fraction(1, 4), Fraction(1, 2)])
def test_the_size_matches_a_full_enumeration(alternative, fitted):
    mean, score, rows = Fraction(1, 4), SCORES[alternative], list(product((0, 1), repeat=2))

    def chance(x, mean):
        return math.prod(mean if value else 1 - mean for value in x)

    size = 0
    for y, x, *resamples in product(rows, repeat=5):
        observed, *others = (score(np.dot(y, v) - fitted * sum(y)) for v in (x, *resamples))
        if 1 + sum(other >= observed for other in others) <= 2:
            size += chance(x, mean) * math.prod(chance(v, fitted) for v in resamples) / 4
    assert TiedCounts("binomial", mean).size(2, alternative, 3, 0.5, fitted) == pytest.approx(size)


@pytest.mark.parametrize("family", ["binomial", "poisson"])
def test_the_size_matches_the_draws(family):
    law, rng = TiedCounts(family, Fraction(3, 10)), np.random.default_rng(0)
    (x, y), (resample, _) = law(rng, 6, 100_000), law(rng, 6, 100_000)
    beaten = ((x - resample) * y).sum(axis=1) > 0
    assert beaten.mean() == pytest.approx(law.size(6, "greater", 1, 0.5, law.mean), abs=0.006)
