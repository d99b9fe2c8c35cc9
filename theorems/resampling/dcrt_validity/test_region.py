"""The dCRT's validity for every law of Y in a region, and not only for those that are drawn."""

import numpy as np

from verify.checks import Observations, instance
from verify.methods.dcrt import dcrt_test
from verify.methods.fit import Fit

from ...notation import LEVEL
from .statement import VALIDITY, valid_at, validity


def two_strata(rng, n, size, first, second):
    mean = np.repeat([-1.0, 1.0], n // 2)
    x, y = rng.normal(mean, 1, (size, n)), 1.0 * np.hstack([first, second])
    return dcrt_test(Fit(x, y, mean, 0.0, 1.0), "greater", n_resamples=19, rng=rng)


@instance(VALIDITY)
def test_every_law_of_a_binary_response(evidence):
    """Every law of a binary response

    $Z$ is $-1$ in the first half of the rows and 1 in the second, and $X$ is $N(Z, 1)$. $Y$ is
    binary, with its own event rate in each half. The fit for $Y$ is 0, and there are 19 resamples.
    """
    half = Observations("bernoulli", between=(0.05, 0.95), count=lambda n: n // 2)
    valid = validity(LEVEL, within=valid_at(LEVEL))
    evidence.certify(two_strata, valid, n=6, region={"first": half, "second": half})
