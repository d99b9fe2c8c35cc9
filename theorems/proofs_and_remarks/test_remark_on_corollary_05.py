"""The remark that Corollary 5 assumes less than Corollary 3."""

from dataclasses import replace

from verify.checks import Erratum, Quantile, erratum, instance, tends_to

from ..equivalence.laws import HETEROSKEDASTIC
from ..equivalence.measures import LARGE
from ..equivalence.trials import trial, with_truth
from ..laws.wild_stratum import wild_stratum
from ..named_hypotheses import HYPOTHESES, LYAPUNOV_1, NDG2, SP1, SP2, VARIANCE_GAP, broken, ndg1
from ..notation import addition
from ..resampling.second_set import LADDER
from . import PROOFS_AND_REMARKS

NEITHER_IS_WEAKER = addition(
    "remark-corollary-5",
    PROOFS_AND_REMARKS,
    title="Corollary 5 covers some laws that Corollary 3 does not",
    label="Remark on Corollary 5",
    statement="""Corollary 5 does not need the fitted variance of $X$ to be consistent, as Corollary
    3 does. It needs Lyap-1 instead, so neither set of hypotheses implies the other.""",
    erratum=Erratum(
        weight="remark",
        summary="The hypotheses of Corollary 5 are not weaker than those of Corollary 3.",
        printed="The text after Corollary 5 calls them weaker.",
        correction="They drop variance consistency but add Lyap-1, so neither set is the weaker.",
        counterexample=r"""On a tenth of the rows, let the fit for $Y$ be off by
        $b = n^{\log \log n}$, and let $X$ be Bernoulli with the known mean $1/(n b^2)$. Corollary
        3 applies, but the sum in Lyap-1 diverges for every $\delta$.""",
        consequences="None.",
    ),
)


def granted(*quantities):
    return [replace(each, hypothesis=True) for each in quantities]


@instance(NEITHER_IS_WEAKER)
def test_a_pooled_variance(evidence):
    r"""$Z = \pm 1$, and $X$ and $Y$ are uniform with known means and variance $1 + 0.8Z$. Every $X$
    is resampled with variance 1."""
    stays = tends_to(-0.64, because=r"The limit is $1 - \mathrm E[v_x v_y]$.")
    evidence.check(
        trial(HETEROSKEDASTIC, lambda draw: with_truth(draw, variance_x=1.0)),
        Quantile(f"{VARIANCE_GAP.name}, median", VARIANCE_GAP.of, within=stays),
        *granted(*SP1, *SP2, ndg1(lambda run: run.fit), NDG2, LYAPUNOV_1),
        n=LARGE,
    )


@erratum(NEITHER_IS_WEAKER)
def test_a_wild_stratum(evidence):
    """The law that meets only the second set of assumptions in Theorem 9."""
    diverges = replace(broken(LYAPUNOV_1), hypothesis=False)
    evidence.check(wild_stratum, diverges, *granted(*HYPOTHESES), n=LADDER)
