"""A partially linear model, a local alternative and two fits, from a search's parameters."""

import math
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np

from verify.methods.fit import Fit, fit_regressions

from .noise import Noise
from .partially_linear import (
    GAUSSIAN,
    LOGISTIC,
    POISSON,
    Cubic,
    Direction,
    PartiallyLinear,
    PartiallyLinearRows,
)

_FAMILIES = {each.family: each for each in (GAUSSIAN, LOGISTIC, POISSON)}
_ADDED_ERROR = 1 / 3  # in standard deviations, at n = 1


@dataclass(frozen=True)
class LocalAlternative:
    """With c(Z) = confounding·Z + curvature·(Z² - 1/3): X is c(Z) + (1 + spread·Z)·noise, and
    g_0 is baseline + c(Z)/2. The direction has h_β·s = drift and h_g = nuisance·Z².

    Both fits are quadratic in Z and linear in `spare` covariates that matter to neither. Each is
    then moved by a multiple of n^-rate.
    """

    family: Annotated[str, "family of Y"]
    noise: Noise
    baseline: float
    confounding: float
    curvature: float
    spread: float
    spare: Annotated[int, "irrelevant covariates"]
    drift: float
    nuisance: Annotated[float, "nuisance direction"]
    rate_x: Annotated[float, "rate of the fit for X"]
    rate_y: Annotated[float, "rate of the fit for Y"]

    @property
    def law(self) -> PartiallyLinear:
        mean_x = Cubic(-self.curvature / 3, self.confounding, self.curvature)
        g_0 = Cubic(self.baseline).plus(1 / 2, mean_x)
        family = _FAMILIES[self.family]
        return PartiallyLinear(family, mean_x, Cubic(1, self.spread), g_0, self.noise)

    @property
    def direction(self) -> Direction:
        return Direction(self.drift / math.sqrt(self.law.information), Cubic(square=self.nuisance))

    def draw(self, rng: np.random.Generator, n: int, size: int) -> tuple[PartiallyLinearRows, Fit]:
        law = self.law
        sample = x, y, z = law.draw(rng, n, size, self.direction)
        basis = np.stack([z, z**2, *rng.random((self.spare, size, n))], axis=-1)
        fit = fit_regressions(x, y, basis, x_model="glm", y_model="glm", y_family=self.family)
        sd_y = math.sqrt(law.response.variance(np.array(self.baseline)))
        return sample, replace(
            fit,
            mean_x=fit.mean_x + _ADDED_ERROR * n**-self.rate_x,
            mean_y=fit.mean_y + _ADDED_ERROR * sd_y * n**-self.rate_y,
        )

    def __str__(self) -> str:
        return (
            f"{self.family} Y with baseline {self.baseline:g}, X with {self.noise} and spread "
            f"{self.spread:g}, confounding {self.confounding:g}, curvature {self.curvature:g}, "
            f"dimension {1 + self.spare}, drift {self.drift:g}, nuisance {self.nuisance:g}, "
            f"fits off by n^-{self.rate_x:g} and n^-{self.rate_y:g}"
        )
