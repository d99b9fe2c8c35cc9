"""Paired probabilities, ratios and conditional quantities, against their known values."""

import numpy as np
import pytest
from scipy import stats

from tests.engine.checking.helpers import FINITE, check
from verify.checks import Mean, Probability, Quantile, Ratio, ValidPValue, exactly, one_at_a_time
from verify.engine import BrokenReplicateError, Retried
from verify.engine.checking.recorder import Recorder
from verify.engine.quantities import intervals
from verify.engine.sampling.looks import LOOKS
from verify.engine.settings import Settings


def uniform(rng, n, size):
    return rng.random(size)


def near(value, resolution=0.01):
    return exactly(value, resolution=resolution, because="By construction.")


def measured(trial, quantity, n=1):
    role = "instance" if quantity.within else "survey"
    return check(trial, quantity, n=n, claim=FINITE, role=role)[2][-1]


@pytest.mark.parametrize(
    "cells",
    [(0.94, 0.007, 0.003, 0.05), (0.5, 0.2, 0.2, 0.1), (0, 0.3, 0.7, 0), (0.95, 0, 0, 0.05)],
    ids=["well", "badly", "never", "always"],
)
def test_a_paired_interval_covers_at_every_look_however_the_two_agree(cells):
    """At a loose level, where misses can be counted. The cells are neither, first, second, both."""
    quantity = Probability("p", paired_with=(bool, cells[2] + cells[3])).for_n(1)
    looks, rng, misses, runs = LOOKS[:8], np.random.default_rng(0), 0, 200
    for _ in range(runs):
        counts = np.cumsum([rng.multinomial(k, cells) for k in np.diff(looks, prepend=0)], axis=0)
        try:
            found = [quantity.from_counts(each, 0.2, len(looks)) for each in counts]
        except ValueError:  # The stated chance was doubted, which gives no interval.
            continue
        misses += any(not e.low <= cells[1] + cells[3] <= e.high for e in found)
    assert misses <= 0.2 * runs


@pytest.mark.parametrize(("up", "down"), [(0.01, 0.003), (0.3, 0.2), (0, 0.9), (0.5, 0.5)])
def test_the_bet_alone_misses_no_more_often_than_it_says(up, down):
    """Summed exactly over the trinomial law."""
    total, missed = 60, 0.0
    for ups in range(total + 1):
        for downs in range(total + 1 - ups):
            chance = stats.binom.pmf(ups, total, up) * stats.binom.pmf(
                downs, total - ups, down / (1 - up)
            )
            if chance > 1e-7:
                low, high = intervals.paired_difference(ups, downs, total, 0.2)
                missed += chance * (not low <= up - down <= high)
    assert missed <= 0.2


@pytest.mark.parametrize(
    ("up", "down", "chance"), [(0.01, 0.003, 0.05), (0.3, 0.2, 0.5), (0, 0.6, 0.7), (0, 0, 0.9)]
)
def test_the_bet_with_a_retried_chance_misses_no_more_often_than_it_says(up, down, chance):
    rng, total, each, runs = np.random.default_rng(0), 200, 4, 300
    counts = rng.multinomial(total, [up, down, 1 - up - down], runs)
    hits = rng.binomial(total * each, chance, runs)
    low, high = np.transpose(
        [
            intervals.paired_chance(*c[:2], total, h, each, 0.2)
            for c, h in zip(counts, hits, strict=True)
        ]
    )
    assert np.mean((chance + up - down < low) | (high < chance + up - down)) <= 0.2
    assert np.median(high - low) < 0.4


def test_a_retried_chance_saves_replicates_and_still_refutes():
    def size(chance, **pair):
        event = lambda u: u[:, 0] < chance  # noqa: E731
        quantity = Probability("p", event, kind="size", within=near(0.05), **pair)
        return measured(lambda rng, n, size: rng.random((size, 17)), quantity)

    retried = Retried(lambda u: (u[:, 1:] < 0.05).sum(axis=1), 16)
    oracle = {"paired_with": (lambda u: u[:, 0] < 0.05, retried)}
    plain, paired = size(0.051), size(0.051, **oracle)
    assert plain.verdict == paired.verdict == "supported"
    assert 2 * paired.replicates < plain.replicates
    assert size(0.063, **oracle).verdict == size(0.037, **oracle).verdict == "refuted"


def test_pairing_saves_replicates_and_still_refutes():
    def size(shift, chance=0.05, **pair):
        event = lambda u: (u > shift) & (u < shift + chance)  # noqa: E731
        return measured(uniform, Probability("p", event, kind="size", within=near(0.05), **pair))

    oracle = {"paired_with": (lambda u: u < 0.05, lambda n: 0.05)}
    plain, close, apart = size(0.005), size(0.005, **oracle), size(0.5, **oracle)
    assert {m.verdict for m in (plain, close, apart)} == {"supported"}
    assert 2 * close.replicates < plain.replicates >= apart.replicates / 1.5
    assert size(0, 0.063, **oracle).verdict == "refuted"


