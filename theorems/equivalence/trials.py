"""Trials that draw from a law, fit both regressions in sample and run the tests."""

import math
from dataclasses import replace
from typing import NamedTuple

from verify.laws import Draw
from verify.methods.dcrt import dcrt_test
from verify.methods.fit import Fit, fit_regressions
from verify.methods.gcm import gcm_test
from verify.methods.models import conditional_means


class Run(NamedTuple):
    draw: Draw
    fit: Fit
    outcomes: dict  # by the test's name


def trial(law, fitter, tests=None):
    """`fitter` maps a draw to its fit, and each of `tests` maps (fit, rng) to an outcome."""

    def run(rng, n, size):
        draw = law(rng, n, size)
        fit = fitter(draw)
        return Run(draw, fit, {name: test(fit, rng) for name, test in (tests or {}).items()})

    return run


def fitted(draw, x_model="glm", y_model="glm", variance="auto"):
    models = {"x_model": x_model, "y_model": y_model, "variance": variance}
    families = {"x_family": draw.x_family, "y_family": draw.y_family}
    return fit_regressions(draw.x, draw.y, draw.z, **models, **families)


def with_regressed_variance(draw):
    """Least squares for both means, and for Var[X|Z] on the squared residuals."""
    fit = fitted(draw)
    return replace(fit, variance_x=conditional_means("glm", draw.z, fit.r_x**2, "gaussian"))


def with_errors(a, b):
    """Fits that miss the true means by n^-a·Z and n^-b·Z, with the true Var[X|Z]."""

    def fitter(draw):
        z = draw.z[..., 0]
        means = draw.mean_x - draw.n**-a * z, draw.mean_y - draw.n**-b * z
        return fitted(draw, *means, variance=draw.variance_x)

    return fitter


def gcm(alternative="greater"):
    return lambda fit, rng: gcm_test(fit, alternative)


def dcrt(alternative="greater"):
    """With infinitely many resamples, as in the theorems."""
    return lambda fit, rng: dcrt_test(fit, alternative, n_resamples=math.inf, rng=rng)


def normalised_dcrt(resamples, alternative="greater"):
    options = {"normalize": True, "n_resamples": resamples}
    return lambda fit, rng: dcrt_test(fit, alternative, rng=rng, **options)


DCRT = {"dCRT": dcrt()}
BOTH = {"dCRT": dcrt(), "GCM test": gcm()}
