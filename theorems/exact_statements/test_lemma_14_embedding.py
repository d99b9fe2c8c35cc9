"""Lemma 14: the rows of a triangular array fit on one probability space."""

import math

import numpy as np
from hypothesis import strategies as st
from scipy.integrate import quad

from verify.checks import Probability, Quantile, Vanishing, bounded_by, control, instance, tends_to

from ..laws.finite import FiniteSpace, Product
from ..laws.uniform_power import draw_exponents, draw_given, moment, tail, upper_quartile
from ..notation import result
from .finite_spaces import COIN, RATIONALS, spaces

EMBEDDING = result(
    "lemma-14",
    ref="lem:embedding",
    title="Embedding in a single probability space",
    statement=r"""For each $n$, let integrable variables $W_{1n}, W_{2n}, \dots$ and a
    $\sigma$-algebra $\mathcal F_n$ live on a probability space of their own. Then one space
    carries copies of all of them, such that for each $n$ the variables and their expectations
    given $\mathcal F_n$ keep their joint law.""",
    hypotheses={"Finite means": "Without them, the expectations would have no meaning."},
    limit=False,
    remark=r"The proof takes the product of the spaces and reads row $n$ off coordinate $n$. That "
    "construction is what is checked here, on products of two or three factors.",
)

EXACT = "The variables and their conditional means keep their joint law"
LADDER = (160, 640, 2560)


def law_with_means(space, variables):
    return space.joint_law(*variables, *map(space.given, variables))


def keeps_the_law(rows, shift=0):
    """Each row, conditioned on the coordinate `shift` places on from its own."""
    product = Product([space for space, *_ in rows])
    for k, (space, *variables) in enumerate(rows):
        lifted = [product.lift(k, variable) for variable in variables]
        embedded = product.knowing((k + shift) % len(rows))
        if law_with_means(embedded, lifted) != law_with_means(space, variables):
            return False
    return True


def on_the_product(known):
    """Draw a point, then average the first row's W over n points that agree with it on the
    exponent of coordinate `known`. The second row's U is left out, since W does not involve it."""

    def trial(rng, n, size):
        point = [draw_exponents(rng, size) for _ in range(2)]
        others = [draw_exponents(rng, size * n) for _ in range(2)]
        others[known] = np.repeat(point[known], n)
        return {
            "w": draw_given(rng, point[0], 1)[:, 0],
            "embedded": draw_given(rng, others[0], 1).reshape(size, n).mean(axis=1),
            "original": moment(point[0], 1),
        }

    return trial


def difference(drawn):
    return abs(drawn["embedded"] - drawn["original"])


def gap(**bands):
    name = "|E[W | F] on the product − on its own space|"
    return Quantile(name, difference, level=0.75, **bands)


NO_GAP = bounded_by(
    lambda n: 1 / math.sqrt(n),
    because="Chebyshev's inequality, for an average of $n$ draws with variance at most 1/4.",
)


@instance(EMBEDDING)
def test_finite_spaces(evidence):
    """Products of two or three spaces in rational arithmetic. Each has up to four outcomes, a
    random partition and two variables."""
    rows = st.lists(spaces(RATIONALS, RATIONALS, outcomes=4), min_size=2, max_size=3)
    evidence.check_exactly(EXACT, keeps_the_law, rows, examples=100)


@instance(EMBEDDING)
def test_continuous_law(evidence):
    r"""Two spaces, each with $W = U^A$ for a uniform $U$ and a $\sigma$-algebra that holds $A$,
    uniform on $(1, 3)$. On their product the conditional mean is simulated from $n$ draws; on the
    original space it is $1/(1 + A)$."""
    band = tends_to(
        quad(tail, 1, 2, args=(1 / 2,))[0] / 2,
        because=r"On the original space the event is $W \ge 1/2$ with $A \le 2$.",
    )
    joint = Probability(
        "P(W ≥ 1/2 and E[W | F] ≥ 1/3) on the product",
        lambda d: (d["w"] >= 1 / 2) & (d["embedded"] >= 1 / 3),
        within=band,
    )
    closes = Vanishing("Gap between the conditional means", difference, within=tends_to(0))
    evidence.check(on_the_product(known=0), gap(within=NO_GAP), closes, n=LADDER)
    evidence.check(on_the_product(known=0), joint, n=(16, 64, 256))


@control(EMBEDDING, breaks="the construction, by conditioning on another row's coordinate")
def test_the_wrong_coordinate(evidence):
    r"""A fair coin that its $\sigma$-algebra reveals, and then the continuous law. The other
    coordinate says nothing about $W$, so the conditional mean collapses to $\mathrm E W$, which
    for the continuous law is $\frac12 \log 2$."""
    rows = [(FiniteSpace((1, 1), cells=(0, 1)), (0, 1)), (COIN, (0, 0))]
    evidence.check_exactly(EXACT, lambda case: keeps_the_law(case, shift=1), [rows])
    wrong = tends_to(
        upper_quartile(lambda a: abs(math.log(2) / 2 - moment(a, 1))),
        because=r"The upper quartile of $|\mathrm E W - \mathrm E[W \mid A]|$.",
    )
    evidence.check(on_the_product(known=1), gap(outside=NO_GAP, within=wrong), n=LADDER)
