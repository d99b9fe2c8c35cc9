"""What the guards against careless trials cost sound ones, and how often they speak up.

    python benchmarks/trial_guards.py [--seeds 100]

The cost is the guards' share of the CPU time within each check.
"""

import argparse
import time
from contextlib import ExitStack
from unittest.mock import patch

import numpy as np
from scipy import stats

from verify.checks import Claim, Probability, exactly, instance, one_at_a_time, run
from verify.engine.sampling import sampler
from verify.engine.sampling.inspection import Inspection
from verify.engine.sampling.watched_generator import WatchedGenerator

GUARDS = [
    (sampler, "fingerprints_of"),
    (Probability, "undefined"),
    (WatchedGenerator, "few_seeds"),
    (Inspection, "add"),
    (Inspection, "remark_on"),
    (sampler.Sampler, "require_agreement"),
]
CLAIM = Claim(id="size", title="The size is 5%", statement="", limit=False)


def z_test(x):
    return x.sum(axis=-1) > stats.norm.isf(0.05) * x.shape[-1] ** 0.5


def on_one_design(rng, n, size):
    x = rng.normal(size=n)
    return rng.normal(size=(size, n)) @ x / np.linalg.norm(x) > stats.norm.isf(0.05)


def seeded_well(rng, n):
    return np.random.default_rng(rng.integers(2**32)).normal(size=n)


TRIALS = {
    "normal samples": (lambda rng, n, size: rng.normal(size=(size, n)), z_test),
    "SciPy's t-test": (
        lambda rng, n, size: rng.normal(size=(size, n)),
        lambda x: stats.ttest_1samp(x, 0, axis=1).pvalue <= 0.05,
    ),
    "a design for each block": (on_one_design, lambda hit: hit),
    "a generator for each replicate": (one_at_a_time(seeded_well), z_test),
    "dice": (lambda rng, n, size: rng.integers(20, size=(size, n)), lambda x: x[:, 0] == 0),
}


def measured(trial, rejects, seeds):
    """The guards' share of the time, and the runs in which one spoke."""
    spent, depth, totals = 0.0, 0, []

    def timed(function):
        def call(*arguments):
            nonlocal spent, depth
            started, depth = time.process_time(), depth + 1
            try:
                return function(*arguments)
            finally:
                depth -= 1
                spent += (time.process_time() - started) * (not depth)

        return call

    @instance(CLAIM)
    def check(evidence):
        band = exactly(0.05, resolution=0.01, because="The level.")
        started = time.process_time()
        evidence.check(trial, Probability("Size", rejects, kind="size", within=band), n=100)
        totals.append(time.process_time() - started)

    with ExitStack() as patches:
        for owner, name in GUARDS:
            patches.enter_context(patch.object(owner, name, timed(getattr(owner, name))))
        checks = [run(check, seed=seed, workers=1).checks[0] for seed in seeds]
    alarms = sum(bool(c.error or any(m.advice for m in c.measurements)) for c in checks)
    return spent / sum(totals), alarms


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--seeds", type=int, default=100)
    seeds = range(1000, 1000 + parser.parse_args().seeds)
    for title, (trial, rejects) in TRIALS.items():
        share, alarms = measured(trial, rejects, seeds)
        print(f"{title}: {share:.0%} of the time, and {alarms} alarms in {len(seeds)} runs")
