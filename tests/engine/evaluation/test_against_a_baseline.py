"""Which changes to a method make its table worse."""

from functools import cache, partial

import numpy as np
import pytest

from verify.engine.evidence.compare import compare

from .helpers import evaluated, normal, z_test

WITH_A_NULL = {"over": {"mean": (0, 0.5)}, "truth": "mean"}


@cache
def evidence_of(method, has_a_null=False, **options):
    options |= WITH_A_NULL if has_a_null else {}
    return evaluated({"m": method}, failures="count", **options)[1]


def found(old, new, status="worse", has_a_null=False):
    comparison = compare(evidence_of(old, has_a_null), evidence_of(new, has_a_null), "old")
    return {c.quantity.removesuffix(" of m") for c in comparison.changes if c.status == status}


def with_se(factor):
    return partial(z_test, se=factor)


def timid(x):
    return z_test(x) | {"pvalue": float(abs(x.mean()) < 0.6)}


@pytest.mark.parametrize(
    ("method", "worse"),
    [
        (with_se(0.5), {"se ratio", "coverage"}),
        (with_se(2), {"se ratio", "coverage", "width", "rejection rate"}),
        (lambda x: z_test(x[:12]), {"rmse", "width", "rejection rate"}),
        (partial(z_test, shift=0.04), {"bias"}),
        (timid, {"rejection rate"}),
        (lambda x: z_test(x) if x[0] - x[1] < 2.5 else None, {"failure rate"}),
        (lambda x, rng: z_test(rng.permutation(x)), set()),
    ],
)
def test_each_harm_is_named(method, worse):
    assert found(z_test, method) == worse


@pytest.mark.parametrize("has_a_null", [False, True])
def test_a_repair_may_cost_width_and_power_but_no_more_than_it_needs(has_a_null):
    narrow = with_se(0.6)
    assert found(narrow, z_test, has_a_null=has_a_null) == set()
    assert found(narrow, z_test, "changed", has_a_null) == {"width", "rejection rate"}
    assert found(narrow, with_se(3), has_a_null=has_a_null) >= {"width", "rejection rate"}


def test_a_measure_that_is_no_longer_given_shuts_the_gate():
    assert "coverage" in found(z_test, np.mean, "undecided")


def test_tiny_units_hide_nothing():
    def draw(rng, n):
        return normal(rng, n) * 1e-11

    old, new = (
        evaluated({"m": lambda x, k=k: x[:k].mean()}, draw, truth=5e-12)[1] for k in (16, 8)
    )
    assert compare(old, new, "old").regressed


def test_a_renamed_check_stays_paired_and_other_data_are_noticed():
    old = evidence_of(z_test)
    renamed = compare(old, evidence_of(with_se(0.9), name="b"), "old")
    assert {c.pairs for c in renamed.changes if c.name == "coverage of m"} == {2000}
    assert renamed.regressed
    redrawn = evidence_of(z_test, draw=lambda rng, n: normal(rng, 2 * n)[n:])
    assert "cannot be paired" in compare(old, redrawn, "old").caveat
