"""Lemma 5: conditional convergence in probability implies the unconditional kind."""

import numpy as np

from verify.checks import ConditionalProbability, Vanishing, control, instance, tends_to

from ..notation import result

UNCONDITIONAL = result(
    "lemma-5",
    ref="lem:conditional-convergence-to-unconditional",
    title="Dropping the conditioning",
    statement=r"""If $\mathrm P(|W_n| > \varepsilon \mid \mathcal F_n) \to 0$ in probability for
    each $\varepsilon > 0$, then $W_n \to 0$ in probability.""",
    hypotheses={"Convergence": r"$W_n \to 0$ in probability given $\mathcal F_n$."},
)

LADDER = (256, 16_384, 1_048_576)


def variable(**bands):
    return Vanishing("Wₙ", lambda w: w[:, 0], **bands)


def conditional_tail(**bands):
    name = "P(|Wₙ| > 0.01 given Fₙ)"
    return ConditionalProbability(name, lambda w: abs(w) > 0.01, hypothesis="Convergence", **bands)


@instance(UNCONDITIONAL)
def test_a_scale_that_is_rarely_large(evidence):
    r"""Given $\mathcal F_n$, $W_n$ is centred normal. Its standard deviation is 3 with
    probability $n^{-1/2}$ and otherwise $n^{-1/2}$."""

    def trial(rng, n, size, inner=1):
        scale = np.where(rng.random((size, 1)) < n**-0.5, 3, n**-0.5)
        return scale * rng.standard_normal((size, inner))

    evidence.check(trial, variable(within=tends_to(0)), n=LADDER, block=512)
    evidence.check(trial, conditional_tail(within=tends_to(0)), n=LADDER)


@control(UNCONDITIONAL, breaks="Convergence")
def test_a_coin_that_the_conditioning_reveals(evidence):
    r"""$W_n$ is a fair 0 or 1, known to $\mathcal F_n$."""

    def trial(rng, n, size, inner=1):
        return np.broadcast_to(rng.integers(2, size=(size, 1)), (size, inner))

    known = tends_to(1 / 2, because="A fair coin.")
    evidence.check(trial, variable(outside=tends_to(0), within=known), n=LADDER, block=512)
    evidence.check(trial, conditional_tail(outside=tends_to(0)), n=LADDER)
