"""What the fitted models show: shrinkage, too many coefficients, overfitting, or unseen levels."""

import math
import warnings
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np

from verify.arrays import Floats
from verify.estimators.families import FAMILIES
from verify.methods.diagnostics.residuals import LARGEST_VARIANCE_RATIO, SP1, Residuals
from verify.methods.inputs.covariates import Covariates
from verify.methods.inputs.cross_fit import hidden_levels
from verify.methods.inputs.regression import CheckedModel
from verify.methods.inputs.rounding import leaves_no_residual, size
from verify.methods.models import conditional_means, cross_fit_splits

# Squared errors out of sample over those in sample, for a linear fit with n/5 coefficients.
LARGEST_OPTIMISM = 1.6


class Examined:
    """A model after its fit, with what more than one check asks of it."""

    def __init__(self, checked: CheckedModel, n: int) -> None:
        self.checked, self.n = checked, n
        model = checked.model
        self.kind = model if isinstance(model, str) else type(model).__name__
        self.selections = [checked.selected(k) for k in range(len(checked.fitted))]
        self.is_linear = bool(self.selections) and all(s is not None for s in self.selections)

    @cached_property
    def residuals(self) -> Floats:
        return self.checked.variable.values[: self.n] - self.checked.means[: self.n]

    @property
    def may_shrink(self) -> bool:
        return self.is_linear and (self.kind.lower() == "lasso" or not self.checked.is_built_in)

    @property
    def may_overfit(self) -> bool:
        if self.checked.is_built_in or not self.checked.fitted:
            return False
        return not (self.is_linear and self.shrinkage is not None)

    @property
    def has_free_coefficients(self) -> bool:
        """Whether each selected column costs about one degree of freedom."""
        if not self.is_linear or self.checked.is_built_in:
            return self.is_linear
        return self.shrinkage is not None and size(self.shrinkage) < 0.2 * size(self.residuals)

    @cached_property
    def shrinkage(self) -> Floats | None:
        """An unpenalised refit on the selected columns, less the fit; None if there is none."""
        checked, z, family = self.checked, self.checked.given, self._family()
        if family is None or not isinstance(z, np.ndarray):
            return None
        refitted = np.array(checked.means)
        for kept, (train, test) in zip(self.selections, checked.splits, strict=True):
            assert kept is not None
            values = checked.variable.values
            if len(kept) > 0.9 * len(values[train]):
                return None
            columns = z if len(kept) == z.shape[1] else z[:, kept]
            if len(kept):
                means = conditional_means("glm", columns, values, family, [(train, test)])
                refitted[test] = means[test]
        return (refitted - checked.means)[: self.n]

    def training_rows(self) -> int:
        return len(self.checked.variable.values[self.checked.splits[0][0]])

    def _family(self) -> str | None:
        """The family whose link the fit has. Another library's model shows it only in its means."""
        checked = self.checked
        fitted, z = checked.fitted[0], checked.given
        if checked.is_built_in:
            return getattr(checked.model, "family", checked.variable.family)
        if fitted is None or not isinstance(z, np.ndarray):
            return None
        rows = np.arange(len(z))[checked.splits[0][1]][:50]
        linear = z[rows] @ checked.coefficients() + np.sum(getattr(fitted, "intercept_", 0.0))
        values = checked.variable.values
        for name, family in FAMILIES.items():
            low, high = family.support
            gap = np.abs(family.inverse_link(linear) - checked.means[rows]).max()
            if gap < 1e-4 * size(self.residuals) and low <= values.min() <= values.max() <= high:
                return name
        return None


def shared_shrinkage(r: Residuals, for_x: Examined, for_y: Examined, z: Covariates) -> str | None:
    """√n·mean(d_x·d_y)/S estimates the statistic's bias, where d is what shrinkage took away."""
    if not (for_x.may_shrink or for_y.may_shrink):
        return None
    pair = for_x, for_y
    if not all(e.may_shrink or e.kind == "intercept" for e in pair):
        return None
    taken = []
    for examined in pair:
        part = examined.residuals if examined.kind == "intercept" else examined.shrinkage
        if part is None or not part.any():
            return None
        taken.append(part / size(examined.residuals))
    shift = float(taken[0] @ taken[1]) / math.sqrt(r.n) / max(r.spread, 1)
    if not r.is_harmful(shift):
        return None
    return (
        f"Both fits are shrunk along the same columns of z{_shared_names(pair, z)}, which moves "
        f"the statistic by about {shift:.2g} standard errors. Set x_model and y_model to "
        f"'post-lasso'. {SP1}"
    )


