"""Corollary 3: the dCRT keeps its level when the product of the two errors is small."""

import math
from dataclasses import replace

import numpy as np
from scipy import stats

from verify.checks import approaching, control, exactly, instance
from verify.estimators.core import LassoDesign
from verify.laws import GeneralisedLinear, LinearVariable

from ..laws.confounded import Heteroskedastic
from ..notation import LEVEL, NORMAL, Z
from .claims import DOUBLE_ROBUSTNESS
from .laws import BINARY, GROWING, NOISE, POISSON
from .measures import ERROR_PRODUCT, HYPOTHESES, SMALL, near_level, size
from .trials import DCRT, fitted, trial, with_errors

GLM_BAND = near_level(
    "The resamples share the statistic's skewness, so what is left, the cost of fitting, is of "
    "order $1/n$. A pilot run put the constant below 0.3."
)


def drifting(rng, n, size):
    spread = 0.5 - 2 / math.sqrt(n)
    return Heteroskedastic(spread, spread, slope=0)(rng, n, size)


@instance(DOUBLE_ROBUSTNESS)
def test_the_worst_of_a_class(evidence):
    r"""$Z = \pm 1$, $X$ and $Y$ are normal with mean 0, and the fits are $-n^{-a}Z$ and $-n^{-b}Z$.
    Under the fixed law the variances are 1 and $a = b = 0.45$, so both fits are slower than
    $1/\sqrt n$. Under the drifting law the variances are $1 + (1/2 - 2/\sqrt n)Z$, and a good fit
    for $Y$ ($b = 0.7$) makes up for a poor one for $X$ ($a = 0.3$). The worst size lies in the band
    when each size does."""
    band = approaching(
        LEVEL,
        resolution=0,
        allowance=0.286,
        rate=0.4,
        because=r"The errors shift the statistic by at most $\sqrt n\, E_x E_y \le n^{-0.4}$, and "
        r"so the size by up to about $0.12 n^{-0.4}$. The allowance is a little over twice that.",
    )
    tops = []
    for kind, law, a, b in (("fixed", NOISE, 0.45, 0.45), ("drifting", drifting, 0.3, 0.7)):
        quantities = [
            replace(quantity, name=f"{quantity.name}, {kind} law")
            for quantity in (size(within=band), *HYPOTHESES)
        ]
        found = evidence.check(trial(law, with_errors(a, b), DCRT), *quantities, n=(100, 400, 1600))
        tops.append(found[quantities[0].name][-1])
    worst = max(tops, key=lambda measurement: measurement.estimate)
    evidence.note(f"The largest estimated size at n = {worst.n} is {worst.estimate:.3f}.")


@instance(DOUBLE_ROBUSTNESS)
def test_confounding_that_grows(evidence):
    r"""$X$ and $Y$ are $N(n^{1/4}Z, 1)$ for a standard normal $Z$, so their correlation tends to 1.
    Least squares fits the means, and the variance is pooled."""

    def law(rng, n, size):
        response = LinearVariable("gaussian", (n**0.25,))
        return GeneralisedLinear(response, response)(rng, n, size)

    band = exactly(
        lambda n: stats.t.sf(Z * math.sqrt((n - 3) / (n - Z**2)), n - 3),
        resolution=0.015,
        because=r"The standardised statistic is $\sqrt n$ times the partial correlation, a "
        r"function of Student's $t$ on $n - 3$ degrees of freedom. This size tends to the level.",
    )
    evidence.check(trial(law, fitted, DCRT), size(within=band), *HYPOTHESES, n=SMALL)


@instance(DOUBLE_ROBUSTNESS)
def test_binary_variables(evidence):
    r"""$X$ and $Y$ are binary with log odds $Z \mp 1/2$ for a standard normal $Z$, and are fitted
    by logistic regression."""
    evidence.check(trial(BINARY, fitted, DCRT), size(within=GLM_BAND), *HYPOTHESES, n=SMALL)


@instance(DOUBLE_ROBUSTNESS)
def test_counts(evidence):
    r"""$X$ is Poisson with log mean $0.5 + 0.3Z$ and $Y$ is $N(Z, 1)$, for a standard normal $Z$.
    Each is fitted by its generalised linear model."""
    evidence.check(trial(POISSON, fitted, DCRT), size(within=GLM_BAND), *HYPOTHESES, n=SMALL)


@instance(DOUBLE_ROBUSTNESS)
def test_the_lasso_in_growing_dimension(evidence):
    r"""$Z$ has $2\sqrt n$ standard normal columns, with correlation 0.2 between neighbours.
    $X$ is $N(3Z_1, 1)$ and $Y$ is $N(3Z_2, 1)$. The lasso fits both, with five folds."""

    def lassos(draw):
        means = np.empty((2, *draw.x.shape))
        for k, z in enumerate(draw.z):
            design = LassoDesign(z, 5)
            means[:, k] = [design.fit(v[k], "gaussian").predict(z) for v in (draw.x, draw.y)]
        return fitted(draw, *means)

    band = approaching(
        LEVEL,
        resolution=0.004,
        allowance=0.415,
        rate=1 / 2,
        side="upper",
        because=r"Shrinkage shifts the statistic by order $\log p / \sqrt n$. The logarithm "
        r"changes little on this ladder, where a pilot run put the excess near $0.08/\sqrt n$.",
    )
    runs = trial(GROWING, lassos, DCRT)
    evidence.check(runs, size(within=band), *HYPOTHESES, n=(16, 64, 256), block=24, relaxed=True)


@control(DOUBLE_ROBUSTNESS, breaks=r"$\sqrt n\, E_x E_y \to 0$")
def test_errors_on_the_boundary(evidence):
    r"""$Z = \pm 1$, and $X$ and $Y$ are standard normal. Both fits are $-n^{-1/4}Z$: each is
    consistent, but $\sqrt n\, E_x E_y = 1$."""
    known = approaching(
        NORMAL.sf(Z - 1),
        resolution=0.009,
        allowance=0.12,
        rate=1 / 2,
        because=r"The statistic tends to $N(1,1)$. The errors add order $1/\sqrt n$ to its "
        r"variance and to the resamples', which lowers the size by about $0.06/\sqrt n$.",
    )
    runs = trial(NOISE, with_errors(1 / 4, 1 / 4), DCRT)
    evidence.check(runs, size(outside=GLM_BAND, within=known), ERROR_PRODUCT, n=SMALL)
