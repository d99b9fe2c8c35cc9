"""Theorem 2 and Corollary 3, through the public functions and their options."""

import math

import numpy as np
import pytest
from scipy.special import expit
from sklearn.base import BaseEstimator
from sklearn.naive_bayes import CategoricalNB

import verify
from verify.checks import Quantile, Vanishing, control, instance, one_at_a_time

from ..named_hypotheses import broken
from ..notation import addition
from . import FUNCTIONS
from .options import ALTERNATIVES, POSSIBLE, covering
from .oracle import GAP, LIMITING, SAME_SCORE, TOP, WITHOUT_WARNINGS, exact_dcrt, gap_from_oracle

DOUBLE_ROBUSTNESS = addition(
    "public-robustness",
    FUNCTIONS,
    title="With accurate fits, the public tests come to equal the test that knows the law",
    label="Robustness of the public tests",
    statement="""Under the null, take a law on which the chosen models are consistent and the
    product of their errors is small, as in Corollary 3. Then each public test's p-value, on the
    normal scale, nears that of the oracle, which knows the true means and variances.""",
)

pytestmark = WITHOUT_WARNINGS

# A caller's own models and variances are paired with the rest by the claim "definitions".
BUILT_IN = [o for o in POSSIBLE if not {o.estimator, o.variance} & {"known", "scikit-learn"}]


@instance(DOUBLE_ROBUSTNESS)
def test_the_public_functions_agree(evidence):
    r"""$Z$ is uniform on $(-1, 1)$. $Y$ is $Z + (2 + Z)e$ for a standard normal $e$. $X$ is $N(Z,
    4)$, or Poisson with mean $2 + Z$, or it is 3 or 7 with odds $e^{2Z}$ on 7. Each replicate picks
    one of these, one alternative, and one of the GCM test, the MX(2) F-test and the dCRT, which is
    called as a user would call it, with the true means. Its normal score is compared with one
    worked out from the true variances."""

    def replicate(rng, n):
        z = rng.uniform(-1, 1, n)
        r_y = (2 + z) * rng.standard_normal(n)
        family, alternative = (
            rng.choice(["gaussian", "binomial", "poisson"]),
            rng.choice(ALTERNATIVES),
        )
        if family == "gaussian":
            x, mean, variance = rng.normal(z, 2), z, 4.0
        elif family == "poisson":
            x, mean, variance = rng.poisson(2 + z), 2 + z, 2 + z
        else:
            chance = expit(2 * z)
            x, mean = 3 + 4 * rng.binomial(1, chance), 3 + 4 * chance
            variance = 16 * chance * (1 - chance)
        test = [verify.gcm, verify.mx2, exact_dcrt][rng.integers(3)]
        found = test(x, z + r_y, x_model=mean, y_model=z, x_family=family, alternative=alternative)
        return gap_from_oracle(found, x - mean, r_y, variance)

    evidence.check(one_at_a_time(replicate), GAP, n=(100, 400, 1600), up_to=TOP)


# In the standard profile, the claim "definitions" tries the same pairs against plain versions.
@pytest.mark.verify_profile("thorough")
@instance(DOUBLE_ROBUSTNESS)
@pytest.mark.parametrize("options", list(covering(BUILT_IN)), ids=str)
def test_every_pair_of_options(evidence, options):
    r"""These checks hold every pair among the test, the estimator, the family of $X$, the rule for
    the variance and the way of fitting. $Z$ has three uniform columns with means 50, 30,000 and
    0.02, or for kernel ridge one in $(0, 1)$. $X$ is normal around 120, or is 3 or 7, or is a
    Poisson count. $Y$ is normal around $-4$; for kernel ridge the means are 0 at $Z = 0$. Both
    depend strongly on the first column, and so do their variances where the test allows it."""

    def replicate(rng, n):
        sample = options.draw(rng, n)
        # Two-sided, a binary Maxway test is centred elsewhere than the oracle.
        alternative = rng.choice(ALTERNATIVES[options.test == "maxway" :])
        found = options.call(sample, alternative=str(alternative))
        x, y, _, mean_x, mean_y, variance = options.as_tested(sample)
        r_x = (x - mean_x)[: len(y)]
        is_studentised = options.test == "gcm" or options.variance == "squared-residual"
        variance = r_x**2 if is_studentised else variance[: len(y)]
        return abs(gap_from_oracle(found, r_x, y - mean_y, variance))

    gap = Quantile(
        "Distance of the normal score from the oracle's, median", within=SAME_SCORE, replicates=72
    )
    evidence.check(one_at_a_time(replicate), gap, n=(100, 400, 1600), up_to=25_600, relaxed=True)


