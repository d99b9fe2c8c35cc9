"""In-sample fits of many replicates at once, by the kernels that the public classes use."""

import math

import numpy as np

from verify.arrays import Floats
from verify.estimators.families import family_named
from verify.estimators.glm import fit_replicates
from verify.estimators.kernel_ridge import only_column, smooth
from verify.estimators.lasso import LassoDesign, refit

NAMES = ("intercept", "glm", "lasso", "post-lasso", "kernel-ridge")


def fitted_means(name: str, z: Floats, y: Floats, family: str = "gaussian") -> Floats:
    """Fit y, of shape (..., n), on z, of shape (..., n, p); the leading axes broadcast.

    A constant response is returned exactly, except by kernel ridge, which has no intercept and
    fits by least squares whatever the family.

    >>> fitted_means("intercept", np.empty((2, 3, 0)), np.array([[1, 2, 3], [0, 0, 6]]))
    array([[2., 2., 2.],
           [2., 2., 2.]])
    """
    if name not in NAMES:
        raise ValueError(f"the model must be one of {', '.join(map(repr, NAMES))}; got {name!r}")
    kind = family_named(family)
    z, y = np.asarray(z), np.asarray(y, np.float64)
    shape = np.broadcast_shapes(z.shape[:-1], y.shape)
    replicates, n, p = math.prod(shape[:-1]), shape[-1], z.shape[-1]
    if replicates == 0:
        return np.empty(shape)
    z = (z if z.shape[:-1] == shape else np.broadcast_to(z, (*shape, p))).reshape(replicates, n, p)
    y = (y if y.shape == shape else np.broadcast_to(y, shape)).reshape(replicates, n)
    means: Floats = np.empty((replicates, n))
    if name == "kernel-ridge":
        order, fitted, _ = smooth(only_column(z), y)
        np.put_along_axis(means, order, fitted, axis=1)
        return means.reshape(shape)
    if name == "intercept" or p == 0:
        means[:] = y.mean(axis=1, keepdims=True)
    elif name == "glm":
        means = kind.inverse_link(fit_replicates(z, y, family)[1])
    else:
        for r in range(replicates):
            fit = LassoDesign(z[r]).fit(y[r], family)
            means[r] = (refit(z[r], y[r], fit) if name == "post-lasso" else fit).predict(z[r])
    constant = y.min(axis=1) == y.max(axis=1)
    means[constant] = y[constant]
    return means.reshape(shape)
