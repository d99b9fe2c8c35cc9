"""Fit any model on some rows and predict on others, for the tests, the gate and the study.

The rows come as data, in splits. y has shape (..., n) and z has shape (..., n, p), where the
leading axes are replicates and broadcast. With one replicate, a scikit-learn estimator may also be
given z as a data frame or a sparse matrix.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from verify.arrays import Floats, Ints
from verify.estimators.families import family_named
from verify.estimators.folds import deal, shuffled
from verify.estimators.glm import describe_fit, fit_replicates
from verify.estimators.kernel_ridge import interpolate, only_column, smooth
from verify.estimators.lasso import DEFAULT_FOLDS, LassoDesign, LassoFit, refit

NAMES = ("intercept", "glm", "lasso", "post-lasso", "kernel-ridge")

# A name, known conditional means, a scikit-learn estimator, a `Factory`, or a function from one
# replicate's (z, y) to its in-sample means.
Model: TypeAlias = Any
Rows: TypeAlias = Ints | slice
Splits: TypeAlias = Sequence[tuple[Rows, Rows]]  # the rows to fit on, and the rows to predict

ALL_ROWS = slice(None)
IN_SAMPLE: Splits = ((ALL_ROWS, ALL_ROWS),)


@dataclass(frozen=True)
class Factory:
    """A model that is made afresh for each fit, from the family's name, and never cloned."""

    make: Callable[[str], Any]


class Predictions(NamedTuple):
    """`means` broadcasts against z's rows, and is NaN on those that no split predicts.

    For one replicate, `fitted` has each split's model, or None where there is none to keep.
    """

    means: Floats
    fitted: tuple[Any, ...] = ()


def is_estimator(model: Model) -> bool:
    """Whether it has a method `fit`. A data frame may have a column of that name."""
    return callable(getattr(model, "fit", None))


def is_known(model: Model) -> bool:
    """Whether the model is the conditional means themselves."""
    return not (isinstance(model, (str, Factory)) or is_estimator(model) or callable(model))


def cross_fit_splits(n: int, folds: int, strata: Floats | None = None) -> Splits:
    """Deal the rows into folds after a fixed shuffle, a stratum at a time if given."""
    order = shuffled(n)
    if strata is not None:
        order = order[np.argsort(strata[order], kind="stable")]
    return splits_of(deal(order, folds))


def cluster_folds(clusters: Ints, folds: int) -> Ints:
    """Each row's fold. The largest clusters are dealt first, to even out the folds."""
    _, codes, sizes = np.unique(clusters, return_inverse=True, return_counts=True)
    order = shuffled(len(sizes))
    return deal(order[np.argsort(-sizes[order], kind="stable")], folds)[codes]


def splits_of(labels: Ints) -> Splits:
    """Each of the folds 0, 1, ... is predicted from the others."""
    folds = range(labels.max() + 1)
    return tuple((np.flatnonzero(labels != k), np.flatnonzero(labels == k)) for k in folds)


def conditional_means(
    model: Model, z: Any, y: Floats, family: str, splits: Splits = IN_SAMPLE
) -> Floats:
    """E[y|z] at the rows of z.

    >>> conditional_means("intercept", None, np.array([[1, 2, 3], [0, 0, 9]]), "gaussian")
    array([[2.],
           [3.]])
    """
    return fit_and_predict(model, z, y, family, splits).means


def fit_and_predict(
    model: Model,
    z: Any,
    y: Floats,
    family: str,
    splits: Splits = IN_SAMPLE,
    clusters: Ints | None = None,
) -> Predictions:
    """Fit once for each split. y may stop short of z's last rows, if no split trains on them.

    A named lasso keeps the `clusters` of y's rows whole in its own cross-validation.
    """
    if is_known(model):
        return Predictions(np.asarray(model, dtype=float))
    if isinstance(model, str) and model not in NAMES:
        raise ValueError(f"the model must be one of {', '.join(map(repr, NAMES))}; got {model!r}")
    y = np.asarray(y, dtype=float)
    z = np.empty((y.shape[-1], 0)) if z is None else z
    parts = [
        _fit_split(_with_folds(model, clusters, train), z, y, family, train, test)
        for train, test in splits
    ]
    if splits is IN_SAMPLE:
        means = parts[0][0]
    else:
        means = np.full((*parts[0][0].shape[:-1], z.shape[-2]), np.nan)
        for (_, test), (part, _) in zip(splits, parts, strict=True):
            means[..., test] = part
    return Predictions(means, tuple(fitted for _, fitted in parts) if means.ndim == 1 else ())


