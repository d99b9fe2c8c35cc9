"""The forms that `over` takes, and the functions that are given its parameters."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import stats

from tests.engine.checking.helpers import FINITE, check
from verify.checks import Distance, Mean, at_most, exactly
from verify.engine.points import points_of

ROWS = [{"k": 1, "shift": 0.5}, {"k": 2, "shift": 0.5}, {"k": 2, "shift": 2.0}]


@pytest.mark.parametrize("form", [list, iter, pd.DataFrame, pl.DataFrame])
def test_a_design_need_be_no_full_grid(form):
    def trial(rng, n, size, k, shift):
        return rng.normal(shift, 1, (size, k)).sum(axis=1)

    mean = Mean("sum", within=exactly(lambda k, shift: k * shift, resolution=0.05, because="Sums."))
    _, passed, found = check(trial, mean, claim=FINITE, n=1, over=form(ROWS))
    assert passed
    assert [(m.parameters, m.target) for m in found] == list(zip(ROWS, [0.5, 1, 4], strict=True))


@pytest.mark.parametrize(
    "value", [lambda a: a * 3, lambda n, a: a * n, lambda a, n: a * n, lambda m, a: a * m]
)
def test_a_function_names_what_it_needs_in_any_order(value):
    def trial(rng, n, size, a):
        return rng.normal(a * n, 1, size)

    mean = Mean("mean", within=exactly(value, resolution=0.1, because="Its centre."))
    same = at_most(0, resolution=0.05, because="Its law.")
    law = Distance("law", to=lambda a: stats.norm(3 * a), within=same)
    assert check(trial, mean, law, claim=FINITE, n=3, over={"a": (1, 2)})[1]


def test_values_that_print_alike_are_told_apart_by_their_content():
    vectors = [np.zeros(2000), np.eye(1, 2000, 10)[0]]
    labels = [point.labels["v"] for point in points_of({"v": vectors})]
    assert [label[-2:] for label in labels] == ["#1", "#2"]
    with pytest.raises(ValueError, match="repeats a value"):
        points_of({"v": [*vectors, np.zeros(2000)]})


@pytest.mark.parametrize("values", [np.array(["1", "t"]), np.array(["2020", "2021"], "M8[Y]")])
def test_numpys_text_and_dates_are_labels(values):
    assert [point.labels["v"] for point in points_of({"v": values})] == list(map(str, values))


@pytest.mark.parametrize(
    ("over", "message"),
    [
        ([{"a": 1}, {"a": 1}], r"repeats the setting \(a = 1\)"),
        ([{"a": 1}, {"b": 1}], "differ in names"),
        ([{"n": 10}], "with n="),
        ([1, 2], "list of settings"),
        (pd.DataFrame({"a": []}), "list of settings"),
    ],
)
def test_a_bad_design_is_refused(over, message):
    with pytest.raises((ValueError, TypeError), match=message):
        points_of(over)
