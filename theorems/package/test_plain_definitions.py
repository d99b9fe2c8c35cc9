"""The tests, their extensions and the estimators, against plain versions of their definitions."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import strategies as st
from scipy import stats
from sklearn.model_selection import KFold

import verify
from verify.checks import control, instance
from verify.estimators import GLM, KernelRidge, Lasso, PostLasso

from ..notation import addition
from . import FUNCTIONS, plain_fits
from .options import ALTERNATIVES, CODES, FAMILIES, POSSIBLE, Options, covering
from .plain_fits import MEAN
from .plain_tests import PlainTest, normal_tail, plain_test

DEFINITIONS = addition(
    "definitions",
    FUNCTIONS,
    title="The public tests and estimators compute what they are defined to",
    label="Definitions",
    statement="""Whatever the estimator, the family, the rule for the variance and the way of
    fitting, each test gives the statistic and the p-value of its definition, and each estimator
    solves its own problem.""",
    remark="The definitions are evaluated by slow, plain code that is kept apart from the package.",
    limit=False,
)

pytestmark = pytest.mark.filterwarnings("ignore::verify.ValidityWarning")

SEEDS = st.integers(0, 2**32)
RESAMPLES = 2000  # on each side
STANDARD_ERRORS = 6.5
N, GLMS = 150, {"x_model": "glm", "y_model": "glm"}


def draw(rng):
    z = rng.normal([50, 3], [12, 0.5], (N, 2))
    return 120 + z[:, 0] + 15 * rng.normal(size=N), z[:, 0] / 40 + rng.exponential(size=N), z


def chances(z, values, family):
    return plain_fits.MEAN[family](plain_fits.glm(z, 1.0 * values, family)(z))


def residuals(z, values):
    return values - chances(z, values, "gaussian")


def has_the_sandwich_interval(seed):
    x, y, z = draw(np.random.default_rng(seed))
    found, r_x, r_y = verify.gcm(x, y, z, **GLMS), residuals(z, x), residuals(z, y)
    slope = r_x @ r_y / (r_x @ r_x)
    error = np.linalg.norm(r_x * (r_y - slope * r_x)) / (r_x @ r_x)
    plain = slope, *stats.norm.interval(0.9, slope, error)
    return np.allclose([found.estimate, *found.confidence_interval(0.9)], plain, rtol=1e-6)


def uses_the_clusters_totals(seed):
    rng = np.random.default_rng(seed)
    (x, y, z), labels = draw(rng), rng.geometric(0.08, N)
    r_x, r_y, design = residuals(z, x), residuals(z, y), np.c_[np.ones(N), z]
    left, totals = np.eye(N) - design @ np.linalg.pinv(design), []
    for rows in (labels == label for label in set(labels)):
        lengths, directions = np.linalg.eigh(left[np.ix_(rows, rows)])
        totals.append(r_x[rows] @ (directions / np.sqrt(lengths)) @ directions.T @ r_y[rows])
    t = r_x @ r_y / np.sqrt(len(totals) * np.var(totals, ddof=1))
    found = verify.gcm(x, y, z, cluster=labels, **GLMS)
    return np.isclose(found.pvalue, 2 * stats.t.sf(abs(t), len(totals) - 1), rtol=1e-6)


def uses_every_pair_of_columns(case):
    seed, is_ordered = case
    rng = np.random.default_rng(seed)
    (first, second, z), levels = draw(rng), rng.integers(3, size=N)
    events = [levels > 0, levels > 1] if is_ordered else [levels == k for k in range(3)]
    fitted = np.array([chances(z, event, "binomial") for event in events])
    r_x = (events - fitted / (1 if is_ordered else fitted.sum(axis=0)))[:2]
    terms = np.array([row * residuals(z, y) for row in r_x for y in (first, second)])
    statistic = terms.sum(axis=1) @ np.linalg.solve(terms @ terms.T, terms.sum(axis=1))
    x = pd.Categorical.from_codes(levels, ["low", "middle", "high"], ordered=is_ordered)
    found = verify.gcm(x, np.c_[first, second], z, **GLMS)
    return np.isclose(found.pvalue, stats.chi2.sf(statistic, 4), rtol=1e-5)


def reads_a_table_with_gaps(seed):
    rng = np.random.default_rng(seed)
    (x, y, z), sites, gaps = draw(rng), rng.integers(3, size=N), rng.random((3, N)) < 0.05
    kept, columns = ~gaps.any(axis=0), np.c_[z, sites == 1, sites == 2]
    products = residuals(columns[kept], x[kept]) * residuals(columns[kept], y[kept])
    x[gaps[0]], y[gaps[1]], z[gaps[2], 0] = np.nan, np.nan, np.nan
    table = pd.DataFrame(z).assign(site=np.array(["north", "south", "west"])[sites])
    found = verify.gcm(x, y, table, missing="drop", **GLMS)
    return np.isclose(found.statistic, products.sum() / np.sqrt(kept.sum()) / products.std())


@instance(DEFINITIONS)
def test_the_extensions(evidence):
    """Each case draws 150 rows in ordinary units, and the GLM fits every mean."""
    seeds, few = st.integers(0, 2**32), {"examples": 10}
    evidence.check_exactly("The slope and its interval", has_the_sandwich_interval, seeds, **few)
    evidence.check_exactly("Clusters of unequal size", uses_the_clusters_totals, seeds, **few)
    kinds = st.tuples(seeds, st.booleans())
    evidence.check_exactly("Three levels and two columns", uses_every_pair_of_columns, kinds, **few)
    evidence.check_exactly("A table with text and gaps", reads_a_table_with_gaps, seeds, **few)


def agrees(options, n, alternative, seed, resampling="limit", plainly=None):
    """`resampling` is "limit", "counted" or "normalised". `plainly` stands in for the options."""
    rng = np.random.default_rng(seed)
    sample, more = options.draw(rng, n), {"alternative": alternative}
    splits = list(KFold(3, shuffle=True, random_state=0).split(sample.y))
    is_resampled = options.test == "dcrt" or (options.test, options.family) == (
        "maxway",
        "binomial",
    )
    normalize = resampling == "normalised" and options.test == "dcrt"
    more |= {"cross_fit": splits} if options.is_crossed else {}
    more |= {"n_resamples": RESAMPLES, "rng": rng} if is_resampled and resampling != "limit" else {}
    found = options.call(sample, **more | ({"normalize": True} if normalize else {}))

    plain = plain_test(plainly or options, options.as_tested(sample), splits)
    if options.test == "gcm" or normalize:
        statistic = plain.gcm_statistic
    elif is_resampled:
        span = CODES[1] - CODES[0] if options.family == "binomial" else 1
        statistic = span * plain.total / math.sqrt(len(plain.r_y))
    else:
        statistic = plain.mx2_statistic
    if found.n_resamples:
        pvalue = plain.counted(rng, RESAMPLES, alternative, normalize=normalize)
        noise = math.sqrt(2 * (pvalue * (1 - pvalue) + 10 / RESAMPLES) / RESAMPLES)
        slack = STANDARD_ERRORS * noise
    elif is_resampled and options.family != "gaussian":
        pvalue, slack = plain.saddlepoint(alternative), 1e-4
    else:
        score = plain.gcm_statistic if options.test == "gcm" else plain.mx2_statistic
        pvalue, slack = normal_tail(score, alternative), 1e-5
    is_same = math.isclose(found.statistic, statistic, rel_tol=1e-5, abs_tol=1e-5)
    return is_same and abs(found.pvalue - pvalue) <= slack


@instance(DEFINITIONS)
def test_the_tests(evidence):
    """Each sample has 120 to 240 rows, in ordinary units, from a law that suits the options. A
    p-value must match to 0.00001, by the saddlepoint to 0.0001, and from 2,000 resamples to within
    6.5 standard errors. Every pair of options is tried, and then random calls."""
    listed = [
        (options, 120, alternative, seed)
        for options in covering(POSSIBLE)
        for seed, alternative in enumerate(ALTERNATIVES)
    ]
    evidence.check_exactly("Every pair of options", lambda case: agrees(*case), listed)
    drawn = st.tuples(
        st.sampled_from(POSSIBLE),
        st.integers(120, 240),
        st.sampled_from(ALTERNATIVES),
        SEEDS,
        st.sampled_from(["limit", "counted", "normalised"]),
    )
    evidence.check_exactly("Random calls", lambda case: agrees(*case), drawn, examples=80)


def has_the_plain_tail(case):
    family, effect, seed = case
    rng = np.random.default_rng(seed)
    mean = rng.uniform(0.2, 0.6, N)
    x = rng.poisson(mean) if family == "poisson" else rng.binomial(1, mean)
    y = effect * (x - mean) + rng.uniform(-1, 1, N)
    law = {"x_model": mean, "x_family": family, "n_resamples": math.inf, "rng": rng}
    found = verify.dcrt(x, y, y_model=0, alternative="greater", **law)
    plain = PlainTest(x - mean, y, family, mean, plain_fits.VARIANCE[family](mean))
    return math.isclose(found.pvalue, plain.saddlepoint("greater"), rel_tol=1e-3)


@instance(DEFINITIONS)
def test_the_saddlepoint_far_in_the_tail(evidence):
    """There are 150 rows. $X$ is binary or Poisson, with known means from 0.2 to 0.6. $Y$ is
    uniform on $(-1, 1)$, plus up to 0.8 times the residual of $X$. The p-value can then be tiny, so
    it must match to a thousandth of itself."""
    listed = list(product(FAMILIES[1:], (0.2, 0.4, 0.8), range(5)))
    evidence.check_exactly("A small p-value", has_the_plain_tail, listed)


@control(DEFINITIONS, breaks="the rule for the variance")
def test_another_rule_for_the_variance(evidence):
    """The package pools the variance of $X$ over every row, and the plain version is told to take
    each row's own squared residual. Both are consistent here."""
    options = Options("mx2", "glm", "gaussian", "pooled", "unlabelled")
    other = replace(options, variance="squared-residual")
    cases = [(options, 240, "greater", 0, "limit", other)]
    evidence.check_exactly("Another variance", lambda case: agrees(*case), cases)


