"""How often the audit is right, on designs whose true size can be simulated directly.

    python benchmarks/audit_validation.py GROUP [--data-sets 10] [--replicates 1000] [--only WORD]

GROUP is development or held-out, from `real_designs.py`, or normal, for a few laws on normal
covariates. Each design gives several data sets to audit, and its true size comes from fresh ones.
The audits skip the search for a cause and an alternative, which cannot change a verdict.
"""

import argparse
import time
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from real_designs import DEVELOPMENT, HELD_OUT, LEVEL, Design, both, series
from threadpoolctl import threadpool_limits

from verify.auditing.audit import Given, prepare
from verify.auditing.sizes import measure, overall_verdict
from verify.engine import Runner, Timekeeper

VERDICTS = ("inflated", "sound", "undecided")
FINE, BAD = 0.07, 0.2  # true sizes


@dataclass(frozen=True)
class Normal(Design):
    """`source` is the correlation of neighbouring columns."""

    @cached_property
    def table(self):
        rng, names = np.random.default_rng(0), self.columns.split()
        rows = [series(rng, len(names), self.source) for _ in range(self.rows)]
        return pd.DataFrame(rows, columns=names)


def normal(name, rows, count, rho, respond, **options):
    return Normal(name, rho, " ".join(f"z{j}" for j in range(count)), respond, rows=rows, **options)


def sparse(t, first=0):
    return t.iloc[:, first : first + 5].to_numpy() @ [-0.34, 0.34, 0.34, -0.34, -0.34]


def separate(rng, t):
    return rng.normal(sparse(t)), rng.normal(sparse(t, 25))


NORMAL = [
    normal("lasso, 100 × 100, 5 shared columns", 100, 100, 0.4, both(sparse), options={}),
    normal("lasso, 100 × 50, 5 separate columns each", 100, 50, 0.4, separate, options={}),
    normal(
        "lasso, 100 × 100, every column faintly shared",
        *(100, 100, 0, both(lambda t: 0.045 * t.sum(axis=1))),
        options={},
    ),
    normal("a faint shared square", 400, 5, 0.4, both(lambda t: t.z1 + 0.2 * t.z0**2)),
    normal(
        "a shared product of three columns", 400, 5, 0, both(lambda t: 0.3 * t.z0 * t.z1 * t.z2)
    ),
]
GROUPS = {"development": DEVELOPMENT, "held-out": HELD_OUT, "normal": NORMAL}


def verdict(design, rng, seconds):
    _, trial, make_nulls = prepare(Given(*design.draw(rng)), design.test, design.options)
    nulls, seed = make_nulls(), int(rng.integers(2**32))
    runner = Runner(Timekeeper(seconds, say=lambda line: None))
    return overall_verdict(measure(trial, nulls, LEVEL, seed, runner))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("group", choices=GROUPS)
    parser.add_argument("--data-sets", type=int, default=10)
    parser.add_argument("--replicates", type=int, default=1000)
    parser.add_argument("--budget", type=float, default=60, help="seconds, on one core")
    parser.add_argument("--only", metavar="WORD", default="")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    totals = {f"at most {FINE}": Counter(), "between": Counter(), f"{BAD} or more": Counter()}
    print("| Design | True size | Inflated | Sound | Undecided | CPU s each |")
    for number, design in enumerate(GROUPS[args.group]):
        if args.only not in design.name:
            continue
        rng = np.random.default_rng([args.seed, number])
        size = design.true_size(rng.spawn(1)[0], args.replicates)
        started = time.process_time()
        found = Counter(verdict(design, rng, args.budget) for _ in range(args.data_sets))
        seconds = (time.process_time() - started) / args.data_sets
        list(totals.values())[int(size > FINE) + int(size >= BAD)].update(found)
        counts = " | ".join(str(found[word]) for word in VERDICTS)
        print(f"| {design.name} | {size:.3f} | {counts} | {seconds:.1f} |", flush=True)
    for sizes, found in totals.items():
        print(f"True size {sizes}:", ", ".join(f"{found[word]} {word}" for word in VERDICTS))


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
