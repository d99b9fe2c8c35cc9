"""Tails of S = Σ (X - mean)·w for Bernoulli and Poisson X, by the Lugannani-Rice formula.

K is the cumulant generating function of S, and the saddlepoint of a total t solves K'(s) = t.
In large samples s·w is small, so K's Taylor series, found in one pass over the data, serves for
every Newton step on both tails. Otherwise the series only gives Newton's method its start.
"""

import math

import numpy as np

from verify.arrays import Floats
from verify.loops import each, summed
from verify.methods.resampling.compiler import entry, inner

# Up to this |s·w|, eight terms of the series leave a relative error near 1e-5 in the tail.
SERIES_RADIUS = 0.75

RIPPLE = 0.03


@entry("the saddlepoint formula", lambda totals, signs, weights, *_: 5e-5 * weights.size)
def saddlepoint_tails(
    totals: Floats, signs: Floats, weights: Floats, mean: Floats, binary: bool
) -> Floats:
    """P(signs[j]·S >= totals[k, j]) for each replicate k; NaN where the formula does not apply."""
    tails = np.full(totals.shape, np.nan)
    tilted = np.empty(weights.shape[1])
    for k in range(len(weights)):
        w, mu = weights[k], mean[k]
        kappa, largest = _cumulants(w, mu, binary)
        if not 0 < kappa[2] < np.inf:
            continue
        for j, sign in enumerate(signs):
            t = sign * totals[k, j]
            s, value, curvature = _solve_series(t, kappa)
            if abs(s) * largest <= SERIES_RADIUS:
                for i in range(len(w)):
                    tilted[i] = mu[i] * (1 - mu[i]) if binary else mu[i]
            else:
                start = s if s * t > 0 else t / kappa[2]
                s, value, curvature = _solve(t, start, w, mu, binary, largest, tilted)
            if not math.isfinite(s):
                # Mirrored for a two-sided test, a total may be one that S cannot reach.
                if len(signs) > 1 and _beyond_support(totals[k, j], sign, w, mu, binary):
                    tails[k, j] = 0.0
            elif is_smooth(w, tilted, largest, curvature, s):
                tails[k, j] = _lugannani_rice(sign, s, s * t - value, curvature, kappa)
    return tails


@inner
def _lugannani_rice(sign: float, s: float, rate: float, curvature: float, kappa: Floats) -> float:
    u = sign * s * np.sqrt(curvature)
    if abs(u) < 1e-4:  # At the mean the correction is 0/0; this is its limit.
        r, correction = u, -sign * kappa[3] / kappa[2] / math.sqrt(kappa[2]) / 6
    else:
        r = np.copysign(np.sqrt(2 * rate), u)
        correction = 1 / u - 1 / r
    density = math.exp(-r * r / 2) / math.sqrt(2 * math.pi)
    tail = math.erfc(r / math.sqrt(2)) / 2 + density * correction
    return tail if -1e-300 <= tail <= 1 else np.nan


@inner
def _cumulants(w: Floats, mu: Floats, binary: bool) -> tuple[Floats, float]:
    """The cumulants of S up to the eighth, by order, and an upper bound on |w|."""
    k2 = k3 = k4 = k5 = k6 = k7 = k8 = 0.0
    b = 1.0 if binary else 0.0
    for i in range(len(w)):
        # Every Poisson cumulant is the mean. Bernoulli's are polynomials in v and 1 - 2μ.
        variance, skew = mu[i] * (1 - b * mu[i]), 1 - 2 * b * mu[i]
        v, square = b * variance, w[i] * w[i]
        even, odd = variance * square, variance * square * skew * w[i]
        k2 += even
        k3 += odd
        k4 += even * square * (1 - 6 * v)
        k5 += odd * square * (1 - 12 * v)
        k6 += even * square**2 * (1 + v * (120 * v - 30))
        k7 += odd * square**2 * (1 + v * (360 * v - 60))
        k8 += even * square**3 * (1 + v * (v * (1680 - 5040 * v) - 126))
    # Without its sign bit a float orders as an integer, and an integer maximum vectorises.
    bits, top = w.view(np.int64), 0
    for i in range(len(w)):
        top = max(top, bits[i] & (2**63 - 1))
    return np.array([0.0, 0.0, k2, k3, k4, k5, k6, k7, k8]), np.int64(top).view(np.float64)


