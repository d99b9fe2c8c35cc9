"""Properties that hold for any data. Hypothesis picks the law and the transformation."""

import math
from functools import partial

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import verify
from tests.methods.data import ALTERNATIVES, FAMILIES, TESTS, both, confounded, every_test

quick = settings(derandomize=True, max_examples=15, deadline=None, database=None)
seeds = st.integers(0, 2**32 - 1)
models = st.sampled_from(["intercept", "glm", "lasso", "post-lasso"])
kinds = st.sampled_from(["gaussian", "binomial"])
samples = st.builds(confounded, st.integers(60, 100), st.integers(1, 4), kinds, kinds, seeds)
shifts = st.floats(-1e4, 1e4)
scales = st.integers(-20, 20).map(lambda power: 1.7 * 10.0**power)
LIMIT = partial(verify.dcrt, n_resamples=math.inf, rng=0)


@every_test
@quick
@given(samples, models, st.tuples(shifts, shifts, shifts), st.tuples(scales, scales, scales))
def test_shifting_and_scaling_change_nothing(test, sample, model, shift, scale):
    moved = [b * (values + a) for values, a, b in zip(sample, shift, scale, strict=True)]
    before, after = test(*sample, **both(model)), test(*moved, **both(model))
    has_units = before.test == "dCRT" or (before.test == "Maxway CRT" and before.n_resamples)
    unit = scale[0] * scale[1] if has_units else 1
    assert after.statistic / unit == pytest.approx(before.statistic, abs=1e-5)
    assert after.pvalue == pytest.approx(before.pvalue, abs=1e-5)


@quick
@given(samples, models)
def test_the_gcm_is_symmetric_in_x_and_y(sample, model):
    x, y, z = sample
    swapped = verify.gcm(y, x, z, **both(model))
    assert swapped.statistic == pytest.approx(verify.gcm(x, y, z, **both(model)).statistic)


@pytest.mark.parametrize("test", [verify.gcm, verify.mx2, LIMIT], ids=["gcm", "mx2", "dcrt"])
@quick
@given(samples, models)
def test_negating_x_swaps_the_tails(test, sample, model):
    x, y, z = sample
    upper = test(x, y, z, alternative="greater", **both(model))
    lower = test(-x, y, z, alternative="less", **both(model))
    assert lower.statistic == pytest.approx(-upper.statistic, abs=1e-4)
    # Two independent counts of 9999 differ with a standard error of at most 0.007.
    assert lower.pvalue == pytest.approx(upper.pvalue, abs=0.035 if upper.n_resamples else 1e-4)


@pytest.mark.parametrize("test", [*TESTS.values(), LIMIT], ids=[*TESTS, "limit"])
@quick
@given(
    st.sampled_from(FAMILIES),
    st.integers(16, 3000),
    st.sampled_from([-50, -1, 0, 1, 50]),
    st.sampled_from(ALTERNATIVES),
    seeds,
)
def test_pvalues_lie_in_the_half_open_unit_interval(test, family, n, effect, alternative, seed):
    assume(family != "poisson" or test is not TESTS["maxway"])
    x, y, z = confounded(n, 2, family, seed=seed)
    result = test(x, y + effect * x, z, x_family=family, alternative=alternative, **both("glm"))
    assert 0 < result.pvalue <= 1
