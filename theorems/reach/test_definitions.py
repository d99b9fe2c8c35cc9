"""The tests and the estimators, against plain versions of their definitions."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import strategies as st
from sklearn.model_selection import KFold

from verify.checks import control, instance
from verify.estimators import GLM, KernelRidge, Lasso, PostLasso

from . import plain_fits
from .claims import DEFINITIONS
from .options import ALTERNATIVES, CODES, FAMILIES, POSSIBLE, Options, covering
from .plain_fits import MEAN
from .plain_tests import normal_tail, plain_test

pytestmark = pytest.mark.filterwarnings("ignore::verify.ValidityWarning")

SEEDS = st.integers(0, 2**32)
RESAMPLES = 2000  # on each side
STANDARD_ERRORS = 6.5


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
    """The samples are those of the checks of every pair of options, with 120 to 240 rows. A p-value
    must match to 0.00001, by the saddlepoint to 0.0001, and from 2,000 resamples to within 6.5
    standard errors. Every pair of options is tried, and then random calls."""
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
