"""Verdicts on quantities whose true values are known."""

from typing import NamedTuple

import numpy as np
import pytest
from scipy import stats

from verify.checks import (
    ConditionalDistance,
    ConditionalProbability,
    ConditionalQuantileGap,
    ConditionalValue,
    Distance,
    Mean,
    Probability,
    Quantile,
)
from verify.engine.bands import exactly
from verify.engine.effort import is_finished
from verify.engine.execution.runner import Runner
from verify.engine.quantities.conditional import InnerSampled
from verify.engine.quota import Quota
from verify.engine.rungs import Rung, advance
from verify.engine.sampling.sampler import BrokenReplicateError, Sampler
from verify.engine.sampling.streams import Streams


def sample(trial, rungs, n, streams, block):
    two_level = any(isinstance(rung.quantity, InnerSampled) for rung in rungs)
    sampler = Sampler(trial, n, streams, Runner(), two_level, block)
    while waiting := [rung for rung in rungs if not is_finished(rung)]:
        advance(waiting, sampler)


def rung_for(quantity, ends):
    if ends is None:
        return Rung(10, Quota(quantity, quantity.replicates))
    band = exactly(sum(ends) / 2, resolution=(ends[1] - ends[0]) / 2, because="a test")
    return Rung(10, Quota.to_decide(quantity, band, 10), band, "supported")


def measure(trial, quantity, band, seed=0, block=1024):
    rung = rung_for(quantity, band)
    sample(trial, [rung], 10, Streams(seed, "test"), block=block)
    return rung


def uniform(rng, n, size):
    return rng.random(size)


def shifted(rng, n, size, inner):
    """Given F_n, uniform with a shift whose upper quartile is 0.3."""
    return rng.uniform(0, 0.4, (size, 1)) + rng.random((size, inner))


TRUE_VALUE_IS_POINT_THREE = [
    (uniform, Probability("p", lambda u: u < 0.3)),
    (uniform, Mean("m", lambda u: 0.6 * u, between=(0, 0.6))),
    (uniform, Quantile("q", level=0.3)),
    (uniform, Distance("d", lambda u: u + 0.3, to=stats.uniform())),
    (uniform, ConditionalValue("v", lambda u: -0.4 * u)),
    (shifted, ConditionalDistance("d", to=stats.uniform())),
    (shifted, ConditionalProbability("p", lambda w: w > 0.5, to=0.5)),
    (shifted, ConditionalQuantileGap("q", to=stats.uniform(), at=0.5)),
]


@pytest.mark.parametrize(("trial", "quantity"), TRUE_VALUE_IS_POINT_THREE)
@pytest.mark.parametrize(
    ("band", "verdict"),
    [
        ((0.2, 0.4), "supported"),
        ((0.4, 0.6), "refuted"),
        ((0.0, 0.2), "refuted"),
        ((0.3, 0.7), "inconclusive"),
        ((0.0, 0.3), "inconclusive"),
    ],
)
def test_centre_outside_and_edge(trial, quantity, band, verdict):
    rung = measure(trial, quantity, band, block=128)
    assert rung.value_decision.verdict == verdict
    assert rung.reading.estimate.low <= 0.3 <= rung.reading.estimate.high
    assert verdict != "inconclusive" or rung.replicates == rung.quota.cap


def test_a_failure_half_the_time_is_seen_although_the_pooled_law_is_right():
    def trial(rng, n, size, inner):
        return rng.choice([-1, 1], (size, 1)) * abs(rng.standard_normal((size, inner)))

    assert measure(
        trial, ConditionalDistance("d", to=stats.norm()), (0, 0.1), block=8
    ).value_decision.verdict == ("refuted")


def test_a_measurement_does_not_depend_on_its_companions():
    quantity = Probability("p", lambda u: u < 0.3)
    together = [rung_for(quantity, (0.2, 0.4)), rung_for(Quantile("q"), (0.48, 0.52))]
    sample(uniform, together, 10, Streams(0, "test"), block=1024)
    assert together[0].reading.estimate == measure(uniform, quantity, (0.2, 0.4)).reading.estimate
    assert together[0].replicates < together[1].replicates


def test_every_part_of_a_streams_name_matters():
    keys = [(0, "a", 1, 0), (1, "a", 1, 0), (0, "b", 1, 0), (0, "a", 2, 0), (0, "a", 1, 1)]
    first = [Streams(seed, name).block(n, number).random() for seed, name, n, number in keys]
    assert len(set(first)) == len(keys)
    assert first[0] == Streams(0, "a").block(np.int64(1), 0).random()


class Drawn(NamedTuple):
    pvalue: np.ndarray
    degenerate: np.ndarray


def test_a_rare_nan_is_an_error_even_behind_a_comparison():
    def trial(rng, n, size):
        u = rng.random(size)
        return {"test": Drawn(np.where(u < 1e-3, np.nan, u), u > 2)}

    with pytest.raises(BrokenReplicateError, match=r"\d+ of \d+ replicates gave NaN at n = 10"):
        measure(trial, Probability("p", lambda d: d["test"].pvalue < 0.05), (0.04, 0.06))


def test_degenerate_samples_are_counted_and_kept():
    def trial(rng, n, size):
        return Drawn(np.ones(size), np.arange(size) % 4 == 0)

    rung = measure(trial, Probability("p", lambda d: d.pvalue < 0.05, replicates=1000), None)
    assert (rung.replicates, rung.degenerate, rung.reading.estimate.value) == (1000, 250, 0)


@pytest.mark.parametrize(
    ("quantity", "message"),
    [
        (Probability("p"), "True or False"),
        (Probability("p", lambda u: u[:3] < 0.5), "must give shape"),
        (Mean("m", between=(0, 0.5)), "outside"),
    ],
)
def test_values_of_the_wrong_kind_are_refused(quantity, message):
    with pytest.raises((TypeError, ValueError), match=message):
        measure(uniform, quantity, (0.1, 0.4))


def test_a_band_too_narrow_to_decide_is_refused_before_sampling():
    with pytest.raises(ValueError, match="too narrow"):
        rung_for(Probability("p"), (0.49999, 0.50001))
