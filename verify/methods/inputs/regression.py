"""A caller's model for one variable: what it is given as z, and whether its means will do."""

from typing import Any

import numpy as np

from verify.arrays import Floats, Ints
from verify.estimators.families import FAMILIES
from verify.estimators.glm import LinearFit
from verify.methods.fit import rows_to_fit
from verify.methods.inputs import pipelines
from verify.methods.inputs.columns import LARGEST, read_numbers
from verify.methods.inputs.covariates import Covariates
from verify.methods.inputs.options import check_choice
from verify.methods.inputs.rounding import leaves_no_residual, refuse_if_linear
from verify.methods.inputs.tables import as_column
from verify.methods.inputs.variables import Variable
from verify.methods.models import (
    IN_SAMPLE,
    NAMES,
    Model,
    Splits,
    fit_and_predict,
    is_estimator,
    is_known,
)
from verify.methods.small_arrays import extremes, largest_size

SLACK = 1e-7  # Probabilities in single precision can sum to a little over 1.
_FAILURES = (ValueError, TypeError, AttributeError, ArithmeticError, LookupError)


class CheckedModel:
    """Errors name the model. `notes` and `doubts` collect what the result should mention.

    `needs_law` says that the means will serve as parameters of the family's law.
    """

    means: Floats  # on the rows predicted, which come first

    def __init__(
        self, model: Model, variable: Variable, z: Covariates, *, needs_law: bool = False
    ) -> None:
        self.model, self.variable, self.needs_law = model, variable, needs_law
        is_ours = type(model).__module__.startswith("verify.estimators")
        self.is_built_in = is_ours or isinstance(model, str)
        self.argument = f"{variable.name}_model"
        self.label = _label(self.argument, model)
        if variable.title != variable.name:
            self.label += f" for {variable.title}"
        self.notes, self.doubts = list(variable.notes), list[str]()
        self.fitted: tuple[Any, ...] = ()
        self.splits = IN_SAMPLE
        self._z, self.on_table = z, False
        self.given = self._choose_input()
        if is_estimator(model) and pipelines.resumes_an_earlier_fit(model):
            self.doubts.append(
                f"{self.label} was already fitted and has a warm start, so each fit may go on from "
                "the earlier one, and know the rows that it predicts. Pass a new, unfitted object."
            )

    def fit(self, splits: Splits, n: int, clusters: Ints | None) -> None:
        """Fit over these splits of the n labelled rows, with any unlabelled rows that follow."""
        total = len(self.variable.values)
        rows = rows_to_fit(self.model, splits, n, total)
        self.find_means(rows.splits, rows.predicted, None if clusters is None else clusters[:total])

    def find_means(self, splits: Splits, rows: int, clusters: Ints | None = None) -> None:
        """Find the means on the first `rows` rows, which the splits must predict."""
        variable, self.splits = self.variable, splits
        if is_known(self.model):
            known = read_rowwise(self.argument, self.model, rows)
            self.means = self._possible((known - variable.low) / variable.span)
            return
        if splits is IN_SAMPLE and self.given is not None and self.given.shape[0] > rows:
            self.splits = [(slice(rows), slice(rows))]
        self._refuse_crowded_glm()
        means, self.fitted = self._predict(clusters)
        means = np.broadcast_to(means, rows) if means.size == 1 else means[:rows]
        if not largest_size(means) < 1e10 * LARGEST:
            raise ValueError(f"{self.label} predicted NaN, infinite or overflowing means")
        for fitted in self.fitted:
            notes = fitted.notes if isinstance(fitted, LinearFit) else getattr(fitted, "notes_", ())
            self.notes += [f"{self.label}: {note}." for note in notes]
        self._refuse_function_of_selection()
        self.means = self._possible(means)

    def coefficients(self, split: int = 0) -> Floats | None:
        """One for each column of z's numbers; None unless the model is linear in those."""
        fitted, p = self.fitted[split], self._z.shape[1]
        if fitted is None:
            return np.zeros(p)
        if isinstance(fitted, LinearFit):
            return fitted.coef
        coef = getattr(fitted, "coef_", ())
        return np.ravel(coef) if np.size(coef) == p and not self.on_table else None

    def selected(self, split: int = 0) -> Ints | None:
        coef = self.coefficients(split)
        return None if coef is None else coef.nonzero()[0]

    def is_exhausted(self, values: Floats, means: Floats | float, *, ties_allowed: bool) -> bool:
        """Whether the means leave nothing to test; an error unless that can happen innocently."""
        if not leaves_no_residual(values, means, self.variable.family):
            return False
        what = (
            f"{self.label} reproduces {self.variable.title} exactly and leaves no residual to test"
        )
        if not (self.is_built_in or (ties_allowed and is_known(self.model))):
            cure = ", or set cross_fit" if self.splits is IN_SAMPLE and self.fitted else ""
            raise ValueError(f"{what}; use a model that does not interpolate{cure}")
        self.notes.append(f"{what}.")
        return True

    def _choose_input(self) -> Any:
        model, z = self.model, self._z
        if is_known(model) or (isinstance(model, str) and model == "intercept"):
            return z.numbers[:, :0]
        if isinstance(model, str):
            return z.matrix()
        if pipelines.reads_table(model):
            self.on_table = True
            return z.table()
        return self._numbers()

    def _numbers(self) -> Any:
        z = self._z
        if z.flaw is not None and not (z.only_gaps and pipelines.takes_missing(self.model)):
            raise z.flaw
        return z.numbers if z.prefers_sparse and pipelines.takes_sparse(self.model) else z.dense

    def _predict(self, clusters: Ints | None) -> tuple[Floats, tuple[Any, ...]]:
        variable, z = self.variable, self._z
        try:
            return fit_and_predict(
                self.model, self.given, variable.values, variable.family, self.splits, clusters
            )
        except Exception as error:
            # Each kind of table has its own errors for being indexed like an array.
            if isinstance(error, MemoryError) or not (
                self.on_table or isinstance(error, _FAILURES)
            ):
                raise
            failure = f"{self.label} failed: {error}"
            if z.flaw is not None:
                raise ValueError(f"{failure}\nThe cause may be that {z.flaw}") from error
            if not self.on_table or (z.has_factors and pipelines.picks_columns(self.model)):
                raise ValueError(failure) from error
            numbers = self._numbers()
            if numbers is self.given:
                raise ValueError(failure) from error
            if z.has_factors:
                self.doubts.append(
                    f"{self.label} could not read z as given ({type(error).__name__}), so it got "
                    f"{z.shape[1]} columns of numbers and indicators. If it picks columns by "
                    "position, it may have dropped a confounder; encode factors in the pipeline."
                )
        self.given, self.on_table = numbers, False
        return self._predict(clusters)

    def _refuse_crowded_glm(self) -> None:
        name = self.model if isinstance(self.model, str) else type(self.model).__name__
        if not (self.is_built_in and name.lower() == "glm"):
            return
        n = min(len(self.variable.values[train]) for train, _ in self.splits)
        if 0 < self._z.shape[1] >= n - 1:
            raise ValueError(
                f"{self.label} needs more rows than coefficients, but has {n} rows to fit and "
                f"{self._z.shape[1]} columns besides the intercept; use 'lasso' or 'post-lasso'"
            )

    def _refuse_function_of_selection(self) -> None:
        """Among many columns, only a selection can show that the variable is a function of them."""
        train = self.splits[0][0]
        values = self.variable.values[train]
        kept = self.selected() if self._z.shape[1] >= len(values) - 1 else None
        if kept is not None and isinstance(self.given, np.ndarray) and not self._z.flaw:
            refuse_if_linear(self.given[:, kept][train], {self.variable.title: values})

    def _possible(self, means: Floats) -> Floats:
        variable = self.variable
        low, high = FAMILIES[variable.family].support
        least, greatest = extremes(means)
        if low <= least and greatest <= high:
            return means.copy()
        outside = (means < low - SLACK) | (means > high + SLACK)
        if not outside.any():
            return np.clip(means, low, high)
        worst = (
            variable.low + variable.span * means[np.argmax(np.maximum(low - means, means - high))]
        )
        what = (
            f"{self.label} gives impossible means for a {variable.family} {variable.name} "
            f"in {outside.sum()} of {len(means)} rows, such as {worst:.4g}"
        )
        # A linear probability model overshoots now and then, which does a residual no harm.
        strict = self.needs_law or variable.family_was_given or is_known(self.model)
        if strict or outside.mean() > 0.5:
            raise ValueError(f"{what}; change the model, or set {variable.name}_family='gaussian'")
        self.notes.append(f"{what}.")
        return means


def read_rowwise(name: str, values: Any, n: int) -> Floats:
    """One number for all the rows, or one for each."""
    single = np.isscalar(values) or getattr(values, "ndim", None) == 0
    numbers = read_numbers(name, as_column(name, np.full(n, values) if single else values))
    if len(numbers) != n:
        raise ValueError(f"{name} must have one value for each of the {n} rows; got {len(numbers)}")
    return numbers


def _label(argument: str, model: Model) -> str:
    if isinstance(model, type):
        raise TypeError(
            f"{argument} must be an instance, such as {model.__name__}(); "
            f"got the class {model.__name__}"
        )
    if isinstance(model, str):
        check_choice(argument, model, NAMES)
        return f"{argument}={model!r}"
    if is_estimator(model):
        return f"{argument}={type(model).__name__}"
    if model is None or isinstance(model, bool) or not is_known(model):
        raise TypeError(
            f"{argument} must be a name, a scikit-learn estimator or an array of means; "
            f"got {model!r:.60}"
        )
    return argument
