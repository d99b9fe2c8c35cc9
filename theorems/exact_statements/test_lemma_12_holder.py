"""Lemma 12: Hölder's inequality, given F."""

import math
from fractions import Fraction
from operator import eq, le, mul

from hypothesis import strategies as st

from verify.checks import control, instance

from ..laws.finite import exact_power
from ..laws.uniform_power import moment
from ..notation import result
from .continuous_law import INEQUALITY, LADDER, check_inequality, known, ratio, simulated
from .finite_spaces import COIN, POSITIVE, RATIONALS, SMALL_INTEGERS, everywhere, spaces

HOLDER = result(
    "lemma-12",
    ref="lem:cond_holder",
    title="Conditional Hölder inequality",
    statement=r"""Let $q_1, q_2 > 1$ with $1/q_1 + 1/q_2 = 1$, and let $|W_1|^{q_1}$ and
    $|W_2|^{q_2}$ have finite means. For every $\sigma$-algebra $\mathcal F$, almost surely
    $\mathrm E[|W_1 W_2| \mid \mathcal F] \le \mathrm E[|W_1|^{q_1} \mid \mathcal F]^{1/q_1} \,
    \mathrm E[|W_2|^{q_2} \mid \mathcal F]^{1/q_2}$.""",
    hypotheses={
        "Conjugate exponents": "$1/q_1 + 1/q_2 = 1$.",
        "Finite moments": "Without them, the right side may be infinite and say nothing.",
    },
    limit=False,
)

EXACT = "E[|W₁W₂| | F] ≤ the product of the norms given F"


def sides(space, w_1, w_2, q_1, q_2):
    """Both sides, raised to a whole power that clears the roots."""
    k = math.lcm(q_1.numerator, q_2.numerator)

    def norm(w, q):
        moments = space.given(exact_power(abs(value), q) for value in w)
        return [exact_power(each, k / q) for each in moments]

    return norm(map(mul, w_1, w_2), Fraction(1)), map(mul, norm(w_1, q_1), norm(w_2, q_2))


@st.composite
def cases(draw, proportional):
    """With 1/q₁ : 1/q₂ = a : b, |W₁| is an a-th power and |W₂| a b-th, so all stays rational."""
    a, b = draw(SMALL_INTEGERS), draw(SMALL_INTEGERS)
    space, u, v = draw(spaces(RATIONALS, RATIONALS))
    if proportional:
        factors = draw(st.tuples(POSITIVE, POSITIVE, POSITIVE))
        v = [factors[cell] * root for cell, root in zip(space.cells, u, strict=True)]
    w_1, w_2 = ([r * abs(r) ** (k - 1) for r in roots] for roots, k in ((u, a), (v, b)))
    return space, w_1, w_2, Fraction(a + b, a), Fraction(a + b, b)


def powers_of_w(second, q_1, q_2):
    """The trial and the exact ratio for W₁ = W and W₂ = W ** second."""

    def right(a):
        return moment(a, q_1) ** (1 / q_1) * moment(a, second * q_2) ** (1 / q_2)

    trial = simulated(lambda w: (w * w**second).mean(axis=1), right)
    return trial, lambda a: moment(a, 1 + second) / right(a)


@instance(HOLDER)
def test_finite_spaces(evidence):
    """Spaces of up to eight outcomes with a random partition, in rational arithmetic, with
    conjugate exponents from 5/4 to 5."""
    evidence.check_exactly(EXACT, everywhere(le, sides), cases(proportional=False))
    evidence.check_exactly(
        "Equality when F fixes the ratio of |W₁|^q₁ to |W₂|^q₂",
        everywhere(eq, sides),
        cases(proportional=True),
        examples=100,
    )


@instance(HOLDER)
def test_continuous_law(evidence):
    r"""$W_1 = W_2 = U^A$ for a uniform $U$, where $\mathcal F$ holds $A$, uniform on $(1, 3)$, with
    exponents 3 and 3/2. The left side comes from $n$ draws given $A$ and the right side is exact.
    Taking $W_2 = W_1^2$ instead gives equality."""
    check_inequality(evidence, *powers_of_w(1, 3, 3 / 2))
    trial, exact_ratio = powers_of_w(2, 3, 3 / 2)
    equality = ratio("The ratio in the case of equality", within=known(exact_ratio))
    evidence.check(trial, equality, n=LADDER)


@control(HOLDER, breaks="Conjugate exponents")
def test_exponents_that_are_too_small(evidence):
    r"""$q_1 = q_2 = 3/2$, whose reciprocals add up to 4/3. $W_1 = W_2$ is a fair coin's indicator,
    and then the continuous law's $U^A$."""
    q = Fraction(3, 2)
    evidence.check_exactly(EXACT, everywhere(le, sides), [(COIN, (0, 1), (0, 1), q, q)])
    trial, exact_ratio = powers_of_w(1, 3 / 2, 3 / 2)
    evidence.check(trial, ratio(outside=INEQUALITY, within=known(exact_ratio)), n=LADDER)