def test_a_stated_chance_that_the_draws_belie_is_an_error():
    wrong = Probability(
        "p", lambda u: u < 0.1, paired_with=(lambda u: u < 0.1, 0.05), within=near(0.05)
    )
    with pytest.raises(ValueError, match=r"said to have chance 0\.05"):
        measured(uniform, wrong)


def test_the_error_of_a_simulated_chance_is_counted():
    def rare(u):
        return u < 0.05

    known = measured(uniform, Probability("oracle", rare, replicates=10**6))
    found = measured(uniform, Probability("p", rare, paired_with=(rare, [known]), replicates=10**5))
    assert found.interval[0] < known.interval[0] < known.interval[1] < found.interval[1]
    with pytest.raises(ValueError, match="one measurement of the chance at n = 2"):
        measured(uniform, Probability("p", rare, paired_with=(rare, [known])), n=2)


def test_fiellers_ends_are_where_students_test_just_rejects():
    rng = np.random.default_rng(0)
    bottom = 1 + rng.standard_normal(50)
    top = 3e8 * (bottom + rng.standard_normal(50))
    for end in intervals.fieller(top, bottom, 0.05):
        assert stats.ttest_1samp(top - end * bottom, 0).pvalue == pytest.approx(0.05)
    assert intervals.fieller(top, bottom - bottom.mean(), 0.05) == (-np.inf, np.inf)


@pytest.mark.parametrize(
    ("numerator", "denominator"),
    [
        (lambda u: 1 / u**2, lambda u: u),
        (lambda u: 2 * u, lambda u: u),
        (np.sqrt, lambda u: u - 0.5),
    ],
    ids=["no mean", "no variation", "over zero"],
)
def test_a_ratio_that_the_draws_cannot_pin_down_has_no_ends(numerator, denominator):
    assert measured(uniform, Ratio("r", numerator, denominator)).interval == (None, None)


@pytest.mark.parametrize(
    ("make", "value"),
    [
        (lambda **k: Probability("q", lambda u: u < 0.01, **k), 0.5),
        (lambda **k: Mean("q", lambda u: 50 * u, between=(0, 1), **k), 0.5),
        (lambda **k: Mean("q", lambda u: 50 * u, **k), 0.5),
        (lambda **k: Quantile("q", lambda u: 50 * u, level=0.25, **k), 0.25),
        (lambda **k: Ratio("q", lambda u: 50 * u**2, lambda u: u, **k), 2 / 3),
    ],
)
@pytest.mark.parametrize(("error", "verdict"), [(0, "supported"), (0.07, "refuted")])
def test_a_rare_condition_gets_the_replicates_that_it_needs(make, value, error, verdict):
    found = measured(uniform, make(given=lambda u: u < 0.02, within=near(value + error, 0.05)))
    assert found.verdict == verdict
    assert found.given == pytest.approx(0.02 * found.replicates, rel=0.2)


def test_nan_is_allowed_only_outside_the_event_and_is_reported():
    def trial(rng, n):
        return {"u": (u := rng.random()), "value": None if u < 0.5 else u > 0.75}

    def run(cut, *others):
        late = Probability("q", lambda d: d["value"], given=lambda d: d["u"] > cut, replicates=400)
        recorder = Recorder("claim/test", FINITE, "survey", Settings())
        [found] = recorder.check(one_at_a_time(trial), late, *others, n=1)["q"]
        return found, recorder._findings()["notes"]

    found, [note] = run(0.5)
    assert found.interval[0] < 0.5 < found.interval[1]
    assert f"{400 - found.given} replicates held a NaN" in note
    with pytest.raises(ValueError, match="missing value"):
        run(0.4)
    with pytest.raises(BrokenReplicateError):
        run(0.5, Mean("all", lambda d: d["u"]))


def test_an_event_that_never_happens_is_inconclusive():
    found = measured(uniform, Probability("q", np.isnan, given=np.isnan, within=near(0.5)))
    assert (found.verdict, found.estimate, found.given) == ("inconclusive", None, 0)
    assert "held in 0 of" in found.advice


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Mean("q", given=True), "given= is a function"),
        (lambda: Mean("q", given=lambda u: u), "given= must give True or False"),
        (lambda: Probability("q", paired_with=0.05), r"paired_with is \(event, chance\)"),
        (lambda: Probability("q", paired_with=(np.isnan, 5)), r"lie in \[0, 1\]"),
        (lambda: Ratio("q", np.sqrt, 2.0), "measure a Mean"),
        (lambda: ValidPValue("q", down_to=0), "down_to must lie"),
        (lambda: ValidPValue("q", within=10), "at most 0.5"),
    ],
)
def test_bad_arguments_are_refused(make, message):
    with pytest.raises((TypeError, ValueError), match=message):
        measured(uniform, make())
