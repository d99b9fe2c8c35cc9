"""Theorem 2: under the null, the dCRT and the GCM test come to the same decision."""

import math
from functools import partial

from verify.checks import Quantile, approaching, control, instance
from verify.methods.gcm import gcm_variance
from verify.methods.mx2 import dcrt_variance

from ..laws.confounded import Heteroskedastic
from ..laws.hypotheses import error_x
from ..notation import LEVEL, NORMAL, Z
from .claims import EQUIVALENCE
from .laws import BINARY, GAUSSIAN, GROWING, HETEROSKEDASTIC, POISSON
from .measures import HYPOTHESES, LARGE, SMALL, VARIANCE_GAP, disagreement, gap, two_deviations
from .trials import BOTH, dcrt, fitted, gcm, trial, with_regressed_variance


def agreement(relaxed=False):
    widened = 2 if relaxed else 1
    return approaching(
        0,
        resolution=0.002 * widened,
        allowance=0.36 * widened,
        rate=1 / 2,
        side="upper",
        because=r"The tests differ when the statistic falls between two critical values. If the "
        r"variance ratio has standard deviation $\sigma/\sqrt n$, that has probability near "
        r"$0.07\sigma/\sqrt n$, or $0.09\sigma/\sqrt n$ for two tails. Here $\sigma < 3$."
        + (" The band is doubled, because each replicate fits two lassos." if relaxed else ""),
    )


def ratio(run):
    return dcrt_variance(run.fit) / gcm_variance(run.fit.r_x * run.fit.r_y)


ratio_gap = partial(gap, "Variance ratio − 1", lambda run: ratio(run) - 1)
GAUSSIAN_RATIO = two_deviations(2, "that of $(e^2 - 1)(f^2 - 1)$ for standard normal $e, f$")
HETEROSKEDASTIC_RATIO = two_deviations(
    2 * math.sqrt(HETEROSKEDASTIC.moment(2, 2)) / HETEROSKEDASTIC.product_variance,
    r"that of $v_x v_y (e^2 - 1)(f^2 - 1) / \mathrm E[v_x v_y]$ for standard normal $e, f$",
)


def check_law(evidence, law, ratio_band, fitter=fitted):
    evidence.check(trial(law, fitter), ratio_gap(within=ratio_band), *HYPOTHESES, n=LARGE)
    evidence.check(trial(law, fitter, BOTH), disagreement(within=agreement()), n=SMALL)


@instance(EQUIVALENCE)
def test_gaussian_linear_models(evidence):
    r"""$X = 2Z_1 + Z_2 + e$ and $Y = 2Z_1 - Z_2 + f$, where $Z_1, Z_2, e, f$ are independent
    standard normals. Least squares fits the means, and the variance is pooled."""
    check_law(evidence, GAUSSIAN, GAUSSIAN_RATIO)
    tests = {"two-sided dCRT": dcrt("two-sided"), "two-sided GCM test": gcm("two-sided")}
    two_sided = disagreement(*tests, within=agreement())
    evidence.check(trial(GAUSSIAN, fitted, tests), two_sided, n=SMALL)


@instance(EQUIVALENCE)
def test_binary_variables(evidence):
    r"""$X$ and $Y$ are binary with log odds $Z \mp 1/2$ for a standard normal $Z$, and are fitted
    by logistic regression. The dCRT resamples Bernoulli variables."""
    check_law(evidence, BINARY, two_deviations(0.8, "from a pilot run"))


@instance(EQUIVALENCE)
def test_counts(evidence):
    r"""$X$ is Poisson with log mean $0.5 + 0.3Z$ and $Y$ is $N(Z, 1)$, for a standard normal $Z$.
    Each is fitted by its generalised linear model. The dCRT resamples Poisson variables."""
    check_law(evidence, POISSON, two_deviations(2.7, "from a pilot run"))


@instance(EQUIVALENCE)
def test_unequal_variances(evidence):
    r"""$Z = \pm 1$, and $X$ and $Y$ are $N(Z, 1 + 0.8Z)$. Least squares fits the means, and fits
    the variance of $X$ to its squared residuals."""
    check_law(evidence, HETEROSKEDASTIC, HETEROSKEDASTIC_RATIO, with_regressed_variance)


@instance(EQUIVALENCE)
def test_the_lasso_in_growing_dimension(evidence):
    r"""$Z$ has $2\sqrt n$ standard normal columns, with correlation 0.2 between neighbours.
    $X$ is $N(3Z_1, 1)$ and $Y$ is $N(3Z_2, 1)$. The cross-validated lasso fits both."""
    lasso_rate = approaching(
        0,
        resolution=0.02,
        allowance=3.6,
        rate=1 / 2,
        side="upper",
        because=r"The lasso's error is of order $\sqrt{\log p / n}$. The logarithm changes little "
        r"on this ladder, where a pilot run put $\sqrt n\, E_x$ between 2 and 2.6.",
    )
    evidence.check(
        trial(GROWING, partial(fitted, x_model="lasso", y_model="lasso"), BOTH),
        ratio_gap(within=GAUSSIAN_RATIO),
        disagreement(within=agreement(relaxed=True)),
        Quantile("E_x", lambda run: error_x(run.draw, run.fit), within=lasso_rate, hypothesis=True),
        *HYPOTHESES,
        n=SMALL,
        block=24,
        relaxed=True,
    )


def check_pooled(evidence, law):
    limit = 1 / law.product_variance
    known_ratio = approaching(
        limit,
        resolution=0.03 * limit,
        allowance=10,
        rate=1,
        because=r"The pooled variance gives $\mathrm E[v_x] \mathrm E[v_y]$ in place of "
        r"$\mathrm E[v_x v_y]$. The median of a smooth function of means is off by order $1/n$.",
    )
    known_disagreement = approaching(
        abs(NORMAL.sf(Z * math.sqrt(limit)) - LEVEL),
        resolution=0.015,
        allowance=2,
        rate=1,
        because="In the limit one rejection region holds the other, so the tests disagree as "
        "often as their sizes differ. Both statistics are symmetric, which leaves order $1/n$.",
    )
    median = Quantile("Variance ratio, median", ratio, within=known_ratio)
    refuted = ratio_gap(outside=HETEROSKEDASTIC_RATIO)
    evidence.check(trial(law, fitted), refuted, median, VARIANCE_GAP, n=LARGE)
    differ = disagreement(outside=agreement(), within=known_disagreement)
    evidence.check(trial(law, fitted, BOTH), differ, n=SMALL)


@control(EQUIVALENCE, breaks="variance consistency")
def test_a_pooled_variance_that_is_too_small(evidence):
    r"""$Z = \pm 1$, and $X$ and $Y$ are $N(Z, 1 + 0.8Z)$, but one variance is fitted for all rows.
    The ratio tends to 0.61 and the dCRT's size to 0.10."""
    check_pooled(evidence, HETEROSKEDASTIC)


@control(EQUIVALENCE, breaks="variance consistency")
def test_a_pooled_variance_that_is_too_large(evidence):
    r"""The variances are $1 + 0.8Z$ for $X$ and $1 - 0.8Z$ for $Y$, with $Z = \pm 1$, and one is
    fitted for all rows. The ratio tends to 2.78 and the dCRT's size to 0.003."""
    check_pooled(evidence, Heteroskedastic(0.8, -0.8))
