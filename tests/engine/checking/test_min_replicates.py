"""`min_replicates` narrows intervals, and reads them only where the risk was already counted."""

import pytest
from scipy import stats

from tests.engine.checking.helpers import FINITE, LIMIT
from tests.engine.evaluation.helpers import normal, z_test
from tests.engine.regions.helpers import a_check
from verify.checks import Probability, above, control, instance, run, survey, tends_to
from verify.engine.evidence.compare import compare
from verify.engine.sampling.looks import LOOKS
from verify.engine.settings import MOST_REPLICATES


def coin(chance):
    return lambda rng, n, size: rng.random(size) < chance(n)


@instance(FINITE)
def likely(evidence):
    heads = Probability("Heads", within=above(0.2, because="It is 0.9."))
    evidence.check(coin(lambda n: 0.9), heads, n=1)


@instance(LIMIT)
def climbing(evidence):
    heads = Probability("Heads", within=tends_to(0))
    evidence.check(coin(lambda n: 1 / n), heads, n=(1, 4, 16), up_to=4096)


@control(LIMIT, breaks="the limit")
def stuck(evidence):
    evidence.check(coin(lambda n: 0.5), Probability("Heads", outside=tends_to(0)), n=(1, 4, 16))


@survey(FINITE)
def unjudged(evidence):
    evidence.check(coin(lambda n: 0.5), Probability("Heads", replicates=10), n=1)
    evidence.evaluate(normal, {"z": z_test}, truth=0.5, n=4, replicates=10)


@pytest.mark.parametrize("check", [likely, climbing, stuck, unjudged])
def test_every_measurement_gets_them(check):
    [plain], [sharp] = (run(check, workers=1, min_replicates=k).checks for k in (0, 5000))
    assert min(m.replicates for m in plain.measurements) < 5000
    assert min(m.replicates for m in sharp.measurements) >= 5000
    assert (sharp.passed, sharp.verdict) == (True, plain.verdict)
    assert sharp.replay.endswith("seed=0, min_replicates=5000)")


def test_every_law_of_a_region_gets_them():
    [m] = run(a_check(), workers=1, min_replicates=50_000).checks[0].measurements
    assert m.verdict == "supported"
    assert m.replicates >= 50_000 * m.region.laws


def test_the_interval_is_read_at_one_of_the_32_looks_that_share_the_risk():
    [m] = run(likely, workers=1, min_replicates=1000).checks[0].measurements
    assert m.replicates == 72 * 2**4  # the first of 72·√2^k beyond 1000
    heads = stats.binomtest(round(m.estimate * m.replicates), m.replicates)
    assert m.interval == pytest.approx(tuple(heads.proportion_ci(1 - 1e-6 / 32)), abs=1e-6)
    assert LOOKS[-1] >= MOST_REPLICATES


def test_a_comparison_says_when_the_baseline_had_another_number():
    old, new = (run(likely, workers=1, min_replicates=k)._evidence for k in (0, 1000))
    comparison = compare(old, new, "old.json")
    assert comparison.is_clear
    assert "has min-replicates 0 and this run has 1000" in comparison.caveat
    assert compare(new, new, "new.json").caveat == ""