def _shared_names(pair: tuple[Examined, Examined], z: Covariates) -> str:
    """The columns with the largest product of standardised coefficients."""
    first, second = (e.checked.coefficients() for e in pair)
    if first is None or second is None or not (shared := np.flatnonzero(first * second)).size:
        return ""
    weights = np.abs(first * second)[shared] * z.columns(shared).var(axis=0)
    names = dict.fromkeys(z.name(column) for column in shared[np.argsort(-weights)[:3]])
    return f", such as {', '.join(names)}"


def many_coefficients(for_x: Examined, for_y: Examined, z: Covariates) -> str | None:
    """Least squares on k shared columns leaves n - k independent terms, where the tests count n."""
    kept_x, kept_y = (e.selections[0] if e.is_linear else None for e in (for_x, for_y))
    if kept_x is None or kept_y is None:
        return None
    rows_x, rows_y = for_x.training_rows(), for_y.training_rows()
    free_x, free_y = 1 - (len(kept_x) + 1) / rows_x, 1 - (len(kept_y) + 1) / rows_y
    if min(len(kept_x), len(kept_y)) < 1 or min(free_x, free_y) <= 0:
        return None
    columns = set(kept_x.tolist()).intersection(kept_y.tolist())
    shared = len(columns) + 1
    ratio = (free_x + free_y - 1 + shared / max(rows_x, rows_y)) / (free_x * free_y)
    if ratio <= LARGEST_VARIANCE_RATIO or not all(e.has_free_coefficients for e in (for_x, for_y)):
        return None
    cure = "Use fewer columns, or 'post-lasso' if few of them matter."
    for name, count in Counter(map(z.name, columns)).most_common(1):
        if count > shared / 2:
            cure = f"Most are levels of {name}, so pass that column to gcm as cluster too."
    return (
        f"The fits share {shared} coefficients on {rows_y} rows, so the statistic's variance is "
        f"about {ratio:.2f} times what the test assumes. {cure} {SP1}"
    )


def overfitting(for_x: Examined, for_y: Examined) -> str | None:
    """Fit the closer of the flexible models once more, without a quarter of the rows."""
    flexible = [e for e in (for_x, for_y) if e.may_overfit]
    if not flexible or for_x.n < 8:
        return None
    examined = min(flexible, key=lambda e: size(e.residuals) / e.checked.variable.values.std())
    checked = examined.checked
    values, family = checked.variable.values, checked.variable.family
    split = cross_fit_splits(len(values), 4, values if family == "binomial" else None)[:1]
    test = split[0][1]
    # The caller did not ask for this fit, so neither its warnings nor its failure are theirs.
    with suppress(Exception), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        means = conditional_means(checked.model, checked.given, values, family, split)
        unit = size(examined.residuals)
        new, seen = (
            np.square((values - m[: len(values)])[test] / unit) for m in (means, checked.means)
        )
        gaps, ratio = new - seen, new.mean() / seen.mean()
        if ratio > LARGEST_OPTIMISM and gaps.mean() > 2 * gaps.std() / math.sqrt(len(gaps)):
            return (
                f"{checked.label} follows its own rows' noise: its squared error on rows left "
                f"out is {ratio:.2g} times that in sample. Pass cross_fit=5. {SP1}"
            )
    return None


def unseen_levels(checked: CheckedModel, z: Covariates, n: int) -> str | None:
    """A level's effect stays in both residuals if one fold has all its rows.

    In m rows it can move the statistic by m/√n standard errors.
    """
    folds = np.empty(n, dtype=int)
    for fold, (_, test) in enumerate(checked.splits):
        folds[test] = fold
    count, names = hidden_levels(z, folds)
    if count <= math.sqrt(n) / 2:
        return None
    return (
        f"In {count} of {n} rows, a fold's levels of {', '.join(names[:3])} were never seen in "
        "training, so their effects stay in both residuals. Leave out cross_fit; or, if each "
        f"level has many rows, pass cross_fit=5, which mixes them. {SP1}"
    )


def nothing_left(models: Sequence[CheckedModel], n: int, consequence: str) -> str:
    """Which fit left no residual."""
    for checked in models:
        variable = checked.variable
        if not leaves_no_residual(variable.values[:n], checked.means[:n], variable.family):
            continue
        how = "separates the two values of" if variable.family == "binomial" else "reproduces"
        cure = f" Unless z determines it, set {checked.argument}='lasso'."
        cure *= bool(checked.fitted) and str(checked.model) != "lasso"
        return f"{checked.label} {how} {variable.title} exactly, so {consequence}.{cure}"
    return f"The fits left nothing to test, so {consequence}."
