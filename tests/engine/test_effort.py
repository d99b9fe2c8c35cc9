"""When the search for a stall is given up, on estimates whose errors are normal."""

import math

import numpy as np
import pytest

from verify.engine.effort import _falls_short
from verify.engine.estimate import Estimate, Trend

ERRORS = np.geomspace(1e-3, 0.1, 60)  # standard errors, of a gap near 1


def trend(before, after, errors, share):
    pairs = zip((before, after), errors, strict=True)
    return Trend(*(Estimate(at, at - 4 * error, at + 4 * error) for at, error in pairs), share)


@pytest.mark.parametrize("share", [0.75, 0.83, 0.91])
@pytest.mark.parametrize("earlier_noise", [0, 0.5, 1, 3])
def test_a_flat_gap_outlasts_luck_that_comes_once_in_100_000(share, earlier_noise):
    for error in ERRORS:
        fall = 4.27 * math.hypot(error, share * earlier_noise * error)
        unlucky = trend(1, 1 - fall, (earlier_noise * error, error), share)
        assert unlucky.keeps_more or not _falls_short(unlucky), error


@pytest.mark.parametrize("kept", [0.25, 0.6, 0.83, 0.9, 0.97])
def test_a_gap_that_falls_is_shown_to_stall_or_is_given_up(kept):
    sharp = trend(1, kept, (0.01, 0.01), 0.83)
    assert sharp.keeps_more if kept > 0.89 else _falls_short(sharp)
