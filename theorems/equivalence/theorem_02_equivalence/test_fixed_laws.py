"""Theorem 2: under the null, the dCRT and the GCM test come to the same decision."""

from functools import partial

import pytest

from verify.checks import instance, tends_to

from ...named_hypotheses import HYPOTHESES
from ...pictures import along_n, series
from ..laws import BINARY, GAUSSIAN, HETEROSKEDASTIC, POISSON, growing, sparse
from ..measures import LARGEST, SAME_SCORES, disagreement, ratio_gap, score_gap
from ..trials import BOTH, dcrt, fitted, gcm, trial, with_lassos, with_regressed_variance
from .statement import EQUIVALENCE

CONCLUSIONS = (ratio_gap(), score_gap(within=SAME_SCORES))


@instance(EQUIVALENCE)
def test_gaussian_linear_models(evidence):
    r"""$X = 2Z + e$ and $Y = 2Z + f$, where $Z, e, f$ are independent standard normals. Least
    squares fits the means, and the variance is pooled."""
    two_sided = {"two-sided dCRT": dcrt("two-sided"), "two-sided GCM test": gcm("two-sided")}
    runs = trial(GAUSSIAN, fitted, BOTH | two_sided)
    evidence.check(runs, *CONCLUSIONS, score_gap(*two_sided), *HYPOTHESES, n=LARGEST)
    differ = disagreement(within=tends_to(0))
    evidence.check(trial(GAUSSIAN, fitted, BOTH), differ, n=(25, 100, 1600))


@instance(EQUIVALENCE)
def test_binary_variables(evidence):
    r"""$X$ and $Y$ are binary with log odds $Z \mp 1/2$ for a standard normal $Z$, and are fitted
    by logistic regression. The dCRT's p-value is the tail of a sum of Bernoulli variables, by a
    saddlepoint approximation."""
    runs = trial(BINARY, fitted, BOTH)
    evidence.check(runs, *CONCLUSIONS, *HYPOTHESES, n=(64, 256, 4096))

    def pvalues(n):
        found = evidence.sample(runs, n=n, size=150).outcomes
        dots = series("one data set", "dots", found["GCM test"].pvalue, found["dCRT"].pvalue)
        return [dots, series("equal p-values", "theory", (0, 1), (0, 1))]

    caption = """The two tests' one-sided p-values on 150 null data sets at each $n$. $X$ and $Y$
    are binary, and logistic regression fits both in sample."""
    words = {"caption": caption, "x_label": "GCM p-value", "y_label": "dCRT p-value"}
    evidence.show(along_n((12, 48, 768), pvalues, **words))


@instance(EQUIVALENCE)
def test_counts(evidence):
    r"""$X$ is Poisson with log mean $0.3Z$ and $Y$ is binary with log odds $Z/2$, for a standard
    normal $Z$. Each is fitted by its generalised linear model. The dCRT's p-value is the tail of a
    sum of Poisson variables, by a saddlepoint approximation."""
    evidence.check(trial(POISSON, fitted, BOTH), *CONCLUSIONS, *HYPOTHESES, n=(100, 800, 12_800))


@instance(EQUIVALENCE)
def test_unequal_variances(evidence):
    r"""$Z = \pm 1$, and $X$ and $Y$ are uniform with mean $Z$ and variance $1 + 0.8Z$. Least
    squares fits the means, and fits the variance of $X$ to its squared residuals."""
    runs = trial(HETEROSKEDASTIC, with_regressed_variance, BOTH)
    evidence.check(runs, *CONCLUSIONS, *HYPOTHESES, n=LARGEST)


def check_lassos(evidence, **ladder):
    runs = trial(growing, partial(fitted, x_model="lasso", y_model="lasso"), BOTH)
    evidence.check(runs, *CONCLUSIONS, *HYPOTHESES, **ladder, block=8, relaxed=True, climb=False)


@instance(EQUIVALENCE)
def test_the_lasso_in_growing_dimension(evidence):
    r"""$Z$ has $2n^{1/4}$ standard normal columns, with correlation 0.2 between neighbours.
    $X = 3Z_1 + U$ and $Y = 3Z_2 + V$, where $U$ and $V$ are uniform on $(-1, 1)$. The
    cross-validated lasso fits both. The thorough profile follows larger $n$ in a check of its
    own."""
    check_lassos(evidence, n=(64, 256, 4096))


@pytest.mark.verify_profile("thorough")
@instance(EQUIVALENCE)
def test_the_lasso_past_the_end_of_its_path(evidence):
    r"""The same law at larger $n$. The lasso's path ends where the fit stops improving, unless that
    leaves a harmful bias. So $\sqrt n\, E_x E_y$ rises between $n = 4096$ and 16,384, and falls
    again once the path goes further."""
    check_lassos(evidence, n=(256, 4096, 16_384), up_to=262_144)


@instance(EQUIVALENCE)
def test_more_covariates_than_rows(evidence):
    r"""$Z$ has $5n/4$ standard normal columns, with correlation 0.2 between neighbours.
    $X = 3Z_1 + U$ and $Y = 3Z_2 + V$, where $U$ and $V$ are uniform on $(-1, 1)$. The lasso selects
    columns, with the largest penalty within a standard error of the best, and least squares refits
    those selected."""

    def law(rng, n, size):
        return sparse(rng, n, size, columns=5 * n // 4)

    runs = trial(law, partial(with_lassos, rule="1se", refitted=True), BOTH)
    options = {"block": 2, "relaxed": True, "climb": False}
    evidence.check(runs, *CONCLUSIONS, *HYPOTHESES, n=(36, 144, 576), **options)
