"""The step of Lemma 1's proof that asks for uniform convergence."""

from verify.checks import (
    ConditionalDistance,
    ConditionalQuantileGap,
    Erratum,
    erratum,
    instance,
    tends_to,
)

from ..laws.triangular import ClippedNormal, clipped_sum
from ..notation import NORMAL, addition
from . import PROOFS_AND_REMARKS

AWAY_FROM_ATOMS = addition(
    "proof-lemma-1",
    PROOFS_AND_REMARKS,
    title="A quantile converges even if the limit has an atom elsewhere",
    label="Proof of Lemma 1",
    statement=r"""Take two points of continuity just below and above the limit's $\alpha$-quantile.
    With probability tending to 1, the conditional distribution function of $W_n$ is below $\alpha$
    at the first and above it at the second. Its $\alpha$-quantile then lies between them.""",
    erratum=Erratum(
        weight="gap",
        summary="Theorem 5 needs continuity everywhere, and the lemma may assume it at one point.",
        printed="By Theorem 5, the conditional distribution function converges uniformly.",
        correction="Use convergence at two points of continuity, one on each side of the quantile.",
        counterexample=r"""Let $W$ be the larger of 0 and a standard normal, and
        $W_n = W \pm 1/\sqrt n$. The limit is continuous and increasing at its upper quartile, but
        the largest gap between the distribution functions stays at 1/2.""",
        consequences="None. Lemma 1 stands, and the paper applies it only to normal limits.",
    ),
)

LADDER = (64, 4096, 262_144)


def shifted(rng, n, size, inner):
    return sum(clipped_sum(rng, n, size, inner))


@instance(AWAY_FROM_ATOMS)
def test_the_upper_quartile(evidence):
    r"""$W_n$ is a standardised sum of exponential terms that is cut off at 0, and is then moved by
    $\pm 1/\sqrt n$ as $\mathcal F_n$ says. Its limit has an atom at 0."""
    name = "Gap of the conditional 0.75-quantile"
    gap = ConditionalQuantileGap(name, to=NORMAL, at=0.75, within=tends_to(0))
    evidence.check(shifted, gap, n=LADDER)


@erratum(AWAY_FROM_ATOMS)
def test_the_largest_gap(evidence):
    """The same law."""
    bands = {"outside": tends_to(0), "within": tends_to(1 / 2, because="The atom is missed.")}
    gap = ConditionalDistance("Largest gap over t, given Fₙ", to=ClippedNormal(), **bands)
    evidence.check(shifted, gap, n=LADDER)
