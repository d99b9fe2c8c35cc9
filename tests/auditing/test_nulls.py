"""The nulls recover what a known law put into the data, and invent nothing."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.signal import lfilter
from scipy.special import expit
from scipy.stats import skew

import verify
from verify.auditing.audit import Given, prepare
from verify.auditing.noise import Tilted
from verify.auditing.terms import squared_scores


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def nulls_of(*given):
    return {null.name: null for null in prepare(Given(*given), verify.gcm, {})[2]()}


def draws(null, rng, count=200):
    """Shape (variable, replicate, row)."""
    return np.array([null.draw(rng) for _ in range(count)]).swapaxes(0, 1)


def test_scores_are_the_squared_t_statistics_of_least_squares(rng):
    design, candidates, response = (
        rng.normal(size=(50, 2)),
        rng.normal(size=(50, 3)),
        rng.random(50),
    )
    fits = [sm.OLS(response, np.c_[np.ones(50), design, column]).fit() for column in candidates.T]
    expected = [fit.tvalues[-1] ** 2 for fit in fits]
    assert squared_scores(candidates, response, design, "gaussian") == pytest.approx(expected)


def test_a_real_link_is_broken_and_is_not_taken_for_confounding(rng):
    z, x = rng.normal(size=(300, 30)), rng.normal(size=300)
    nulls = nulls_of(x, x + rng.normal(size=300), z)
    assert list(nulls) == ["shuffled", "linear"]
    for null in nulls.values():
        x, y = draws(null, rng)
        products = (x - x.mean(axis=0)) * (y - y.mean(axis=0))
        assert abs(products.mean()) < 4 * products.std() / np.sqrt(products.size)


@pytest.mark.parametrize(("first", "shared"), [(0, True), (10, False)])
def test_a_mean_is_shared_only_if_the_data_share_one(rng, first, shared):
    z = rng.normal(size=(200, 40))
    x, y = (rng.normal(0.5 * z[:, j : j + 3].sum(axis=1)) for j in (0, first))
    assert ("shared mean" in nulls_of(x, y, z)) == shared


def test_curves_and_products_are_recovered_and_named(rng):
    z = rng.normal(size=(1000, 4))
    mean = z[:, 0] ** 2 + z[:, 1] * z[:, 2] + z[:, 3]
    null = nulls_of(rng.normal(mean), rng.normal(mean), dict(zip("abcd", z.T, strict=True)))[
        "nonlinear"
    ]
    assert "the square of 'a'" in null.description
    assert "'b' × 'c'" in null.description or "'c' × 'b'" in null.description
    # Least squares on the true terms would leave about 7/1000.
    assert all(np.mean((law.noise.mean - mean) ** 2) < 0.05 for law in (null.x, null.y))


def test_unequal_variances_and_skew_are_kept(rng):
    z = rng.normal(size=(3000, 2))
    spread = np.exp(0.5 * z[:, 1])
    x = z[:, 0] + spread * (rng.exponential(size=3000) - 1)
    drawn, even = draws(nulls_of(x, rng.normal(size=3000), z)["linear"], rng)
    assert np.median(abs(drawn.std(axis=0) / spread - 1)) < 0.1
    assert skew(((drawn - z[:, 0]) / spread).ravel()) == pytest.approx(2, abs=0.5)
    assert even.std(axis=0).std() < 0.1


@pytest.mark.parametrize(
    ("count", "variance"),
    [
        (lambda rng, mean: rng.poisson(mean), lambda mean: mean),
        (lambda rng, mean: rng.negative_binomial(2, 2 / (2 + mean)), lambda m: m + m**2 / 2),
    ],
    ids=["poisson", "overdispersed"],
)
def test_binary_and_count_variables_keep_their_laws(rng, count, variance):
    z = rng.normal(size=(4000, 1))
    chance, mean = expit(z[:, 0]), np.exp(0.5 + 0.6 * z[:, 0])
    x, y = draws(nulls_of(rng.binomial(1, chance), count(rng, mean), z)["linear"], rng)
    assert set(np.unique(x)) == {0, 1}
    assert np.mean(abs(x.mean(axis=0) - chance)) < 0.04
    assert y.min() == 0
    assert not (y % 1).any()
    assert y.var(axis=0).mean() == pytest.approx(variance(mean).mean(), rel=0.15)


def test_a_score_that_is_linear_in_z_is_not_given_a_log_link(rng):
    z = rng.uniform(0.05, 0.95, size=(1000, 1))
    y = draws(nulls_of(rng.normal(size=1000), rng.binomial(10, z[:, 0]), z)["linear"], rng)[1]
    assert not (y % 1).any()
    assert np.mean(abs(y.mean(axis=0) - 10 * z[:, 0])) < 0.2


BOUNDED = {
    "positive": lambda rng, z: rng.lognormal(0.6 * z, 0.7),
    "negative": lambda rng, z: -rng.lognormal(0.6 * z, 0.7),
    "large": lambda rng, z: 1e12 * rng.lognormal(0.6 * z, 0.7),
    "proportion": lambda rng, z: rng.beta(expit(z), expit(-z)),
    "zeros": lambda rng, z: rng.binomial(1, expit(z)) * rng.lognormal(3, size=len(z)),
    "ceiling": lambda rng, z: np.minimum(rng.normal(z), 0.5),
    "half points": lambda rng, z: np.round(2 * rng.normal(3 + z)).clip(2, 10) / 2,
    "uneven steps": lambda rng, z: np.array([0, 1, 3, 12])[np.digitize(rng.normal(z), [0, 1, 2])],
}


@pytest.mark.parametrize("kind", BOUNDED)
def test_every_null_keeps_the_range_the_ties_and_the_few_values(rng, kind):
    z = rng.normal(size=400)
    y = BOUNDED[kind](rng, z)
    values, counts = np.unique(y, return_counts=True)
    for null in nulls_of(rng.normal(z), y, z).values():
        drawn = draws(null, rng, 100)[1]
        assert np.mean(drawn == values[counts.argmax()]) == pytest.approx(
            counts.max() / 400, abs=0.02
        )
        assert len(values) > 20 or np.isin(drawn, values).all()
        for law in (null, *(simpler for _, simpler in null.simpler)):
            drawn = draws(law, rng, 20)[1]
            assert y.min() <= drawn.min() <= drawn.max() <= y.max()


def test_tilting_gives_each_row_its_mean(rng):
    mean = np.repeat([0.5, 2.0, 6.0], 300)
    law = Tilted.fitted(rng.poisson(mean).astype(float), mean)
    drawn = np.array([law.draw(rng, rng.random(900)) for _ in range(200)]).reshape(200, 3, 300)
    # Five standard errors of the mean of 60,000 Poisson draws.
    assert drawn.mean(axis=(0, 2)) == pytest.approx([0.5, 2, 6], rel=0.03)


def test_a_score_keeps_its_unequal_variances(rng):
    z = rng.choice([-1.0, 1.0], 2000)
    y = np.round(rng.normal(0, 1.2 + 0.5 * z)).clip(-3, 3)
    drawn = draws(nulls_of(rng.normal(size=2000), y, z)["linear"], rng, 20)[1]
    for rows in (z < 0, z > 0):
        assert drawn[:, rows].std() == pytest.approx(y[rows].std(), rel=0.15)


def test_a_skewed_effect_of_z_is_not_shuffled_into_the_noise(rng):
    z = rng.lognormal(size=500)
    drawn = draws(nulls_of(rng.normal(size=500), rng.normal(3 * z), z)["shuffled"], rng, 20)[1]
    assert drawn.std() == pytest.approx(1, abs=0.15)


def test_a_forest_is_used_only_where_it_predicts_better(rng):
    z = rng.uniform(-1, 1, size=(800, 4))
    corner = 3.0 * (z[:, :3] > 0).all(axis=1)
    nulls = nulls_of(rng.normal(corner, 0.5), rng.normal(corner, 0.5), z)
    errors = {name: np.var(null.y.noise.mean - corner) for name, null in nulls.items()}
    assert min(errors, key=errors.get) == "forest"
    square = 3 * z[:, 0] ** 2
    assert "forest" not in nulls_of(rng.normal(square), rng.normal(square), z)


def test_clusters_keep_their_correlation_and_a_treatment_of_whole_clusters(rng):
    labels = rng.permutation(np.repeat(np.arange(300), 4))
    z, x = rng.normal(size=1200), rng.integers(2, size=300)[labels]
    y = rng.normal(z + rng.normal(size=300)[labels])
    for null in nulls_of(x, y, z, labels).values():
        drawn = draws(null, rng, 50)
        drawn[1] -= null.y.noise.mean
        treated, noise = drawn[..., np.argsort(labels)].reshape(2, -1, 4)
        assert not np.ptp(treated, axis=1).any()
        # The data's own correlation has a standard error of 0.03.
        assert np.corrcoef(noise.T)[0, 1] == pytest.approx(0.5, abs=0.1)


@pytest.mark.parametrize("rho", [0.8, -0.5])
def test_a_series_keeps_its_autocorrelation_even_if_binary(rng, rho):
    x, y = lfilter([1], [1, -rho], rng.normal(size=(2, 2000)))
    drawn = draws(nulls_of(x > 0, y, rng.normal(size=2000))["linear"], rng, 20)
    found = [np.corrcoef(v[:, 1:].ravel(), v[:, :-1].ravel())[0, 1] for v in drawn]
    # Sheppard's formula gives the correlation of the signs.
    assert found == pytest.approx([2 / np.pi * np.arcsin(rho), rho], abs=0.08)


@pytest.mark.parametrize("keys", ["z", "x", "y", "xy", "xz"])
def test_sorting_independent_rows_makes_no_series(rng, keys):
    z = rng.normal(size=400)
    x = 1.0 * (rng.normal(z**2) > 1)
    data = {"x": x, "y": rng.normal(z**2 + 2 * x), "z": z}
    order = np.lexsort([data[key] for key in keys[::-1]])
    nulls = nulls_of(*(values[order] for values in data.values()))
    assert not any(null.is_serial for null in nulls.values())
