"""Replicates that are broken, hidden or not random must never get a verdict."""

import random
from collections import deque
from dataclasses import dataclass
from decimal import Decimal
from types import SimpleNamespace

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse, stats

from tests.engine.checking.helpers import FINITE, check
from verify.checks import Probability, at_most, one_at_a_time
from verify.engine.execution.guard import ForeignRandomnessError
from verify.engine.sampling.sampler import BrokenReplicateError
from verify.engine.sampling.screening import screen


@dataclass(slots=True)
class Slotted:
    p: np.ndarray


def missing_as(marker, p):
    return [marker if np.isnan(value) else value for value in p]


CONTAINERS = {
    "frame": lambda p: pd.DataFrame({"label": "a", "p": p}),
    "series": pd.Series,
    "nullable": lambda p: pd.DataFrame({"p": p}).convert_dtypes(),
    "nullable events": lambda p: pd.Series(p).astype("Float64") < 0.5,
    "polars": lambda p: pl.DataFrame({"p": p}),
    "polars nulls": lambda p: pl.Series(missing_as(None, p)) < 0.5,
    "arrow": lambda p: pa.table({"p": missing_as(None, p)}),
    "arrow array": pa.array,
    "masked": lambda p: np.ma.array(np.nan_to_num(p), mask=np.isnan(p)),
    "objects": lambda p: p.astype(object),
    "arrays in an array": lambda p: np.array([p, p[:1], np.ones(2)], object),
    "complex": lambda p: p + 0j,
    "structured": lambda p: np.rec.fromarrays([p], names="p"),
    "slots": Slotted,
    "list": list,
    "decimals": lambda p: deque(map(Decimal, p)),
    "deep": lambda p: {"a": [(SimpleNamespace(b={"c": [[p]]}),)]},
    "closure": lambda p: lambda: p,
    "sparse": lambda p: sparse.csr_array(p[:, None]),
    "scipy result": lambda p: stats.ttest_1samp(p[:, None] + [1, 2, 4], 0, axis=1),
}


@pytest.mark.parametrize("container", CONTAINERS.values(), ids=CONTAINERS)
def test_a_nan_is_found_wherever_it_is_kept(container):
    assert not screen(container(np.array([0.1, 0.2, 0.3, 0.4])), 4)[0].any()
    assert screen(container(np.array([0.1, np.nan, 0.3, 0.4])), 4)[0][1]


def test_laws_and_cycles_are_no_obstacle():
    record = SimpleNamespace(old=stats.norm(), new=stats.Normal(), name="x", unset=None)
    record.itself = record
    assert not screen(record, 4)[0].any()


@pytest.mark.parametrize("opaque", [object(), iter([np.nan]), (u for u in [np.nan])])
def test_what_cannot_be_searched_is_refused(opaque):
    with pytest.raises(TypeError, match="cannot be searched for NaN"):
        screen({"p": opaque}, 1)


def size_of(trial, of=lambda p: p <= 0.05):
    size = Probability("Size", of, kind="size", within=at_most(0.05, resolution=0.01, because="x"))
    return check(trial, size, n=10, claim=FINITE)[0]


def test_half_the_pvalues_missing_from_a_frame_is_an_error():
    def trial(rng, n, size):
        return pd.DataFrame({"p": np.where(rng.random(size) < 0.5, np.nan, rng.random(size) / 1.8)})

    with pytest.raises(BrokenReplicateError):
        size_of(trial, lambda frame: frame["p"] <= 0.05)


def test_a_single_replicate_that_returns_nothing_is_an_error():
    trial = one_at_a_time(lambda rng, n: None if rng.random() < 0.1 else 0.5)
    with pytest.raises(BrokenReplicateError):
        size_of(trial, lambda p: p == 0)


def test_a_result_from_scipy_can_be_measured():
    def trial(rng, n, size):
        return stats.ttest_1samp(rng.normal(size=(size, n)), 0, axis=1)

    assert size_of(trial, lambda result: result.pvalue <= 0.05) == "supported"


def reseeding(rng, n, size):
    np.random.seed(1)  # noqa: NPY002
    return np.random.random(size)  # noqa: NPY002


@pytest.mark.parametrize(
    "trial",
    [
        reseeding,
        lambda rng, n, size: stats.uniform.rvs(size=size),
        lambda rng, n, size: rng.random(size) * random.random(),
        lambda rng, n, size: np.random.default_rng(1).random(size),
        lambda rng, n, size: np.random.default_rng().random(size),
    ],
)
def test_random_numbers_from_elsewhere_are_refused(trial):
    reseeding(
        None, 1, 512
    )  # the state that such a trial would leave, so that nothing seems to move
    with pytest.raises(ForeignRandomnessError, match="`rng` alone"):
        size_of(trial)


@pytest.mark.parametrize(
    "trial",
    [
        lambda rng, n, size: rng.spawn(1)[0].random(size),
        lambda rng, n, size: np.random.default_rng(rng.integers(2**63)).random(size),
        lambda rng, n, size: np.ones(size),
    ],
)
@pytest.mark.filterwarnings("ignore:.*never drew from `rng`")
def test_random_numbers_derived_from_rng_are_accepted_and_disturb_nothing(trial):
    before = random.getstate(), np.random.get_state()[2]  # noqa: NPY002
    assert size_of(trial) == "supported"
    assert (random.getstate(), np.random.get_state()[2]) == before  # noqa: NPY002
