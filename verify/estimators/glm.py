"""Unpenalised generalised linear models with an intercept."""

import numpy as np

from verify.arrays import Floats, Ints
from verify.estimators import fits
from verify.estimators.families import family_named
from verify.estimators.kernels import newton

_NOTES = {newton.SEPARATED: fits.SEPARATED, newton.UNSETTLED: fits.UNSETTLED}


def fit_glm(z: Floats, y: Floats, family: str, offset: Floats | None = None) -> fits.LinearFit:
    """Fit by maximum likelihood. A column that earlier ones explain gets the coefficient 0.

    The result is always finite; its notes say when the data were saturated or separated.

    >>> fit = fit_glm(np.array([[0.0], [1.0], [2.0]]), np.array([1.0, 3.0, 5.0]), "gaussian")
    >>> round(fit.intercept, 9), fit.coef.round(9)
    (1.0, array([2.]))
    """
    z, y = np.asarray(z), np.asarray(y)
    coef, _, status = fit_replicates(z[None], y[None], family, offset)
    return describe_fit(family, coef[0], status[0], y, has_offset=offset is not None)


def describe_fit(
    family: str, coef: Floats, status: Ints, y: Floats, *, has_offset: bool = False
) -> fits.LinearFit:
    """One replicate of `fit_replicates`, with its notes."""
    ending, rank = status
    notes = []
    if not has_offset and y.min() == y.max():
        notes.append(fits.CONSTANT)
    elif ending in _NOTES:
        notes.append(_NOTES[ending])
    if rank == len(y):
        notes.append(fits.SATURATED)
    return fits.LinearFit(family, float(coef[0]), coef[1:], tuple(notes))


def fit_replicates(
    z: Floats, y: Floats, family: str, offset: Floats | None = None
) -> tuple[Floats, Floats, Ints]:
    """Coefficients, linear predictors and (ending, rank) for z of shape (replicates, n, p)."""
    replicates, n, p = z.shape
    offset = np.zeros(n) if offset is None else offset
    # Any other layout would compile a second copy of the kernel.
    z, y, offset = (np.require(array, np.float64, ["C", "A", "W", "E"]) for array in (z, y, offset))
    if y.shape != (replicates, n) or offset.shape != (n,) or n == 0:
        raise ValueError(f"y and offset must have one value for each of z's {n} rows")
    coef, eta = np.empty((replicates, p + 1)), np.empty((replicates, n))
    status = np.empty((replicates, 2), np.int64)
    code = family_named(family).code
    newton.fit_each(z, y, offset, code, newton.workspace(n, p), coef, eta, status)
    return coef, eta, status
