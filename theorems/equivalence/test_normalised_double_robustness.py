"""Corollary 5: the normalised dCRT is doubly robust even with a wrong variance for X."""

import math
from dataclasses import replace

from verify.checks import approaching, control, instance

from ..notation import NORMAL, result
from .laws import HETEROSKEDASTIC, NOISE, OVERDISPERSED
from .measures import (
    ERROR_PRODUCT,
    LYAPUNOV_1,
    SMALL,
    VARIANCE_GAP,
    WEIGHTED_ERROR,
    near_level,
    size,
)
from .trials import DCRT, fitted, normalised_dcrt, trial, with_errors

ROBUSTNESS = result(
    "corollary-5",
    title="The normalised dCRT needs no accurate variance",
    statement=r"""The normalised dCRT computes the GCM statistic on the data and on every resample.
    Take classes of null laws such that every sequence of laws, one from each class, meets these
    hypotheses: the fitted means are accurate, with $\sqrt n\, E_x E_y \to 0$ (SP1); the product of
    the true residuals has the moment bounds SP2; the resampling variance stays away from 0, and
    its terms are positive and finite (NDG1, NDG2); and the resampled terms meet Lyapunov's
    condition given the data (Lyap-1). Then the test's largest size over the class has an upper
    limit of at most the level $\alpha$. The fitted variance of $X$ need not be consistent.""",
    remark=r"""The checks draw 19 resamples and reject when the statistic exceeds them all. If the
    statistic and its resamples have one limiting law, that happens with probability 1/20.""",
    uses=["theorem-4"],
)

RESAMPLES = 19
NAME = "normalised dCRT"
NORMALISED = {NAME: normalised_dcrt(RESAMPLES)}
BAND = near_level(
    "The statistic and its resamples are symmetric and studentised, so their laws differ by order "
    "$1/n$. A pilot run put the constant below 0.4."
)


def check_law(evidence, law):
    evidence.check(
        trial(law, fitted, NORMALISED | DCRT),
        size(NAME, within=BAND),
        size("dCRT"),
        *(ERROR_PRODUCT, WEIGHTED_ERROR, LYAPUNOV_1, VARIANCE_GAP),
        n=SMALL,
    )


@instance(ROBUSTNESS)
def test_a_pooled_variance(evidence):
    r"""$Z = \pm 1$, and $X$ and $Y$ are $N(Z, 1 + 0.8Z)$, fitted by least squares with one variance
    for all rows. The plain dCRT's size tends to 0.10 here."""
    check_law(evidence, HETEROSKEDASTIC)


@instance(ROBUSTNESS)
def test_overdispersed_counts(evidence):
    r"""$X$ is negative binomial with mean 2 and variance 4, but is fitted and resampled as Poisson.
    $Y$ is $N(Z, 1)$. The plain dCRT's size tends to 0.12 here."""
    check_law(evidence, OVERDISPERSED)


@control(ROBUSTNESS, breaks=r"$\sqrt n\, E_x E_y \to 0$")
def test_errors_on_the_boundary(evidence):
    r"""$Z = \pm 1$, and $X$ and $Y$ are standard normal. Both fits are $-n^{-1/4}Z$, so
    $\sqrt n\, E_x E_y = 1$. Normalising corrects the variance but not this bias."""

    def exceeds_all(n):
        shift = 1 / math.sqrt(1 + 2 / math.sqrt(n))
        return NORMAL.expect(lambda t: NORMAL.cdf(t + shift) ** RESAMPLES)

    known = approaching(
        exceeds_all,
        resolution=0.012,
        allowance=0.3,
        rate=1,
        because=r"The chance that $N(m, 1)$ exceeds 19 standard normals, where "
        r"$m = (1 + 2/\sqrt n)^{-1/2}$ is the statistic's shift. What is left is of order $1/n$, "
        "and a pilot run put its constant below 0.3.",
    )
    runs = trial(NOISE, with_errors(1 / 4, 1 / 4), NORMALISED)
    evidence.check(runs, size(NAME, outside=BAND), ERROR_PRODUCT, n=SMALL)
    predicted = replace(size(NAME, within=known), name="Size, against its predicted value")
    evidence.check(runs, predicted, n=100)
