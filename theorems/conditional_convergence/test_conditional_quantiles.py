"""Lemma 1: conditional convergence carries over to quantiles."""

import numpy as np
from scipy.stats import weibull_max

from verify.checks import (
    ConditionalDistance,
    ConditionalQuantileGap,
    ConditionalValue,
    control,
    instance,
    tends_to,
)

from ..laws.triangular import scaled_minimum, signs
from ..notation import result

QUANTILES = result(
    "lemma-1",
    title="Conditional quantiles converge",
    statement=r"""Let the law of $W_n$ given $\mathcal F_n$ tend in probability to that of $W$. If
    the distribution function of $W$ is continuous and strictly increasing at its
    $\alpha$-quantile, then the $\alpha$-quantile of $W_n$ given $\mathcal F_n$ tends to that
    quantile in probability.""",
    uses=["theorem-5", "lemma-10", "lemma-13", "lemma-14"],
)

LADDER = (64, 4096, 262_144)
LIMIT = weibull_max(1)


def name(level):
    return f"Gap of the conditional {level}-quantile"


@instance(QUANTILES)
def test_a_scaled_minimum(evidence):
    r"""$-W_n$ is $n$ times the least of $n$ uniforms on $(0, 1/\lambda_n)$, where $\mathcal F_n$
    draws $\lambda_n$ within $n^{-1/2}$ of 1. The limit is minus a standard exponential."""
    gaps = [
        ConditionalQuantileGap(name(level), to=LIMIT, at=level, within=tends_to(0))
        for level in (0.5, 0.75, 0.95)
    ]
    distance = ConditionalDistance(
        "Kolmogorov distance, given Fₙ", to=LIMIT, within=tends_to(0), hypothesis=True
    )
    evidence.check(lambda *args: -scaled_minimum(*args), *gaps, distance, n=LADDER)


@control(QUANTILES, breaks="strict increase at the quantile")
def test_a_limit_that_is_flat_at_its_median(evidence):
    r"""$W$ is uniform on $[0,1] \cup [2,3]$, with median 1. $W_n$ puts mass $1/2 + \xi/n$ on the
    first piece, where $\mathcal F_n$ holds the fair sign $\xi$. Its median, which is known exactly,
    is near 1 half the time and near 2 otherwise."""

    def gap(rng, n, size):
        mass = 1 / 2 + signs(rng, size) / n
        return np.where(mass >= 1 / 2, 1 / 2 / mass, 2 + (1 / 2 - mass) / (1 - mass)) - 1

    known = tends_to(1 / 2, because="The gap tends to 1 half the time, and to 0 otherwise.")
    quantity = ConditionalValue(name(0.5), kind="quantile", outside=tends_to(0), within=known)
    evidence.check(gap, quantity, n=LADDER, block=512)
