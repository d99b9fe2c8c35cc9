"""What the public tests compute and report."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.special import expit
from scipy.stats import norm
from sklearn.ensemble import RandomForestClassifier, RandomForestRegressor
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import verify
from tests.methods.data import ALTERNATIVES, FAMILIES, both, confounded, every_test, in_sample_tests
from verify.methods.fit import fit_regressions
from verify.methods.gcm import gcm_test

X, Y = [1, -1, 2, -2], [1, 0, 1, -1]


def test_an_example_small_enough_to_do_by_hand():
    known = both(np.zeros(4))
    assert verify.dcrt(X, Y, **known).statistic == 2.5
    assert verify.gcm(X, Y, **known).statistic == pytest.approx(2.5 / math.sqrt(11 / 16))
    assert verify.dcrt(X, Y, normalize=True, **known).statistic == pytest.approx(3.015, abs=5e-4)


@pytest.mark.parametrize(
    ("variance", "squared"),
    [("auto", 7.5 / 4), ("pooled", 7.5 / 4), ("squared-residual", 9 / 4), ([1, 2, 3, 4], 2)],
)
def test_each_variance_fit(variance, squared):
    options = {"variance": variance, **both(0)}
    expected = 2.5 / math.sqrt(squared)
    assert verify.mx2(X, Y, **options).statistic == pytest.approx(expected)
    limit = verify.dcrt(X, Y, n_resamples=math.inf, **options)
    assert limit.pvalue == pytest.approx(2 * norm.sf(expected))


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("model", ["intercept", "glm", "lasso", "post-lasso", "kernel-ridge"])
def test_users_get_the_numbers_that_the_checks_see(model, family):
    x, y, z = confounded(60, 1 if model == "kernel-ridge" else 4, y_family=family)
    options = {"y_family": family, **both(model)}
    core = gcm_test(fit_regressions(x[None], y[None], expit(z)[None], **options), "two-sided")
    assert verify.gcm(x, y, expit(z), **options).statistic == pytest.approx(core.statistic[0])


@every_test
@pytest.mark.parametrize("model", ["intercept", "glm", "lasso", "post-lasso", LogisticRegression()])
def test_a_positive_effect_on_a_binary_y_gives_a_positive_statistic(test, model):
    rng = np.random.default_rng(0)
    x, z = rng.normal(size=200), rng.normal(size=(200, 3))
    result = test(x, rng.random(200) < expit(3 * x), z, y_model=model, alternative="greater")
    assert result.statistic > 0
    assert result.pvalue < 0.01


@every_test
@pytest.mark.parametrize("z", [None, np.empty((80, 0)), np.ones((80, 2))])
def test_without_covariates_the_means_are_subtracted(test, z):
    x, y, _ = confounded()
    centred = test(x - x.mean(), y - y.mean(), **both("intercept"))
    assert test(x + 5, y + 5, z).statistic == pytest.approx(centred.statistic)
    assert abs(centred.statistic) < 5


@every_test
@pytest.mark.parametrize(
    ("x_model", "y_model"),
    [
        (RandomForestClassifier(5, max_depth=1), RandomForestRegressor(5, max_depth=2)),
        (make_pipeline(StandardScaler(), LogisticRegression()), Ridge()),
    ],
)
def test_any_classifier_or_regressor_serves(test, x_model, y_model):
    x, y, z = confounded(200, x_family="binomial")
    assert test(x, y + 3 * x, z, x_model=x_model, y_model=y_model).pvalue < 0.01
    assert not hasattr(y_model, "n_features_in_")


def test_a_classifier_gives_its_expected_class():
    x, y, z = confounded(y_family="poisson")
    y = np.minimum(y, 2) ** 2
    means = LogisticRegression().fit(z, y).predict_proba(z) @ [0, 1, 4]
    found = verify.gcm(x, y, z, y_model=LogisticRegression())
    assert found.statistic == pytest.approx(verify.gcm(x, y, z, y_model=means).statistic)


@in_sample_tests
def test_unlabelled_rows_join_the_fit_of_x(test):
    x, y, z = confounded(120)
    means = Ridge().fit(z, x).predict(z)[:40]
    found = test(x[:40], y[:40], z[:40], x_model=Ridge(), unlabeled=(x[40:], z[40:]))
    known = test(x[:40], y[:40], z[:40], x_model=means, unlabeled=(x[40:], z[40:]))
    spread = np.std(x - Ridge().fit(z, x).predict(z)) / np.sqrt(np.mean((x[:40] - means) ** 2))
    scale = spread if found.test == "MX(2) F-test" else 1
    assert found.statistic * scale == pytest.approx(known.statistic)
    assert "not used" in known.notes[0]


def test_a_two_valued_variable_keeps_its_units():
    x, y, _ = confounded(x_family="binomial", y_family="binomial")
    x, y = 2 * x - 1, 10 * y + 3
    total = (x - 0.2) @ (y - 7) / math.sqrt(80)
    known = {"x_model": 0.2, "y_model": 7}
    assert verify.dcrt(x, y, **known).statistic == pytest.approx(total)
    for variance, value in (("auto", 1 - 0.2**2), (3, 3)):
        expected = total / math.sqrt(value * np.mean((y - 7) ** 2))
        assert verify.mx2(x, y, variance=variance, **known).statistic == pytest.approx(expected)


@pytest.mark.parametrize("normalize", [False, True])
@pytest.mark.parametrize("alternative", ALTERNATIVES)
@pytest.mark.parametrize("family", ["gaussian", "binomial"])
def test_resamples_tied_up_to_rounding_give_a_pvalue_of_one(family, alternative, normalize):
    x, y, z = confounded(x_family=family)
    x = 3 * x - 1
    same = SimpleNamespace(
        draw=lambda mean, variance, size, rng: x + 1e-15 * rng.normal(size=(size, 80))
    )
    options = {"alternative": alternative, "normalize": normalize, "n_resamples": 99, "rng": 0}
    assert verify.dcrt(x, y, z, resample=same, **options).pvalue == 1


def test_an_x_that_z_determines_ties_every_resample():
    _, y, z = confounded()
    x = z[:, 0] > 0
    assert verify.dcrt(x, y, z, x_model=x).pvalue == 1


def test_far_tails_do_not_round_to_zero():
    x = np.resize([1.0, -1.0, 1.0], 81)
    options = {"variance": 1, "x_family": "gaussian", **both(0)}
    for result in (verify.mx2(x, x, **options), verify.dcrt(x, x, n_resamples=math.inf, **options)):
        assert result.statistic == 9
        assert result.pvalue == pytest.approx(2.2572e-19, rel=1e-4, abs=0)
    products = 1 + np.resize([1.0, -1.0], 82) * math.sqrt(82) / 9
    signs = np.resize([1, 1, -1], 82)
    assert verify.gcm(signs * products, signs, **both(0)).pvalue == pytest.approx(
        2.2572e-19, 1e-4, 0
    )


@pytest.mark.parametrize(
    ("families", "options", "method", "note"),
    [
        (("gaussian", "gaussian"), {"n_resamples": 99}, "resampling", None),
        (("gaussian", "gaussian"), {}, "exact", None),
        (("binomial", "gaussian"), {}, "saddlepoint", None),
        (("poisson", "gaussian"), {}, "saddlepoint", None),
        (("binomial", "gaussian"), {"variance": "pooled"}, "saddlepoint", "variance was not used"),
        (("gaussian", "gaussian"), {"normalize": True}, "resampling", "no exact tail"),
        (("binomial", "binomial"), {"y_model": 0.5}, "resampling", "does not apply"),
    ],
)
def test_the_result_says_how_the_pvalue_was_found(families, options, method, note):
    options = {"n_resamples": math.inf, "x_family": families[0], **both("glm"), **options}
    result = verify.dcrt(*confounded(100, 2, *families), **options)
    assert result.method == method
    assert (note in str(result)) if note else not result.notes
    assert bool(result.n_resamples) == (method == "resampling")


def test_a_seed_fixes_the_resamples_and_a_generator_advances():
    data, rng = confounded(), np.random.default_rng(5)
    assert verify.dcrt(*data, rng=5) == verify.dcrt(*data, rng=rng) != verify.dcrt(*data, rng=rng)
