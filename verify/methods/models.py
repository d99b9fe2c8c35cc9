"""In-sample conditional means from any kind of model."""

from typing import Any, TypeAlias

import numpy as np

from verify.arrays import Floats

# A built-in name, known conditional means, a scikit-learn estimator, or a function from one
# replicate's (z, y) to its means.
Model: TypeAlias = Any


def is_known(model: Model) -> bool:
    """Whether the model is the conditional means themselves."""
    return not (isinstance(model, str) or hasattr(model, "fit") or callable(model))


def conditional_means(model: Model, z: Floats | None, y: Floats, family: str) -> Floats:
    """E[y|z] at the rows of z, for y of shape (..., n) and z of shape (..., n, p)."""
    if is_known(model):
        return np.asarray(model, dtype=float)
    y = np.asarray(y, dtype=float)
    # A constant response is its own mean. A fit would only come close, and the tests, which
    # are free of scale, would take what is left for residuals.
    constant = (y == y[..., :1]).all(axis=-1, keepdims=True)
    if z is None or z.shape[-1] == 0 or (isinstance(model, str) and model == "intercept"):
        means = y.mean(axis=-1, keepdims=True)
    elif isinstance(model, str):
        from verify.estimators.batched import fitted_means

        means = fitted_means(model, z, y, family)
    else:
        means = y.copy()
        z = np.broadcast_to(z, (*y.shape, z.shape[-1]))
        for index in np.ndindex(y.shape[:-1]):
            if constant[index].item():
                continue
            if hasattr(model, "fit"):
                means[index] = predicted_means(fit_clone(model, z[index], y[index]), z[index])
            else:
                means[index] = model(z[index], y[index])
    return np.where(constant, y[..., :1], means) if constant.any() else means


def fit_clone(estimator: Any, z: Floats, y: Floats) -> Any:
    """Fit a clone to copies of the data, so that neither the estimator nor the data can change."""
    from sklearn.base import clone

    fitted = clone(estimator, safe=False)
    fitted.fit(z.copy(), y.copy())
    return fitted


def predicted_means(fitted: Any, z: Floats) -> Floats:
    """A regressor's predictions, or a classifier's classes averaged by their probabilities."""
    if not hasattr(fitted, "classes_"):
        means = np.asarray(fitted.predict(z.copy()), dtype=float)
    elif hasattr(fitted, "predict_proba"):
        chances = np.asarray(fitted.predict_proba(z.copy()), dtype=float)
        means = chances @ np.asarray(fitted.classes_, dtype=float)
    else:
        raise TypeError("a classifier needs predict_proba, because its labels are not means")
    if means.shape not in ((len(z),), (len(z), 1)):
        raise ValueError(f"its predictions have shape {means.shape} for {len(z)} rows")
    return means.ravel()
