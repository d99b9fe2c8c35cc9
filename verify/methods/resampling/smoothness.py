"""Whether a weighted sum of counts is smooth enough for a formula that treats it as continuous.

Lattice weights, a few dominant terms and a total near the edge of the support all make the tail
a staircase, and all show as a characteristic function that stays large away from zero. At
frequency θ its modulus is at most exp(-D), where D = Σ v·(1 - cos θw) and v are the variances
under the tilted law. That puts a ripple of relative size about 2·exp(-D)·hazard/θ on the tail.
"""

import math

import numpy as np

from verify.arrays import Floats
from verify.lanes import each, summed
from verify.methods.resampling.compiler import inner

RIPPLE = 0.03


@inner
def is_smooth(w: Floats, variances: Floats, largest: float, curvature: float, s: float) -> bool:
    """Whether the ripple at the saddlepoint s stays below RIPPLE at every frequency."""
    sd = np.sqrt(curvature)
    u = abs(s) * sd
    hazard = (u + math.sqrt(u * u + 8 / math.pi)) / 2 / sd  # The normal's, to within 6%.
    harmless = 2 * hazard / RIPPLE
    theta = math.pi / largest  # Up to here D only rises.
    while theta < harmless:
        margin = math.sqrt(_damping(theta, w, variances)) - math.sqrt(math.log(harmless / theta))
        if not margin > 0:
            return False
        # √D moves no faster than sd/√2, so the frequencies stepped over are safe too.
        theta += max(margin * math.sqrt(2), 0.25) / sd
    return math.isfinite(harmless)


@inner
def _damping(theta: float, w: Floats, variances: Floats) -> float:
    """D(θ) to within 1%, by a polynomial for the sine, which vectorises."""
    total, turns = 0.0, theta / (2 * math.pi)
    for i in each(len(w)):
        phase = turns * w[i]
        angle = math.pi * (phase - np.rint(phase))
        sine = angle * (1 + angle * angle * (0.00761 * angle * angle - 0.16605))
        total += variances[i] * sine * sine
    return 2 * summed(total)
