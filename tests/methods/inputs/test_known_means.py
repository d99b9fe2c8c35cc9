"""Known means for several levels or columns reach the right one, however they are laid out."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import verify

pytestmark = pytest.mark.filterwarnings("ignore::verify.ValidityWarning")
SHARES, N = {"tram": 0.6, "bus": 0.1, "car": 0.3}, 150
RNG = np.random.default_rng(0)
MODE, Y = RNG.choice(list(SHARES), N, p=list(SHARES.values())), RNG.normal(1, size=N)
COLUMNS = {mode: np.full(N, share) for mode, share in SHARES.items()}
LAYOUTS = {
    "pandas": pd.DataFrame(COLUMNS),
    "polars": pl.DataFrame(COLUMNS),
    "Arrow": pa.table(COLUMNS),
    "dict": COLUMNS,
    "records": pd.DataFrame(COLUMNS).to_records(index=False),
    "spaces": pd.DataFrame(COLUMNS).add_suffix(" "),
    "constants by name": SHARES,
    "a series of constants": pd.Series(SHARES),
    "one row": pd.DataFrame([SHARES]),
    "constants in order": [0.1, 0.3, 0.6],
    "other names in order": pd.DataFrame(COLUMNS).sort_index(axis=1).add_prefix("p_"),
    "polars' own names": pl.DataFrame(np.tile([0.1, 0.3, 0.6], (N, 1))),
}


def score(residuals, y):
    terms = np.column_stack(residuals) * y[:, None]
    return pytest.approx(terms.sum(0) @ np.linalg.solve(terms.T @ terms, terms.sum(0)))


def expected(rows=slice(None)):
    return score([(MODE[rows] == mode) - SHARES[mode] for mode in ("bus", "car")], Y[rows])


@pytest.mark.parametrize("chances", LAYOUTS.values(), ids=LAYOUTS)
def test_chances_reach_their_levels(chances):
    ordered = pd.Categorical(MODE, ordered=True)
    assert verify.gcm(MODE, Y, x_model=chances, y_model=0).statistic == expected()
    assert verify.gcm(Y, ordered, x_model=0, y_model=chances).statistic == expected()
    gappy = np.append(np.nan, Y[1:])
    dropped = verify.gcm(MODE, gappy, x_model=chances, y_model=0, missing="drop")
    assert dropped.statistic == expected(slice(1, None))


def test_means_reach_their_columns():
    a, b = np.random.default_rng(1).normal([[1], [5]], size=(2, N))
    for means in ({"b": 5, "a": 1}, pd.DataFrame({"b": [5] * N, "a": 1}), [1, 5]):
        found = verify.gcm(pl.DataFrame({"a": a, "b": b}), Y, x_model=means, y_model=0)
        assert found.statistic == score([a - 1, b - 5], Y)


def numbered(*levels):
    codes = pd.Categorical(MODE).codes
    return pd.Categorical.from_codes(codes, list(levels))


@pytest.mark.parametrize(
    ("levels", "chances"),
    [
        ((1, 2, 3), [0.1, 0.3, 0.6]),
        ((1, 2, 3), LAYOUTS["polars' own names"]),
        ((0, 1, 2), {"V1": 0.1, "V2": 0.3, "V3": 0.6}),
        ((0, 1, 2), {"2": 0.6, "0": 0.1, "1": 0.3}),
        ((1.0, 2.0, 3.0), {3: 0.6, 1: 0.1, 2: 0.3}),
        ((2, 0, 1), [0.1, 0.3, 0.6]),
        ((2, 0, 1), np.tile([0.1, 0.3, 0.6], (N, 1))),
    ],
)
def test_numbered_levels_are_not_confused_with_positions(levels, chances):
    assert verify.gcm(numbered(*levels), Y, x_model=chances, y_model=0).statistic == expected()


@pytest.mark.parametrize(
    ("x", "names"),
    [
        (MODE, ["Tram", "Bus", "Car"]),
        (MODE, ["p_tram", "p_bus", "p_car"]),
        (MODE, ["tram %", "bus %", "car %"]),
        (MODE, ["rail", "bus", "car"]),
        (numbered(2, 0, 1), [0, 1, 2]),
    ],
)
def test_names_that_hint_at_another_order_are_refused(x, names):
    with pytest.raises(ValueError, match=r"^x_model has the columns .* may not be in the order"):
        verify.gcm(x, Y, x_model=pd.DataFrame(COLUMNS).set_axis(names, axis=1))


@pytest.mark.parametrize(("x", "columns"), [(MODE, 3), (MODE == "bus", 1)])
def test_means_for_only_the_complete_rows_are_refused(x, columns):
    means = np.full((N - 1, columns), 1 / 3)
    with pytest.raises(ValueError, match="x and x_model must have the same length; got 150 and 14"):
        verify.gcm(x, np.append(np.nan, Y[1:]), x_model=means, missing="drop")