@inner
def _solve_series(t: float, kappa: Floats) -> tuple[float, float, float]:
    """The saddlepoint s with K(s) and K''(s), from the series; NaN if Newton's method fails."""
    s = t / kappa[2]
    for _ in range(20):
        value = slope = curvature = 0.0
        power = 1.0  # s^j / j!
        for j in range(len(kappa)):
            value += kappa[j] * power
            slope += kappa[j + 1] * power if j + 1 < len(kappa) else 0.0
            curvature += kappa[j + 2] * power if j + 2 < len(kappa) else 0.0
            power *= s / (j + 1)
        step = (t - slope) / curvature
        if curvature > 0 and abs(step) <= 1e-12 * abs(s):
            return s, value, curvature
        s += step
    return np.nan, np.nan, np.nan


@inner
def _solve(
    t: float, s: float, w: Floats, mu: Floats, binary: bool, largest: float, tilted: Floats
) -> tuple[float, float, float]:
    """The same from K itself, by bracketed Newton steps. Fills in the tilted variances."""
    low, high = (0.0, np.inf) if t > 0 else (-np.inf, 0.0)
    s = math.copysign(min(abs(s), 5 / largest), s)
    for _ in range(60):
        value, slope, curvature = _generating_function(s, w, mu, binary, tilted)
        step = (t - slope) / curvature
        if abs(step) <= 1e-5 * abs(s):
            return s + step, value + step * (slope + t) / 2, curvature
        low, high = (s, high) if slope < t else (low, s)
        proposal = s + math.copysign(min(abs(step), abs(s)), step)
        s = proposal if low < proposal < high else (low + high) / 2
        if not abs(s) * largest < 300:
            break
    return np.nan, np.nan, np.nan


@inner
def _generating_function(
    s: float, w: Floats, mu: Floats, binary: bool, tilted: Floats
) -> tuple[float, float, float]:
    """K(s), K'(s) and K''(s)."""
    value = slope = curvature = 0.0
    product = 1.0  # Bernoulli's logarithms are taken many at a time.
    for i in range(len(w)):
        mean = mu[i] * math.exp(s * w[i])
        if binary:
            mass = 1 - mu[i] + mean
            mean /= mass
            product *= mass
            if not 1e-100 < product < 1e100:
                value, product = value + math.log(product), 1.0
        else:
            value += mean - mu[i]
        tilted[i] = mean * (1 - mean) if binary else mean
        value -= s * w[i] * mu[i]
        slope += w[i] * (mean - mu[i])
        curvature += w[i] * w[i] * tilted[i]
    return value + math.log(product), slope, curvature


@inner
def _beyond_support(total: float, sign: float, w: Floats, mu: Floats, binary: bool) -> bool:
    """Whether sign·S always falls short of the total."""
    most = 0.0
    for i in range(len(w)):
        if sign * w[i] > 0 and mu[i] > 0:
            most += sign * w[i] if binary else np.inf
        most -= sign * w[i] * mu[i]
    return most < total


@inner
def is_smooth(w: Floats, variances: Floats, largest: float, curvature: float, s: float) -> bool:
    """Whether S is smooth enough at the saddlepoint s for a formula that treats it as continuous.

    Lattice weights, a few dominant terms and a total near the edge of the support all make the tail
    a staircase, and all show as a characteristic function that stays large away from zero. At
    frequency θ its modulus is at most exp(-D), where D = Σ v·(1 - cos θw) and v are the variances
    under the tilted law. That puts a ripple of relative size about 2·exp(-D)·hazard/θ on the tail,
    which must stay below RIPPLE at every frequency.
    """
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
