"""An inequality at every n: split conformal prediction covers."""

import math
from functools import partial

import numpy as np

from verify.checks import Claim, Probability, at_least, control, instance

CONFORMAL = Claim(
    id="conformal",
    title="Split conformal prediction covers",
    statement=r"""Take the $\lceil 0.9(n + 1) \rceil$-th smallest of $n$ calibration scores. A new
    score that is exchangeable with them is at most that with probability at least 0.9.""",
    limit=False,  # it holds at each n
)
BAND = at_least(0.9, resolution=0.005, because="The new score's rank is uniform.")


def covered(rng, n, size, added=1):
    scores = abs(rng.standard_t(3, (size, n + 1)))
    rank = math.ceil(0.9 * (n + added))
    return scores[:, -1] <= np.sort(scores[:, :-1])[:, rank - 1]


@instance(CONFORMAL)
def test_heavy_tailed_errors(evidence):
    """The scores are the sizes of errors that follow Student's law with 3 degrees of freedom."""
    evidence.check(covered, Probability("Coverage", kind="coverage", within=BAND), n=(10, 20, 40))


@control(CONFORMAL, breaks="the added one")
def test_the_plain_quantile(evidence):
    r"""The same scores, with the rank $\lceil 0.9n \rceil$."""
    coverage = Probability("Coverage", kind="coverage", outside=BAND)
    evidence.check(partial(covered, added=0), coverage, n=(10, 20, 40))
