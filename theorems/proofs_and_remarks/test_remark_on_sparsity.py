"""The discussion's remark on how sparse two linear models must be for the lasso to meet SP1."""

import math

import pytest

from verify.checks import Quantile, big_o, control, falls_as, instance
from verify.laws import GeneralisedLinear, LinearVariable

from ..equivalence.measures import ORACLE_SCORE, oracle_gap
from ..equivalence.trials import DCRT, trial, with_lassos
from ..named_hypotheses import ERROR_PRODUCT
from ..notation import addition
from . import PROOFS_AND_REMARKS

SPARSITY = addition(
    "remark-sparsity",
    PROOFS_AND_REMARKS,
    title="The lasso meets the condition on the errors if the models are sparse enough",
    label="Remark on sparsity",
    statement=r"""Let both means be linear in $s$ of the $p$ columns of $Z$. With lasso fits,
    $\sqrt n\, E_x E_y$ is of order at most $s \log p / \sqrt n$, and so vanishes if
    $s = o(\sqrt n / \log p)$.""",
    hypotheses={"Sparsity": r"$s = o(\sqrt n / \log p)$."},
    remark="""With noise of variance 1 the product falls too slowly to come near 0, so the checks
    judge its rate. They fit thousands of large lassos, and run only in the thorough profile.""",
)

pytestmark = pytest.mark.verify_profile("thorough")

LADDER = {"n": (36, 144, 576), "block": 4, "relaxed": True, "climb": False}


def lassos(active):
    def law(rng, n, size):
        variable = LinearVariable("gaussian", (1.0,) * active(n))
        return GeneralisedLinear(variable, variable, columns=5 * n // 4)(rng, n, size)

    return trial(law, with_lassos, DCRT)


def product(**band):
    return Quantile("√n·E_x·E_y, median", ERROR_PRODUCT.of, replicates=72, **band)


@instance(SPARSITY)
def test_one_coefficient(evidence):
    r"""$Z$ has $5n/4$ standard normal columns. $X$ and $Y$ are both the first column plus
    standard normal noise. The lasso fits both, with five folds. With three coefficients the rate
    sets in later, and these sample sizes do not decide it."""
    rate = big_o(lambda n: math.log(5 * n / 4) / math.sqrt(n))
    evidence.check(lassos(lambda n: 1), product(within=rate), **LADDER)


@control(SPARSITY, breaks="Sparsity")
def test_as_many_coefficients_as_the_root_of_n(evidence):
    r"""The same, with the sum of the first $\sqrt n / 2$ columns. The product does not fall, and
    the dCRT's score does not near the oracle's."""
    falls = falls_as(0.1, or_faster=True, because="The least fall that the ladder can show.")
    runs = lassos(lambda n: math.isqrt(n) // 2)
    evidence.check(runs, product(outside=falls), oracle_gap(outside=ORACLE_SCORE), **LADDER)
