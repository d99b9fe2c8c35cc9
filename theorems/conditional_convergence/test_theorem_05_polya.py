"""Theorem 5: Polya's theorem, given F_n."""

import numpy as np
from scipy.stats import bernoulli, expon, uniform

from verify.checks import (
    ConditionalDistance,
    ConditionalProbability,
    bounded_by,
    control,
    instance,
    tends_to,
)

from ..laws.terms import Bernoulli
from ..laws.triangular import (
    WeightedArray,
    one_sided_normal,
    scaled_minimum,
    scaled_minimum_distance,
)
from ..named_hypotheses import (
    broken,
)
from ..notation import NORMAL, result
from ..pictures import along_n, distribution_functions
from . import families

POLYA = result(
    "theorem-5",
    ref="thm:cond_polya",
    title="Conditional Polya theorem",
    figure="test_a_normal_limit",
    statement=r"""Let $W$ have a continuous distribution function $F$. If
    $\mathrm P(W_n \le t \mid \mathcal F_n) \to F(t)$ in probability at each $t$, then the
    convergence is uniform: $\sup_t |\mathrm P(W_n \le t \mid \mathcal F_n) - F(t)| \to 0$ in
    probability.""",
    hypotheses={
        "Pointwise convergence": r"The conditional distribution function converges at each $t$.",
        "Continuity": "The limit's distribution function is continuous.",
    },
)

LADDER = (100, 1600, 25_600)
STALLS = {
    "outside": tends_to(0),
    "within": tends_to(1 / 2, because="The gap just beside 0 is 1/2 at every n."),
}


def supremum(limit, name="Largest gap over t, given Fₙ", **bands):
    return ConditionalDistance(name, to=limit, **bands)


def pointwise(limit, t):
    return ConditionalProbability(
        f"Gap at t = {t}, given Fₙ",
        lambda w: w <= t,
        to=limit.cdf(t),
        hypothesis="Pointwise convergence",
        within=tends_to(0),
    )


def check_limit(evidence, trial, limit, points):
    hypotheses = [pointwise(limit, t) for t in points]
    evidence.check(trial, supremum(limit, within=tends_to(0)), *hypotheses, n=LADDER)


@instance(POLYA)
def test_a_normal_limit(evidence):
    r"""$W_n$ is a standardised sum of Bernoulli(0.3) terms with weights drawn by $\mathcal F_n$.
    Its own distribution function jumps; the limit's does not."""
    law = WeightedArray(Bernoulli(0.3), Bernoulli(0.3))
    check_limit(evidence, lambda *args: law(*args).standardised, NORMAL, points=(-1, 0.5))

    def staircases(n):
        rows = evidence.sample(law, n=n, size=3, inner=4000).standardised
        return distribution_functions(rows, NORMAL, "N(0,1)", np.linspace(-3, 3, 241))

    caption = r"""The distribution function of a standardised sum of weighted Bernoulli(0.3) terms,
    from 4,000 sums given each of three draws of the weights. The theorem is about the largest gap
    between a staircase and the limit."""
    words = {"caption": caption, "x_label": "t", "y_label": "P(Wₙ ≤ t | Fₙ)"}
    evidence.show(along_n((4, 16, 256), staircases, **words))


@instance(POLYA)
def test_an_exponential_limit(evidence):
    r"""$W_n$ is $n$ times the least of $n$ uniforms on $(0, 1/\lambda_n)$, where $\mathcal F_n$
    draws $\lambda_n$ within $n^{-1/2}$ of 1."""
    check_limit(evidence, scaled_minimum, expon(), points=(0.2, 1))
    band = bounded_by(
        scaled_minimum_distance,
        resolution=0.02,
        because=r"The rate moves $e^{-t}$ by at most $|\log \lambda_n| / e$, which can be "
        "attained, and finite $n$ by at most $4 / (e^2 n)$.",
    )
    bounded = supremum(expon(), "Largest gap over t, against its bound", within=band)
    evidence.check(scaled_minimum, bounded, n=(16, 64, 256))


@instance(POLYA)
def test_a_search_over_bootstraps(evidence):
    r"""$\mathcal F_n$ is a sample, and $W_n$ a statistic of a resample from it. A central limit
    theorem gives convergence at each $t$, and uniformity is what the theorem adds."""
    evidence.search(
        families.BOOTSTRAPS,
        supremum(uniform(), within=tends_to(0)),
        pointwise(uniform(), 0.9),
        n=families.START,
        up_to=families.LARGEST_N // 100,
        worst=1,
        examples=60,
        family=rf"""The standardised mean, with its normal limit, and Pearson's statistic, with its
        $\chi^2$ limit. {families.FEW_VALUES_IN_WORDS}""",
    )


@instance(POLYA)
def test_a_search_over_approximations(evidence):
    """A limit with faults that vanish, mapped through its distribution function. Such laws converge
    by construction; they try limits and kinds of fault that the bootstrap does not give."""
    evidence.search(
        families.approximations(),
        supremum(uniform(), within=tends_to(0)),
        pointwise(uniform(), 0.9),
        n=families.START,
        up_to=families.LARGEST_N,
        worst=2,
        examples=30,
        family=r"""Six continuous limits, among them skewed and heavy-tailed ones and two with
        unbounded densities. $W_n$ is rounded to a lattice, moved by $\mathcal F_n$ and rarely
        replaced by $n$, by amounts that fall as $n^{-1/2}$ to $1/n$.""",
    )


@control(POLYA, breaks="Continuity")
def test_a_limit_with_an_atom(evidence):
    """$W_n = e/n$ with $e$ standard normal, and $W = 0$. It converges at every $t$ but 0."""
    atom = bernoulli(0)
    evidence.check(
        lambda rng, n, size, inner: rng.standard_normal((size, inner)) / n,
        supremum(atom, **STALLS),
        pointwise(atom, 0.01),
        n=LADDER,
    )


@control(POLYA, breaks="Pointwise convergence")
def test_convergence_only_on_average(evidence):
    r"""$W_n = \xi |e|$, where $\mathcal F_n$ holds the fair sign $\xi$. Without the conditioning
    $W_n$ is exactly $N(0,1)$; with it, $W_n$ keeps to one side of 0."""
    at_zero = broken(pointwise(NORMAL, 0))
    evidence.check(one_sided_normal, supremum(NORMAL, **STALLS), at_zero, n=LADDER)
