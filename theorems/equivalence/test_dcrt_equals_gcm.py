"""Theorem 2: under the null, the dCRT and the GCM test come to the same decision."""

import math
from functools import partial

import pytest

from verify.checks import Quantile, Vanishing, control, instance, tends_to
from verify.laws import GeneralisedLinear, LinearVariable
from verify.methods.dcrt import dcrt_test

from ..laws.confounded import Heteroskedastic
from ..notation import LEVEL, NORMAL, Z
from ..pictures import along_n, series
from .claims import EQUIVALENCE
from .laws import BINARY, GAUSSIAN, HETEROSKEDASTIC, POISSON, growing, sparse
from .measures import (
    HYPOTHESES,
    LARGEST,
    MEDIUM,
    SAME_SCORES,
    VARIANCE_GAP,
    broken,
    disagreement,
    ratio_gap,
    score,
    score_gap,
    variance_ratio,
)
from .trials import BOTH, dcrt, fitted, gcm, trial, with_lassos, with_regressed_variance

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
def test_resampling_a_skewed_law(evidence):
    r"""$X$ and $Y$ are binary with log odds $Z/4 - 2.2$ and $Z/4 - 0.7$ for a standard normal $Z$,
    so they are 1 about one time in ten and one in three. Logistic regression fits them. The dCRT
    draws $2n$ Bernoulli resamples and counts those that reach the statistic."""
    x, y = (LinearVariable("binomial", (0.25,), intercept) for intercept in (-2.2, -0.7))
    check_resampling(evidence, GeneralisedLinear(x, y), *HYPOTHESES)


@instance(EQUIVALENCE)
@pytest.mark.parametrize("law", [GAUSSIAN, POISSON], ids=["gaussian", "poisson"])
def test_counting_resamples(evidence, law):
    r"""The laws of the checks of Gaussian linear models and of counts. The dCRT draws $2n$
    resamples and counts those that reach the statistic."""
    check_resampling(evidence, law, ladder=(64, 256, 1024))


def check_resampling(evidence, law, *hypotheses, ladder=(100, 400, 1600)):
    def resampling(fit, rng):
        return dcrt_test(fit, "greater", n_resamples=2 * fit.shape[-1], rng=rng)

    def compared(how):
        return lambda run: how(run.outcomes["dCRT"], run.outcomes["GCM test"])

    # Counting blurs a score far out in the tail, so the scores are compared at their median.
    evidence.check(
        trial(law, fitted, BOTH | {"dCRT": resampling}),
        Vanishing("Gap between the p-values", compared(lambda a, b: a.pvalue - b.pvalue)),
        Quantile(
            "Ratio of the scores, median",
            compared(lambda a, b: score(a) / score(b)),
            within=tends_to(1, within=0.025),
        ),
        *hypotheses,
        n=ladder,
    )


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


@pytest.mark.verify_profile("thorough")
@instance(EQUIVALENCE)
def test_more_covariates_than_rows(evidence):
    r"""The same law with $p = 5n/4$ columns. The lasso selects among them, with the largest penalty
    within a standard error of the best, and least squares refits those selected."""

    def law(rng, n, size):
        return sparse(rng, n, size, columns=5 * n // 4)

    runs = trial(law, partial(with_lassos, rule="1se", refitted=True), BOTH)
    options = {"block": 2, "relaxed": True, "climb": False}
    evidence.check(runs, *CONCLUSIONS, *HYPOTHESES, n=(64, 256, 1024), **options)


def check_pooled(evidence, law):
    limit = 1 / law.product_variance
    known_ratio = tends_to(
        limit,
        because=r"The pooled variance gives $\mathrm E[v_x] \mathrm E[v_y]$ in place of "
        r"$\mathrm E[v_x v_y]$.",
    )
    known_disagreement = tends_to(
        abs(NORMAL.sf(Z * math.sqrt(limit)) - LEVEL),
        because="In the limit one rejection region holds the other, so the tests disagree as "
        "often as their sizes differ.",
    )
    runs = trial(law, fitted, BOTH)
    evidence.check(
        runs,
        ratio_gap(outside=tends_to(0)),
        score_gap(outside=SAME_SCORES),
        Quantile("Variance ratio, median", variance_ratio, within=known_ratio),
        broken(VARIANCE_GAP),
        n=(100, 400, 1600),
    )
    evidence.check(runs, disagreement(outside=tends_to(0), within=known_disagreement), n=MEDIUM)


@control(EQUIVALENCE, breaks="variance consistency")
def test_a_pooled_variance_that_is_too_small(evidence):
    r"""$Z = \pm 1$, and $X$ and $Y$ are uniform with mean $Z$ and variance $1 + 0.8Z$, but one
    variance is fitted for all rows. The ratio tends to 0.61 and the dCRT's size to 0.10."""
    check_pooled(evidence, HETEROSKEDASTIC)


@control(EQUIVALENCE, breaks="variance consistency")
def test_a_pooled_variance_that_is_too_large(evidence):
    r"""$X$ and $Y$ are normal with variances $1 + 0.8Z$ and $1 - 0.8Z$, for $Z = \pm 1$, and one
    variance is fitted for all rows. The ratio tends to 2.78 and the dCRT's size to 0.003."""
    check_pooled(evidence, Heteroskedastic(0.8, -0.8))
