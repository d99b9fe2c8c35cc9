"""Lemma 4: Jensen's inequality, given F."""

from operator import eq, le
from typing import NamedTuple

import numpy as np
from hypothesis import strategies as st

from verify.checks import control, instance

from ..laws.uniform_power import moment
from ..notation import result
from .continuous_law import INEQUALITY, LADDER, check_inequality, known, ratio, simulated
from .finite_spaces import COIN, POSITIVE, RATIONALS, everywhere, spaces

JENSEN = result(
    "lemma-4",
    ref="lem:conditional-jensen",
    title="Conditional Jensen inequality",
    statement=r"""If $\phi$ is convex and both $W$ and $\phi(W)$ have finite means, then for every
    $\sigma$-algebra $\mathcal F$, almost surely
    $\phi(\mathrm E[W \mid \mathcal F]) \le \mathrm E[\phi(W) \mid \mathcal F]$.""",
    hypotheses={
        "Convexity": r"$\phi$ is convex.",
        "Finite means": "Without them, the two sides would have no meaning.",
    },
    limit=False,
)

EXACT = "φ(E[W | F]) ≤ E[φ(W) | F]"


class Curve(NamedTuple):
    """curvature·w² plus the highest of some lines: convex unless the curvature is negative."""

    curvature: object
    lines: list

    def __call__(self, w):
        return self.curvature * w**2 + max(a + b * w for a, b in self.lines)


def curves(curvature, most_lines):
    lines = st.lists(st.tuples(RATIONALS, RATIONALS), min_size=1, max_size=most_lines)
    return st.builds(Curve, curvature, lines)


def sides(variable, phi):
    space, w = variable
    return map(phi, space.given(w)), space.given(map(phi, w))


def equal_just_where_constant(case):
    (space, w), _ = case
    values = {cell: set() for cell in space.cells}
    for cell, value in zip(space.cells, w, strict=True):
        values[cell].add(value)
    return list(map(eq, *sides(*case))) == [len(values[cell]) == 1 for cell in space.cells]


@instance(JENSEN)
def test_finite_spaces(evidence):
    r"""Spaces of up to eight outcomes with a random partition, in rational arithmetic. Each
    $\phi$ is the highest of a few lines, plus a multiple of $w^2$ that may be 0."""
    variables, flat = spaces(RATIONALS), st.just(0)
    evidence.check_exactly(
        EXACT, everywhere(le, sides), st.tuples(variables, curves(flat | POSITIVE, 3))
    )
    evidence.check_exactly(
        "Equality when φ is a line",
        everywhere(eq, sides),
        st.tuples(variables, curves(flat, 1)),
        examples=100,
    )
    evidence.check_exactly(
        "For a strictly convex φ, equality just where F fixes W",
        equal_just_where_constant,
        st.tuples(variables, curves(POSITIVE, 3)),
        examples=100,
    )


@instance(JENSEN)
def test_continuous_law(evidence):
    r"""$W = U^A$ for a uniform $U$, where $\mathcal F$ holds $A$, uniform on $(1, 3)$, and
    $\phi(w) = w^2$. The left side comes from $n$ draws given $A$ and the right side is exact."""
    trial = simulated(lambda w: w.mean(axis=1) ** 2, lambda a: moment(a, 2))
    check_inequality(evidence, trial, lambda a: moment(a, 1) ** 2 / moment(a, 2))


@control(JENSEN, breaks="Convexity")
def test_a_concave_function(evidence):
    r"""A fair sign with $\phi(w) = -w^2$, and the continuous law with $\phi(w) = \sqrt w$."""
    evidence.check_exactly(EXACT, everywhere(le, sides), [((COIN, (-1, 1)), Curve(-1, [(0, 0)]))])
    trial = simulated(lambda w: np.sqrt(w.mean(axis=1)), lambda a: moment(a, 1 / 2))
    wrong = known(lambda a: np.sqrt(moment(a, 1)) / moment(a, 1 / 2))
    evidence.check(trial, ratio(outside=INEQUALITY, within=wrong), n=LADDER)
