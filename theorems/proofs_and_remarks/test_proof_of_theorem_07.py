"""Two steps of the proof of Theorem 7."""

from fractions import Fraction
from operator import le

from hypothesis import strategies as st

from verify.checks import Erratum, control, erratum, instance

from ..exact_statements.finite_spaces import COIN, POSITIVE, RATIONALS, everywhere, spaces
from ..laws.finite import FiniteSpace, exact_power
from ..notation import addition
from . import PROOFS_AND_REMARKS

TRUNCATION = addition(
    "proof-theorem-7-truncation",
    PROOFS_AND_REMARKS,
    title="A truncated second moment is bounded by a lower one",
    label="Proof of Theorem 7, truncation",
    statement=r"""Let $\bar W$ be $W$ set to 0 where $|W| > n$. For $0 < \delta \le 1$,
    $\mathrm E[\bar W^2 \mid \mathcal F_n] \le
    n^{1-\delta} \, \mathrm E[|\bar W|^{1+\delta} \mid \mathcal F_n]$.""",
    limit=False,
    erratum=Erratum(
        weight="slip",
        summary="One expectation has lost its conditioning.",
        printed="In the bound on the truncated second moments, the first right side is an "
        "unconditional expectation.",
        correction=r"Condition it on $\mathcal F_n$, as the next line does.",
        counterexample=r"With $n = 1$ and $W$ a fair 0 or 1 that $\mathcal F_n$ holds, the left "
        "side is 1 half the time and the right side is 1/2.",
        consequences="None.",
    ),
)
LAST_STEP = addition(
    "proof-theorem-7-last-step",
    PROOFS_AND_REMARKS,
    title="Two terms that vanish given Fₙ have a sum that does",
    label="Proof of Theorem 7, last step",
    statement=r"""With all chances given $\mathcal F_n$, $\mathrm P(|U + V| > \varepsilon) \le
    \mathrm P(|U| > \varepsilon/2) + \mathrm P(|V| > \varepsilon/2)$.""",
    limit=False,
    erratum=Erratum(
        weight="gap",
        summary="Theorem 6 is applied to a limit that is not continuous.",
        printed="The mean of the truncated part is removed by Theorem 6, with a point mass as the "
        "limit.",
        correction="Use the triangle inequality and a union bound instead.",
        counterexample="There is none, since Theorem 6 also holds without continuity.",
        consequences="None. Theorem 7 stands.",
    ),
)

MOMENTS = "The truncated second moment is at most its bound"
UNION = "The chance for the sum is at most the sum of the chances"


def moments(space, roots, root_of_n, delta, *, is_conditional=True):
    """|W| and n are squares, so that δ = 1/2 stays exact."""
    kept = [root**2 * (abs(root) <= root_of_n) for root in roots]
    right = space if is_conditional else FiniteSpace(space.weights, (0,) * len(roots))
    factor = exact_power(root_of_n**2, 1 - delta)
    bound = right.given(factor * exact_power(each, 1 + delta) for each in kept)
    return space.given(each**2 for each in kept), bound


def chances(variables, epsilon, share=Fraction(1, 2)):
    space, u, v = variables
    pairs = list(zip(u, v, strict=True))
    apart = space.given(sum(abs(each) > share * epsilon for each in pair) for pair in pairs)
    return space.given(abs(sum(pair)) > epsilon for pair in pairs), apart


@instance(TRUNCATION)
def test_truncation_on_finite_spaces(evidence):
    r"""Spaces of up to eight outcomes with a random partition, in rational arithmetic, with
    $\delta = 1/2$ or 1."""
    deltas = st.sampled_from([Fraction(1, 2), Fraction(1)])
    cases = st.tuples(spaces(RATIONALS), st.integers(1, 4), deltas)
    holds = everywhere(le, lambda variable, *rest: moments(*variable, *rest))
    evidence.check_exactly(MOMENTS, holds, cases)


@erratum(TRUNCATION)
def test_a_coin_that_the_conditioning_reveals(evidence):
    r"""$n = 1$, and $W$ is a fair 0 or 1 that $\mathcal F_n$ holds."""
    printed = everywhere(le, lambda *case: moments(*case, is_conditional=False))
    case = FiniteSpace((1, 1), cells=(0, 1)), (0, 1), 1, Fraction(1, 2)
    evidence.check_exactly(MOMENTS, printed, [case])


@instance(LAST_STEP)
def test_sums_on_finite_spaces(evidence):
    """Spaces of up to eight outcomes with a random partition, in rational arithmetic."""
    cases = st.tuples(spaces(RATIONALS, RATIONALS), POSITIVE)
    evidence.check_exactly(UNION, everywhere(le, chances), cases)


@control(LAST_STEP, breaks=r"the halving of $\varepsilon$")
def test_a_threshold_that_is_not_halved(evidence):
    r"""$U = V$ is a fair sign, and $\varepsilon = 1$."""
    evidence.check_exactly(UNION, everywhere(le, chances), [((COIN, (-1, 1), (-1, 1)), 1, 1)])
