"""Each family meets the hypotheses that it claims, and its laws are quick enough to be judged."""

import numpy as np
from hypothesis import given, settings
from scipy import stats

from theorems.conditional_convergence import families
from theorems.conditional_convergence.families import LARGEST_N

SEEDED = settings(max_examples=40, derandomize=True, database=None, deadline=None)


def draw(law, n, *shape):
    return law(np.random.default_rng(0), n, *shape)


def ky_fan(values):
    largest_first = np.sort(np.abs(values))[::-1]
    return np.maximum(largest_first, np.arange(len(values)) / len(values)).min()


def distance(sample, limit):
    return stats.kstest(sample.ravel(), limit).statistic


def slope(at):
    return np.log(at(LARGEST_N) / at(LARGEST_N // 100)).max() / np.log(100)


@SEEDED
@given(families.weak_law_laws())
def test_the_weak_laws_family_meets_the_corrected_condition(law):
    assert 0 < law.delta <= 1
    assert slope(lambda n: draw(law, n, 4)["condition"]) < -0.49
    assert ky_fan(draw(law, LARGEST_N, 1000)["average"]) < 0.025


@SEEDED
@given(families.printed_weak_law_laws())
def test_a_law_that_meets_the_printed_condition_settles_or_keeps_its_variance(law):
    assert slope(lambda n: draw(law, n, 4)["condition"]) < -0.24
    drawn = draw(law, LARGEST_N, 1000)
    assert drawn["condition"].max() < 0.025
    if law.array.growth < 1:
        assert ky_fan(drawn["average"]) < 0.04
    else:
        assert law.delta > 1
        assert ky_fan(drawn["average"]) > 0.05


@SEEDED
@given(families.lyapunov_arrays())
def test_the_central_limit_theorems_family_meets_lyapunovs_condition(law):
    def worst_group(n):
        """It bounds the ratio, whatever the weights."""
        groups = law.groups(n)
        return np.max([g.moment(2.5) / g.moment(2) ** 1.25 / g.length**0.25 for g in groups])

    assert slope(worst_group) < -0.14
    row = draw(law, LARGEST_N, 1, 20_000)
    assert row.lyapunov_ratio(0.5) <= worst_group(LARGEST_N) + 1e-12
    assert distance(row.standardised, "norm") < 0.02


@SEEDED
@given(families.perturbations())
def test_the_faults_of_a_perturbed_law_vanish(law):
    a, _, b = draw(law.parts, LARGEST_N, 1000, 1)
    assert ky_fan((abs(a - 1) + abs(b))[:, 0]) < 0.01
    assert distance(draw(law.w, LARGEST_N, 1, 20_000), "uniform") < 0.02
    assert distance(draw(law, LARGEST_N, 1, 20_000).uniform, "uniform") < 0.02
