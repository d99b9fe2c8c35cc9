"""The ordinary mistakes of a simulation get no confident verdict, and their sound twins pass."""

import math
import random

import numpy as np
import pytest
from scipy import stats

from tests.engine.checking.helpers import FINITE, check
from verify.checks import (
    Distance,
    Mean,
    Probability,
    WeakSupportWarning,
    at_most,
    exactly,
    one_at_a_time,
    run,
    survey,
    tends_to,
)
from verify.engine.execution.guard import ForeignRandomnessError
from verify.engine.sampling.inspection import DependentReplicatesError, disagree
from verify.engine.sampling.watched_generator import WatchedGenerator

AT_MOST = at_most(0.05, resolution=0.015, because="The level.")
EXACT = exactly(0.05, resolution=0.015, because="The level.")
GENERATORS = {
    "default_rng": lambda seed: np.random.default_rng(seed).random(),
    "RandomState": lambda seed: np.random.RandomState(seed).random(),
    "Python's": lambda seed: random.Random(int(seed)).random(),
    "SciPy's": lambda seed: stats.uniform.rvs(random_state=seed),
}
every_generator = pytest.mark.parametrize("uniform", GENERATORS.values(), ids=GENERATORS)


def measured(trial, of=lambda p: p <= 0.05, band=EXACT, n=10, **options):
    size = Probability("Size", of, kind="size", within=band)
    verdict, _, [*_, last] = check(trial, size, claim=FINITE, n=n, **options)
    return verdict, last.advice


@every_generator
def test_a_trial_that_seeds_itself_is_an_error(uniform):
    with pytest.raises(ForeignRandomnessError, match="never uses `rng`"):
        measured(one_at_a_time(lambda rng, n: uniform(0)), band=AT_MOST)


def test_one_sample_from_outside_the_trial_has_a_caveat():
    with pytest.warns(WeakSupportWarning, match="never drew from `rng`"):
        measured(lambda rng, n, size: np.full(size, 0.4), band=AT_MOST)


def test_a_sequence_with_no_chance_in_it_is_sound():
    mean = Mean("1/n", within=tends_to(0), scale=1, constant=True)
    _, passed, found = check(lambda rng, n, size: np.full(size, 1 / n), mean, n=(10, 100, 1000))
    assert passed
    assert not any(m.advice for m in found)


@every_generator
@pytest.mark.parametrize(
    "seed",
    [lambda rng: rng.integers(100), lambda rng: rng.integers(1, 101), lambda rng: rng.choice(100)],
)
def test_few_seeds_are_an_error_even_where_only_a_decision_comes_back(uniform, seed):
    with pytest.raises(DependentReplicatesError, match="only 100 values, so its samples recur"):
        measured(one_at_a_time(lambda rng, n: uniform(seed(rng)) <= 0.05), of=lambda hit: hit)


@pytest.mark.parametrize(
    "trial",
    [
        one_at_a_time(lambda rng, n: GENERATORS["default_rng"](rng.integers(10**5))),
        lambda rng, n, size: np.random.default_rng(rng.integers(1000)).random(size),
        lambda rng, n, size: rng.integers(1, 21, size) / 20,
        one_at_a_time(lambda rng, n: (rng.random() + GENERATORS["default_rng"](0)) % 1),
    ],
    ids=["enough seeds", "a seed for each block", "a die", "a fixed design"],
)
def test_small_integers_and_own_generators_can_be_sound(trial):
    assert measured(trial) == ("supported", "")


POOL = np.random.default_rng(0).normal(size=(300, 10))


@pytest.mark.filterwarnings("ignore::verify.checks.WeakSupportWarning")
@pytest.mark.parametrize(
    "trial",
    [
        lambda rng, n, size: POOL[rng.integers(300, size=size)],
        one_at_a_time(lambda rng, n: np.random.default_rng(int(10 * rng.random())).normal(size=n)),
    ],
)
def test_whole_samples_that_recur_are_remarked_on(trial):
    assert "Samples recur" in measured(trial, lambda x: x.sum(axis=1) > 1.645 * 10**0.5)[1]


@pytest.mark.parametrize(
    "trial",
    [
        lambda rng, n, size: rng.permuted(np.tile(POOL[0, :8], (size, 1)), axis=1),
        lambda rng, n, size: rng.choice(POOL[0, :2], (size, n)),
        lambda rng, n, size: (POOL[rng.integers(300, size=size)], rng.normal(size=size)),
        lambda rng, n, size: (np.tile(POOL[0], (size, 1)), rng.random((size, 3)) < 0.5),
    ],
    ids=["permutations", "two values", "fresh noise on old designs", "coins on one design"],
)
def test_samples_that_recur_by_right_are_not(trial):
    def with_a_pvalue(rng, n, size):
        return trial(rng, n, size), rng.integers(20, size=size) == 0

    assert measured(with_a_pvalue, lambda drawn: drawn[1], n=8) == ("supported", "")


