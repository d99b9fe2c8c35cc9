"""What the arithmetic does to a draw is no evidence against a claim, and hides none."""

import numpy as np
import pytest
from scipy import stats

from tests.engine.checking.helpers import FINITE, check
from verify.checks import Distance, ValidPValue, at_most


def verdict(draw, law, resolution=0.03):
    distance = Distance("law", to=law, within=at_most(0, resolution=resolution, because="Exact."))
    return check(lambda rng, n, size: draw(rng, size), distance, claim=FINITE, n=1)[0]


@pytest.mark.parametrize(
    ("draw", "law"),
    [
        (lambda rng, size: rng.beta(2, 0.05, size), stats.beta(2, 0.05)),
        (lambda rng, size: rng.beta(2, 0.1, size).astype(np.float32), stats.beta(2, 0.1)),
        (lambda rng, size: rng.gamma(0.002, size=size), stats.gamma(0.002)),
        (lambda rng, size: 5 + rng.gamma(0.05, size=size), stats.gamma(0.05, loc=5)),
    ],
)
def test_draws_that_round_to_an_end_have_their_law(draw, law):
    assert verdict(draw, law) == "supported"


@pytest.mark.parametrize(
    ("draw", "law"),
    [
        (lambda rng, size: rng.beta(2, 0.05, size), stats.beta(2, 0.07)),
        (lambda rng, size: np.minimum(1.1 * rng.random(size), 1), stats.uniform()),
    ],
)
def test_but_no_other(draw, law):
    assert verdict(draw, law) == "refuted"


@pytest.mark.parametrize(("shift", "expected"), [(0, "supported"), (0.05, "refuted")])
def test_a_distance_can_be_decided_to_a_hundredth(shift, expected):
    assert verdict(lambda rng, size: rng.normal(shift, 1, size), stats.norm(), 0.01) == expected


def test_a_pvalue_may_leave_its_range_by_rounding_alone():
    def judged(excess):
        def trial(rng, n, size):
            return np.ceil(4 * rng.random(size)) / 4 * (1 + excess)

        return check(trial, ValidPValue("p", down_to=0.1), claim=FINITE, n=1)[0]

    assert judged(4e-16) == "supported"
    with pytest.raises(ValueError, match=r"from 0 to 1; got 1\.001"):
        judged(1e-3)