class OneChance(CategoricalNB):
    def predict_proba(self, z):
        return super().predict_proba(z)[:, 1]


@instance(DOUBLE_ROBUSTNESS)
def test_a_classifier_that_needs_unlabelled_rows(evidence):
    r"""$Z$ is one of $n/40$ groups, each with 40 labelled rows and about $30\sqrt n$ unlabelled
    ones. $X$ is binary, with a chance from 0.2 to 0.8 that depends on the group. $Y$ is standard
    normal, and its mean is known. A scikit-learn classifier fits $X$ by each group's frequency.
    That is consistent only because of the unlabelled rows. At random, it gives the chances of both
    classes to the dCRT, or that of the second alone to the GCM test."""

    def replicate(rng, n):
        groups = np.arange(n // 40 * (40 + int(30 * math.sqrt(n)))) % (n // 40)
        chance = np.linspace(0.2, 0.8, n // 40)[groups]
        x, y, z = 1.0 * (rng.random(len(groups)) < chance), rng.standard_normal(n), groups[:, None]
        test, classifier = [(exact_dcrt, CategoricalNB), (verify.gcm, OneChance)][rng.integers(2)]
        found = test(
            x[:n], y, z[:n], x_model=classifier(), y_model=0, unlabeled=(x[n:], z[n:]),
            alternative="greater",
        )  # fmt: skip
        r_x, variance = (x - chance)[:n], (chance * (1 - chance))[:n]
        return gap_from_oracle(found, r_x, y, variance)

    # With only one group, x would now and then be constant, which the tests refuse.
    evidence.check(one_at_a_time(replicate), GAP, n=(80, 320, 1280), relaxed=True)


@instance(DOUBLE_ROBUSTNESS)
def test_the_post_lasso(evidence):
    r"""The post-lasso

    $Z$ has six standard normal columns. $X$ and $Y$ are both $N(1 + 3Z_1 - 3Z_2, 1)$, so that
    any shrinkage left in the two fits makes their residuals correlated. The post-lasso fits
    both."""

    def replicate(rng, n):
        z, (r_x, r_y) = rng.standard_normal((n, 6)), rng.standard_normal((2, n))
        mean = 1 + 3 * z[:, 0] - 3 * z[:, 1]
        models = {"x_model": "post-lasso", "y_model": "post-lasso"}
        found = exact_dcrt(mean + r_x, mean + r_y, z, alternative="greater", **models)
        return gap_from_oracle(found, r_x, r_y, 1.0)

    evidence.check(one_at_a_time(replicate), GAP, n=(100, 400, 1600), up_to=TOP, relaxed=True)


@instance(DOUBLE_ROBUSTNESS)
def test_cross_fitting_a_model_that_interpolates(evidence):
    r"""Cross-fitting a model that interpolates

    $Z$ is uniform on $(0, 1)$, and $X$ and $Y$ are $N(\sin Z, 1)$. Each fit is a straight
    line on $\sin Z$, except that it repeats each row that it has seen, so it leaves residuals only
    if it is cross-fitted. There are two folds."""

    def replicate(rng, n):
        z, (r_x, r_y) = rng.random(n), rng.standard_normal((2, n))
        models = {"x_model": Memorises(), "y_model": Memorises(), "cross_fit": 2}
        found = verify.gcm(np.sin(z) + r_x, np.sin(z) + r_y, z, alternative="less", **models)
        return gap_from_oracle(found, r_x, r_y, 1.0)

    evidence.check(one_at_a_time(replicate), GAP, n=(800, 3200, 12_800), up_to=TOP, relaxed=True)


class Memorises(BaseEstimator):
    def fit(self, z, x):
        order = np.argsort(z[:, 0])
        self.z_, self.x_ = z[order, 0], x[order]
        self.line_ = np.polyfit(np.sin(self.z_), self.x_, 1)
        return self

    def predict(self, z):
        place = np.searchsorted(self.z_, z[:, 0]).clip(max=len(self.z_) - 1)
        line = np.polyval(self.line_, np.sin(z[:, 0]))
        return np.where(self.z_[place] == z[:, 0], self.x_[place], line)


class SecondColumnOnly(BaseEstimator):
    """A fit for X that has the second column's effect right, and knows of no other."""

    def __init__(self, binary):
        self.binary = binary

    def fit(self, z, x):
        return self

    def predict(self, z):
        return expit(z[:, 1]) if self.binary else z[:, 1]


@instance(DOUBLE_ROBUSTNESS)
def test_maxway_repairs_a_poor_fit(evidence):
    r"""$Z$ has three standard normal columns, and $Y$ is $N(Z_1, 1)$. $X$ has the predictor $1/2 +
    Z_1 + Z_2$, and is normal or binary at random. Its fit knows only of $Z_2$. The Maxway CRT
    adjusts that fit, on $n$ unlabelled rows, for the columns that a lasso selects for $Y$. The
    adjusted fit is consistent, and one-sided Maxway is the dCRT with that fit."""

    def replicate(rng, n):
        z, r_y, binary = rng.standard_normal((2 * n, 3)), rng.standard_normal(n), rng.random() < 0.5
        linear, alternative = 0.5 + z[:, 0] + z[:, 1], rng.choice(["greater", "less"])
        mean = expit(linear) if binary else linear
        x = rng.binomial(1, mean) if binary else rng.normal(mean)
        found = verify.maxway(
            x[:n], z[:n, 0] + r_y, z[:n], x_model=SecondColumnOnly(binary),
            unlabeled=(x[n:], z[n:]), alternative=alternative, **LIMITING,
        )  # fmt: skip
        variance = (mean * (1 - mean))[:n] if binary else 1.0
        return gap_from_oracle(found, (x - mean)[:n], r_y, variance)

    evidence.check(one_at_a_time(replicate), GAP, n=(200, 800, 3200), up_to=TOP, relaxed=True)


@instance(DOUBLE_ROBUSTNESS)
def test_maxway_with_nothing_to_adjust(evidence):
    r"""$Z$ has two columns, uniform on $(0, 2)$. $Y$ is standard normal and fitted by its mean, so
    no column is selected. $X$ has the predictor $Z_2$, is normal or binary at random, and has the
    right fit. One-sided Maxway is then the dCRT with the true law."""

    def replicate(rng, n):
        z, y, binary = rng.uniform(0, 2, (2 * n, 2)), rng.standard_normal(n), rng.random() < 0.5
        mean = SecondColumnOnly(binary).predict(z)
        x = rng.binomial(1, mean) if binary else rng.normal(mean)
        found = verify.maxway(
            x[:n], y, z[:n], x_model=SecondColumnOnly(binary), y_model="intercept",
            unlabeled=(x[n:], z[n:]), alternative="greater", **LIMITING,
        )  # fmt: skip
        variance = (mean * (1 - mean))[:n] if binary else 1.0
        return gap_from_oracle(found, (x - mean)[:n], y, variance)

    evidence.check(one_at_a_time(replicate), GAP, n=(100, 400, 1600), up_to=TOP)


@instance(DOUBLE_ROBUSTNESS)
def test_the_post_lasso_undoes_shrinkage(evidence):
    r"""The post-lasso undoes shrinkage

    $Z$ has 40 standard normal columns, and $X$ and $Y$ are both $N(Z_1 + \dots + Z_8, 1)$. The
    fit for $Y$ is 0, and that for $X$ is the post-lasso. Like least squares, it leaves residuals
    that are orthogonal to the mean, so the statistic nears a third of the oracle's. The shrinkage
    of a lasso would move it by about 3 at every $n$."""

    def replicate(rng, n):
        z, (r_x, r_y) = rng.standard_normal((n, 40)), rng.standard_normal((2, n))
        mean = z[:, :8].sum(axis=1)
        found = verify.gcm(mean + r_x, mean + r_y, z, x_model="post-lasso", y_model=0)
        return found.statistic - r_x @ r_y / np.sqrt(r_y @ r_y) / 3

    gap = Vanishing("Statistic less a third of the oracle's", replicates=72)
    evidence.check(one_at_a_time(replicate), gap, n=(200, 800, 3200), up_to=TOP, relaxed=True)


@control(DOUBLE_ROBUSTNESS, breaks="the product of the errors")
def test_known_means_that_are_off(evidence):
    r"""$X$ and $Y$ are standard normal. The GCM test is told that both means are $n^{-1/4}$, which
    shifts its statistic by 1."""

    def replicate(rng, n):
        x, y = rng.standard_normal((2, n))
        found = verify.gcm(x, y, x_model=n**-0.25, y_model=n**-0.25, alternative="greater")
        return gap_from_oracle(found, x, y, 1.0)

    evidence.check(one_at_a_time(replicate), broken(GAP), n=(100, 400, 1600))
