"""CPU time of a script that makes one call, just after an install and once kernels are cached.

python benchmarks/first_call.py
"""

import os
import resource
import statistics
import subprocess
import sys
import tempfile

REPEATS, TARGET = 3, 5
DATA = """
import numpy as np, verify
rng = np.random.default_rng(0)
z = rng.normal(size=(200, 5))
x, y = z[:, :3].sum(axis=1) / 2 + rng.normal(size=(2, 200))
counts = rng.poisson(3 * np.exp(z[:, 0] / 2))
"""
CALLS = [
    "gcm(x, y, z)",
    "dcrt(x > 0, y, z)",
    "dcrt(x > 0, y > 0, z)",
    "dcrt(x > 0, y, z, n_resamples=np.inf)",
    "dcrt(counts, y, z, x_family='poisson')",
    "maxway(x > 0, y, z)",
    "gcm(x > 0, y, z, cross_fit=5)",
]
COMPILE = "from verify.compiler import compile_at_once; compile_at_once()"


def seconds(code, cache):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    environment = os.environ | {"NUMBA_CACHE_DIR": cache}
    subprocess.run([sys.executable, "-W", "ignore", "-c", code], env=environment, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main():
    worst = 0
    with tempfile.TemporaryDirectory() as warm:
        everything = "\n".join([COMPILE, DATA, *(f"verify.{call}" for call in CALLS)])
        print(f"Compiling all that these calls use takes {seconds(everything, warm):.0f} s.")
        for call in CALLS:
            code, times = f"{DATA}verify.{call}", []
            for _ in range(REPEATS):
                with tempfile.TemporaryDirectory() as cold:
                    times.append((seconds(code, cold), seconds(code, warm)))
            first, later = map(statistics.median, zip(*times, strict=True))
            worst = max(worst, first / later)
            print(f"{call:40} first {first:.1f} s, later {later:.1f} s: {first / later:.1f} times")
    return int(worst > TARGET)


if __name__ == "__main__":
    raise SystemExit(main())