class Lassos:
    """Lassos and post-lassos on one set of rows. They share their set-up, and none is repeated."""

    def __init__(self, z: Floats, folds: Ints | None = None) -> None:
        self._z, self._folds = z, folds
        self._design: LassoDesign | None = None
        self._fits: dict[tuple[str, bytes, str], LassoFit] = {}

    def fit(self, name: str, y: Floats, family: str) -> LassoFit:
        key = name, y.tobytes(), family
        if key not in self._fits:
            if name == "post-lasso":
                self._fits[key] = refit(self._z, y, self.fit("lasso", y, family))
            else:
                self._design = self._design or LassoDesign(self._z, self._folds)
                self._fits[key] = self._design.fit(y, family)
        return self._fits[key]

    def free_set_up(self) -> None:
        """Its Gram matrices can be many times the size of z, and post-lassos do not need them."""
        self._design = None


@dataclass(frozen=True)
class _FoldedLasso:
    name: str
    folds: Ints


def _with_folds(model: Model, clusters: Ints | None, train: Rows) -> Model:
    if clusters is None or not (isinstance(model, str) and model.endswith("lasso")):
        return model
    folds = cluster_folds(clusters[train], DEFAULT_FOLDS)
    return _FoldedLasso(model, folds) if folds.any() else model


def _fit_split(
    model: Model, z: Any, y: Floats, family: str, train: Rows, test: Rows
) -> tuple[Floats, Any]:
    y = y[..., train]
    like_first = y == y[..., :1]
    if z.shape[-1] == 0 or (isinstance(model, str) and model == "intercept"):
        means, fitted = y.mean(axis=-1, keepdims=True), None
    else:
        old = take_rows(z, train)
        new = old if test is train else take_rows(z, test)
        means, fitted = _fit_batch(model, old, y, family, new)
    # A constant response is its own mean. A fit would only come close, and the tests, which
    # are free of scale, would take what is left for residuals.
    if np.count_nonzero(like_first) >= y.shape[-1]:
        constant = like_first.all(axis=-1, keepdims=True)
        if constant.any():
            return np.where(constant, y[..., :1], means), None
    return means, fitted


def _fit_batch(model: Model, z: Any, y: Floats, family: str, new: Any) -> tuple[Floats, Any]:
    """The means at `new`, which is z itself for an in-sample fit, and the last replicate's fit."""
    if not isinstance(z, np.ndarray):
        return _fit_one(model, z, y, family, new)
    axes = y.shape[:-1]
    if z.shape[:-2] != axes:
        axes = np.broadcast_shapes(z.shape[:-2], axes)
    in_sample, z, y = new is z, _flatten(z, axes, 2), _flatten(y, axes, 1)
    new = z if in_sample else _flatten(new, axes, 2)
    if len(y) and isinstance(model, str) and model in _WHOLE_BATCH:
        means, fitted = _WHOLE_BATCH[model](z, y, family, new)
    else:
        means, fitted = np.empty(new.shape[:-1]), None
        for r in range(len(y)):
            means[r], fitted = _fit_one(model, z[r], y[r], family, new[r])
    return means.reshape(*axes, new.shape[-2]), fitted


def _fit_glms(z: Floats, y: Floats, family: str, new: Floats) -> tuple[Floats, Any]:
    coef, eta, status = fit_replicates(z, y, family)
    if new is not z:
        eta = coef[:, :1] + (new @ coef[:, 1:, None])[..., 0]
    return family_named(family).inverse_link(eta), describe_fit(family, coef[-1], status[-1], y[-1])


