"""The interval that comes with the GCM test covers the slope of a partially linear model."""

from functools import partial

import numpy as np
from scipy.special import ndtri

from verify import gcm
from verify.checks import control, instance, survey
from verify.methods.effect import estimate_effect
from verify.methods.fit import fit_regressions

from ..notation import addition
from . import EXTENSIONS
from .rates import away_from, beside_oracle

EFFECT = addition(
    "extension-effect",
    EXTENSIONS,
    title="The interval for the slope has its stated coverage",
    label="Interval for the slope",
    statement=r"""This is not in the paper. Let $Y = \theta X + g(Z) + \varepsilon$ with
    $E[\varepsilon \mid X, Z] = 0$, and let the residuals $r_x, r_y$ come from fits whose errors
    are $o(n^{-1/4})$. Put $\hat\theta = \sum r_x r_y / \sum r_x^2$, and let its standard error be
    the root of $\sum r_x^2 (r_y - \hat\theta r_x)^2$ over $\sum r_x^2$. Then the normal interval at
    level 0.95 covers $\theta$ with a chance that tends to 0.95.""",
)
THETA, LADDER = 2.0, (100, 400, 1600)


def parts(curve, rng, shape):
    z, r_x = rng.uniform(-1, 1, (2, *shape))
    scale = 0.5 + np.abs(r_x)
    return z, r_x, scale, scale * rng.standard_normal(shape), z + curve * z * z


def intervals(curve, rng, n, size):
    """The oracle's score is exactly normal given X and Z."""
    z, r_x, scale, noise, mean = parts(curve, rng, (size, n))
    x = mean + r_x
    fit = fit_regressions(x, THETA * x + mean + noise, z[..., None], x_model="glm", y_model="glm")
    low, high = estimate_effect(fit.r_x, fit.r_y).bounds(0.025)
    score = np.vecdot(r_x, noise) / np.linalg.norm(r_x * scale, axis=-1)
    return {"test": (low <= THETA) & (high >= THETA), "oracle": np.abs(score) <= ndtri(0.975)}


@instance(EFFECT)
def test_noise_that_grows_with_x(evidence):
    r"""$Z$ and $X - Z$ are uniform on $(-1, 1)$, and $Y = 2X + Z + \varepsilon$. The noise is
    normal with standard deviation $0.5 + |X - Z|$. Least squares fits both means."""
    evidence.check(partial(intervals, 0.0), beside_oracle("coverage", 0.95), n=LADDER)


@control(EFFECT, breaks="the rate of the fits' errors")
def test_a_square_that_both_fits_miss(evidence):
    r"""The same, with $Z^2$ added to the mean of $X$ and to $g$."""
    evidence.check(partial(intervals, 1.0), away_from("coverage", 0.95), n=LADDER)


def data_set(rng, n):
    z, r_x, _, noise, mean = parts(0.0, rng, (n,))
    return mean + r_x, THETA * (mean + r_x) + mean + noise, z


def with_true_means(data):
    x, y, z = data
    return gcm(x, y, x_model=z, y_model=(THETA + 1) * z)


@survey(EFFECT)
def test_small_samples(evidence):
    r"""The law of the instance. The estimate and the interval are those that `verify.gcm` returns,
    with the true means and with least squares."""
    methods = {
        "True means": with_true_means,
        "Least squares": lambda data: gcm(*data, x_model="glm", y_model="glm"),
    }
    evidence.evaluate(data_set, methods, truth=THETA, n=(50, 200), replicates=500)
