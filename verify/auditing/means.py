"""Fits of E[x|z] and E[y|z], from a lasso to a forest. z is standardised throughout."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from sklearn.ensemble import ExtraTreesRegressor

from verify.arrays import Floats, Ints
from verify.auditing.dependence import Dependence
from verify.auditing.terms import LENT_HURDLE, Response, Terms, choose_for_both, squared_scores
from verify.estimators.families import FAMILIES
from verify.methods.inputs.variables import Variable
from verify.methods.models import Lassos, conditional_means

VARIED = 0.3  # a standard deviation, over the mean, below which the two links hardly differ
FOREST_HURDLE, PATTERN_HURDLE = 3.0**2, 2.0**2
TREES, LEAF, MOST_FOR_A_TREE = 30, 5, (2000, 30)  # the last is rows and columns


@dataclass(frozen=True)
class FittedMean:
    values: Floats
    family: str
    index: Floats  # the linear predictor
    selected: Ints
    extra: Floats  # the terms beside the selected columns
    dependence: Dependence
    unseen: Floats | None = None  # the index out of sample, if it has a nonlinear part of its own

    @property
    def mean(self) -> Floats:
        return FAMILIES[self.family].inverse_link(self.index)

    @property
    def size(self) -> int:
        return len(self.selected) + self.extra.shape[1]

    @property
    def residuals(self) -> Floats:
        """Enlarged for the degrees of freedom that the fit used."""
        n = len(self.values)
        return (self.values - self.mean) * math.sqrt(n / max(n - 1 - self.size, n / 4))

    def score(self, term: Floats, *base: Floats) -> float:
        """The squared t statistic of one term, beside the `base` columns."""
        column = standardised(term)[:, None]
        scores = squared_scores(column, self.values, np.transpose(base), self.family)
        return (scores / self.dependence.design_effects(column)).item()

    def refitted(self, z: Floats, more: Floats) -> Self:
        """Fit again with further terms, and do not shrink those."""
        if not more.size:
            return self
        extra = np.hstack([self.extra, more])
        coef = Lassos(np.hstack([z, extra])).fit("lasso", self.values, self.family).coef
        coef = coef[: z.shape[1]]
        mean = conditional_means(
            "glm", np.column_stack([z @ coef, extra]), self.values, self.family
        )
        return replace(self, index=self.link(mean), selected=np.flatnonzero(coef), extra=extra)

    def link(self, mean: Floats) -> Floats:
        family, edge = FAMILIES[self.family], 1e-9 * np.ptp(self.values)
        return family.link(np.clip(mean, family.support[0] + edge, family.support[1] - edge))


@dataclass(frozen=True)
class Ranked:
    """z's columns and their names, with the most promising first."""

    columns: Floats
    names: list[str]

    @classmethod
    def of(cls, z: Floats, names: Sequence[str], fits: Sequence[FittedMean]) -> Self:
        relevance = np.max([np.abs(standardised(fit.values) @ z) for fit in fits], axis=0)
        order = np.argsort(-relevance, kind="stable")
        return cls(z[:, order], [names[j] for j in order])

    def with_fits(self, fits: Sequence[FittedMean]) -> tuple[Floats, list[str]]:
        """A fit that combines columns counts as one more: a wrong link bends along it."""
        more = {
            f"the fit of {name}": standardised(fit.index)
            for name, fit in zip("xy", fits, strict=True)
            if fit.size > 1
        }
        return np.column_stack([*more.values(), self.columns]), [*more, *self.names]


def constant_fit(values: Floats, family: str = "gaussian") -> FittedMean:
    n, index = len(values), FAMILIES[family].link(np.full(len(values), values.mean()))
    return FittedMean(values, family, index, np.empty(0, int), np.empty((n, 0)), Dependence(n))


def linear_fit(lassos: Lassos, z: Floats, variable: Variable) -> FittedMean:
    """A variable that is never negative gets a log link, if that fits better than a line."""
    values, families = variable.values, [variable.family]
    if (
        variable.family == "gaussian"
        and values.min() >= 0
        and values.std() > VARIED * values.mean()
    ):
        families.append("poisson")
    fits = []
    for family in families:
        lasso = lassos.fit("lasso", values, family)
        index = lasso.linear_predictor(z)
        fits.append(replace(constant_fit(values, family), index=index, selected=lasso.selected))
    if len(fits) == 1:
        return fits[0]
    least, deviance = 0.01 * values.mean(), FAMILIES["poisson"].deviance
    return min(fits, key=lambda fit: deviance(values, fit.mean.clip(least)).sum())


