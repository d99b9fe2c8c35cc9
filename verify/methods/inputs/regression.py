"""A caller's model for one variable, watched while it is fitted."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from verify.arrays import Floats
from verify.estimators.families import FAMILIES
from verify.methods.inputs.columns import LARGEST, read_numbers
from verify.methods.inputs.options import check_choice
from verify.methods.inputs.rounding import is_linear_in, leaves_no_residual
from verify.methods.inputs.tables import as_column
from verify.methods.inputs.variables import Variable
from verify.methods.models import Model, fit_clone, is_known, predicted_means

NAMES = ("intercept", "glm", "lasso", "post-lasso", "kernel-ridge")
SLACK = 1e-7  # Probabilities in single precision can sum to a little over 1.


class Regression:
    """Errors name the model, and `notes` collects what the result should mention.

    `needs_law` says that the means will serve as parameters of the family's law.
    """

    def __init__(self, model: Model, variable: Variable, *, needs_law: bool = False) -> None:
        self.model, self.variable, self.needs_law = model, variable, needs_law
        self.argument = f"{variable.name}_model"
        self.fitted: Any = None
        self.notes = list(variable.notes)
        if isinstance(model, type):
            raise TypeError(
                f"{self.argument} must be an instance, such as {model.__name__}(); "
                f"got the class {model.__name__}"
            )
        if isinstance(model, str):
            check_choice(self.argument, model, NAMES)
            self.label = f"{self.argument}={model!r}"
        elif hasattr(model, "fit"):
            self.label = f"{self.argument}={type(model).__name__}"
        elif model is None or isinstance(model, bool) or callable(model):
            raise TypeError(
                f"{self.argument} must be a name, a scikit-learn estimator or an array of means; "
                f"got {model!r:.60}"
            )
        else:
            self.label = self.argument

    def for_core(self, n: int) -> Model:
        """What `fit_regressions` should be given in the model's place."""
        if not is_known(self.model):
            return lambda z, values: self.fit(z, values).predict(z)
        means = read_rowwise(self.argument, self.model, n)
        return self._possible((means - self.variable.low) / self.variable.span)

    def fit(self, z: Floats, values: Floats) -> "Regression":
        self._average = float(values.mean())
        estimator = self._estimator(*z.shape)
        if estimator is None or not np.ptp(values):
            return self
        with self._blamed():
            self.fitted = fit_clone(estimator, z, values)
        self.notes += [f"{self.label}: {note}." for note in getattr(self.fitted, "notes_", ())]
        # Among many columns, only a selection can show that the variable is a function of them.
        if z.shape[1] >= len(z) - 1 and (kept := self.selected()) is not None:
            refuse_if_linear(self.variable.name, z[:, kept], values)
        return self

    def predict(self, z: Floats) -> Floats:
        if self.fitted is None:
            return np.full(len(z), self._average)
        with self._blamed():
            means = predicted_means(self.fitted, z)
        if not (np.abs(means) < 1e10 * LARGEST).all():
            raise ValueError(f"{self.label} predicted NaN, infinite or overflowing means")
        return self._possible(means)

    def selected(self) -> Any:
        """The columns with a nonzero coefficient; None unless the model is linear in them."""
        if self.fitted is None:
            return np.empty(0, dtype=int)
        coef = getattr(self.fitted, "coef_", ())
        linear = np.size(coef) == getattr(self.fitted, "n_features_in_", None)
        return np.flatnonzero(coef) if linear else None

    def is_exhausted(self, values: Floats, means: Floats, *, ties_allowed: bool) -> bool:
        """Whether the means leave nothing to test; an error unless that can happen innocently."""
        if not leaves_no_residual(values, means, self.variable.family):
            return False
        what = (
            f"{self.label} reproduces {self.variable.name} exactly and leaves no residual to test"
        )
        ours = type(self.fitted).__module__.startswith("verify.estimators")
        if not (ours or (ties_allowed and is_known(self.model))):
            raise ValueError(f"{what}; use a model that does not interpolate")
        self.notes.append(f"{what}.")
        return True

    def _estimator(self, n: int, p: int) -> Any:
        from verify.estimators import GLM, KernelRidge, Lasso, PostLasso

        if p and not isinstance(self.model, str):
            estimator = self.model
        elif not p or self.model == "intercept":
            return None
        elif self.model == "kernel-ridge":
            return KernelRidge()
        else:
            kind = {"glm": GLM, "lasso": Lasso, "post-lasso": PostLasso}[self.model]
            estimator = kind(family=self.variable.family)
        if isinstance(estimator, GLM) and p + 1 >= n:
            raise ValueError(
                f"{self.label} needs more rows than coefficients, but z has {n} rows and "
                f"{p} columns besides the intercept; use 'lasso' or 'post-lasso'"
            )
        return estimator

    def _possible(self, means: Floats) -> Floats:
        variable = self.variable
        low, high = FAMILIES[variable.family].support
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

    @contextmanager
    def _blamed(self) -> Iterator[None]:
        try:
            yield
        except (ValueError, TypeError, AttributeError, ArithmeticError, LookupError) as error:
            raise ValueError(f"{self.label} failed: {error}") from error


def read_rowwise(name: str, values: Any, n: int) -> Floats:
    """One number for all the rows, or one for each."""
    single = np.isscalar(values) or getattr(values, "ndim", None) == 0
    numbers = read_numbers(name, as_column(name, np.full(n, values) if single else values))
    if len(numbers) != n:
        raise ValueError(f"{name} must have one value for each of the {n} rows; got {len(numbers)}")
    return numbers


def refuse_if_linear(name: str, z: Floats, values: Floats) -> None:
    if is_linear_in(z, values):
        raise ValueError(
            f"{name} is an exact linear function of z, so its residuals are only round-off; "
            f"is {name}, or what it was computed from, among the columns of z?"
        )
