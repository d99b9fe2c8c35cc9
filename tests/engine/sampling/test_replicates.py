"""`one_at_a_time` keeps each replicate's own values, under their own labels."""

from collections import Counter
from dataclasses import dataclass
from functools import partial
from types import SimpleNamespace

import numpy as np
import pandas as pd
import polars as pl
import pytest
import statsmodels.api as sm
from scipy import stats

import verify
from tests.engine.checking.helpers import check
from verify.checks import Mean, Probability, one_at_a_time
from verify.engine import BrokenReplicateError
from verify.engine.points import points_of
from verify.engine.sampling.screening import screen


def drawn(replicate, size=4):
    return one_at_a_time(replicate)(np.random.default_rng(0), 10, size)


@dataclass
class Held:
    values: object


@pytest.mark.parametrize(
    ("wrap", "read"),
    [
        (lambda a: a, lambda d: d),
        (lambda a: a[:], lambda d: d),
        (lambda a: [a], lambda d: d[:, 0]),
        (lambda a: (a,), lambda d: d[0]),
        (lambda a: {"k": {"j": a}}, lambda d: d["k"]["j"]),
        (Held, lambda d: d.values),
        (lambda a: SimpleNamespace(inner=SimpleNamespace(a=a)), lambda d: d.inner.a),
        (lambda a: pd.Series(a, copy=False), np.asarray),
        (np.ma.asarray, np.asarray),
        (memoryview, lambda d: d),
    ],
)
def test_a_reused_array_gives_each_replicates_own_values(wrap, read):
    buffer = np.empty(3)
    holder = wrap(buffer)
    found = read(drawn(lambda rng, n: [rng.random(out=buffer), holder][1]))
    np.testing.assert_array_equal(found, np.random.default_rng(0).random((4, 3)))


def test_labels_are_followed_whatever_their_order():
    def counts(rng, n):
        return rng.choice(["heads", "tails"], 5 * n)

    heads = drawn(lambda rng, n: (counts(rng, n) == "heads").sum(), 20)
    series = drawn(lambda rng, n: pd.Series(counts(rng, n)).value_counts(), 20)
    counter = drawn(lambda rng, n: Counter(counts(rng, n)), 20)
    for found in (series["heads"], series.heads, series.loc["heads"], counter["heads"]):
        np.testing.assert_array_equal(found, heads)
    assert not counter["edge"].any()
    with pytest.raises(ValueError, match="different orders"):
        series[:, 0]
    with pytest.raises(KeyError, match="reindex"):
        series["edge"]


def test_labels_in_one_order_still_serve_as_an_array():
    plain = drawn(lambda rng, n: rng.random(2))
    series = drawn(lambda rng, n: pd.Series(rng.random(2), ["a", "b"]))
    np.testing.assert_array_equal(series[:, 1], plain[:, 1])
    np.testing.assert_array_equal((2 * series - 1).max(axis=1), (2 * plain - 1).max(axis=1))
    np.testing.assert_array_equal(series.mean(axis=1), np.mean(series, axis=1))
    assert series.shape == (4, 2)


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_a_frame_keeps_its_columns(frame):
    def replicate(rng, n):
        columns = {"a": [1.0, 2.0], "b": [3.0, 4.0]}
        return frame({name: columns[name] for name in rng.permutation(["a", "b"]).tolist()})

    assert drawn(replicate, 8)["b"][1].tolist() == [4] * 8
    assert drawn(replicate, 8)["a"].mean(axis=1).tolist() == [1.5] * 8


def test_a_statsmodels_result_is_read_by_name_even_if_its_data_are_reused():
    y, design = np.empty(10), pd.DataFrame({"const": 1.0, "x": np.arange(10.0)})

    def fit(rng, n):
        rng.random(out=y)
        return sm.OLS(y, design).fit()

    expected = [stats.linregress(design.x, row) for row in np.random.default_rng(0).random((4, 10))]
    found = drawn(fit)
    assert found.pvalues["x"] == pytest.approx([each.pvalue for each in expected])
    assert found.rsquared == pytest.approx([each.rvalue**2 for each in expected])
    upper = [each.slope + stats.t.isf(0.05, 8) * each.stderr for each in expected]
    assert found.conf_int(0.1).loc["x", 1] == pytest.approx(upper)


def test_a_nan_that_a_result_works_out_late_is_still_found():
    class Result:
        @property
        def pvalue(self):
            return np.nan

    rejects = Probability("p", lambda d: d.pvalue < 0.05)
    with pytest.raises(BrokenReplicateError):
        check(one_at_a_time(lambda rng, n: Result()), rejects, n=1, role="survey")


class Noise:
    def __init__(self, spread):
        self.spread = spread


def test_the_points_of_over_have_distinct_names_that_hold_no_address():
    values = [
        stats.norm(), stats.t(3, scale=2), lambda: 1, lambda: 2, partial(round, ndigits=2),
        Noise(0.5), (stats.t(3), 1), np.arange(2), 1, "1", np.median,
    ]  # fmt: skip
    assert [point.labels["v"] for point in points_of({"v": values})] == [
        "norm()", "t(3, scale=2)", "<lambda> #1", "<lambda> #2",
        "functools.partial(<built-in function round>, ndigits=2)",
        "Noise(spread=0.5)", "(t(3), 1)", "[0 1]", "1 #1", "1 #2", "median",
    ]  # fmt: skip

    def trial(rng, n, size, law):
        return law.rvs(size, random_state=rng)

    found = check(trial, Mean("m"), n=1, role="survey", over={"law": values[:2]})[2]
    assert [m.name for m in found] == ["m (law = norm())", "m (law = t(3, scale=2))"]


@pytest.mark.filterwarnings("ignore::verify.ValidityWarning")
def test_the_packages_own_results_stack_though_only_some_have_notes():
    def replicate(rng, n):
        z, noise, y = rng.normal(size=(3, n))
        x = z + noise * (rng.random() < 0.5) > 0
        return verify.gcm(x, y, z, x_model="glm", y_model="glm")

    found = one_at_a_time(replicate)(np.random.default_rng(0), 50, 8)
    assert not screen(found, 8)[0].any()
    assert 0 < (found.pvalue == 1).sum() == np.char.count(found.notes, "separates").sum() < 8
