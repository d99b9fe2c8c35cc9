"""Untidy data give the clean data's answer."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array

import verify
from tests.methods.data import both, confounded, every_test

# These data are small or awkward on purpose, so a doubt about validity is no fault.
pytestmark = pytest.mark.filterwarnings("error", "ignore::verify.ValidityWarning")
X, Y, Z = (np.rint(20 * values + 120) for values in confounded())
BINARY = X > 120
GROUP = np.resize(["north", "south", "east"], 80)
CLEAN = np.column_stack([Z, GROUP == "north", GROUP == "south"])

FORMS = {
    "list": lambda a: a.tolist(),
    "tuple": tuple,
    "uint8": lambda a: a.astype(np.uint8),
    "float16": lambda a: a.astype(np.float16),
    "longdouble": lambda a: a.astype(np.longdouble),
    "complex": lambda a: a.astype(complex),
    "big-endian": lambda a: a.astype(">f8"),
    "object": lambda a: a.astype(object),
    "decimal": np.vectorize(Decimal),
    "column": lambda a: a.reshape(80, -1),
    "fortran": np.asfortranarray,
    "read-only": lambda a: np.broadcast_to(a, a.shape),
    "masked": np.ma.masked_invalid,
    "sparse": lambda a: csr_array(a.reshape(80, -1)),
    "frame": lambda a: pd.DataFrame(a, index=np.arange(80)[::-1]),
    "nullable": lambda a: pd.DataFrame(a).astype("Int64"),
    "digits": lambda a: np.char.add(" ", a.astype(str)),
    "bytes": lambda a: a.astype("S"),
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_numbers_in_any_container(form):
    assert verify.gcm(form(X), form(Y), form(Z)) == verify.gcm(X, Y, Z)


@every_test
@pytest.mark.parametrize(
    "x",
    [
        BINARY,
        BINARY + 1,
        pd.Series(BINARY, dtype="boolean"),
        pd.Series(BINARY, dtype="category"),
        np.where(BINARY, "Yes", "no "),
        pd.Categorical(np.where(BINARY, "high", "low"), categories=["low", "unused", "high"]),
    ],
)
def test_two_values_in_any_coding(test, x):
    found, clean = test(x, Y, Z), test(BINARY.astype(float), Y, Z)
    assert (found.statistic, found.pvalue) == (clean.statistic, clean.pvalue)


def test_the_coding_of_text_is_reported():
    assert "0 for 'no' and 1 for 'yes'" in str(verify.gcm(np.where(BINARY, "yes", "no"), Y, Z))


@pytest.mark.parametrize(
    "z",
    [
        pd.DataFrame(Z).assign(group=GROUP),
        pd.DataFrame(Z).assign(group=np.char.add(GROUP, np.resize(["", " "], 80))),
        pd.DataFrame(Z).assign(group=pd.Categorical(GROUP, ["east", "north", "west", "south"])),
        pd.DataFrame(Z).assign(group=pd.Categorical(np.resize([5, 7, 1], 80))),
        pd.DataFrame(Z).assign(group=GROUP, site="only").set_axis(["same"] * 5, axis=1),
        [[*row, group] for row, group in zip(Z, GROUP, strict=True)],
        {"a": Z[:, 0], "b": Z[:, 1], "c": Z[:, 2], "group": GROUP},
    ],
)
def test_factors_become_indicators(z):
    assert verify.gcm(X, Y, z) == verify.gcm(X, Y, CLEAN)


@every_test
@pytest.mark.parametrize("dtype", ["str", "category"])
def test_unlabelled_rows_share_the_coding_and_the_column_names(test, dtype):
    z, x = pd.DataFrame(Z).assign(group=GROUP), pd.Series(np.where(BINARY, "b", "a"))
    seen = np.arange(80) < 45
    more = ~seen & (GROUP != "east")
    first, rest = (z[rows].astype({"group": dtype}) for rows in (seen, more))
    found = test(x[seen], Y[seen], first, unlabeled=(x[more], rest.iloc[:, ::-1]))
    clean = test(BINARY[seen], Y[seen], CLEAN[seen], unlabeled=(BINARY[more], CLEAN[more]))
    assert found.statistic == clean.statistic


def test_no_unlabelled_rows_are_like_none():
    assert verify.gcm(X, Y, Z, unlabeled=(X[:0], Z[:0])) == verify.gcm(X, Y, Z)


def test_redundant_columns_change_nothing():
    padded = np.column_stack([Z, np.ones(80), Z[:, 0], Z.sum(axis=1)])
    clean = verify.gcm(X, Y, Z, **both("glm"))
    assert verify.gcm(X, Y, padded, **both("glm")).statistic == pytest.approx(clean.statistic)
