"""The regressions for an x or a y with several levels or columns, one for each."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from verify.arrays import Floats, Ints
from verify.methods.clusters import Clustering
from verify.methods.fit import Fit, with_unlabeled
from verify.methods.inputs.cross_fit import clusters_kept_whole, read_splits
from verify.methods.inputs.dataset import Dataset
from verify.methods.inputs.fitted_data import (
    FittedData,
    clustering_of,
    refuse_functions_of_z,
    refuse_unread_z,
)
from verify.methods.inputs.missing import keep_rows
from verify.methods.inputs.regression import CheckedModel, read_rowwise
from verify.methods.inputs.rounding import is_linear_in, leaves_no_residual
from verify.methods.inputs.tables import as_table
from verify.methods.inputs.variables import Variable
from verify.methods.models import IN_SAMPLE, Model, Splits, is_known


@dataclass(frozen=True)
class FittedSeveral:
    """A model for each column that is tested, and a row of residuals for each model."""

    data: Dataset
    for_x: list[CheckedModel]
    for_y: list[CheckedModel]
    r_x: Floats
    r_y: Floats
    clustering: Clustering | None
    notes: tuple[str, ...]

    def pair(self, number: int) -> FittedData:
        """One column of x with one of y, counted with y's columns running fastest."""
        n, (row, column) = self.data.n, divmod(number, len(self.for_y))
        for_x, for_y = self.for_x[row], self.for_y[column]
        x, y = for_x.variable, for_y.variable
        fit = Fit(x.values[:n], y.values, for_x.means[:n], for_y.means, 1.0, x.family)
        return FittedData.of(fit, for_x, for_y, self.data, ties_allowed=False)


def fit_several(data: Dataset, x_model: Model, y_model: Model, cross_fit: Any) -> FittedSeveral:
    """Fit every column on the same splits, and keep those that add to the columns before them."""
    _refuse_too_many_pairs(data)
    refuse_unread_z(data, x_model, y_model)
    whole = clusters_kept_whole(data)
    splits = read_splits(cross_fit, data, whole)
    notes, sides = [*data.notes], []
    for variable, model in ((data.x, x_model), (data.y, y_model)):
        fitted = _fit(variable, keep_rows(model, data.kept), data, splits, whole)
        sides.append(_independent(fitted, data))
        notes += [*variable.notes, *(note for checked in fitted for note in checked.notes)]
    for_x, for_y = sides
    r_x, r_y = (np.array([_residual(checked, data.n) for checked in side]) for side in sides)
    notes += [note for checked in (*for_x, *for_y) for note in checked.notes]
    clustering = clustering_of(data, for_x, for_y)
    return FittedSeveral(data, for_x, for_y, r_x, r_y, clustering, tuple(dict.fromkeys(notes)))


def _fit(
    variable: Variable, model: Model, data: Dataset, splits: Splits, whole: Ints | None
) -> list[CheckedModel]:
    n, total = data.n, len(variable.values)
    if not variable.columns:
        checked = CheckedModel(model, variable, data.z)
        refuse_functions_of_z(data, variable)
        rows = total if splits is IN_SAMPLE and not is_known(model) else n
        checked.fit(
            with_unlabeled(splits, n, total), rows, None if whole is None else whole[:total]
        )
        return [checked]
    models = (
        _known_means(variable, model, n) if is_known(model) else [model] * len(variable.columns)
    )
    fitted = [
        checked
        for column, own in zip(variable.columns, models, strict=True)
        for checked in _fit(column, own, data, splits, whole)
    ]
    return _summing_to_one(fitted) if variable.kind == "unordered" else fitted


def _summing_to_one(levels: list[CheckedModel]) -> list[CheckedModel]:
    """Rescale the chances, so that it does not matter which level the test leaves out.

    A level that z separates comes first, and the others share the rows that it leaves.
    """
    rows = len(levels[0].means)
    certain, others = list[CheckedModel](), list[CheckedModel]()
    for checked in levels:
        values = checked.variable.values[:rows]
        is_certain = leaves_no_residual(values, checked.means, "binomial")
        (certain if is_certain else others).append(checked)
    left = 1 - sum(checked.variable.values[:rows] for checked in certain)
    total = sum(checked.means for checked in others)
    for checked in others:
        even = np.full(rows, 1 / len(others))
        checked.means = left * np.divide(checked.means, total, out=even, where=total > 1e-9)
    return certain + others


def _known_means(variable: Variable, model: Any, n: int) -> list[Any]:
    """The caller gives a mean for each column, or a chance for each level."""
    name, wanted = f"{variable.name}_model", len(variable.levels or variable.columns)
    if model is None or isinstance(model, bool):
        return [model] * len(variable.columns)  # refused as any model is
    given = (
        [model] * wanted if np.isscalar(model) else [c for _, c in as_table(name, model).items()]
    )
    if len(given) != wanted:
        raise ValueError(
            f"{name} must have a column of means for each of the {wanted} levels or columns of "
            f"{variable.title}; got {len(given)}"
        )
    means = np.array([read_rowwise(name, column, n) for column in given])
    if variable.levels and (means.min() < 0 or not np.allclose(means.sum(axis=0), 1)):
        raise ValueError(f"{name} must give the levels of {variable.title} chances that sum to 1")
    return list(1 - means.cumsum(axis=0)[:-1] if variable.kind == "ordered" else means)


def _independent(fitted: list[CheckedModel], data: Dataset) -> list[CheckedModel]:
    """A column that z and the earlier ones determine, such as a last level, adds only misfit."""
    z, earlier, kept = data.z.for_checks(), np.empty((data.n, 0)), list[CheckedModel]()
    for checked in fitted:
        values = checked.variable.values[: data.n]
        bases = [earlier] if z is None else [earlier, np.hstack([earlier, z[: data.n]])]
        if not kept or not any(is_linear_in(basis, values) for basis in bases):
            kept.append(checked)
            earlier = np.column_stack([earlier, values])
    return kept


def _residual(checked: CheckedModel, n: int) -> Floats:
    values, means = checked.variable.values[:n], checked.means[:n]
    exhausted = checked.is_exhausted(values, means, ties_allowed=False)
    return np.zeros(n) if exhausted else values - means


def _refuse_too_many_pairs(data: Dataset) -> None:
    pairs = _count(data.x) * _count(data.y)
    count, units = (
        (data.n, "rows") if data.clusters is None else (data.clusters.max() + 1, "clusters")
    )
    if pairs >= count:
        raise ValueError(
            f"the levels or columns of x and y make {pairs} pairs, which is too many to test on "
            f"{count} {units}; merge levels, or test fewer columns"
        )


def _count(variable: Variable) -> int:
    return len(variable.levels) - 1 if variable.levels else sum(map(_count, variable.columns)) or 1
