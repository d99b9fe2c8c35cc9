"""The regressions for an x or a y with several levels or columns, one for each."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from verify.arrays import Bools, Floats, Ints
from verify.methods.clusters import Clustering
from verify.methods.fit import Fit
from verify.methods.inputs.cross_fit import clusters_kept_whole, read_splits
from verify.methods.inputs.dataset import Dataset
from verify.methods.inputs.fitted_data import (
    FittedData,
    clustering_of,
    refuse_functions_of_z,
    refuse_unread_z,
)
from verify.methods.inputs.known_means import known_means
from verify.methods.inputs.missing import keep_rows
from verify.methods.inputs.regression import CheckedModel
from verify.methods.inputs.rounding import is_linear_in, leaves_no_residual, may_be_linear
from verify.methods.inputs.variables import Variable
from verify.methods.models import Model, Splits, is_known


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
        fitted = _fit(variable, model, data.kept, data, splits, whole)
        sides.append(_independent(fitted, data))
        notes += [*variable.notes, *(note for checked in fitted for note in checked.notes)]
    for_x, for_y = sides
    r_x, r_y = (np.array([_residual(checked, data.n) for checked in side]) for side in sides)
    notes += [note for checked in (*for_x, *for_y) for note in checked.notes]
    clustering = clustering_of(data, for_x, for_y)
    return FittedSeveral(data, for_x, for_y, r_x, r_y, clustering, tuple(dict.fromkeys(notes)))


def _fit(
    variable: Variable,
    model: Model,
    kept: Bools | None,
    data: Dataset,
    splits: Splits,
    whole: Ints | None,
) -> list[CheckedModel]:
    """`kept` says which rows of known means to use, if not all."""
    n = data.n
    if not variable.columns:
        checked = CheckedModel(keep_rows(model, kept, f"{variable.name}_model"), variable, data.z)
        refuse_functions_of_z(data, variable)
        checked.fit(splits, n, whole)
        return [checked]
    models = [model] * len(variable.columns)
    if is_known(model) and not isinstance(model, bool | None):  # Those are refused as models.
        models = known_means(variable, model, n, kept)
    fitted = [
        checked
        for column, own in zip(variable.columns, models, strict=True)
        for checked in _fit(column, own, None, data, splits, whole)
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


def _independent(fitted: list[CheckedModel], data: Dataset) -> list[CheckedModel]:
    """A column that z and the earlier ones determine, such as a last level, adds only misfit."""
    if len(fitted) == 1:
        return fitted
    n, z = data.n, data.z.for_checks()
    columns = np.array([checked.variable.values[:n] for checked in fitted]).T
    bases: list[Floats] = [np.empty((n, 0))]
    if z is not None and z.shape[1] < n - 2:  # A wider z determines anything.
        bases.append(z[:n])
    suspects, kept = [may_be_linear(basis, columns) for basis in bases], [0]
    for k in range(1, len(fitted)):
        tried = (basis for basis, found in zip(bases, suspects, strict=True) if found[k])
        if not any(is_linear_in(np.hstack([columns[:, kept], b]), columns[:, k]) for b in tried):
            kept.append(k)
    return [fitted[k] for k in kept]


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
