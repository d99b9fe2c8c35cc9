import numpy as np
import pytest
import statsmodels.api as sm
from scipy.special import expit
from scipy.stats import norm

from verify.engine.sampling.streams import Streams
from verify.study.later_studies import Asymmetry, SparseData

DRAWS = 4000


def glm_means(z, response, family):
    return sm.GLM(response, sm.add_constant(z), family=family()).fit().fittedvalues


def assert_equal_tailed(pvalue, statistic, resampled, other_draws):
    tail = min(np.mean(resampled <= statistic), np.mean(resampled >= statistic))
    se = np.sqrt(tail * (1 - tail) * (1 / DRAWS + 1 / other_draws))
    assert pvalue / 2 == pytest.approx(tail, abs=4 * se + 1 / 999)


@pytest.mark.parametrize("index", range(2))
def test_the_sparse_study_matches_a_plain_implementation(index):
    values = SparseData().replicate(0, index, ["later"])["later"].values
    rng = Streams(0, "sparse").block(1000, index)
    z = rng.standard_normal(1000)
    x, y = rng.binomial(1, expit(z - 4)), rng.poisson(np.exp(z - 3))
    chance = glm_means(z, x, sm.families.Binomial)
    r_y = y - glm_means(z, y, sm.families.Poisson)

    def gcm(x):
        products = (x - chance) * r_y
        return np.sqrt(1000) * products.mean(axis=-1) / products.std(axis=-1)

    assert values["1000/1/gcm"] == pytest.approx(2 * norm.sf(abs(gcm(x))), rel=1e-4)
    resampled = gcm(rng.random((DRAWS, 1000)) < chance)
    assert_equal_tailed(values["1000/1/ndcrt"], gcm(x), resampled, 999)


@pytest.mark.parametrize("index", range(2))
def test_the_asymmetry_study_matches_a_plain_implementation(index):
    values = Asymmetry().replicate(0, index, ["later"])["later"].values
    rng = Streams(0, "asymmetry").block(200, index)
    z = rng.standard_normal((200, 10))
    x, y = (rng.poisson(np.exp(slope * z.sum(axis=1) - 1)) for slope in (0.1, 0.6))
    mean_x, mean_y = (glm_means(z, response, sm.families.Poisson) for response in (x, y))
    for name, mean, weights in (("x", mean_x, y - mean_y), ("y", mean_y, x - mean_x)):
        resampled = (rng.poisson(mean, (DRAWS, 200)) - mean) @ weights
        pvalue = values[f"200/10/dcrt_resampling_{name}"]
        assert_equal_tailed(pvalue, (x - mean_x) @ (y - mean_y), resampled, np.inf)
