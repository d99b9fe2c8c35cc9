"""Time and memory of the seven headline results and of the whole suite.

Machines differ, so each time is also given in units of a plain NumPy job from the same run.
`--against` runs each job on an earlier commit too, and gives the ratio of the CPU times.
"""

import argparse
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np
from runs import ROOT, earlier_copy, only, run_theorems

HEADLINE = [f"theorem-{number}" for number in (1, 2, 3, 5, 6, 7, 8)]
# These call every compiled kernel, so that no job is timed while it compiles.
WARM_UP = only("definitions", "invariance", "corollary-4")


def plain_numpy_seconds() -> float:
    """CPU time for 16,000 GCM statistics at n = 1600, with a straight line fitted to each side."""
    rng, started = np.random.default_rng(0), time.process_time()
    for _ in range(160):
        z, e, f = rng.standard_normal((3, 100, 1600))
        z -= z.mean(axis=1, keepdims=True)
        products = np.ones_like(z)
        for response in (z + e, z + f):
            slope = (z * response).sum(axis=1, keepdims=True) / (z * z).sum(axis=1, keepdims=True)
            products *= response - response.mean(axis=1, keepdims=True) - slope * z
        _ = 40 * products.mean(axis=1) / products.std(axis=1)
    return time.process_time() - started


def main() -> int:
    jobs = {
        "headline": only(*HEADLINE),
        "no-search": ["-k", "not search"],
        "standard": [],
        "thorough": ["--verify-profile=thorough"],
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--job", action="append", choices=jobs, help="default: all but the last")
    parser.add_argument("--out", type=Path, help="keep the last job's report here")
    parser.add_argument("--against", metavar="COMMIT", help="such as the last release")
    args = parser.parse_args()

    unit, status = plain_numpy_seconds(), 0
    print(f"plain NumPy job: {unit:.1f} s")
    print("job       code     checks  failed  wall s  CPU s  CPU/unit  peak MB")
    with ExitStack() as stack:
        earlier = [args.against] if args.against else []
        roots = {c: stack.enter_context(earlier_copy(c)) for c in earlier} | {"this": ROOT}
        for root in roots.values():
            run_theorems("-n", "2", *WARM_UP, root=root)
        for name in args.job or list(jobs)[:-1]:
            cpu = {}
            for code, root in roots.items():
                run = run_theorems("-n", "2", *jobs[name], root=root, out=args.out)
                cpu[code], status = run.cpu_seconds, status or run.status
                print(
                    f"{name:9} {code:8} {len(run.checks):6} {len(run.failed):7} {run.seconds:7.0f} "
                    f"{cpu[code]:6.0f} {cpu[code] / unit:9.1f} {run.peak_megabytes:8.0f}",
                    flush=True,
                )
            for commit in earlier:
                print(f"{name} takes {cpu['this'] / cpu[commit]:.2f} of the CPU time of {commit}")
    return status


if __name__ == "__main__":
    raise SystemExit(main())
