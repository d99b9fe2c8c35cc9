"""Lemma 2: a vanishing conditional mean makes a nonnegative variable vanish."""

import numpy as np

from verify.checks import Probability, Vanishing, bounded_by, control, instance, tends_to

from ..laws.triangular import signs
from ..named_hypotheses import (
    broken,
    vanishes,
)
from ..notation import result

VANISHING_MEAN = result(
    "lemma-2",
    ref="lem:conditional-expectation-to-unconditional",
    title="From a conditional mean to convergence in probability",
    statement=r"""If $W_n \ge 0$ and $\mathrm E[W_n \mid \mathcal F_n] \to 0$ in probability, then
    $W_n \to 0$ in probability.""",
    hypotheses={
        "No negative values": r"$W_n \ge 0$.",
        "Vanishing mean": r"$\mathrm E[W_n \mid \mathcal F_n] \to 0$ in probability.",
    },
)

LADDER = (256, 4096, 65_536)
MEAN = vanishes("Vanishing mean", "E[Wₙ | Fₙ]", lambda drawn: drawn["mean"])


def variable(**bands):
    return Vanishing("Wₙ", lambda drawn: drawn["w"], **bands)


@instance(VANISHING_MEAN)
def test_a_mean_that_diverges(evidence):
    r"""Given $\mathcal F_n$, $W_n$ is exponential. Its mean is $n$ with probability $n^{-1/2}$
    and otherwise $n^{-1/2}$, so $\mathrm E W_n \to \infty$."""

    def trial(rng, n, size):
        mean = np.where(rng.random(size) < n**-0.5, n, n**-0.5)
        return {"mean": mean, "w": rng.exponential(mean)}

    markov = bounded_by(
        lambda n: 3 / np.sqrt(n),
        because=r"Markov's inequality given $\mathcal F_n$, capped at 1 and then averaged: "
        r"$\mathrm E \min(1, 2\,\mathrm E[W_n \mid \mathcal F_n]) \le 3/\sqrt n$.",
    )
    tail = Probability("P(Wₙ > 1/2)", lambda drawn: drawn["w"] > 1 / 2, within=markov)
    evidence.check(trial, variable(within=tends_to(0)), tail, MEAN, n=LADDER, block=512)


@control(VANISHING_MEAN, breaks="No negative values")
def test_a_fair_sign(evidence):
    r"""$W_n = \pm 1$, independent of $\mathcal F_n$, so its conditional mean is 0."""
    evidence.check(
        lambda rng, n, size: {"mean": np.zeros(size), "w": signs(rng, size)},
        variable(outside=tends_to(0), within=tends_to(1, because="$|W_n| = 1$.")),
        MEAN,
        n=LADDER,
        block=512,
    )


@control(VANISHING_MEAN, breaks="Vanishing mean")
def test_a_mean_that_stays_one_time_in_five(evidence):
    r"""Given $\mathcal F_n$, $W_n$ is exponential. Its mean is 1 with probability 1/5, and
    otherwise $n^{-1/2}$."""

    def trial(rng, n, size):
        mean = np.where(rng.random(size) < 1 / 5, 1, n**-0.5)
        return {"mean": mean, "w": rng.exponential(mean)}

    evidence.check(trial, variable(outside=tends_to(0)), broken(MEAN), n=LADDER, block=512)
