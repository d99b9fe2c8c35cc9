"""Trials that draw from a law, fit both regressions in sample and run the tests."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from verify.estimators.core import LassoDesign, refit
from verify.laws import Draw
from verify.methods.dcrt import dcrt_test
from verify.methods.fit import Fit, fit_regressions
from verify.methods.gcm import gcm_test
from verify.methods.models import Model, conditional_means
from verify.methods.outcome import Outcome

Fitter = Callable[[Draw], Fit]
FitTest = Callable[[Fit, np.random.Generator], Outcome]


class AnalysedDraw(NamedTuple):
    draw: Draw
    fit: Fit
    outcomes: dict[str, Outcome]  # by the test's name


def trial(
    law: Callable[..., Draw], fitter: Fitter, tests: Mapping[str, FitTest] | None = None
) -> Callable[..., AnalysedDraw]:
    def analyse(rng: np.random.Generator, n: int, size: int) -> AnalysedDraw:
        draw = law(rng, n, size)
        fit = fitter(draw)
        outcomes = {name: test(fit, rng) for name, test in (tests or {}).items()}
        return AnalysedDraw(draw, fit, outcomes)

    return analyse


def fitted(
    draw: Draw, x_model: Model = "glm", y_model: Model = "glm", variance: Any = "auto"
) -> Fit:
    models = {"x_model": x_model, "y_model": y_model, "variance": variance}
    families = {"x_family": draw.x_family, "y_family": draw.y_family}
    return fit_regressions(draw.x, draw.y, draw.z, **models, **families)


def with_regressed_variance(draw: Draw, x_model: Model = "glm", y_model: Model = "glm") -> Fit:
    """Fit Var[X|Z] to the squared residuals, by least squares on the first column of Z."""
    fit = fitted(draw, x_model, y_model)
    variance = conditional_means("glm", draw.z[..., :1], fit.r_x**2, "gaussian")
    return replace(fit, variance_x=variance)


def with_errors(a: float, b: float, scale: float = 1.0) -> Fitter:
    """Fits that miss the true means by scale·n^-a·Z and scale·n^-b·Z, with the true Var[X|Z]."""

    def fitter(draw: Draw) -> Fit:
        z = draw.z[..., 0]
        means = draw.mean_x - scale * draw.n**-a * z, draw.mean_y - scale * draw.n**-b * z
        return fitted(draw, *means, variance=draw.variance_x)

    return fitter


def with_truth(draw: Draw, **altered: Any) -> Fit:
    """The true means and the true Var[X|Z], apart from those given by their names in `Fit`."""
    true = Fit(draw.x, draw.y, draw.mean_x, draw.mean_y, draw.variance_x, draw.x_family)
    return replace(true, **altered)


def with_y_in_the_mean(draw: Draw) -> Fit:
    """The fit for X is its true mean less Y's true residual over √n."""
    return with_truth(draw, mean_x=draw.mean_x - (draw.y - draw.mean_y) / math.sqrt(draw.n))


def with_y_in_the_variance(draw: Draw) -> Fit:
    """The fitted variance of X is the square of Y's true residual."""
    return with_truth(draw, variance_x=np.square(draw.y - draw.mean_y))


def with_lassos(draw: Draw, rule: str = "min", refitted: bool = False) -> Fit:
    """Both means by the lasso, or the post-lasso, with five folds that the two fits share."""
    means = np.empty((2, *draw.x.shape))
    for k, z in enumerate(draw.z):
        design = LassoDesign(z, 5)
        for mean, values in zip(means, (draw.x, draw.y), strict=True):
            lasso = design.fit(values[k], "gaussian", rule)
            mean[k] = (refit(z, values[k], lasso) if refitted else lasso).predict(z)
    return fitted(draw, *means)


def gcm(alternative: str = "greater") -> FitTest:
    return lambda fit, rng: gcm_test(fit, alternative)


def dcrt(alternative: str = "greater") -> FitTest:
    """With infinitely many resamples, as in the theorems."""
    return lambda fit, rng: dcrt_test(fit, alternative, n_resamples=math.inf, rng=rng)


def normalised_dcrt(resamples: int, alternative: str = "greater") -> FitTest:
    return lambda fit, rng: dcrt_test(
        fit, alternative, normalize=True, n_resamples=resamples, rng=rng
    )


DCRT = {"dCRT": dcrt()}
BOTH = {"dCRT": dcrt(), "GCM test": gcm()}
