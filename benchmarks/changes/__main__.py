"""Score the comparison on the 24 changes, and find the smallest losses that it catches.

python -m benchmarks.changes [--seed N]
"""

import argparse
import time
from functools import cache, partial

import numpy as np
from scipy.special import ndtr, ndtri

from benchmarks.changes.cases import HARMFUL, HARMLESS, Study
from verify.checks import run, survey
from verify.engine import compare

LOSSES = (0.01, 0.015, 0.02, 0.025)
SEEDS = range(1000, 1020)
DRIFT = ndtri(0.975) + ndtri(0.8)  # for a power of 0.8


@cache
def evidence_of(study, method, seed):
    @survey("changes")
    def check(evidence):
        options = {"truth": study.truth, "n": study.n, "null": study.null, "failures": "count"}
        evidence.evaluate(study.draw, {"method": method}, **options)

    found = run(check, seed=seed, workers=1)
    assert found.passed, found
    return found._evidence


def worse_after(study, method, seed):
    """The measures that would stop a pull request."""
    old, new = (evidence_of(study, each, seed) for each in (study.method, method))
    changes = compare(old, new, "before").changes
    return [each.quantity.removesuffix(" of method") for each in changes if each.shuts_the_gate]


def score(seed):
    for name, changes in (("harmless", HARMLESS), ("harmful", HARMFUL)):
        caught = 0
        for title, study, method in changes:
            worse = worse_after(study, method, seed)
            caught += bool(worse)
            print(f"{title:<50}{', '.join(worse) or 'passed'}", flush=True)
        print(f"Caught {caught} of {len(changes)} {name} changes.\n")


def z_test(z, coverage=0.95, power=0.8):
    reach, critical = ndtri((1 + coverage) / 2), DRIFT - ndtri(power)
    pvalue = min(2 * ndtr(critical - ndtri(0.975) - abs(z)), 1)
    return {"low": z - reach, "high": z + reach, "pvalue": pvalue}


def smallest_losses():
    study = Study(lambda rng, n: rng.normal(DRIFT), z_test, DRIFT, 1)
    for name, usual in (("coverage", 0.95), ("power", 0.8)):
        for loss in LOSSES:
            method = partial(z_test, **{name: usual - loss})
            caught = sum(bool(worse_after(study, method, seed)) for seed in SEEDS)
            print(f"A loss of {loss} in {name} was caught on {caught} of {len(SEEDS)} seeds.")


def overhead():
    """A run's time outside the user's code, beside fits that are made to take a millisecond."""
    draws, fits = [], []

    def draw(rng, n):
        started = time.process_time()
        x = rng.normal(size=n)
        draws.append(time.process_time() - started)
        return x

    def fit(x):
        started = time.process_time()
        while time.process_time() - started < 1e-3:
            found = {"estimate": x.mean(), "se": x.std(ddof=1) / np.sqrt(len(x))}
        fits.append(time.process_time() - started)
        return found

    study = Study(draw, fit, 0, 100)
    evidence_of(study, np.mean, 0)  # which imports what a run needs
    draws.clear()
    started = time.process_time()
    evidence_of(study, fit, 0)
    share = (time.process_time() - started - sum(draws)) / sum(fits) - 1
    print(f"\nTo fits of {1e3 * np.mean(fits):.2f} ms, the rest of a run adds {share:.1%}.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    score(parser.parse_args().seed)
    smallest_losses()
    overhead()
