"""What a linear fit returns."""

from dataclasses import dataclass

import numpy as np

from verify.arrays import Floats, Ints
from verify.estimators.families import FAMILIES

CONSTANT = "the response is constant, so the fit is that constant"
NOTHING_SELECTED = "the lasso selected no columns, so the fit is the mean"
SATURATED = "the fit is saturated: it has as many free coefficients as rows and reproduces them"
SEPARATED = (
    "the data are separated: the likelihood has no maximum, and some fitted means are at the "
    "edge of their range"
)
UNSETTLED = "the fit did not converge; the data may be separated or nearly collinear"


@dataclass(frozen=True)
class LinearFit:
    """Coefficients on the columns' own scale, and notes in plain words on anything unusual."""

    family: str
    intercept: float
    coef: Floats
    notes: tuple[str, ...]

    @property
    def selected(self) -> Ints:
        return np.flatnonzero(self.coef)

    def linear_predictor(self, z: Floats) -> Floats:
        return self.intercept + z @ self.coef

    def predict(self, z: Floats) -> Floats:
        """The conditional mean, without any offset."""
        return FAMILIES[self.family].inverse_link(self.linear_predictor(z))


@dataclass(frozen=True)
class LassoFit(LinearFit):
    alpha: float
    step: int  # the place of `alpha` on the grid of penalties, from 0
