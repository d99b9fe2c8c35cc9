"""Section 3: a good fit for X does not protect the dCRT from a poor fit for Y."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
from scipy import stats

from verify.checks import (
    control,
    curve_picture,
    exactly,
    instance,
    tends_to,
)
from verify.laws import GeneralisedLinear, LinearVariable

from ..notation import LEVEL, NORMAL, Z, result
from .measures import SMALL, size
from .trials import DCRT, dcrt, fitted, trial

INFLATION = result(
    "section-3",
    ref="sec:neg-results",
    title="Shrinkage in the fit for X inflates the size",
    statement=r"""Let $Z \sim N(0, I_p)$, and given $Z$ let $X$ and $Y$ be independent
    $N(Z^\top\beta, 1)$. Resample $X$ from $N(Z^\top\hat\beta, 1)$ with the shrunken
    $\hat\beta = (1 - c/\sqrt n)\beta$, and take 0 as the fit for $Y$. Then the size of the dCRT
    tends to $1 - \Phi\big(z_{1-\alpha} - c\|\beta\|^2 / \sqrt{1 + \|\beta\|^2}\big)$, which nears 1
    as $c$ grows. With least squares for $\hat\beta$ the test is conservative instead.""",
    hypotheses={"No fit for Y": "The fit for $Y$ is 0."},
    remark=r"""The paper offers this $\hat\beta$ as a loose stand-in for ridge regression, and the
    formula is for the stand-in only. A real ridge fit also absorbs noise, as least squares does,
    so the statistic's variance is $1/(1 + \|\beta\|^2)$ and not 1.""",
)

BETA = (0.9, 1.2)
NORM = math.hypot(*BETA)  # not 1, so that ‖β‖² differs from ‖β‖
RESPONSE = LinearVariable("gaussian", BETA)
LAW = GeneralisedLinear(RESPONSE, RESPONSE, columns=2)
SHRINKAGES = (0, 0.5, 1, 1.5)


def limit(c):
    return NORMAL.sf(Z - c * NORM**2 / math.sqrt(1 + NORM**2))


def name(c):
    return f"dCRT, c = {c}"


def shrunken(c):
    """The dCRT after shrinking the fit for X."""

    def test(fit, rng):
        return dcrt()(replace(fit, mean_x=(1 - c / math.sqrt(fit.shape[-1])) * fit.mean_x), rng)

    return test


def shrinking(shrinkages, y_model):
    tests = {name(c): shrunken(c) for c in shrinkages}
    return trial(LAW, lambda draw: fitted(draw, draw.mean_x, y_model, variance=1), tests)


@instance(INFLATION)
def test_the_size_follows_the_formula(evidence):
    r"""$Z$ has two standard normal columns, and given $Z$, $X$ and $Y$ are independent
    $N(Z^\top\beta, 1)$ with $\beta = (0.9, 1.2)$. The fit for $X$ shrinks $\beta$ by the factor
    $1 - c/\sqrt n$, and that for $Y$ is 0. The level is 0.05."""
    sizes = [size(name(c), within=tends_to(limit(c))) for c in SHRINKAGES]
    ladders = list(evidence.check(shrinking(SHRINKAGES, 0.0), *sizes, n=SMALL).values())
    caption = r"The size of the dCRT at level 0.05, as the fit for $X$ is shrunk by $c/\sqrt n$."
    labels = {"caption": caption, "x_label": "c", "y_label": "size"}
    evidence.show(curve_picture(SHRINKAGES, ladders, limit, **labels))


@cache
def size_with_least_squares(n):
    """Given Y and Z the statistic is normal, and its variance is the share of ‖Y‖² that least
    squares leaves. That is Beta((n − 3)/2, 3/2 + K) for a negative binomial K."""
    nodes, weights = np.polynomial.legendre.leggauss(200)
    shares, counts = (1 + nodes) / 2, np.arange(4 * n + 100)
    chances = stats.nbinom.pmf(counts, n / 2, 1 / (1 + NORM**2))
    density = chances @ stats.beta.pdf(shares, (n - 3) / 2, 3 / 2 + counts[:, None])
    return float(weights / 2 @ (density * NORMAL.sf(Z / np.sqrt(shares))))


@instance(INFLATION)
def test_least_squares_is_conservative(evidence):
    r"""The same law with least squares for $X$, and still 0 for $Y$, at levels 0.05 and 0.2."""

    def plain_statistic(run):
        """The residuals of X are its noise projected off Z, which is as good as projecting Y."""
        y, z = run.draw.y, run.draw.z - run.draw.z.mean(axis=1, keepdims=True)
        slopes = np.linalg.solve(z.mT @ z, z.mT @ y[..., None])
        r_y = y - y.mean(axis=1, keepdims=True) - (z @ slopes)[..., 0]
        return np.vecdot(run.draw.x - run.draw.mean_x, r_y) / np.linalg.norm(y, axis=-1)

    def conservative(level):
        critical = NORMAL.isf(level) * math.sqrt(1 + NORM**2)
        band = tends_to(
            NORMAL.sf(critical),
            because=r"The residuals of $X$ are orthogonal to $Z$, so the statistic tends to a "
            r"normal law with mean 0 and variance $1/(1 + \|\beta\|^2)$.",
        )
        # Only the smaller size needs so many replicates that the oracle's fit pays for itself.
        paired = (lambda run: plain_statistic(run) > Z, size_with_least_squares)
        return size(level=level, within=band, paired_with=paired if level == LEVEL else None)

    sizes = [conservative(level) for level in (LEVEL, 0.2)]
    runs = trial(LAW, lambda draw: fitted(draw, y_model=0.0, variance=1), DCRT)
    evidence.check(runs, *sizes, n=SMALL)


@control(INFLATION, breaks="No fit for Y")
def test_fitting_the_response_restores_the_level(evidence):
    r"""The same shrunken fit for $X$ with $c = 1$, but least squares for $Y$."""
    known = exactly(
        LEVEL,
        resolution=0.01,
        because="The residuals of $Y$ are orthogonal to the error in the fit for $X$, so the "
        "standardised statistic is exactly $N(0,1)$.",
    )
    restored = size(name(1), outside=tends_to(limit(1)), within=known)
    evidence.check(shrinking([1], "glm"), restored, n=SMALL)
