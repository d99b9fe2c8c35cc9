"""Unpenalised generalised linear models with an intercept."""

import threading
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from verify.arrays import Floats, Ints
from verify.estimators.families import FAMILIES, family_named
from verify.estimators.kernels import newton

CONSTANT = "the response is constant, so the fit is that constant"
SATURATED = "the fit is saturated: it has as many free coefficients as rows and reproduces them"
SEPARATED = (
    "the data are separated: the likelihood has no maximum, and some fitted means are at the "
    "edge of their range"
)
UNSETTLED = "the fit did not converge; the data may be separated or nearly collinear"

_NOTES = {newton.SEPARATED: SEPARATED, newton.UNSETTLED: UNSETTLED}
_SMALL_DESIGN = 2**15  # entries, below which making a workspace is a large part of a fit


@dataclass(frozen=True)
class LinearFit:
    """Coefficients on the columns' own scale, and notes in plain words on anything unusual."""

    family: str
    intercept: float
    coef: Floats
    notes: tuple[str, ...]

    @property
    def selected(self) -> Ints:
        return self.coef.nonzero()[0]

    def linear_predictor(self, z: Floats) -> Floats:
        return self.intercept + z @ self.coef

    def predict(self, z: Floats) -> Floats:
        """The conditional mean, without any offset."""
        return FAMILIES[self.family].inverse_link(self.linear_predictor(z))


def fit_glm(z: Floats, y: Floats, family: str, offset: Floats | None = None) -> LinearFit:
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
) -> LinearFit:
    """One replicate of `fit_replicates`, with its notes."""
    ending, rank = status.tolist()
    notes = []
    if not has_offset and y[y.argmin()] == y[y.argmax()]:
        notes.append(CONSTANT)
    elif ending in _NOTES:
        notes.append(_NOTES[ending])
    if rank == len(y):
        notes.append(SATURATED)
    return LinearFit(family, float(coef[0]), coef[1:], tuple(notes))


def fit_replicates(
    z: Floats, y: Floats, family: str, offset: Floats | None = None
) -> tuple[Floats, Floats, Ints]:
    """Coefficients, linear predictors and (ending, rank) for z of shape (replicates, n, p)."""
    replicates, n, p = z.shape
    offset = np.zeros(n) if offset is None else offset
    z, y, offset = map(_in_kernel_layout, (z, y, offset))
    if y.shape != (replicates, n) or offset.shape != (n,) or n == 0:
        raise ValueError(f"y and offset must have one value for each of z's {n} rows")
    coef, eta = np.empty((replicates, p + 1)), np.empty((replicates, n))
    status = np.empty((replicates, 2), np.int64)
    code = family_named(family).code
    is_small = n * (p + 1) < _SMALL_DESIGN
    work = _kept_workspace(n, p, threading.get_ident()) if is_small else newton.workspace(n, p)
    newton.fit_each(z, y, offset, code, work, coef, eta, status)
    return coef, eta, status


@lru_cache(maxsize=4)
def _kept_workspace(n: int, p: int, thread: int) -> newton.Workspace:
    """Each thread has its own, because the kernel runs without the interpreter's lock."""
    return newton.workspace(n, p)


def _in_kernel_layout(values: Floats) -> Floats:
    """Contiguous, aligned and writeable. Any other layout would compile a second kernel."""
    array = np.asarray(values, np.float64, order="C")
    return array if array.flags.carray else array.copy()
