"""Proposition 1: two ways to estimate Var[X|Z] well enough for Theorem 2."""

import math
from functools import partial

from verify.checks import Quantile, approaching, control, instance

from ..laws.hypotheses import variance_gap
from ..notation import NORMAL, Z, result
from .laws import BINARY, HETEROSKEDASTIC, OVERDISPERSED, POISSON
from .measures import (
    ERROR_PRODUCT,
    LARGE,
    LYAPUNOV_2,
    WEIGHTED_ERROR,
    gap,
    size,
    two_deviations,
)
from .trials import DCRT, fitted, trial

CONSISTENCY = result(
    "proposition-1",
    title="Two consistent estimates of the variance",
    statement=r"""Write $v_x, v_y$ for the variances given $Z$, and grant every hypothesis of
    Theorem 2 but variance consistency, which asks that
    $n^{-1} \sum_i (\hat v_{x,i} - v_{x,i})\, v_{y,i} \to 0$ in probability. That follows in either
    of two cases.

    (1) $\hat v_x$ is each row's own squared residual, $(X - \hat\mu_x)^2$.

    (2) $v_x = f(\mu_x)$ and $\hat v_x = f(\hat\mu_x)$, where $f$ is Lipschitz on the convex hull
    of the values that $X$ can take at any $n$, the fitted means stay in the hull for their $n$,
    and $Y - \mu_y$ has a bounded moment of some order above 2.""",
    uses=["lemma-6", "corollary-6"],
)


def weighted_error(run):
    return variance_gap(run.draw, run.fit)


error_gap = partial(gap, "Weighted error of the fitted variance", weighted_error)
POISSON_BAND = two_deviations(
    math.exp((0.5 + 0.3**2 / 2) / 2),
    r"that of $X - \mu_x$, since the fitted means add up as $X$ does",
)


def check_estimate(evidence, law, variance, band):
    fits = trial(law, partial(fitted, variance=variance))
    evidence.check(fits, error_gap(within=band), ERROR_PRODUCT, WEIGHTED_ERROR, LYAPUNOV_2, n=LARGE)


@instance(CONSISTENCY)
def test_squared_residuals(evidence):
    r"""Case 1. $Z = \pm 1$, and $X$ and $Y$ are $N(Z, 1 + 0.8Z)$, fitted by least squares. A pooled
    variance would fail on this law."""
    sd = math.sqrt(2 * HETEROSKEDASTIC.moment(2, 2))
    band = two_deviations(sd, "that of $v_x v_y (e^2 - 1)$ for a standard normal $e$")
    check_estimate(evidence, HETEROSKEDASTIC, "squared-residual", band)


@instance(CONSISTENCY)
def test_the_binary_link(evidence):
    r"""Case 2, with $f(t) = t(1 - t)$. $X$ and $Y$ are binary with log odds $Z \mp 1/2$ for a
    standard normal $Z$, and are fitted by logistic regression."""
    check_estimate(evidence, BINARY, "family", two_deviations(0.035, "from a pilot run"))


@instance(CONSISTENCY)
def test_the_link_for_counts(evidence):
    r"""Case 2, with $f(t) = t$. $X$ is Poisson with log mean $0.5 + 0.3Z$ and $Y$ is $N(Z, 1)$, for
    a standard normal $Z$. Each is fitted by its generalised linear model."""
    check_estimate(evidence, POISSON, "family", POISSON_BAND)


@control(CONSISTENCY, breaks=r"the link $v_x = f(\mu_x)$")
def test_overdispersed_counts(evidence):
    r"""$X$ is negative binomial with mean 2 and variance 4, but is fitted and resampled as Poisson.
    $Y$ is $N(Z, 1)$."""
    known_error = approaching(
        -2,
        resolution=0.04,
        allowance=2,
        rate=1,
        because="The error is the sample mean of $X$ less 4, and the median of a sample mean is "
        "within order $1/n$ of its expectation.",
    )
    median = Quantile("Weighted error, median", weighted_error, within=known_error)
    evidence.check(trial(OVERDISPERSED, fitted), error_gap(outside=POISSON_BAND), median, n=LARGE)
    known_size = approaching(
        NORMAL.sf(Z / math.sqrt(2)),
        resolution=0.012,
        allowance=0.3,
        rate=1,
        because="The resamples have half the statistic's variance. $Y$ is symmetric, which leaves "
        "an error of order $1/n$, whose constant a pilot run put below 0.3.",
    )
    evidence.check(trial(OVERDISPERSED, fitted, DCRT), size(within=known_size), n=100)
