"""The `cross_fit` argument, as splits that predict each row once, from other rows."""

import math
import warnings
from collections.abc import Iterable
from contextlib import suppress
from numbers import Integral
from typing import Any

import numpy as np

from verify.arrays import Bools, Ints
from verify.methods.inputs.covariates import Covariates
from verify.methods.inputs.dataset import Dataset
from verify.methods.models import IN_SAMPLE, Splits, cluster_folds, cross_fit_splits, splits_of


def read_splits(cross_fit: Any, data: Dataset, clusters: Ints | None) -> Splits:
    """Splits of the labelled rows that keep these clusters whole.

    Without clusters, a number of folds shares out a binary variable's rare value.
    """
    n = data.n
    if cross_fit is None:
        return IN_SAMPLE
    if isinstance(cross_fit, Integral) and not isinstance(cross_fit, bool):
        most, units = (n, "rows") if clusters is None else (clusters[:n].max() + 1, "clusters")
        if not 2 <= int(cross_fit) <= most:
            raise ValueError(f"cross_fit must be from 2 to the {most} {units}; got {cross_fit}")
        if clusters is None:
            return cross_fit_splits(n, int(cross_fit), data.strata())
        return splits_of(cluster_folds(clusters[:n], int(cross_fit)))
    is_splitter = _is_splitter(cross_fit)
    if isinstance(cross_fit, str | bytes) or not (is_splitter or isinstance(cross_fit, Iterable)):
        raise TypeError(
            "cross_fit must be a number of folds, a scikit-learn splitter or a list of "
            f"(training rows, test rows); got {cross_fit!r:.60}"
        )
    pairs = _split(cross_fit, data) if is_splitter else cross_fit
    as_given = not is_splitter or _names_dropped_rows(pairs, data)
    splits = _read_pairs(pairs, n, data.kept if as_given else None)
    _check_partition(splits, n)
    if clusters is not None and any(np.isin(clusters[b], clusters[a]).any() for a, b in splits):
        raise ValueError(
            "cross_fit must keep each cluster in one fold; pass a number of folds, or GroupKFold"
        )
    return splits


def without_dropped_rows(cross_fit: Any, data: Dataset) -> Any:
    """The argument for a call on the kept rows alone.

    A list numbers the rows as the caller gave them, and so does a splitter like PredefinedSplit.
    """
    if data.kept is None:
        return cross_fit
    is_fixed = isinstance(cross_fit, list | tuple) or (
        _is_splitter(cross_fit) and _names_dropped_rows(_split(cross_fit, data), data)
    )
    return read_splits(cross_fit, data, None) if is_fixed else cross_fit


def clusters_kept_whole(data: Dataset) -> Ints | None:
    """The clusters that no fold may divide, with each unlabelled row as one more.

    None if z has a level for each cluster: its effect can be learnt only from its own rows.
    """
    if data.clusters is None:
        return None
    more = len(data.x.values) - data.n
    clusters = np.append(data.clusters, data.clusters.max() + 1 + np.arange(more))
    confined, _ = hidden_levels(data.z, data.clusters)
    return None if confined > data.n / 2 else clusters


def hidden_levels(z: Covariates, groups: Ints) -> tuple[int, list[str]]:
    """The number of rows with a level that occurs in their group alone, and those levels' columns.

    A level of one row is not counted, since no fit could learn it.
    """
    indicators, owners = z.levels()
    # Unlabelled rows do not count, since they are no help to the fit for y.
    entries = indicators[: len(groups)].tocoo()
    first, last = np.full(len(owners), math.inf), np.full(len(owners), -math.inf)
    np.minimum.at(first, entries.col, groups[entries.row])
    np.maximum.at(last, entries.col, groups[entries.row])
    hidden = (first == last) & (np.bincount(entries.col, minlength=len(owners)) > 1)
    rows = np.unique(entries.row[hidden[entries.col]])
    return len(rows), list(dict.fromkeys(z.name(column) for column in owners[hidden][:100]))


def _is_splitter(cross_fit: Any) -> bool:
    return hasattr(cross_fit, "split") and not isinstance(cross_fit, str | bytes | type)


def _names_dropped_rows(pairs: list[Any], data: Dataset) -> bool:
    """Whether a splitter numbered more rows than it was shown, as one with fixed folds does."""
    with suppress(TypeError, ValueError):  # Malformed pairs are refused when they are read.
        return data.kept is not None and any(np.max(test) >= data.n for _, test in pairs)
    return False


def _split(splitter: Any, data: Dataset) -> list[Any]:
    """A splitter that cannot stratify on y is offered x."""
    groups = {} if data.clusters is None else {"groups": data.clusters}
    errors = []
    for target in (data.y.values, data.x.values[: data.n]):
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "The groups parameter is ignored")
                return list(splitter.split(data.z.numbers[: data.n], target, **groups))
        except (TypeError, ValueError, IndexError) as error:
            errors.append(error)
    reason = str(errors[0]).rstrip(".")
    if "'groups'" in reason and not groups:
        reason += "; for groups, pass list(splitter.split(z, groups=groups)), or cluster to gcm"
    elif "Stratified" in type(splitter).__name__:
        reason += "; stratified folds need classes in x or y"
    raise ValueError(f"cross_fit could not split the rows: {reason}") from errors[0]


def _read_pairs(pairs: Any, n: int, kept: Bools | None = None) -> list[tuple[Ints, Ints]]:
    rows = np.arange(n) if kept is None else np.where(kept, kept.cumsum() - 1, -1)
    try:
        splits = [(rows[np.asarray(train)], rows[np.asarray(test)]) for train, test in pairs]
    except (TypeError, ValueError, IndexError) as error:
        raise ValueError(
            "cross_fit must give pairs of training rows and test rows, numbered below "
            f"{len(rows)}: {str(error).rstrip('.')}"
        ) from error
    if kept is None:
        return splits
    return [(train[train >= 0], test[test >= 0]) for train, test in splits if (test >= 0).any()]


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
