"""Checks on what users pass to the estimators, beyond scikit-learn's own."""

from numbers import Integral

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.utils.validation import validate_data

from verify.arrays import Floats


def training_data(model: BaseEstimator, X: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
    """Finite numbers with matching rows; records X's columns on the model."""
    if isinstance(X, pd.DataFrame):
        text = [name for name, column in X.items() if _is_text(column)]
        if text:
            raise ValueError(
                f"X must hold numbers, but column {text[0]!r} holds text; "
                "encode it first, for example with pandas.get_dummies"
            )
    z, response = validate_data(model, X, y, dtype=np.float64)
    if _is_text(response):
        raise ValueError(f"y must hold numbers; got text such as {str(response[0])!r}")
    response = response.astype(np.float64)
    if not np.isfinite(response).all():  # None passes scikit-learn's check, then becomes NaN.
        raise ValueError("y must not have missing or infinite values")
    return z, response


def _is_text(values: ArrayLike) -> bool:
    return pd.api.types.infer_dtype(np.asarray(values)) == "string"


def is_count(value: object, least: int) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= least
