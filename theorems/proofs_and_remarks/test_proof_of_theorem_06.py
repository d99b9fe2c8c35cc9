"""The first step of the proof of Theorem 6, which treats a random threshold as a fixed one."""

import math
from fractions import Fraction
from itertools import product

from hypothesis import strategies as st

from verify.checks import Erratum, Quantile, at_most, erratum, instance

from ..exact_statements.finite_spaces import RATIONALS, spaces
from ..notation import NORMAL, addition
from . import PROOFS_AND_REMARKS

THRESHOLD = addition(
    "proof-theorem-6",
    PROOFS_AND_REMARKS,
    title="A random threshold is bounded by two fixed ones",
    label="Proof of Theorem 6",
    statement=r"""Fix $t$ and $0 < \varepsilon < 1$. Let $t_-$ and $t_+$ be the least and the
    largest of the four numbers $(t \pm \varepsilon)/(1 \pm \varepsilon)$, and let $B$ be the event
    that $|a_n - 1| > \varepsilon$ or $|b_n| > \varepsilon$. With all chances given $\mathcal F_n$,
    $\mathrm P(W_n \le t_-) - \mathrm P(B) \le \mathrm P(a_n W_n + b_n \le t) \le
    \mathrm P(W_n \le t_+) + \mathrm P(B)$.""",
    limit=False,
    erratum=Erratum(
        weight="gap",
        summary=r"The first inequality needs $a_n$ and $b_n$ to be known given $\mathcal F_n$.",
        printed=r"""The error of $W_n$'s conditional distribution function at the random point
        $(t - b_n)/a_n$ is bounded by its largest error at a fixed point.""",
        correction=r"""Bound the event between two with fixed thresholds, where $a_n$ and $b_n$ are
        within $\varepsilon$ of their limits, and then let $\varepsilon$ fall.""",
        counterexample=r"""Let $\mathcal F_n$ be trivial, $W_n = W$ standard normal, $a_n = 1$,
        $b_n = W/\sqrt n$ and $t = 1$. The bound is 0, but the left side is almost surely
        positive.""",
        consequences="None. Theorem 6 stands, and the repair does not need a continuous limit.",
    ),
)

NEAR_ZERO = RATIONALS.map(lambda value: value / 8)


def is_between(case):
    (space, w, excess, b), t, epsilon = case
    ends = [(t + i * epsilon) / (1 + j * epsilon) for i, j in product((-1, 1), repeat=2)]
    rows = list(zip(w, excess, b, strict=True))
    chances = (
        space.given(each <= min(ends) for each in w),
        space.given((1 + more) * each + shift <= t for each, more, shift in rows),
        space.given(each <= max(ends) for each in w),
        space.given(max(abs(more), abs(shift)) > epsilon for _, more, shift in rows),
    )
    return all(low - off <= at <= high + off for low, at, high, off in zip(*chances, strict=True))


@instance(THRESHOLD)
def test_finite_spaces(evidence):
    r"""Spaces of up to eight outcomes with a random partition, in rational arithmetic. $a_n$ and
    $b_n$ may depend on everything."""
    epsilons = st.sampled_from([Fraction(k, 8) for k in range(1, 8)])
    cases = st.tuples(spaces(RATIONALS, NEAR_ZERO, NEAR_ZERO), RATIONALS, epsilons)
    evidence.check_exactly("The chance lies between its two bounds", is_between, cases)


@erratum(THRESHOLD)
def test_a_shift_that_follows_the_variable(evidence):
    r"""$W_n = W$ is standard normal, $\mathcal F_n$ is trivial, $a_n = 1$, $b_n = W/\sqrt n$ and
    $t = 1$. The right side is 0. The chance on the left is $\Phi(1/(1 + n^{-1/2}))$."""

    def left_side(rng, n, size):
        threshold = 1 - rng.standard_normal(size) / math.sqrt(n)
        return abs(NORMAL.cdf(1 / (1 + n**-0.5)) - NORMAL.cdf(threshold))

    bound = at_most(0, resolution=0.001, because="$W_n$ has exactly the limit's law.")
    evidence.check(left_side, Quantile("Left side, median", outside=bound), n=(4, 16, 64))
