"""Lemma 11: Markov's inequality, given F."""

from fractions import Fraction
from operator import eq, le

from hypothesis import strategies as st

from verify.checks import Erratum, erratum, instance

from ..laws.finite import exact_power
from ..laws.uniform_power import moment, tail
from ..notation import result
from .continuous_law import DRAWS, INEQUALITY, check_inequality, ratio, simulated
from .finite_spaces import COIN, POSITIVE, RATIONALS, SMALL_INTEGERS, everywhere, spaces

MARKOV = result(
    "lemma-11",
    ref="lem:cond_markov",
    title="Conditional Markov inequality",
    statement=r"""Let $q > 0$ and $\mathrm E|W|^q < \infty$. For every $\sigma$-algebra
    $\mathcal F$ and every $\epsilon > 0$, almost surely
    $\mathrm P(|W| \ge \epsilon \mid \mathcal F) \le
    \mathrm E[|W|^q \mid \mathcal F] / \epsilon^q$.""",
    hypotheses={
        "Positive threshold": r"$\epsilon > 0$.",
        "Finite moment": "Without it, the right side may be infinite and say nothing.",
    },
    limit=False,
    erratum=Erratum(
        weight="slip",
        summary=r"The threshold $\epsilon$ must be positive.",
        printed=r"The inequality is stated for any $\epsilon$.",
        correction=r"Require $\epsilon > 0$.",
        counterexample=r"For a fair sign $W$, $q = 2$ and $\epsilon = -2$, the left side is 1 and "
        "the right side is 1/4.",
        consequences="None. The proofs apply the lemma only with positive thresholds.",
    ),
)

EXACT = "P(|W| ≥ ε | F) ≤ E[|W|^q | F] ÷ ε^q"


def sides(space, w, epsilon, q):
    moments = space.given(exact_power(abs(value), q) for value in w)
    chances = space.given(abs(value) >= epsilon for value in w)
    return chances, [each / exact_power(epsilon, q) for each in moments]


@st.composite
def cases(draw, multiples):
    """W is ε times a multiple. Both are perfect powers, so that a fractional q stays exact."""
    q = Fraction(draw(SMALL_INTEGERS), draw(SMALL_INTEGERS))
    epsilon = draw(POSITIVE) ** q.denominator
    space, roots = draw(spaces(multiples))
    return space, [epsilon * root * abs(root) ** (q.denominator - 1) for root in roots], epsilon, q


def trial(epsilon):
    return simulated(lambda w: (w >= epsilon).mean(axis=1), lambda a: moment(a, 2) / epsilon**2)


@instance(MARKOV)
def test_finite_spaces(evidence):
    """Spaces of up to eight outcomes with a random partition, in rational arithmetic, with whole
    and fractional $q$ from 1/4 to 4."""
    evidence.check_exactly(EXACT, everywhere(le, sides), cases(RATIONALS))
    evidence.check_exactly(
        "Equality when |W| is 0 or ε",
        everywhere(eq, sides),
        cases(st.integers(-1, 1)),
        examples=100,
    )


@instance(MARKOV)
def test_continuous_law(evidence):
    r"""$W = U^A$ for a uniform $U$, where $\mathcal F$ holds $A$, uniform on $(1, 3)$, with $q = 2$
    and $\epsilon = 0.6$. The left side comes from $n$ draws given $A$ and the right side is
    exact."""
    check_inequality(evidence, trial(0.6), lambda a: tail(a, 0.6) * 0.6**2 / moment(a, 2))


@erratum(MARKOV, breaks="Positive threshold")
def test_a_negative_threshold(evidence):
    r"""$q = 2$ and $\epsilon = -2$, for a fair sign and for the continuous law."""
    evidence.check_exactly(EXACT, everywhere(le, sides), [(COIN, (-1, 1), -2, 2)])
    evidence.check(trial(-2), ratio(outside=INEQUALITY), n=DRAWS)
