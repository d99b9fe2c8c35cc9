"""Folds for cross-validation."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from verify.arrays import Floats, Ints


class Folds(NamedTuple):
    """Training and test rows, in the form the lasso's kernels read."""

    used: Floats  # (folds + 1, n): 1 on training rows; the last line is the whole sample
    test_rows: Ints  # of every fold, end to end
    bounds: Ints  # where each fold starts in `test_rows`, then where the last ends


def default_labels(n: int, count: int, classes: Floats | None = None) -> Ints:
    """Deal the rows into `count` folds after a fixed shuffle, a class at a time if given."""
    order = shuffled(n)
    if classes is not None:
        # Classes are told apart by the first row's, so swapping their codes changes nothing.
        order = order[np.argsort(classes[order] != classes[0], kind="stable")]
    return deal(order, count)


def deal(order: Ints, count: int) -> Ints:
    """Each row's fold, when the rows are dealt out in this order."""
    labels = np.empty(len(order), np.int64)
    labels[order] = np.arange(len(order)) % count
    return labels


@lru_cache(maxsize=8)
def shuffled(n: int) -> Ints:
    return np.random.RandomState(0).permutation(n)  # NumPy promises never to change this stream.


def from_labels(labels: Ints) -> Folds:
    """One fold for each distinct label."""
    names, sizes = np.unique(labels, return_counts=True)
    used = np.ones((len(names) + 1, len(labels)))
    used[:-1] = labels != names[:, None]
    return Folds(used, np.argsort(labels, kind="stable"), np.append(0, sizes.cumsum()))


def from_splits(splits: Iterable[tuple[Ints, Ints]], n: int) -> Folds:
    """One fold for each (training rows, test rows) pair, as a scikit-learn splitter gives them."""
    rows = np.arange(n)
    splits = list(splits)
    try:
        pairs = [(rows[train], rows[test]) for train, test in splits]
    except (TypeError, ValueError, IndexError) as error:
        raise ValueError(
            f"cv must give pairs of training rows and test rows, numbered below {n}: {error}"
        ) from error
    if not pairs or not all(len(train) and len(test) for train, test in pairs):
        raise ValueError("cv must give at least one split, each with training rows and test rows")
    if any(len(np.unique(part)) < len(part) for pair in pairs for part in pair):
        raise ValueError("cv must not repeat a row within a training set or a test set")
    used = np.array([np.isin(rows, train) for train, _ in [*pairs, (rows, rows)]], np.float64)
    tests = [test for _, test in pairs]
    return Folds(used, np.concatenate(tests), np.cumsum([0, *map(len, tests)]))
