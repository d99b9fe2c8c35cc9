"""Ridge regression with the kernel min(z, z'), in O(n).

That kernel is the covariance of Brownian motion, so its inverse matrix is tridiagonal and the fit
is a Kalman smoother. In that form nothing is divided by a gap, so ties and zeros need no care.
"""

import math

from verify.arrays import Floats
from verify.estimators.kernels.compiler import entry, inner

_LEAST_LOG_PENALTY = math.log(1e-12)


@entry("kernel ridge regression", lambda z, *_: 2e-5 * z.size)
def smooth_each(z: Floats, y: Floats, penalties: Floats, gains: Floats, out: Floats) -> None:
    """Fit every row of `y` on the sorted row of `z`. A penalty of NaN is replaced by the best."""
    n = z.shape[1]
    for r in range(len(z)):
        if math.isnan(penalties[r]):
            penalties[r] = _best_penalty(z[r])
        rate = 1 / (n * penalties[r])
        level = variance = previous = 0.0
        for i in range(n):
            spread = variance + rate * (z[r, i] - previous)
            gains[i] = variance / spread if spread > 0 else 0.0
            variance = spread / (1 + spread)
            level += variance * (y[r, i] - level)
            out[r, i], previous = level, z[r, i]
        for i in range(n - 1, 0, -1):
            out[r, i - 1] += gains[i] * (out[r, i] - out[r, i - 1])


@inner
def _best_penalty(z: Floats) -> float:
    """Minimise the convex bound (1/n)·Σ m²/(m + λ)² + λ, by secant steps in log λ."""
    if z[-1] == 0:
        return 1.0  # The kernel matrix is zero, and so is every fit.
    low, high = _LEAST_LOG_PENALTY, 0.0
    at, slope = -2 / 3 * math.log(8 * len(z)), -1.5  # the limits for uniform z
    value = _log_descent(z, math.exp(at))
    for _ in range(100):
        if value > 0:
            low = at
        else:
            high = at
        target = at - value / slope
        if not low <= target <= high:
            target = (low + high) / 2
        if abs(target - at) < 1e-5:
            return math.exp(target)
        reached = _log_descent(z, math.exp(target))
        slope = min((reached - value) / (target - at), -1e-9)
        at, value = target, reached
    return math.exp(at)


@inner
def _log_descent(z: Floats, penalty: float) -> float:
    """log of (2/n)·Σ m²/(m + λ)³, which is zero at the best λ, without finding any eigenvalue.

    D(s) = Σ log(1 + s·m/λ) is the sum of the filter's log(1 + spread), and the sum wanted is
    -(D'' + D'''/2)/λ at s = 1. So the filter carries three derivatives in s.
    """
    rate = 1 / (len(z) * penalty)
    v0 = v1 = v2 = v3 = previous = total = 0.0
    for i in range(len(z)):
        gap, previous = rate * (z[i] - previous), z[i]
        shrink = 1 / (1 + v0 + gap)
        a, b, c = (v1 + gap) * shrink, v2 * shrink, v3 * shrink
        total -= b - a * a + (c - 3 * a * b + 2 * a * a * a) / 2
        v0, v1 = (v0 + gap) * shrink, a * shrink
        v2, v3 = (b - 2 * a * a) * shrink, (c - 6 * a * b + 6 * a * a * a) * shrink
    return math.log(max(2 * rate * total, 1e-300))