def _fit_smoothers(z: Floats, y: Floats, family: str, new: Floats) -> tuple[Floats, Any]:
    """Kernel ridge fits by least squares, whatever the family."""
    column = only_column(z)
    order, values, _ = smooth(column, y)
    means = np.empty(new.shape[:-1])
    if new is z:
        np.put_along_axis(means, order, values, axis=1)
    else:
        for r, points in enumerate(only_column(new)):
            means[r] = interpolate(points, column[r, order[r]], values[r])
    return means, "kernel-ridge"


_WHOLE_BATCH = {"glm": _fit_glms, "kernel-ridge": _fit_smoothers}


def _fit_one(model: Model, z: Any, y: Floats, family: str, new: Any) -> tuple[Any, Any]:
    if y.min() == y.max():
        return np.full(new.shape[0], y[0]), None
    if isinstance(model, str | _FoldedLasso):
        name, folds = (model, None) if isinstance(model, str) else (model.name, model.folds)
        lasso = Lassos(z, folds).fit(name, y, family)
        return lasso.predict(new), lasso
    if isinstance(model, Factory):
        fitted = model.make(family)
    elif is_estimator(model):
        from sklearn.base import clone

        fitted = clone(model, safe=False)
    else:
        return model(z, y), None
    fitted.fit(_copy(z), y.copy())
    return _predict(fitted, new, y), fitted


def _predict(fitted: Any, z: Any, y: Floats | None) -> Floats:
    n, z = z.shape[0], _copy(z)
    classes = getattr(fitted, "classes_", None)
    if hasattr(fitted, "predict_proba") and (classes is not None or not _is_regressor(fitted)):
        chances = np.asarray(fitted.predict_proba(z), dtype=float)
        means = _expected_class(chances, classes, y)
    elif classes is not None or _kind(fitted) == "classifier":
        raise TypeError("a classifier needs predict_proba, because its labels are not means")
    else:
        means = np.asarray(fitted.predict(z), dtype=float)
    if means.shape not in ((n,), (n, 1)):
        raise ValueError(f"its predictions have shape {means.shape} for {n} rows")
    return means.ravel()


def _expected_class(chances: Floats, classes: Any, y: Floats | None) -> Floats:
    """Without `classes_`, the columns are taken to follow y's values in increasing order."""
    if classes is None:
        classes = (0, 1) if y is None else np.unique(y)
    classes = np.asarray(classes, dtype=float)
    if len(classes) == 2 and chances.shape[1:] in ((), (1,)):  # only the second class's chance
        return classes[0] + chances * (classes[1] - classes[0])
    if chances.shape[1:] != classes.shape:
        raise ValueError(f"predict_proba gave shape {chances.shape} for {len(classes)} classes")
    return chances @ classes


def _is_regressor(fitted: Any) -> bool:
    return _kind(fitted) == "regressor"


def _kind(fitted: Any) -> str | None:
    """What scikit-learn's tags say, for an object that has them."""
    try:
        return fitted.__sklearn_tags__().estimator_type
    except AttributeError:
        return getattr(fitted, "_estimator_type", None)


def _flatten(values: Floats, axes: tuple[int, ...], kept: int) -> Floats:
    """Broadcast to the replicates' axes, and join those into one."""
    last = values.shape[-kept:]
    if values.shape[:-kept] != axes:
        values = np.broadcast_to(values, (*axes, *last))
    return values.reshape(math.prod(axes), *last)


def take_rows(z: Any, rows: Rows) -> Any:
    """Rows of an array, a data frame or a sparse matrix."""
    if isinstance(z, np.ndarray):
        return z[..., rows, :]
    if hasattr(z, "iloc"):
        return z.iloc[rows]
    if hasattr(z, "tocsr"):
        return z[rows]
    import narwhals as nw

    return nw.from_native(z, eager_only=True)[rows].to_native()


def _copy(z: Any) -> Any:
    """So that a model cannot change the data. Arrow's tables cannot be changed."""
    return z.copy() if hasattr(z, "copy") else z.clone() if hasattr(z, "clone") else z
