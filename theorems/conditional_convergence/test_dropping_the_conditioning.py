"""Lemma 5: conditional convergence in probability implies the unconditional kind."""

import numpy as np

from verify.checks import (
    ConditionalProbability,
    Probability,
    bounded_by,
    control,
    exactly,
    instance,
)

from ..notation import result

UNCONDITIONAL = result(
    "lemma-5",
    title="Dropping the conditioning",
    statement=r"""If $\mathrm P(|W_n| > \varepsilon \mid \mathcal F_n) \to 0$ in probability for
    each $\varepsilon > 0$, then $W_n \to 0$ in probability.""",
)

LADDER = (100, 400, 1600)
BAND = bounded_by(
    lambda n: 1 / np.sqrt(n) + 4 / n,
    resolution=0.02,
    because=r"The chance of an exceptional $\mathcal F_n$, which is nearly attained, plus "
    "Chebyshev's inequality for the others.",
)


def check(evidence, trial, **bands):
    evidence.check(
        trial,
        Probability("P(|Wₙ| > 1/2)", lambda w: abs(w[:, 0]) > 1 / 2, **bands),
        n=LADDER,
        block=512,
    )
    given = ConditionalProbability(
        "P(|Wₙ| > 1/2 given Fₙ)", lambda w: abs(w) > 1 / 2, hypothesis=True, replicates=256
    )
    evidence.check(trial, given, n=LADDER)


@instance(UNCONDITIONAL)
def test_a_scale_that_is_rarely_large(evidence):
    r"""Given $\mathcal F_n$, $W_n$ is centred normal. Its standard deviation is 3 with
    probability $n^{-1/2}$ and otherwise $n^{-1/2}$."""

    def trial(rng, n, size, inner=1):
        scale = np.where(rng.random((size, 1)) < n**-0.5, 3, n**-0.5)
        return scale * rng.standard_normal((size, inner))

    check(evidence, trial, within=BAND)


@control(UNCONDITIONAL, breaks="the conditional convergence")
def test_a_coin_that_the_conditioning_reveals(evidence):
    r"""$W_n$ is a fair 0 or 1, known to $\mathcal F_n$."""

    def trial(rng, n, size, inner=1):
        return np.broadcast_to(rng.integers(2, size=(size, 1)), (size, inner))

    check(
        evidence, trial, outside=BAND, within=exactly(0.5, resolution=0.03, because="A fair coin.")
    )
