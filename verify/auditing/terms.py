"""Curves and products of z's columns, and a forward search for the few that a response needs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import NamedTuple, Self

import numpy as np
from scipy.stats import rankdata

from verify.arrays import Floats
from verify.auditing.dependence import Dependence
from verify.estimators.families import FAMILIES
from verify.methods.models import conditional_means

MOST_NUMBERS = 10**7  # held at once by the curves, and by the products
MOST_FACTORS = 30  # columns whose products are tried
MOST_CHOSEN = 12
WAVES = 8
CURVES_PER_COLUMN = WAVES + 8
# A term that the other variable needs is one hypothesis of a few, so about t > 2.5 will do.
LENT_HURDLE = 2.5**2
TERMS_NAMED = 3


class Response(NamedTuple):
    values: Floats
    base: Floats  # the columns that are in its model already
    family: str
    dependence: Dependence


@dataclass(frozen=True)
class Terms:
    """Candidates, one to a column. One is chosen if its squared t statistic clears its hurdle."""

    values: Floats
    names: tuple[str, ...]
    hurdles: Floats

    @classmethod
    def of(cls, z: Floats, names: Sequence[str], *, linear: bool = False) -> Self:
        """z is standardised, with its most promising columns first."""
        n = len(z)
        columns = list(zip(z.T, names, strict=True))
        curved = [(c, name) for c, name in columns if len(np.unique(c)) > 2]
        curved = curved[: max(1, MOST_NUMBERS // (n * CURVES_PER_COLUMN))]
        factors = columns[: min(MOST_FACTORS, math.isqrt(2 * MOST_NUMBERS // n))]
        kinds = [
            columns if linear else [],
            [(c**2, f"the square of {name}") for c, name in curved],
            [
                (a * b, f"{first} × {second}")
                for (a, first), (b, second) in combinations(factors, 2)
            ],
            [(curve, f"a curve in {name}") for c, name in curved for curve in _curves(c)],
        ]
        found = [term for kind in kinds for term in kind]
        # Bonferroni, roughly, within each kind, so that the plainer kinds come cheaper.
        hurdles = [2 * math.log(len(kinds) * len(kind)) + 2 for kind in kinds for _ in kind]
        values = np.array([term for term, _ in found]).reshape(len(found), n).T
        return cls(values, tuple(name for _, name in found), np.array(hurdles))

    def beyond(self, linear: Floats) -> Self:
        """The part of each term that these columns and a constant do not explain."""
        return replace(self, values=_residuals(self.values, _with_constant(linear)))

    def lent(self, chosen: Sequence[int]) -> Self:
        """Only the `chosen` can be taken, and more easily."""
        hurdles = np.full(len(self.names), np.inf)
        hurdles[list(chosen)] = LENT_HURDLE + 2 * math.log(len(chosen))
        return replace(self, hurdles=hurdles)

    def under(self, dependence: Dependence) -> Self:
        """Dependent noise looks like a curve in any column that is dependent too."""
        return replace(self, hurdles=self.hurdles * dependence.design_effects(self.values))

    def in_words(self, chosen: Sequence[Sequence[int]]) -> str:
        """Those that x and y share come first."""
        ranked = sorted([*chosen[0], *chosen[1]], key=lambda j: not all(j in own for own in chosen))
        words = list(dict.fromkeys(self.names[j] for j in ranked))
        more = len(words) - TERMS_NAMED
        return ", ".join(words[:TERMS_NAMED]) + (f" and {more} more" if more > 0 else "")


def choose_for_both(
    terms: Terms, responses: Sequence[Response]
) -> tuple[list[list[int]], list[Floats | None]]:
    """The terms of each response and, if it has some of its own, their predictions out of sample.

    A response keeps what the search finds only if the search predicts better out of sample. It
    then tries the other's terms, because a term that both need is what confounds.
    """
    own, predictions = [], []
    for response in responses:
        offered = terms.under(response.dependence)
        chosen = forward_search(offered, *response[:3])
        predictions.append(_better_predictions(offered, *response) if chosen else None)
        own.append([] if predictions[-1] is None else chosen)
    return [
        forward_search(terms.lent(theirs).under(r.dependence), *r[:3], ours) if theirs else ours
        for r, ours, theirs in zip(responses, own, own[::-1], strict=True)
    ], predictions


def forward_search(
    terms: Terms, response: Floats, base: Floats, family: str, start: Sequence[int] = ()
) -> list[int]:
    """Add to a GLM on `base` the term that most clears its hurdle, until none does."""
    chosen, n = list(start), len(response)
    while terms.names and len(chosen) < min(MOST_CHOSEN, n // 10):
        design = np.hstack([base, terms.values[:, chosen]])
        excess = squared_scores(terms.values, response, design, family) - terms.hurdles
        if excess.max() <= 0:
            break
        chosen.append(int(excess.argmax()))
    return chosen


def squared_scores(candidates: Floats, response: Floats, design: Floats, family: str) -> Floats:
    """For each candidate, the squared t statistic for adding it to a GLM on `design`."""
    mean = np.broadcast_to(conditional_means("glm", design, response, family), response.shape)
    root = np.sqrt(np.maximum(FAMILIES[family].variance(mean), 1e-12))
    known = root[:, None] * _with_constant(design)
    pearson, weighted = (response - mean) / root, root[:, None] * candidates
    new = _residuals(weighted, known)
    sizes, total = np.einsum("ij,ij->j", new, new), pearson @ pearson
    explained = (pearson @ new) ** 2 / np.where(sizes > 1e-9 * (root @ root), sizes, np.inf)
    if family == "binomial":
        return explained
    freedom = max(len(response) - known.shape[1] - 1, 1)
    return freedom * explained / np.maximum(total - explained, 1e-12 * total + 1e-300)


def _better_predictions(
    terms: Terms, response: Floats, base: Floats, family: str, dependence: Dependence
) -> Floats | None:
    """Cross-validate the whole search. None unless it beats the base alone."""
    means = np.empty((2, len(response)))
    for split in dependence.splits():
        train, test = split
        seen = replace(terms, values=terms.values[train])
        chosen = forward_search(seen, response[train], base[train], family)
        for mean, design in zip(
            means, (base, np.hstack([base, terms.values[:, chosen]])), strict=True
        ):
            mean[test] = conditional_means("glm", design, response, family, [split])[test]
    # One wild extrapolation should not outweigh all the other rows.
    margin = 0.5 / len(response) * np.ptp(response)
    means = means.clip(response.min() + margin, response.max() - margin)
    without, searched = FAMILIES[family].deviance(response, means).sum(axis=1)
    return means[1] if searched < without else None


def _curves(column: Floats) -> Iterator[Floats]:
    yield column**3
    for knot in np.unique(np.quantile(column, [0.25, 0.5, 0.75])):
        yield np.abs(column - knot)
        yield (column > knot).astype(float)
    rank = (rankdata(column) - 0.5) / len(column)
    for wave in range(1, WAVES + 1):
        yield np.cos(wave * np.pi * rank)


def _with_constant(columns: Floats) -> Floats:
    return np.column_stack([np.ones(len(columns)), columns])


def _residuals(values: Floats, columns: Floats) -> Floats:
    basis, spread, _ = np.linalg.svd(columns, full_matrices=False)
    basis = basis[:, spread > 1e-10 * spread[0]]
    return values - basis @ (basis.T @ values)
