"""The estimator's errors shrink fast enough for hypothesis SP1."""

import pytest

from verify.checks import Probability, at_most, instance
from verify.gate.trials import BothTests, TwoSamples

from .measures import ERROR_X, ERROR_Y, NOISE_KEPT, PRODUCT, of_the_estimator

pytestmark = pytest.mark.verify_needs("estimator")

ERROR = of_the_estimator(
    "error",
    title="This estimator's errors shrink fast enough",
    label="Error of the fits",
    statement=r"""Let $E_x$ and $E_y$ be the root mean square errors, at the sample's own rows, of
    this estimator's fits of $\mathbb E[X \mid Z]$ and $\mathbb E[Y \mid Z]$. On this law
    $\sqrt n\,E_x E_y$ falls as $n$ grows.""",
    remark=r"Hypothesis SP1, on which the size of both tests rests, needs it to fall to 0.",
    limit=False,
)

NEGLIGIBLE = 0.01  # a shift of the statistic this small moves the size by 0.001


def grew(samples):
    smaller, larger = (found.error_product for found in samples)
    return (larger > smaller) & (larger > NEGLIGIBLE)


@instance(ERROR)
def test_estimation_error(evidence):
    r"""The errors are measured under the null. Then each replicate draws two independent samples,
    of $n/4$ and $n$ rows, and asks which has the larger $\sqrt n\,E_x E_y$. That needs no constant,
    so it suits parametric and nonparametric rates alike."""
    settings = evidence.settings
    evidence.check(BothTests(settings), PRODUCT, ERROR_X, ERROR_Y, NOISE_KEPT)
    falling = at_most(
        1 / 2,
        resolution=0,
        because="Of two independent values, the stochastically smaller one is the larger at most "
        "half of the time.",
    )
    growth = Probability("√n·E_x·E_y is larger than at n/4", grew, within=falling)
    evidence.check(TwoSamples(settings), growth, n=settings.ns[1:])
