"""From a caller's arguments to a `Fit` for the core, and from its `Outcome` to a `Result`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from verify.methods.clusters import Clustering
from verify.methods.effect import Effect, estimate_clustered_effect, estimate_effect
from verify.methods.fit import VARIANCES, Fit, fit_from_means
from verify.methods.inputs.cross_fit import clusters_kept_whole, read_splits
from verify.methods.inputs.dataset import Dataset
from verify.methods.inputs.missing import keep_rows
from verify.methods.inputs.options import check_choice
from verify.methods.inputs.regression import CheckedModel, read_rowwise
from verify.methods.inputs.rounding import refuse_if_linear, size
from verify.methods.inputs.variables import Variable
from verify.methods.models import IN_SAMPLE, Model, is_estimator, is_known
from verify.methods.outcome import Outcome
from verify.methods.resampling.null import DEFAULT_RESAMPLES
from verify.methods.result import Result
from verify.methods.small_arrays import is_all_zero

# Products this small beside their factors mean that no row has a residual in both variables.
NO_OVERLAP = 1e-7
MOST_COLUMNS = 200  # whose leverage is worked out for a model of the caller's


@dataclass(frozen=True)
class FittedData:
    """A fit with its notes. If `exhausted`, round-off is all that is left, and the p-value is 1."""

    fit: Fit
    for_x: CheckedModel
    for_y: CheckedModel
    data: Dataset
    notes: tuple[str, ...]
    exhausted: bool

    @classmethod
    def of(
        cls,
        fit: Fit,
        for_x: CheckedModel,
        for_y: CheckedModel,
        data: Dataset,
        *,
        ties_allowed: bool,
    ) -> Self:
        """See what the regressions left, and put y back on its own scale."""
        exhausted = for_x.is_exhausted(fit.x, fit.mean_x, ties_allowed=ties_allowed)
        exhausted |= for_y.is_exhausted(fit.y, fit.mean_y, ties_allowed=ties_allowed)
        notes = [*data.notes, *for_x.notes, *for_y.notes]
        disjoint = size(fit.r_x * fit.r_y) < NO_OVERLAP * size(fit.r_x) * size(fit.r_y)
        if disjoint and not exhausted:
            exhausted = True
            notes.append("No row has a residual in both x and y, so there is nothing to test.")
        if (span := for_y.variable.span) != 1:
            fit = replace(fit, y=span * fit.y, mean_y=span * fit.mean_y)
        return cls(fit, for_x, for_y, data, tuple(dict.fromkeys(notes)), exhausted)

    @cached_property
    def clustering(self) -> Clustering | None:
        return clustering_of(self.data, [self.for_x], [self.for_y])

    def result(
        self,
        test: str,
        outcome: Outcome,
        alternative: str,
        method: str = "normal",
        n_resamples: float = 0,
    ) -> Result:
        """`method` is the p-value's source if it was not resampled."""
        n, notes = self.fit.shape[-1], self.notes
        if self.exhausted:
            return Result(test, 0.0, 1.0, alternative, "degenerate", 0, n, notes)
        if outcome.degenerate:
            raise ValueError(
                f"the statistic of the {test} has no variance: the products of the residuals of "
                "x and y are all equal, or the variance of x is zero wherever y has a residual"
            )
        statistic, pvalue = float(outcome.statistic), float(outcome.pvalue)
        if not math.isfinite(statistic + pvalue):
            raise ValueError(f"the {test} overflowed; check the scale of x_model and y_model")
        if not outcome.resampled:
            n_resamples = 0
        elif math.isinf(n_resamples):
            n_resamples = DEFAULT_RESAMPLES
            why = (
                "The saddlepoint approximation does not apply (lattice weights, few effective "
                "terms or the edge of the support)"
                if method == "saddlepoint"
                else "The law gives no exact tail for this statistic"
            )
            notes += (f"{why}, so the test fell back to resampling.",)
        source = "resampling" if outcome.resampled else method
        df, effect = self._df_and_effect()
        return Result(
            test, statistic, pvalue, alternative, source, int(n_resamples), n, notes, df, effect
        )

    def _df_and_effect(self) -> tuple[int | None, Effect | None]:
        r_x, r_y = self.for_x.variable.span * self.fit.r_x, self.fit.r_y
        if is_all_zero(r_x):
            return None, None
        if (clustering := self.clustering) is None:
            return None, estimate_effect(r_x, r_y)
        return int(clustering.labels.max()), estimate_clustered_effect(r_x, r_y, clustering)


