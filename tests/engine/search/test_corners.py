"""Failures that a search must find unaided: in a corner, uniformly in n, or only at `up_to`."""

import math
from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import strategies as st

from benchmarks import corners
from verify.checks import Claim, Vanishing, instance, run
from verify.engine.search.scores import is_free_of_n

LIMIT = Claim(id="limit", title="A limit", statement="")


def searched(laws, *quantities, **options):
    @instance(LIMIT)
    def search(evidence):
        evidence.search(laws, *quantities or [Vanishing("D")], n=(100, 400, 1600), **options)

    return run(search, workers=1).checks[0]


def test_coverage_after_selection_fails_uniformly_and_the_report_shows_the_worst_law_move(tmp_path):
    found = run(corners.after_selection, workers=1)
    [check] = found.checks
    path = check.searches[0].worst_by_n
    assert (check.verdict, [law.n for law in path]) == ("refuted", [100, 400, 1600, 6400, 25_600])
    assert all(1 < math.sqrt(law.n) * law.parameters["beta"] < 6 for law in path)
    page = found.write_report(tmp_path).read_text(encoding="utf-8")
    assert all(law.description in page for law in path)


def test_wilsons_interval_fails_next_to_an_end():
    [check] = run(corners.wilsons_interval, workers=1).checks
    p = check.searches[0].hardest.parameters["p"]
    assert (check.verdict, min(p, 1 - p) < 0.003) == ("refuted", True)


@dataclass(frozen=True)
class Bump:
    """The error is largest at β = 1/√n, where it is height·n^-rate. At any one β it vanishes."""

    beta: float
    height: float
    rate: float

    def __call__(self, rng, n, size):
        h = self.beta * math.sqrt(n)
        bump = self.height * n**-self.rate * h * math.exp(1 - h)
        return bump + rng.standard_normal(size) / n


@pytest.mark.parametrize(
    ("height", "rate", "verdict"),
    [(3, 0.5, "supported"), (0.07, 0, "refuted"), (1, 0.1, "inconclusive")],
)
def test_the_worst_gaps_are_judged_by_the_rule_for_limits(height, rate, verdict):
    laws = st.builds(Bump, st.floats(0, 1), st.just(height), st.just(rate))
    assert searched(laws, up_to=10**5, uniform=True, block=64).verdict == verdict


def test_the_same_family_is_sound_law_by_law_and_says_what_it_could_have_missed(tmp_path):
    @instance(LIMIT)
    def search(evidence):
        laws = st.builds(Bump, st.floats(1e-3, 1), st.just(0.07), st.just(0))
        evidence.search(laws, Vanishing("D"), n=(100, 400, 1600), up_to=10**12, block=64)

    found = run(search, workers=1)
    assert found.passed
    # 1 − 0.05^(1/60)
    assert "up to about 4.9% of the family" in found.write_report(tmp_path).read_text("utf-8")


@dataclass(frozen=True)
class Drifting:
    scale: float
    drift: float

    def __call__(self, rng, n, size):
        return self.scale * rng.standard_normal(size) / math.sqrt(n) + self.drift * math.sqrt(n)


def test_a_law_that_is_inside_early_and_far_out_at_the_end_is_found_among_slower_ones():
    laws = st.floats(0, 1).map(
        lambda u: Drifting(0.1, 1e-5) if 0.5 < u < 0.55 else Drifting(9 * u, 0)
    )
    check = searched(laws, up_to=10**12, block=64)
    assert (check.verdict, check.searches[0].hardest.n) == ("refuted", 10**12)


@pytest.mark.parametrize(
    ("trial", "is_free"),
    [
        (lambda rng, n, size: rng.binomial(n, 0.3, size), True),
        (lambda rng, n, size: rng.random((size, n)).mean(axis=1), False),
        (lambda rng, n, size: rng.random(size) * np.arange(n).mean(), False),
        (lambda rng, n, size: rng.spawn(1)[0].random((size, n)).mean(axis=1), False),
        (lambda rng, n, size: rng.random(size) * sum(1 / k for k in range(1, n)), False),
        (lambda rng, n, size: rng.hypergeometric(n, n, 5, size), False),  # n must be below 10⁹
    ],
)
def test_only_a_trial_whose_cost_does_not_grow_is_taken_to_the_far_end(trial, is_free):
    assert is_free_of_n(trial, 1600, 10**12, two_level=False) == is_free


@dataclass(frozen=True)
class RareOrSteady:
    """At small n the worst law is wild one time in ten, and its median is 0. Later it is steady."""

    is_steady: bool

    def __call__(self, rng, n, size):
        u = rng.random(size)
        return u / n**0.5 if self.is_steady else (u < 0.1) * 100 / n**1.25


def test_a_change_of_the_worst_law_is_no_rise_in_the_error():
    check = searched(st.builds(RareOrSteady, st.booleans()), uniform=True, examples=4, worst=2)
    first, _, last = (law.parameters["is_steady"] for law in check.searches[0].worst_by_n)
    assert (first, last) == ("False", "True")
    assert (check.verdict, check.measurements[-1].advice) == ("supported", "")
