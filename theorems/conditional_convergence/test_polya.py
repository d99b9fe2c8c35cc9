"""Theorem 5: Polya's theorem, given F_n."""

import numpy as np
from scipy.stats import bernoulli, expon

from verify.checks import (
    ConditionalDistance,
    ConditionalProbability,
    bounded_by,
    control,
    exactly,
    instance,
)

from ..laws.terms import Bernoulli
from ..laws.triangular import WeightedArray, scaled_minimum, scaled_minimum_distance, signs
from ..notation import NORMAL, berry_esseen, result

POLYA = result(
    "theorem-5",
    title="Conditional Polya theorem",
    statement=r"""Let $W$ have a continuous distribution function $F$. If
    $\mathrm P(W_n \le t \mid \mathcal F_n) \to F(t)$ in probability at each $t$, then the
    convergence is uniform: $\sup_t |\mathrm P(W_n \le t \mid \mathcal F_n) - F(t)| \to 0$ in
    probability.""",
)

LADDER = (100, 400, 1600)
DISCRETE = WeightedArray(Bernoulli(0.3))
BAND = berry_esseen(DISCRETE)
HALF = exactly(1 / 2, resolution=0.03, because="The gap just beside 0 is 1/2 at every n.")


def supremum(limit, **bands):
    return ConditionalDistance("Largest gap over t, given Fₙ", to=limit, **bands)


def pointwise(limit, t, **bands):
    return ConditionalProbability(
        f"Gap at t = {t}, given Fₙ", lambda w: w <= t, to=limit.cdf(t), hypothesis=True, **bands
    )


@instance(POLYA)
def test_a_normal_limit(evidence):
    r"""$W_n$ is a standardised sum of Bernoulli(0.3) terms with weights drawn by $\mathcal F_n$.
    Its own distribution function jumps; the limit's does not."""
    evidence.check(
        lambda *args: DISCRETE(*args).standardised,
        supremum(NORMAL, within=BAND),
        pointwise(NORMAL, 0.5, within=BAND),
        n=LADDER,
    )


@instance(POLYA)
def test_an_exponential_limit(evidence):
    r"""$W_n$ is $n$ times the least of $n$ uniforms on $(0, 1/\lambda_n)$, where $\mathcal F_n$
    draws $\lambda_n$ within $n^{-1/2}$ of 1."""
    band = bounded_by(
        scaled_minimum_distance,
        resolution=0.02,
        because=r"The rate moves $e^{-t}$ by at most $|\log \lambda_n| / e$, which can be "
        "attained, and finite $n$ by at most $4 / (e^2 n)$.",
    )
    evidence.check(
        scaled_minimum,
        supremum(expon(), within=band),
        pointwise(expon(), 1, within=band),
        n=(16, 64, 256),
    )


@control(POLYA, breaks="the continuity of the limit")
def test_a_limit_with_an_atom(evidence):
    """$W_n = e/n$ with $e$ standard normal, and $W = 0$. It converges at every $t$ but 0."""
    atom = bernoulli(0)
    evidence.check(
        lambda rng, n, size, inner: rng.standard_normal((size, inner)) / n,
        supremum(atom, outside=BAND, within=HALF),
        pointwise(atom, 0.01),
        n=LADDER,
    )


@control(POLYA, breaks=r"pointwise convergence given $\mathcal F_n$")
def test_convergence_only_on_average(evidence):
    r"""$W_n = \xi |e|$, where $\mathcal F_n$ holds the fair sign $\xi$. Without the conditioning
    $W_n$ is exactly $N(0,1)$; with it, $W_n$ keeps to one side of 0."""

    def trial(rng, n, size, inner):
        return signs(rng, (size, 1)) * np.abs(rng.standard_normal((size, inner)))

    evidence.check(
        trial, supremum(NORMAL, outside=BAND, within=HALF), pointwise(NORMAL, 0), n=LADDER
    )