def shared_fits(linear: Sequence[FittedMean], z: Floats) -> list[FittedMean] | None:
    """Let one variable follow the other's fit, if it is seen to.

    A fit holds some of its own variable's noise. That variable is therefore held fixed, so that a
    real link between x and y is not taken for confounding.
    """
    scores = [
        other.score(lead.index, lead.values)
        for lead, other in zip(linear, linear[::-1], strict=True)
    ]
    if max(scores) < LENT_HURDLE:
        return None
    fits, lead = list(linear), int(np.argmax(scores))
    fits[1 - lead] = fits[1 - lead].refitted(z, linear[lead].index[:, None])
    return fits


def curved_fits(
    linear: Sequence[FittedMean], z: Floats, ranked: Ranked
) -> tuple[list[FittedMean], str]:
    """The fits with whatever nonlinear terms they need, and those terms in words."""
    terms = Terms.of(*ranked.with_fits(linear))
    n, p = z.shape
    used = np.arange(p) if p <= n / 5 else np.union1d(linear[0].selected, linear[1].selected)
    responses = [Response(f.values, f.index[:, None], f.family, f.dependence) for f in linear]
    chosen, predictions = choose_for_both(terms.beyond(z[:, used]), responses)
    fits = [
        replace(
            fit.refitted(z, terms.values[:, own]), unseen=None if mean is None else fit.link(mean)
        )
        for fit, own, mean in zip(linear, chosen, predictions, strict=True)
    ]
    return _with_shared_patterns(fits, linear, z), terms.in_words(chosen)


def forest_fits(
    linear: Sequence[FittedMean], curved: Sequence[FittedMean], z: Floats, ranked: Ranked
) -> list[FittedMean] | None:
    """The curved fits plus what a forest finds, if that predicts x or y better out of sample."""
    columns = ranked.with_fits(linear)[0][:, : MOST_FOR_A_TREE[1]]
    fits = [_with_forest(*pair, z, columns) for pair in zip(linear, curved, strict=True)]
    if all(new is old for new, old in zip(fits, curved, strict=True)):
        return None
    return _with_shared_patterns(fits, linear, z)


def _with_forest(linear: FittedMean, curved: FittedMean, z: Floats, columns: Floats) -> FittedMean:
    splits, left = linear.dependence.splits(), standardised(linear.residuals)
    rows = min(MOST_FOR_A_TREE[0], *(len(left[train]) for train, _ in splits))
    forest = ExtraTreesRegressor(
        TREES, min_samples_leaf=LEAF, bootstrap=True, max_samples=rows, random_state=0
    )
    unseen = conditional_means(forest, columns, left, "gaussian", splits)
    rivals = linear.index, curved.index if curved.unseen is None else curved.unseen
    if unseen @ left <= 0 or linear.score(unseen, *rivals) < FOREST_HURDLE:
        return curved
    # The folds' forests disagree from row to row, in a way that no test could learn.
    smoothed = conditional_means(forest, columns, unseen, "gaussian")
    both = conditional_means("glm", np.transpose([unseen, *rivals]), linear.values, linear.family)
    return replace(curved.refitted(z, smoothed[:, None]), unseen=linear.link(both))


def _with_shared_patterns(
    fits: Sequence[FittedMean], linear: Sequence[FittedMean], z: Floats
) -> list[FittedMean]:
    """Offer each variable the whole nonlinear part of the other's fit, as one term.

    Confounding that is faint in one variable shows best along the pattern that is clear in the
    other. It is judged out of sample, where it holds none of a real link between x and y.
    """
    shared = list(fits)
    for own, other in ((0, 1), (1, 0)):
        unseen, lines = fits[other].unseen, (linear[own].index, linear[other].index)
        if unseen is not None and linear[own].score(unseen, *lines) > PATTERN_HURDLE:
            shared[own] = fits[own].refitted(z, (fits[other].index - lines[1])[:, None])
    return shared


def standardised(values: Floats) -> Floats:
    return (values - values.mean()) / values.std() if np.ptp(values) else np.zeros(len(values))
