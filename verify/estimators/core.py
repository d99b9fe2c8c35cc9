"""The fits without scikit-learn or input checks, for callers that make very many."""

from verify.estimators.fits import LassoFit, LinearFit
from verify.estimators.glm import fit_glm
from verify.estimators.lasso import LassoDesign, refit

__all__ = ["LassoDesign", "LassoFit", "LinearFit", "fit_glm", "refit"]
