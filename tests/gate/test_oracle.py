"""The oracle's chance of rejecting is what the gate says it is."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from verify.gate.alternative import draw_at
from verify.gate.laws import LAWS
from verify.gate.oracle import oracle_score, paired_with_oracle, retried_scores

SIZE = 100_000


@pytest.mark.parametrize(("drift", "sides"), [(0, 1), (0, 2), (2, 1), (1, 2), (3, 2)])
def test_the_formula_holds_even_on_twenty_rows(drift, sides):
    law = LAWS["smooth"]
    scores = oracle_score(law, draw_at(drift, law, np.random.default_rng(0), 20, SIZE))
    rejects, chance = paired_with_oracle(law, 0.05, drift, sides=sides)
    count = int(rejects(SimpleNamespace(oracle=scores)).sum())
    assert stats.binomtest(count, SIZE, chance(20)).pvalue > 1e-4


def test_at_the_largest_size_the_formula_is_the_normal_one():
    _, chance = paired_with_oracle(LAWS["smooth"], 0.05, 2, sides=1)
    assert chance(100_000) == pytest.approx(stats.norm.sf(stats.norm.isf(0.05) - 2), abs=0.004)


@pytest.mark.parametrize("name", ["logistic", "poisson"])
def test_retried_scores_have_the_law_of_the_oracles_own(name):
    law, rng = LAWS[name], np.random.default_rng(0)
    own = oracle_score(law, draw_at(2, law, rng, 50, 8000))
    assert stats.ks_2samp(own, retried_scores(law, 2, rng, 50, 500).ravel()).pvalue > 1e-4
