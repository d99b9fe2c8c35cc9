"""What `evidence.evaluate` accepts, whose random numbers go where, and what a failed fit does."""

import weakref

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

import verify
from verify.checks import run, survey
from verify.engine.evaluation.answers import read

from .helpers import evaluated, normal, values, z_test

X, NOISE = np.random.default_rng(0).normal(size=(2, 30))
Y = X + NOISE


def test_libraries_results_are_read_by_their_meaning():
    low, high = stats.t.interval(0.9, 29, X.mean(), stats.sem(X))
    mean = {"estimate": X.mean(), "se": stats.sem(X), "low": low, "high": high}
    mean["pvalue"] = 2 * stats.t.sf(abs(X.mean()) / stats.sem(X), 29)
    fit = sm.OLS(pd.Series(X), np.ones(30)).fit()
    for result in (stats.ttest_1samp(X, 0), fit, fit.t_test([1]), mean, pd.Series(mean)):
        assert read(result, 0.1) == pytest.approx(mean)
    slope = read(sm.OLS(Y, sm.add_constant(X)).fit().t_test([0, 1]), 0.05)
    assert read(stats.linregress(X, Y), 0.05) == pytest.approx(
        {name: slope[name] for name in ("estimate", "se", "pvalue")}
    )
    assert read(stats.pearsonr(X, Y), 0.05)["estimate"] == pytest.approx(np.corrcoef(X, Y)[0, 1])
    assert read(stats.binomtest(3, 10), 0.05)["estimate"] == 0.3
    for result, fields in [
        (stats.mannwhitneyu(X, Y), {"pvalue"}),
        (stats.theilslopes(Y, X), {"estimate", "low", "high"}),
        (stats.bootstrap([X], np.mean, n_resamples=99, rng=0), {"se", "low", "high"}),
        (verify.gcm(X, Y, x_model=0, y_model=0), {"estimate", "low", "high", "pvalue"}),
    ]:
        assert set(read(result, 0.05)) == fields


@pytest.mark.parametrize("failures", ["error", "count"])
@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (lambda x: (1.0, 2.0), "has none of estimate"),
        (lambda x: {"estimate": 1, "se": 1, "p_value": 0.5}, "'p_value' is not read"),
        (lambda x: {"estimate": x}, "must be one number"),
        (lambda x: sm.OLS(Y, sm.add_constant(X)).fit(), "2 estimates.*t_test"),
    ],
)
def test_an_answer_with_no_plain_meaning_is_an_error(answer, message, failures):
    with pytest.raises(TypeError, match=message):
        evaluated({"m": answer}, failures=failures, replicates=4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"replicates": 1}, "at least 2"),
        ({"failures": "drop"}, '"error" or "count"'),
        ({"n": (4, 4)}, "repeats"),
        ({"truth": lambda mu: mu}, "truth may name only n"),
        ({"truth": "mu"}, "no parameter"),
        ({"over": {"method": [1]}}, "own column 'method'"),
        ({"draw": lambda rng, n: np.random.default_rng(0).random(n)}, "never used `rng`"),
        ({"draw": lambda rng, n: rng.random() + stats.norm.rvs(size=n)}, "global generator"),
    ],
)
def test_a_bad_design_is_refused(options, message):
    with pytest.raises(Exception, match=message):
        evaluated({"z": z_test}, **{"replicates": 4} | options)


def test_a_method_meets_the_same_data_whatever_the_others_do():
    def spoils(x, rng):
        x *= rng.random(len(x))
        return x.mean()

    options = {"over": {"mean": (0, 1)}, "truth": lambda mean: mean, "replicates": 40}
    alone, _ = evaluated({"z": z_test}, **options)
    beside, _ = evaluated({"spoils": spoils, "z": z_test}, name="renamed", **options)
    assert list(alone.columns[:3]) == ["method", "n", "mean"]
    pd.testing.assert_frame_equal(beside[beside["method"] == "z"].reset_index(drop=True), alone)


def test_data_sets_are_not_kept():
    drawn, most = [], []

    def draw(rng, n):
        drawn.append(weakref.ref(x := normal(rng, n)))
        most.append(sum(each() is not None for each in drawn))
        return x

    evaluated({"z": z_test, "mean": np.mean}, draw, replicates=100)
    assert (len(drawn), max(most)) == (100, 2)


@pytest.mark.parametrize(
    "failure", [lambda: 1 / 0, lambda: None, lambda: {"estimate": 9.0, "se": -1}, lambda: np.nan]
)
def test_a_failed_fit_is_an_error_unless_it_is_counted(failure):
    methods = {"frail": lambda x: failure() if x.mean() > 0.5 else z_test(x)}
    with pytest.raises(Exception) as caught:  # noqa: PT011, as a method's own exception passes on
        evaluated(methods, replicates=400)
    caught.match(r'(?s)frail.*failures="count"')
    table, evidence = evaluated(methods, replicates=400, failures="count")
    assert values(table)["failure rate"] == pytest.approx(0.5, abs=0.1)
    assert values(table)["bias"] == pytest.approx(-0.25 * np.sqrt(2 / np.pi), abs=0.04)
    assert "other measures leave out" in evidence.checks[0].notes[0]


def test_workers_give_the_same_numbers():
    @survey("an-id")
    def check(evidence):
        methods = {"jittered": lambda x, rng: x.mean() + rng.normal()}
        evidence.evaluate(lambda rng, n: rng.random(n), methods, truth=0.5, n=(4, 8), replicates=99)

    here, there = (run(check, workers=count) for count in (1, 2))
    assert (there.passed, there.checks[0].id) == (True, "an-id/check")
    assert here.checks[0].measurements == there.checks[0].measurements
