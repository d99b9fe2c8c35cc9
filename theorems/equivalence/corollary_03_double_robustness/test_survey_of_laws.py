"""Corollary 3 in finite samples: how soon the size nears the level, law by law."""

from functools import partial

import pytest

from verify.checks import survey
from verify.laws import GeneralisedLinear, LinearVariable
from verify.study.design.grid import sign_vector
from verify.study.design.paper import SIGNS, TOP_RATE
from verify.study.design.strengths import marginal_rate, signal_spread, strength_at

from ...laws.confounded import Heteroskedastic
from ...notation import LEVEL
from ..laws import BINARY
from ..measures import disagreement, size
from ..trials import BOTH, dcrt, fitted, gcm, normalised_dcrt, trial
from .statement import DOUBLE_ROBUSTNESS

REPLICATES = 12288  # an interval then reaches about 0.01 to each side of 0.05
LADDER = (25, 50, 100, 200, 400)


def survey_law(evidence, law, ladder=LADDER):
    sizes = [size(test, target=LEVEL, replicates=REPLICATES) for test in BOTH]
    differ = disagreement(target=0, replicates=REPLICATES)
    evidence.check(trial(law, fitted, BOTH), *sizes, differ, n=ladder)


@survey(DOUBLE_ROBUSTNESS)
def test_five_gaussian_covariates(evidence):
    r"""Gaussian X and Y, five covariates

    $X$ and $Y$ are $N(Z_1 + \dots + Z_5, 1)$ for independent standard normal $Z_j$, and are fitted
    by least squares."""
    response = LinearVariable("gaussian", (1,) * 5)
    survey_law(evidence, GeneralisedLinear(response, response, columns=5))


@survey(DOUBLE_ROBUSTNESS)
def test_balanced_binary_variables(evidence):
    r"""Binary X and Y, one covariate

    The log odds are $Z \mp 1/2$ for a standard normal $Z$, fitted by logistic regression."""
    survey_law(evidence, BINARY, LADDER[:-1])


@survey(DOUBLE_ROBUSTNESS)
def test_skewed_counts(evidence):
    r"""Poisson X and Y, one covariate

    Both have log mean $Z/2$ for a standard normal $Z$, fitted by Poisson regression."""
    response = LinearVariable("poisson", (0.5,))
    survey_law(evidence, GeneralisedLinear(response, response), (25, 100, 400))


@survey(DOUBLE_ROBUSTNESS)
def test_a_pooled_variance(evidence):
    r"""Unequal variances, fitted as equal

    $Z = \pm 1$, and $X$ and $Y$ are $N(Z, 1 + 0.8Z)$, fitted by least squares with a pooled
    variance. That breaks variance consistency, so no $n$ is large enough for the dCRT."""
    survey_law(evidence, Heteroskedastic(0.8, 0.8), (25, 100, 400))


@survey(DOUBLE_ROBUSTNESS)
def test_sparse_data(evidence):
    r"""Sparse binary X and Poisson Y

    For a standard normal $Z$, $X$ is binary with log odds $Z - 4$ and $Y$ is Poisson with log mean
    $Z - 3$, as in a study in the published version of the paper. About 3% of the $X$ and 7% of the
    $Y$ are not 0, so the GCM statistic is skewed and its two tails err differently. Each variable
    is fitted by its generalised linear model. The normalised dCRT draws 99 resamples."""
    law = GeneralisedLinear(
        LinearVariable("binomial", (1,), -4), LinearVariable("poisson", (1,), -3)
    )
    tests = {}
    for tail, alternative in (("upper", "greater"), ("lower", "less")):
        tests[f"GCM test, {tail} tail"] = gcm(alternative)
        tests[f"normalised dCRT, {tail} tail"] = normalised_dcrt(99, alternative)
    sizes = [size(test, target=LEVEL, replicates=REPLICATES) for test in tests]
    evidence.check(trial(law, fitted, tests), *sizes, n=(100, 300, 1000))


@pytest.mark.verify_profile("thorough")
@survey(DOUBLE_ROBUSTNESS)
def test_the_lasso_on_the_law_of_the_paper(evidence):
    r"""The paper's Gaussian law, 400 covariates, lasso fits

    $Z$ has 400 standard normal columns with correlation 0.4 between neighbours, and $X$ and $Y$ are
    $N(Z^\top\beta, 1)$. Five coefficients are $\pm\nu$ and the rest 0. At each $n$, $\nu$ is the
    strongest confounding of the paper's study, at which a test that ignores $Z$ rejects 99% of the
    time. The tests are two-sided, as they are there."""
    signs, correlation = SIGNS[5], 0.4

    def law(rng, n, size):
        ignoring_z = partial(marginal_rate, "gaussian", n, signal_spread(signs, correlation))
        response = LinearVariable(
            "gaussian", tuple(strength_at(TOP_RATE, ignoring_z) * sign_vector(signs))
        )
        return GeneralisedLinear(response, response, 400, correlation)(rng, n, size)

    tests = {"dCRT": dcrt("two-sided"), "GCM test": gcm("two-sided")}
    evidence.check(
        trial(law, partial(fitted, x_model="lasso", y_model="lasso"), tests),
        *(size(test, target=LEVEL, replicates=1200) for test in tests),
        disagreement(target=0, replicates=1200),
        n=(100, 400, 1600),
        block=4,
        climb=False,
    )
