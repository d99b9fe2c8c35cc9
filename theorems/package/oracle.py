"""What the checks through the public functions share: how to call them, and an oracle.

The oracle is the test that knows the true law. It shares no code with `verify`. Under the null its
statistic is standard normal in the limit. A test whose normal score stays close to it has the right
size at every level, and a few hundred replicates show that. P-values would not do: two that differ
by 0.05 are as far apart as the level itself.
"""

import math
from functools import partial

import numpy as np
import pytest
from scipy.special import ndtri

import verify
from verify.arrays import Floats
from verify.checks import Vanishing, tends_to

# Among thousands of small sound samples, a few look doubtful by chance.
WITHOUT_WARNINGS = pytest.mark.filterwarnings("ignore::verify.ValidityWarning")

# On a coarse lattice it resamples after all, and unseeded resamples would not repeat.
LIMITING = {"n_resamples": math.inf, "rng": 0}
TOP = 51_200
exact_dcrt = partial(verify.dcrt, **LIMITING)

SAME_SCORE = tends_to(
    0,
    because=r"A p-value's normal score is $\Phi^{-1}(1 - p)$, or $\Phi^{-1}(1 - p/2)$ if it is "
    "two-sided. Where it nears the oracle's, the size tends to the level, whatever the level.",
)
GAP = Vanishing("Normal score less that under the true law", within=SAME_SCORE, replicates=72)


def normal_score(pvalue: float, alternative: str) -> float:
    return float(-ndtri(min(pvalue / (2 if alternative == "two-sided" else 1), 1 - 1e-15)))


def gap_from_oracle(result, r_x: Floats, r_y: Floats, variance_x: Floats | float) -> float:
    """From a test's result, the true residuals, and the true variance of X given Z."""
    statistic = r_x @ r_y / np.sqrt(np.sum(variance_x * r_y**2))
    scores = {"greater": statistic, "less": -statistic, "two-sided": abs(statistic)}
    return normal_score(result.pvalue, result.alternative) - scores[result.alternative]
