"""Lemma 1: conditional convergence carries over to quantiles."""

import numpy as np
from scipy.stats import rv_continuous, weibull_max

from verify.checks import (
    ConditionalDistance,
    ConditionalQuantileGap,
    control,
    instance,
    tends_to,
)

from ..laws.triangular import one_sided_normal, scaled_minimum, signs
from ..named_hypotheses import (
    broken,
)
from ..notation import NORMAL, result

QUANTILES = result(
    "lemma-1",
    ref="lem:conditional-convergence-to-quantile",
    title="Conditional quantiles converge",
    statement=r"""Let the law of $W_n$ given $\mathcal F_n$ tend in probability to that of $W$. If
    the distribution function of $W$ is continuous and strictly increasing at its
    $\alpha$-quantile, then the $\alpha$-quantile of $W_n$ given $\mathcal F_n$ tends to that
    quantile in probability.""",
    hypotheses={
        "Convergence": r"The law of $W_n$ given $\mathcal F_n$ tends to that of $W$.",
        "Continuity": "The limit's distribution function is continuous at the quantile.",
        "Strict increase": "It is strictly increasing there.",
    },
    uses=["theorem-5", "lemma-10", "lemma-13", "lemma-14"],
)

LADDER = (64, 4096, 262_144)
LIMIT = weibull_max(1)


def name(level):
    return f"Gap of the conditional {level}-quantile"


def convergence(limit):
    name = "Kolmogorov distance, given Fₙ"
    return ConditionalDistance(name, to=limit, within=tends_to(0), hypothesis="Convergence")


class TwoPieces(rv_continuous):
    """Uniform on [0, 1] and [2, 3]."""

    def _cdf(self, x):
        return (np.clip(x, 0, 1) + np.clip(x - 2, 0, 1)) / 2

    def _pdf(self, x):
        return ((x <= 1) | (x >= 2)) / 2

    def _ppf(self, q):
        return 2 * q + (q > 1 / 2)


@instance(QUANTILES)
def test_a_scaled_minimum(evidence):
    r"""$-W_n$ is $n$ times the least of $n$ uniforms on $(0, 1/\lambda_n)$, where $\mathcal F_n$
    draws $\lambda_n$ within $n^{-1/2}$ of 1. The limit is minus a standard exponential."""
    gaps = [
        ConditionalQuantileGap(name(level), to=LIMIT, at=level, within=tends_to(0))
        for level in (0.5, 0.75, 0.95)
    ]
    evidence.check(lambda *args: -scaled_minimum(*args), *gaps, convergence(LIMIT), n=LADDER)


@control(QUANTILES, breaks="Strict increase")
def test_a_limit_that_is_flat_at_its_median(evidence):
    r"""$W$ is uniform on $[0,1] \cup [2,3]$, with median 1. $W_n$ puts mass
    $(1 + \xi n^{-1/4})/2$ on the first piece, where $\mathcal F_n$ holds the fair sign $\xi$. Its
    median is near 1 half the time and near 2 otherwise."""

    def trial(rng, n, size, inner):
        mass = (1 + signs(rng, (size, 1)) * n**-0.25) / 2
        return rng.random((size, inner)) + 2 * (rng.random((size, inner)) > mass)

    limit = TwoPieces(a=0, b=3)
    gap = ConditionalQuantileGap(name(0.5), to=limit, at=0.5, outside=tends_to(0))
    evidence.check(trial, gap, n=(16, 256, 4096))
    evidence.check(trial, convergence(limit), n=(10**4, 10**6, 10**9))


@control(QUANTILES, breaks="Convergence")
def test_convergence_only_on_average(evidence):
    r"""$W_n = \xi |e|$, where $\mathcal F_n$ holds the fair sign $\xi$. It is standard normal only
    when pooled."""
    known = tends_to(NORMAL.ppf(0.75), because="The median of $|e|$.")
    gap = ConditionalQuantileGap(name(0.5), to=NORMAL, at=0.5, outside=tends_to(0), within=known)
    evidence.check(one_sided_normal, gap, broken(convergence(NORMAL)), n=LADDER)
