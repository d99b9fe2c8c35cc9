"""How often a search refutes a claim that fails in a corner, or in a twentieth of its family.

Run it as `python -m benchmarks.search_power`. Each seed plants its fault in another region of one
of the paper's families: the twentieth of the laws that lie nearest to a random law, in one or two
random parameters.
"""

import argparse
import zlib
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import wraps
from typing import Any
from unittest.mock import Mock

import numpy as np
from joblib import Parallel, delayed

from benchmarks import corners
from theorems.conditional_convergence import test_theorem_07_weak_law
from theorems.equivalence.theorem_02_equivalence import test_search as equivalence_search
from theorems.resampling.dcrt_validity import test_search as validity_search
from verify.checks import run
from verify.engine.search.members import build
from verify.engine.search.parameters import describe, parameters_of

SHARE, REFERENCE_LAWS = 0.05, 1000
Fault = Callable[[Any, np.random.Generator], Any]  # changes what a trial drew


@dataclass(frozen=True)
class Faulty:
    law: Any
    fault: Fault

    def __call__(self, rng: np.random.Generator, n: int, size: int) -> Any:
        return self.fault(self.law(rng, n, size), rng)


def region(trials: Any, rng: np.random.Generator) -> Callable[[Any], bool]:
    laws = [
        build(trials, fill=lambda _, span: span.evenly(rng.random())) for _ in range(REFERENCE_LAWS)
    ]
    points = [parameters_of(law.trial) for law in laws]
    varied = [
        k for k in points[0] if all(k in p for p in points) and len({p[k] for p in points}) > 1
    ]
    names = rng.choice(varied, rng.integers(1, 3), replace=False)
    centre = points[0]
    ordered = {k: np.sort([p[k] for p in points]) for k in names}

    def distance(trial: Any) -> tuple[float, int]:
        """In ranks; words are equal or far apart. A hash of the law breaks ties."""
        point = parameters_of(trial)
        apart = [
            REFERENCE_LAWS * (point[k] != centre[k])
            if isinstance(centre[k], str)
            else np.ptp(np.searchsorted(ordered[k], [point[k], centre[k]]))
            for k in names
        ]
        return max(apart), zlib.crc32(describe(trial).encode())

    edge = sorted(distance(law.trial) for law in laws)[round(SHARE * REFERENCE_LAWS)]
    return lambda trial: distance(trial) < edge


def planted(check: Callable[..., None], fault: Fault, seed: int) -> Callable[..., None]:
    check(spy := Mock())
    (trials, *quantities), options = spy.search.call_args
    is_inside = region(trials, np.random.default_rng(seed))
    altered = trials.map(lambda law: Faulty(law, fault) if is_inside(law) else law)
    options["block"] = getattr(build(trials).trial, "replicates_per_block", None)

    @wraps(check)
    def search(evidence: Any) -> None:
        evidence.search(altered, *quantities, **options)

    return search


CASES: dict[str, Callable[[int], Callable[..., None]]] = {
    "Coverage after BIC, uniformly": lambda seed: corners.after_selection,
    "Wilson's interval": lambda seed: corners.wilsons_interval,
    "Theorem 7, with the average off by 0.1": lambda seed: planted(
        test_theorem_07_weak_law.test_a_search_over_arrays,
        lambda drawn, rng: drawn | {"average": drawn["average"] + 0.1},
        seed,
    ),
    "The dCRT's validity, with twice the level": lambda seed: planted(
        validity_search.test_search,
        lambda drawn, rng: replace(drawn, pvalue=rng.random(len(drawn.pvalue)) / 2),
        seed,
    ),
    "Theorem 2, with the variance ratio off by 0.25": lambda seed: planted(
        equivalence_search.test_a_search_over_null_laws,
        lambda drawn, rng: drawn._replace(ratio=drawn.ratio + 0.25),
        seed,
    ),
}


def verdict(case: str, seed: int) -> str:
    [check] = run(CASES[case](seed), seed=seed, workers=1).checks
    return check.error or str(check.verdict)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=201, help="the first seed")
    parser.add_argument("--count", type=int, default=40)
    parser.add_argument("--match", default="", help="only cases whose name holds this text")
    args = parser.parse_args()
    seeds = range(args.first, args.first + args.count)
    for case in (name for name in CASES if args.match in name):
        found = Counter(Parallel(-1)(delayed(verdict)(case, seed) for seed in seeds))
        print(f"{case}: {dict(found)}", flush=True)


if __name__ == "__main__":
    main()
