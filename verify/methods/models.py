"""In-sample conditional means from any kind of model."""

from typing import Any, TypeAlias

import numpy as np

from verify.arrays import Floats

# A built-in name, known conditional means, or a scikit-learn estimator.
Model: TypeAlias = Any


def is_known(model: Model) -> bool:
    """Whether the model is the conditional means themselves."""
    return not isinstance(model, str) and not hasattr(model, "fit")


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
            if not constant[index].item():
                means[index] = estimator_means(model, z[index], y[index])
    return np.where(constant, y[..., :1], means) if constant.any() else means


def estimator_means(estimator: Any, z: Floats, y: Floats) -> Floats:
    """Fit a clone to copies of the data, so that neither the estimator nor the data can change."""
    from sklearn.base import clone

    fitted = clone(estimator, safe=False)
    fitted.fit(z.copy(), y.copy())
    if hasattr(fitted, "predict_proba") and hasattr(fitted, "classes_"):
        means = fitted.predict_proba(z.copy()) @ np.asarray(fitted.classes_, dtype=float)
    else:
        means = np.asarray(fitted.predict(z.copy()), dtype=float)
    if means.shape not in (y.shape, (*y.shape, 1)):
        raise ValueError(f"{estimator!r} predicted shape {means.shape} for {len(y)} rows")
    return means.reshape(y.shape)
