"""What the weak law (Theorem 7), its corollary and the truncated law (Lemma 15) share."""

import numpy as np
from scipy.stats import cauchy, poisson

from verify.checks import approaching, bounded_by, exactly

from ..notation import NORMAL

# Sums are drawn through their exact laws, so these sizes cost no more than small ones.
LADDER = (1600, 25_600, 409_600)
HEAVY_LADDER = (10**6, 10**7, 10**8)


def chebyshev(epsilon):
    return bounded_by(
        lambda n: 4 / np.sqrt(n) / epsilon**2,
        because=r"Chebyshev's inequality: the average has variance at most $4/\sqrt n$.",
    )


def von_bahr_esseen(law, order):
    return bounded_by(
        lambda n: 2 * law.largest_moment_sum(order, n) / n**order,
        because=rf"The von Bahr-Esseen inequality for moments of order {order}, at the largest "
        "weights, followed by Markov's.",
    )


def spiky_average(rng, n, shape):
    """The centred average of n terms n·Bernoulli(1/n)."""
    return rng.binomial(n, 1 / n, shape) - 1.0


SPIKY_TAIL = approaching(
    1 - poisson.pmf(1, 1),
    resolution=0.04,
    allowance=1,
    rate=1,
    because="The average tends to a Poisson(1) variable; Le Cam's inequality gives the allowance.",
)
NORMAL_TAIL = exactly(
    2 * NORMAL.sf(1), resolution=0.04, because="The average is exactly $N(0,1)$ at every $n$."
)
CAUCHY_TAIL = exactly(
    2 * cauchy.sf(1), resolution=0.04, because="The average is standard Cauchy at every $n$."
)

WIDE_NORMAL_TERMS = r"""Independent $N(0, n)$ terms with $\delta = 2$. The left side of the
    condition is $2\sqrt{2/\pi}/\sqrt n \approx 1.596/\sqrt n$, which tends to 0. Yet the average
    is exactly $N(0,1)$, so it exceeds 1 in size with probability 0.3173 at every $n$."""


def wide_normal_average(rng, n, shape):
    """The average of n terms N(0, n), drawn through its two halves."""
    return rng.normal(0, np.sqrt(n * n / 2), (2, *shape)).sum(axis=0) / n
