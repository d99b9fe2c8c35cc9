"""Lemma 13: convergence in distribution carries over to quantiles."""

import numpy as np

from verify.checks import Distance, Quantile, control, exactly, instance, tends_to

from ..laws.terms import EXPONENTIAL
from ..notation import NORMAL, result

QUANTILES = result(
    "lemma-13",
    ref="lem:conver_quantile",
    title="Quantiles converge",
    statement=r"""If $W_n \to W$ in distribution, and the distribution function of $W$ is
    continuous and strictly increasing at its $\alpha$-quantile, then the $\alpha$-quantile of
    $W_n$ tends to that of $W$.""",
    hypotheses={
        "Convergence": r"$W_n \to W$ in distribution.",
        "Continuity": "The limit's distribution function is continuous at the quantile.",
        "Strict increase": "It is strictly increasing there.",
    },
)

LADDER = (64, 1024, 16_384)


def gap(level, limit, **bands):
    return Quantile(f"{level}-quantile less the limit's", lambda w: w - limit, level=level, **bands)


@instance(QUANTILES)
def test_a_standardised_gamma(evidence):
    """$W_n$ is the standardised sum of $n$ exponentials, and $W$ is standard normal."""
    evidence.check(
        lambda rng, n, size: (EXPONENTIAL.sums(rng, n, (size,)) - n) / np.sqrt(n),
        *(gap(level, NORMAL.ppf(level), within=tends_to(0)) for level in (0.1, 0.5, 0.95)),
        Distance("Kolmogorov distance", to=NORMAL, within=tends_to(0), hypothesis="Convergence"),
        n=LADDER,
        block=4096,
    )


@control(QUANTILES, breaks="Strict increase")
def test_a_limit_that_is_flat_at_its_median(evidence):
    r"""$W$ is uniform on $[0,1] \cup [2,3]$, with median 1. $W_n$ puts mass
    $1/2 - 1/(2n^{1/4})$ on the first piece, so its median tends to 2."""

    def trial(rng, n, size):
        return rng.random(size) + 2 * (rng.random(size) > (1 - n**-0.25) / 2)

    known = exactly(
        lambda n: 1 + 1 / (1 + n**0.25), resolution=0.03, because="The median of $W_n$, less 1."
    )
    evidence.check(trial, gap(0.5, 1, outside=tends_to(0), within=known), n=LADDER, block=4096)


@control(QUANTILES, breaks="Convergence")
def test_a_sum_that_is_scaled_wrongly(evidence):
    r"""The standardised sum of $n$ exponentials, times 1.25."""
    evidence.check(
        lambda rng, n, size: 1.25 * (EXPONENTIAL.sums(rng, n, (size,)) - n) / np.sqrt(n),
        gap(0.95, NORMAL.ppf(0.95), outside=tends_to(0)),
        Distance("Kolmogorov distance", to=NORMAL, outside=tends_to(0), hypothesis="Convergence"),
        n=LADDER,
        block=4096,
    )
