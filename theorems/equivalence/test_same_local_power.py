"""Corollary 2: the dCRT and the GCM test have the same power against local alternatives."""

import math
from functools import partial

from verify.checks import Mean, Probability, approaching, control, instance

from ..laws.confounded import with_effect, with_noise_scaled
from ..notation import LEVEL, NORMAL, Z, rejects, result
from .laws import GAUSSIAN, NOISE
from .measures import HYPOTHESES, disagreement
from .trials import BOTH, fitted, trial

SAME_POWER = result(
    "corollary-2",
    title="The same power against local alternatives",
    statement=r"""Take null laws that meet the hypotheses of Theorem 2, and alternatives contiguous
    to them: any events whose probabilities tend to 0 under the nulls do so under the alternatives.
    Then under the alternatives the chance that the dCRT and the GCM test disagree tends to 0, and
    so does the difference between their powers.""",
    remark=r"Contiguity is meant of the laws of the whole sample of $n$ rows, not of one row.",
    uses=["theorem-2"],
)

LADDER = (100, 400, 1600)
SHIFT = 2.5
AGREEMENT = approaching(
    0,
    resolution=0.002,
    allowance=0.72,
    rate=1 / 2,
    side="upper",
    because=r"The two critical values are on average $1.31/\sqrt n$ apart, where the statistic has "
    r"density 0.28, so the tests differ with probability near $0.36/\sqrt n$.",
)
NO_DIFFERENCE = approaching(
    0,
    resolution=0.025,
    allowance=2,
    rate=1,
    because=r"The gap between the critical values is centred to order $1/\sqrt n$, which leaves "
    "order $1/n$. A pilot run put the constant below 1.",
)


def difference(run):
    return 1.0 * rejects(run.outcomes["dCRT"]) - rejects(run.outcomes["GCM test"])


power_difference = partial(
    Mean, "Power of the dCRT less that of the GCM test", difference, between=(-1, 1), kind="power"
)


def power(test, **bands):
    name = f"Power of the {test}"
    return Probability(name, lambda run: rejects(run.outcomes[test]), kind="power", **bands)


@instance(SAME_POWER)
def test_a_local_linear_effect(evidence):
    r"""$X = 2Z_1 + Z_2 + e$ and $Y = 2Z_1 - Z_2 + 2.5e/\sqrt n + f$, where $Z_1, Z_2, e, f$ are
    independent standard normals, fitted by least squares. The likelihood ratio to the law without
    the term in $e$ is asymptotically log-normal with mean 1, which gives contiguity."""

    def law(rng, n, size):
        return with_effect(GAUSSIAN(rng, n, size), SHIFT / math.sqrt(n))

    limit = approaching(
        NORMAL.sf(Z - SHIFT),
        resolution=0.026,
        allowance=6,
        rate=1,
        because="Both statistics tend to $N(2.5, 1)$. The fitted coefficients and the effect's "
        "share of the variance cost order $1/n$; a pilot run put the constant below 3.",
    )
    evidence.check(
        trial(law, fitted, BOTH),
        disagreement(within=AGREEMENT),
        power_difference(within=NO_DIFFERENCE),
        *(power(test, within=limit) for test in BOTH),
        *HYPOTHESES,
        n=LADDER,
    )


@control(SAME_POWER, breaks="contiguity")
def test_dependence_with_no_mean_covariance(evidence):
    r"""$Z = \pm 1$, $X = e$ and $Y = 0.8Ze + 0.6f$. The product $XY$ has mean 0 and variance 2.28,
    which the GCM test estimates and the dCRT takes for 1. An ordinary fixed alternative would be
    no control, since both tests would always reject."""

    def law(rng, n, size):
        draw = with_noise_scaled(NOISE(rng, n, size), 0.6)
        return with_effect(draw, 0.8 * draw.z[..., 0])

    known = approaching(
        NORMAL.sf(Z / math.sqrt(2.28)) - LEVEL,
        resolution=0.019,
        allowance=1.6,
        rate=1,
        because="The dCRT rejects whenever the GCM test does, and their powers tend to 0.138 and "
        "0.05. Both statistics are symmetric, which leaves order $1/n$.",
    )
    evidence.check(
        trial(law, fitted, BOTH),
        disagreement(outside=AGREEMENT, within=known),
        power_difference(outside=NO_DIFFERENCE),
        n=LADDER,
    )
