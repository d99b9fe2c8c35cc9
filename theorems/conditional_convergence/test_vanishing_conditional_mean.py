"""Lemma 2: a vanishing conditional mean makes a nonnegative variable vanish."""

import numpy as np

from verify.checks import Probability, bounded_by, control, exactly, instance

from ..laws.triangular import signs
from ..notation import result

VANISHING_MEAN = result(
    "lemma-2",
    title="From a conditional mean to convergence in probability",
    statement=r"""If $W_n \ge 0$ and $\mathrm E[W_n \mid \mathcal F_n] \to 0$ in probability, then
    $W_n \to 0$ in probability.""",
)

LADDER = (256, 1024, 4096)
BAND = bounded_by(
    lambda n: 3 / np.sqrt(n),
    because=r"Markov's inequality given $\mathcal F_n$, capped at 1 and then averaged: "
    r"$\mathrm E \min(1, 2\,\mathrm E[W_n \mid \mathcal F_n]) \le 3/\sqrt n$.",
)


def check(evidence, trial, **bands):
    evidence.check(
        trial,
        Probability("P(|Wₙ| > 1/2)", lambda drawn: abs(drawn["w"]) > 1 / 2, **bands),
        Probability("P(E[Wₙ | Fₙ] > 0.1)", lambda drawn: drawn["mean"] > 0.1, hypothesis=True),
        n=LADDER,
        block=512,
    )


@instance(VANISHING_MEAN)
def test_a_mean_that_diverges(evidence):
    r"""Given $\mathcal F_n$, $W_n$ is exponential. Its mean is $n$ with probability $n^{-1/2}$
    and otherwise $n^{-1/2}$, so $\mathrm E W_n \to \infty$."""

    def trial(rng, n, size):
        mean = np.where(rng.random(size) < n**-0.5, n, n**-0.5)
        return {"mean": mean, "w": rng.exponential(mean)}

    check(evidence, trial, within=BAND)


@control(VANISHING_MEAN, breaks=r"$W_n \ge 0$")
def test_a_fair_sign(evidence):
    r"""$W_n = \pm 1$, independent of $\mathcal F_n$, so its conditional mean is 0."""
    check(
        evidence,
        lambda rng, n, size: {"mean": np.zeros(size), "w": signs(rng, size)},
        outside=BAND,
        within=exactly(1, resolution=0.02, because="$|W_n| = 1$."),
    )