def ordinary_sample(family, n, p, seed):
    """Correlated columns with their own origins and scales, of which two matter."""
    rng = np.random.default_rng(seed)
    u = rng.normal(size=(n, p)) + 0.5 * rng.normal(size=(n, 1))
    mean = MEAN[family](0.3 + 0.7 * u[:, 0] - 0.4 * u[:, -1])
    if family == "gaussian":
        y = 120 + 15 * rng.normal(mean)
    else:
        y = 1.0 * (rng.poisson(mean) if family == "poisson" else rng.random(n) < mean)
    return (u + rng.uniform(-5, 5, p)) * 10 ** rng.uniform(-3, 4, p), y


def solves_its_problem(case):
    family, n, p, _ = case
    z, y = ordinary_sample(*case)
    lasso, slack = Lasso(family).fit(z, y), 1e-5 * y.std()
    if plain_fits.optimality_gap(z, y, lasso.predict(z), lasso.coef_, lasso.alpha_) > slack:
        return False
    if n < 20 * p:  # an unpenalised fit may then have no maximum
        return True
    column, kept = np.abs(z[:, :1]) / np.abs(z[:, 0]).max(), z[:, lasso.coef_ != 0]
    pairs = [
        (GLM(family).fit(z, y).predict(z), MEAN[family](plain_fits.glm(z, y, family)(z))),
        (
            PostLasso(family).fit(z, y).predict(z),
            MEAN[family](plain_fits.glm(kept, y, family)(kept)),
        ),
        (
            KernelRidge().fit(column, y).predict(column**2),
            plain_fits.kernel_ridge(column, y)(column**2),
        ),
    ]
    return all(np.allclose(found, plain, rtol=1e-4, atol=slack) for found, plain in pairs)


