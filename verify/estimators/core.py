"""The fits without scikit-learn or input checks, for callers that make very many."""

from verify.estimators.glm import LinearFit, fit_glm
from verify.estimators.lasso import LassoDesign, LassoFit, refit

__all__ = ["LassoDesign", "LassoFit", "LinearFit", "fit_glm", "refit"]
