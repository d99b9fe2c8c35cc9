"""The `cross_fit` argument, as splits that predict each row once, from other rows."""

from collections.abc import Iterable
from numbers import Integral
from typing import Any

import numpy as np

from verify.arrays import Ints
from verify.methods.inputs.dataset import Dataset
from verify.methods.models import IN_SAMPLE, Splits, cross_fit_splits


def read_splits(cross_fit: Any, data: Dataset) -> Splits:
    """Splits of the labelled rows. A number of folds shares out a binary variable's rare value."""
    n = data.n
    if cross_fit is None:
        return IN_SAMPLE
    if isinstance(cross_fit, Integral) and not isinstance(cross_fit, bool):
        if not 2 <= int(cross_fit) <= n:
            raise ValueError(f"cross_fit must be from 2 to the {n} rows; got {cross_fit}")
        return cross_fit_splits(n, int(cross_fit), data.strata())
    is_splitter = hasattr(cross_fit, "split")
    if isinstance(cross_fit, str | bytes | type) or not (
        is_splitter or isinstance(cross_fit, Iterable)
    ):
        raise TypeError(
            "cross_fit must be a number of folds, a scikit-learn splitter or a list of "
            f"(training rows, test rows); got {cross_fit!r:.60}"
        )
    rows = np.arange(n)
    try:
        pairs = cross_fit.split(data.z.numbers[:n], data.y.values) if is_splitter else cross_fit
        splits = [(rows[np.asarray(train)], rows[np.asarray(test)]) for train, test in pairs]
    except (TypeError, ValueError, IndexError) as error:
        hint = "; for groups, pass list(splitter.split(z, groups=groups))" * ("group" in str(error))
        raise ValueError(
            f"cross_fit must give pairs of training rows and test rows, numbered below {n}: "
            f"{str(error).rstrip('.')}{hint}"
        ) from error
    _check_partition(splits, n)
    return splits


def _check_partition(splits: list[tuple[Ints, Ints]], n: int) -> None:
    times = np.zeros(n, dtype=int)
    for train, test in splits:
        if not all(part.ndim == 1 and part.size for part in (train, test)):
            raise ValueError("cross_fit must give training rows and test rows in every split")
        if (shared := np.intersect1d(train, test)).size:
            raise ValueError(
                f"cross_fit must not train on a row that it predicts; got row {shared[0]} in both"
            )
        times += np.bincount(test, minlength=n)
    if (wrong := np.flatnonzero(times != 1)).size:
        raise ValueError(
            "cross_fit must predict every row exactly once, as KFold does; "
            f"got row {wrong[0]} in {times[wrong[0]]} test sets"
        )
