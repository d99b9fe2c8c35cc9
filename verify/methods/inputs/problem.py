"""From a caller's arguments to a `Fit` for the core, and from its `Outcome` to a `Result`."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from verify.methods.fit import VARIANCES, Fit, fit_regressions
from verify.methods.inputs.options import check_choice
from verify.methods.inputs.regression import Regression, read_rowwise, refuse_if_linear
from verify.methods.inputs.rounding import size
from verify.methods.inputs.sample import Sample
from verify.methods.inputs.variables import Variable
from verify.methods.models import Model, is_known
from verify.methods.outcome import Outcome
from verify.methods.resampling.null import DEFAULT_RESAMPLES
from verify.methods.result import Result

# Products this small beside their factors mean that no row has a residual in both variables.
NO_OVERLAP = 1e-7


@dataclass(frozen=True)
class Problem:
    """A fit with its notes. If `exhausted`, round-off is all that is left, and the p-value is 1."""

    fit: Fit
    notes: tuple[str, ...]
    exhausted: bool

    def result(
        self,
        test: str,
        outcome: Outcome,
        alternative: str,
        method: str = "normal",
        n_resamples: float = 0,
    ) -> Result:
        """`method` names the p-value's source in case the outcome was not resampled."""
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
            return Result(test, statistic, pvalue, alternative, method, 0, n, notes)
        if math.isinf(n_resamples):
            n_resamples = DEFAULT_RESAMPLES
            why = (
                "The saddlepoint approximation does not apply (lattice weights, few effective "
                "terms or the edge of the support)"
                if method == "saddlepoint"
                else "The law gives no exact tail for this statistic"
            )
            notes += (f"{why}, so the test fell back to resampling.",)
        return Result(
            test, statistic, pvalue, alternative, "resampling", int(n_resamples), n, notes
        )


def pose(
    sample: Sample,
    x_model: Model,
    y_model: Model,
    variance: Any = "pooled",
    *,
    needs_law: bool = False,
    ties_allowed: bool = False,
) -> Problem:
    """Fit both regressions. In the fit, a binomial x is still coded 0 and 1.

    `needs_law` says that the test uses the family of x for more than a regression.
    `ties_allowed` says that it does not divide by a standard deviation, which might be zero.
    """
    n, x, y = sample.n, sample.x, sample.y
    for_x, for_y = Regression(x_model, x, needs_law=needs_law), Regression(y_model, y)
    models = {"x_model": for_x.for_core(n), "y_model": for_y.for_core(n)}
    variance = _read_variance(variance, x, n)
    refuse_functions_of_z(sample)
    fit = fit_regressions(
        x.values[:n],
        y.values,
        sample.z[:n],
        x_family=x.family,
        y_family=y.family,
        variance=variance,
        unlabeled=sample.unlabeled,
        **models,
    )
    if sample.unlabeled is not None and is_known(x_model):
        for_x.notes.append("The unlabelled rows were not used, because x_model gives the means.")
    problem = inspect(fit, for_x, for_y, ties_allowed=ties_allowed)
    if needs_law and x.family != "gaussian" and not problem.exhausted:
        _refuse_impossible_data(fit, for_x.label)
    return problem


def inspect(fit: Fit, for_x: Regression, for_y: Regression, *, ties_allowed: bool) -> Problem:
    """See what the regressions left, and put y back on its own scale."""
    exhausted = for_x.is_exhausted(fit.x, fit.expand(fit.mean_x), ties_allowed=ties_allowed)
    exhausted |= for_y.is_exhausted(fit.y, fit.expand(fit.mean_y), ties_allowed=ties_allowed)
    notes = [*for_x.notes, *for_y.notes]
    with np.errstate(over="ignore"):
        disjoint = size(fit.r_x * fit.r_y) < NO_OVERLAP * size(fit.r_x) * size(fit.r_y)
    if disjoint and not exhausted:
        exhausted = True
        notes.append("No row has a residual in both x and y, so there is nothing to test.")
    span = for_y.variable.span
    fit = replace(fit, y=span * fit.y, mean_y=span * fit.mean_y)
    return Problem(fit, tuple(dict.fromkeys(notes)), exhausted)


def decoded(fit: Fit, x: Variable) -> Fit:
    """The fit with x as it was given."""
    return replace(
        fit,
        x=x.low + x.span * fit.x,
        mean_x=x.low + x.span * fit.mean_x,
        variance_x=x.span**2 * fit.variance_x,
    )


def refuse_functions_of_z(sample: Sample) -> None:
    """A penalised fit would leave shrinkage for residuals, so look before fitting."""
    for variable in (sample.x, sample.y):
        refuse_if_linear(variable.name, sample.z[: sample.n], variable.values[: sample.n])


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