def fit_dataset(
    data: Dataset,
    x_model: Model,
    y_model: Model,
    cross_fit: Any = None,
    variance: Any = "pooled",
    *,
    needs_law: bool = False,
    ties_allowed: bool = False,
) -> FittedData:
    """Fit both regressions. In the fit, a binomial x is still coded 0 and 1.

    `needs_law` says that the test uses the family of x for more than a regression.
    `ties_allowed` says that it does not divide by a standard deviation, which might be zero.
    """
    n, x, y = data.n, data.x, data.y
    rowwise = {"x_model": x_model, "y_model": y_model, "variance": variance}
    x_model, y_model, variance = (keep_rows(v, data.kept, name) for name, v in rowwise.items())
    for_x = CheckedModel(x_model, x, data.z, needs_law=needs_law)
    for_y = CheckedModel(y_model, y, data.z)
    whole = clusters_kept_whole(data)
    variance, splits = _read_variance(variance, x, n), read_splits(cross_fit, data, whole)
    refuse_unread_z(data, x_model, y_model)
    refuse_functions_of_z(data, x, y)
    for_x.fit(splits, n, whole)
    for_y.fit(splits, n, whole)
    predicted_x = x.values[: len(for_x.means)]
    fit = fit_from_means(predicted_x, y.values, for_x.means, for_y.means, variance, x.family)
    if data.has_unlabeled and is_known(x_model):
        for_x.notes.append("The unlabelled rows were not used, because x_model gives the means.")
    fitted = FittedData.of(fit, for_x, for_y, data, ties_allowed=ties_allowed)
    # Out of sample, a forest may give a few rows no chance; the variance's check weighs that.
    saw_x = splits is IN_SAMPLE or is_known(x_model)
    if needs_law and x.family != "gaussian" and saw_x and not fitted.exhausted:
        _refuse_impossible_data(fit, for_x.label)
    return fitted


def decoded(fit: Fit, x: Variable) -> Fit:
    """The fit with x as it was given."""
    return replace(
        fit,
        x=x.low + x.span * fit.x,
        mean_x=x.low + x.span * fit.mean_x,
        variance_x=x.span**2 * fit.variance_x,
    )


def clustering_of(
    data: Dataset, for_x: Sequence[CheckedModel], for_y: Sequence[CheckedModel]
) -> Clustering | None:
    """The clusters, with the leverage of least squares on the columns that the models use.

    A caller's model may be penalised, so with many columns it counts as using only its own means.
    """
    if data.clusters is None:
        return None
    models = [*for_x, *for_y]
    # One known mean leaves the totals uncorrelated, whatever the other fit does.
    if any(is_known(checked.model) for checked in models):
        return Clustering.of(data.clusters, None)
    most = min(data.n / 10, MOST_COLUMNS)
    used, columns = np.zeros(data.z.shape[1], dtype=bool), []
    for checked in models:
        selected = checked.selected()
        if selected is not None and (checked.is_built_in or len(selected) <= most):
            used[selected] = True
        elif data.z.flaw is None and len(used) <= min(data.clusters.max() / 4, most):
            used[:] = True
        else:
            columns.append(checked.means[: data.n])
    columns.append(np.nan_to_num(data.z.columns(np.flatnonzero(used))[: data.n]))
    return Clustering.of(data.clusters, np.column_stack(columns))


def refuse_unread_z(data: Dataset, *models: Model) -> None:
    """Only an estimator can make something of a z that is not all numbers."""
    if data.z.flaw is not None and not any(map(is_estimator, models)):
        raise data.z.flaw


def refuse_functions_of_z(data: Dataset, *variables: Variable) -> None:
    """A penalised fit would leave shrinkage for residuals, so look before fitting."""
    n, z = data.n, data.z.for_checks()
    z = (data.z.numbers if z is None else z)[:n]
    refuse_if_linear(z, {variable.title: variable.values[:n] for variable in variables})


def _read_variance(variance: Any, x: Variable, n: int) -> Any:
    if isinstance(variance, str):
        check_choice("variance", variance, VARIANCES)
        return variance
    values = read_rowwise("variance", variance, n)
    if values.min() < 0 or not values.any():
        raise ValueError(f"variance must be non-negative and not all zero; got {values.min():g}")
    return values / x.span**2


def _refuse_impossible_data(fit: Fit, label: str) -> None:
    certain = (fit.mean_x == 0) | ((fit.mean_x == 1) & (fit.x_family == "binomial"))
    if (wrong := certain & (fit.r_x != 0)).any():
        raise ValueError(
            f"{label} gives impossible means: under them the {fit.x_family} x at position "
            f"{wrong.argmax()} has probability zero"
        )