@pytest.mark.parametrize("other", [0.0, 7.5, np.arange(10) % 2])
def test_a_mixture_may_repeat_a_constant_or_discrete_sample(other):
    def trial(rng, n, size):
        x = rng.normal(size=(size, n))
        return np.where(rng.random((size, 1)) < 0.2, other, x), rng.integers(20, size=size) == 0

    assert measured(trial, lambda drawn: drawn[1]) == ("supported", "")


def shared_centre(rng, n, size):
    return rng.normal() * 0.6 + rng.normal(0, 0.8, size)


def shared_scale(rng, n, size):
    return rng.normal(size=size) / math.sqrt(rng.chisquare(3) / 3)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    ("trial", "quantity"),
    [
        (shared_centre, Probability("tail", lambda z: z > 1.645, within=EXACT)),
        (shared_centre, Probability("tail", lambda z: z > 0.5, within=AT_MOST)),
        (shared_centre, Mean("mean", within=exactly(0, resolution=0.05, because="Symmetry."))),
        (
            shared_scale,
            Distance("law", to=stats.t(3), within=at_most(0, resolution=0.03, because="t")),
        ),
    ],
)
def test_a_draw_that_a_block_shares_is_an_error(trial, quantity, seed):
    with pytest.raises(DependentReplicatesError, match="blocks disagree"):
        check(trial, quantity, claim=FINITE, n=1, seed=seed)


def test_a_shared_draw_that_changes_no_law_is_sound():
    def regression(rng, n, size):
        x = rng.normal(size=n)
        return stats.norm.sf(rng.normal(size=(size, n)) @ x / np.linalg.norm(x))

    assert measured(regression) == ("supported", "")


@pytest.mark.parametrize("chance", [0.002, 0.05, 0.5, 0.99])
@pytest.mark.parametrize(("blocks", "size"), [(2, 512), (16, 8), (16, 512), (256, 2)])
def test_independent_blocks_agree(chance, blocks, size):
    counts = np.random.default_rng(0).binomial(size, chance, (300, blocks))
    assert not any(disagree(each, np.full(blocks, size)) for each in counts)


def test_a_variance_four_times_too_large_is_found_in_128_blocks():
    rng, shape = np.random.default_rng(0), 511 / 3 - 1
    counts = rng.binomial(512, rng.beta(0.25 * shape, 0.75 * shape, (50, 128)))
    assert all(disagree(each, np.full(128, 512)) for each in counts)


def test_the_watched_generator_gives_the_plain_ones_numbers():
    def use(rng):
        drawn = rng.integers(3, 9, 4, endpoint=True), rng.choice(5, 2), rng.integers([1, 2], [5, 9])
        return [
            *np.concatenate(drawn),
            rng.integers(2**64, dtype=np.uint64),
            rng.spawn(1)[0].random(),
        ]

    assert use(WatchedGenerator(np.random.SFC64(1))) == use(np.random.Generator(np.random.SFC64(1)))


def counts(rng, n, size):
    return rng.poisson(0.1, (size, 2, n))


def pvalues(sample):
    return stats.ttest_ind(sample[:, 0], sample[:, 1], axis=1).pvalue


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(
    ("rejects", "is_counted"),
    [
        (lambda s: stats.ttest_ind(s[:, 0], s[:, 1], axis=1).pvalue <= 0.05, True),
        (lambda s: pvalues(s) <= 0.05, True),
        (lambda s: np.array([stats.ttest_ind(*each)[1] <= 0.05 for each in s]), True),
        (lambda s: (s[:, 0] - s[:, 1]).mean(axis=1) / s.std(axis=(1, 2)) > 2, False),
    ],
)
def test_a_nan_within_the_event_is_a_caveat(rejects, is_counted):
    with pytest.warns(WeakSupportWarning, match="met a NaN"):
        count = measured(counts, rejects, AT_MOST, n=5, block=128)[1].split()[1]
    # All ten counts are 0 with a chance of 1/e.
    assert abs(int(count) - 128 / math.e) < 20 if is_counted else count == "some"


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_nan_that_the_event_sees_to_is_not():
    def rejects(sample):
        return np.nan_to_num(pvalues(sample), nan=1) <= 0.05

    assert measured(counts, rejects, AT_MOST, n=5) == ("supported", "")


def test_few_seeds_are_an_error_in_a_table_too():
    @survey("table")
    def table(evidence):
        def draw(rng, n):
            return np.random.default_rng(rng.integers(100)).normal(size=n)

        evidence.evaluate(draw, {"mean": np.mean}, truth=0, n=10)

    assert "samples recur" in run(table, workers=1).checks[0].error
