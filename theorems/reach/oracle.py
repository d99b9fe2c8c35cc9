"""The test that knows the true law. It shares no code with `verify`.

Under the null its p-value is uniform in the limit. So a test whose p-value stays close to it has
the right size at every level, and a few hundred replicates show that.
"""

import numpy as np
from scipy.special import ndtr

from verify.arrays import Floats
from verify.checks import Vanishing

GAP = Vanishing("Gap from the p-value under the true law", replicates=72)


def oracle_pvalue(r_x: Floats, r_y: Floats, variance_x: Floats | float, alternative: str) -> float:
    """From the true residuals, and the true variance of X given Z."""
    statistic = r_x @ r_y / np.sqrt(np.sum(variance_x * r_y**2))
    upper, lower = float(ndtr(-statistic)), float(ndtr(statistic))
    return {"greater": upper, "less": lower, "two-sided": 2 * min(upper, lower)}[alternative]
