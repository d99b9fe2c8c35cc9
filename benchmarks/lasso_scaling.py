"""The lasso's CPU time and peak memory at ten times the rows, or the columns.

    python benchmarks/lasso_scaling.py

Memory is what NumPy reserves during a fit; the fit touches only part of it.
"""

import time
import tracemalloc

import numpy as np
from scipy.special import expit
from threadpoolctl import threadpool_limits

from verify.estimators import Lasso

SHAPES = [(200, 400), (2000, 400), (20_000, 400), (200, 4000), (200, 40_000)]


def measure(family, n, p):
    rng = np.random.default_rng(0)
    z = rng.normal(size=(n, p))
    signal = z[:, :5].sum(axis=1) * 10 / np.sqrt(n)
    y = signal + rng.normal(size=n) if family == "gaussian" else rng.random(n) < expit(2 * signal)
    tracemalloc.start()
    start = time.process_time()
    Lasso(family).fit(z, y)
    seconds, peak = time.process_time() - start, tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds * 1e3, peak / 1e6, z.nbytes / 1e6


def main():
    Lasso().fit(np.eye(20), np.arange(20))  # loads the compiled code
    print("family        n × p         ms  peak MB  data MB")
    for family in ("gaussian", "binomial"):
        for n, p in SHAPES:
            milliseconds, peak, data = measure(family, n, p)
            print(f"{family} {n:6} × {p:<6}{milliseconds:6.0f}{peak:9.0f}{data:9.1f}")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
