"""Quantities that several results of this folder share."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import ndtri

from verify.arrays import Floats
from verify.checks import Probability, Vanishing, tends_to
from verify.laws import Draw
from verify.methods.gcm import gcm_variance
from verify.methods.mx2 import dcrt_variance
from verify.methods.outcome import Outcome

from ..notation import LEVEL, rejects
from .trials import AnalysedDraw

SMALL = (10, 40, 160)  # for sizes, which need tens of thousands of replicates
MEDIUM = (25, 100, 400)
LARGE = (100, 400, 6400)  # for continuous gaps, which need hundreds
LARGEST = (100, 1600, 25600)

AT_THE_LEVEL = tends_to(LEVEL)
SAME_SCORES = tends_to(
    0,
    because=r"A test's score is $\Phi^{-1}(1 - p)$ for its p-value $p$. Where the GCM test's has a "
    "continuous limit and this gap vanishes, the two tests come to agree at every level.",
)
ORACLE_SCORE = tends_to(
    0,
    because=r"A test's score is $\Phi^{-1}(1 - p)$ for its p-value $p$. The oracle knows the true "
    r"mean and variance of $X$, so its score tends to $N(0,1)$ by the ordinary central limit "
    "theorem. If this gap vanishes, the dCRT's size tends to the level, whatever the level.",
)


def size(test: str = "dCRT", level: float = LEVEL, **options: Any) -> Probability:
    name = f"Size of the {test}" + ("" if level == LEVEL else f" at level {level}")
    return Probability(name, lambda run: run.outcomes[test].pvalue <= level, kind="size", **options)


def disagreement(**options: Any) -> Probability:
    def differ(run: AnalysedDraw) -> Any:
        return rejects(run.outcomes["dCRT"]) != rejects(run.outcomes["GCM test"])

    name = "Disagreement of the dCRT and the GCM test"
    return Probability(name, differ, kind="disagreement", **options)


def variance_ratio(run: AnalysedDraw) -> Floats:
    return dcrt_variance(run.fit) / gcm_variance(run.fit.r_x * run.fit.r_y)


def ratio_gap(**bands: Any) -> Vanishing:
    return Vanishing("Variance ratio − 1", lambda run: variance_ratio(run) - 1, **bands)


def score(outcome: Outcome) -> Floats:
    """The p-value on the normal scale, where a size of 0.058 for 0.05 is a gap of 0.07."""
    return -ndtri(np.minimum(outcome.pvalue, 1 - 1e-15))


def score_gap(first: str = "dCRT", second: str = "GCM test", **bands: Any) -> Vanishing:
    def gap(run: AnalysedDraw) -> Floats:
        return score(run.outcomes[first]) - score(run.outcomes[second])

    return Vanishing(f"Score of the {first} less that of the {second}", gap, **bands)


def oracle_score(draw: Draw, weights: Floats) -> Floats:
    """Σ weights·(X - E[X|Z]) over its standard deviation given Y and Z, which fix the weights.

    It calls nothing of the tests, so a fault in them cannot cancel. Weights that are all 0 give 0,
    where the tests have the p-value 1, so such a sample counts as a large gap.
    """
    total = np.vecdot(draw.x - draw.mean_x, weights)
    variance = np.vecdot(draw.variance_x * weights, weights)
    return total / np.sqrt(np.where(variance == 0, 1, variance))


def from_oracle(run: AnalysedDraw) -> Floats:
    return score(run.outcomes["dCRT"]) - oracle_score(run.draw, run.fit.r_y)


def oracle_gap(of: Callable[[Any], Floats] = from_oracle, **bands: Any) -> Vanishing:
    return Vanishing("Score of the dCRT less that of the oracle", of, **bands)