def chooses_its_penalty(case):
    family = case[0]
    z, y = ordinary_sample(*case)
    y = (y - 120) / 15 if family == "gaussian" else y  # the plain solver needs moderate numbers
    splits = list(KFold(3).split(z))
    grid, means, errors = plain_fits.cross_validation(z, y, family, splits)
    # Deviances closer than the folds are solved to are ties.
    accepted = {
        "min": grid[means <= means.min() * (1 + 1e-5)],
        "1se": grid[means <= means.min() + errors[means.argmin()]][:1],
    }
    found = {rule: Lasso(family, splits, rule).fit(z, y).alpha_ for rule in accepted}
    return all(np.isclose(found[rule], penalties).any() for rule, penalties in accepted.items())


@instance(DEFINITIONS)
def test_the_estimators(evidence):
    """The columns are correlated, and their scales run from 0.001 to 10,000. The lasso must meet
    its optimality conditions, and the other fits must equal plain ones. On six fixed samples the
    lasso's penalty must be the one that plain cross-validation picks."""
    columns = st.integers(1, 5) | st.integers(6, 150)
    cases = st.tuples(st.sampled_from(FAMILIES), st.integers(100, 160), columns, SEEDS)
    evidence.check_exactly("Each fit solves its problem", solves_its_problem, cases, examples=40)
    listed = [(family, n, p, 0) for family in FAMILIES for n, p in ((61, 3), (31, 32))]
    evidence.check_exactly("The lasso's penalty", chooses_its_penalty, listed)
