"""Changes of the data that no p-value may notice."""

import math

import numpy as np
import pytest
from hypothesis import strategies as st
from sklearn.linear_model import Ridge

import verify
from verify.checks import control, instance

from ..notation import addition
from . import FUNCTIONS
from .options import ALTERNATIVES, POSSIBLE, Options

INVARIANCE = addition(
    "invariance",
    FUNCTIONS,
    title="P-values do not depend on units, codes or the order of the columns",
    label="Invariance",
    statement="""With the GLM, the lasso or the post-lasso, no p-value changes with the origin or
    the scale of a continuous $X$ or $Y$, with the codes of a binary one, or with the units and the
    order of the columns of $Z$. Negating $Y$ swaps the two one-sided p-values. The GCM test is
    symmetric in $X$ and $Y$.""",
    limit=False,
)

pytestmark = pytest.mark.filterwarnings("ignore::verify.ValidityWarning")

N = 120
FITTED = [each for each in POSSIBLE if each.estimator in ("glm", "lasso", "post-lasso")]
SEEDS = st.integers(0, 2**32)
# A scale, and an origin in standard deviations.
UNITS = st.tuples(st.floats(-6, 6).map(lambda power: 10**power), st.floats(-1000, 1000))


def in_units(values, scale, origin):
    return scale * (values + origin * values.std())


def is_same(one, other):
    return math.isclose(one.pvalue, other.pvalue, rel_tol=1e-4, abs_tol=1e-6)


def is_free_of_units(case, **models):
    options, alternative, seed, of_x, of_y, of_columns, order = case
    sample = options.draw(np.random.default_rng(seed), N)
    of_x = (1, 0) if options.family == "poisson" else of_x  # a count has no units
    columns = [in_units(sample.z[:, j], *of_columns[j]) for j in order]
    changed = sample._replace(
        x=in_units(sample.x, *of_x),
        variance_x=of_x[0] ** 2 * sample.variance_x,
        y=in_units(sample.y, *of_y),
        z=np.column_stack(columns),
    )
    return is_same(*(options.call(s, alternative=alternative, **models) for s in (sample, changed)))


def swaps_its_tails(case):
    options, seed = case
    sample = options.draw(np.random.default_rng(seed), N)
    negated = options.call(sample._replace(y=-sample.y), alternative="less")
    return is_same(options.call(sample, alternative="greater"), negated)


def is_symmetric(case, test=verify.gcm):
    options, alternative, seed = case
    x, y, z, *_ = options.draw(np.random.default_rng(seed), N)
    shared = {
        "x_model": options.estimator,
        "y_model": options.estimator,
        "alternative": alternative,
    }
    shared["cross_fit"] = 3 if options.is_crossed else None
    return is_same(
        test(x, y, z, x_family=options.family, **shared),
        test(y, x, z, y_family=options.family, **shared),
    )


@instance(INVARIANCE)
def test_random_changes(evidence):
    """Each case draws 120 rows in ordinary units and a random call of one of the four tests. Scales
    change by up to a million times, and origins by up to 1,000 standard deviations."""
    calls, alternatives = st.sampled_from(FITTED), st.sampled_from(ALTERNATIVES)
    columns = st.tuples(UNITS, UNITS, UNITS), st.permutations(range(3))
    changes = st.tuples(calls, alternatives, SEEDS, UNITS, UNITS, *columns)
    evidence.check_exactly("Units, codes and order", is_free_of_units, changes, examples=60)
    evidence.check_exactly("Negating Y", swaps_its_tails, st.tuples(calls, SEEDS), examples=30)
    labelled = [each for each in FITTED if each.test == "gcm" and "unlabelled" not in each.fitting]
    swaps = st.tuples(st.sampled_from(labelled), alternatives, SEEDS)
    evidence.check_exactly("Swapping X and Y", is_symmetric, swaps, examples=30)


@control(INVARIANCE, breaks="the choice of estimator and test")
def test_a_ridge_penalty_and_the_mx2_test(evidence):
    """A ridge penalty, and the MX(2) F-test

    A ridge penalty depends on the columns' scales, and the MX(2) F-test treats $X$ apart."""
    options, unchanged = Options("gcm", "glm", "poisson", None, "in sample"), (1, 0)
    widened = [(options, "greater", 0, unchanged, unchanged, [(10, 0)] * 3, range(3))]
    evidence.check_exactly("Ridge", lambda case: is_free_of_units(case, y_model=Ridge()), widened)
    swapped = [(options, "greater", 0)]
    evidence.check_exactly("MX(2)", lambda case: is_symmetric(case, verify.mx2), swapped)
