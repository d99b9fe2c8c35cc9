"""Run `pytest theorems/` on a seeded sample of mutants of the tests and the estimators.

Many mutants only crash, or change nothing but speed or the order of random draws. So each is first
probed with several hundred calls. Those that move a p-value, by however little, meet the checks.
"""

import argparse
import json
import math
import os
import subprocess
import sys
from collections import Counter
from pathlib import Path

from benchmarks.mutants_sample import Mutant, sample
from benchmarks.runs import ROOT, altered_copy, first_failed_verdict

ROUNDING, STANDARD_ERRORS = 1e-6, 5
SECONDS_TO_PROBE = 120  # some mutants never end
TARGET = 0.9
# The quickest come first. The other checks give no verdict, or never call the tests.
_EXACT = "definitions/ or invariance/"
_NEAR = "package or test_through or section-3/the_post_lasso or dcrt-validity/"
STAGES = [
    _EXACT,
    f"({_NEAR}) and not ({_EXACT})",
    f"not ({_NEAR} or survey or conditional_convergence or exact_statements)",
]


def probe(root: Path) -> dict | None:
    command = [sys.executable, str(Path(__file__).with_name("mutants_probe.py"))]
    environment = {**os.environ, "PYTHONPATH": str(root)}
    try:
        done = subprocess.run(
            command, env=environment, capture_output=True, timeout=SECONDS_TO_PROBE, check=True
        )
    except subprocess.SubprocessError:
        return None
    return json.loads(done.stdout)


def largest_move(right: dict, found: dict) -> float:
    """The largest change of a p-value that neither rounding nor resampling explains."""
    moves = [0.0]
    for name, before in right.items():
        if before and (after := found[name]):
            noise = ROUNDING + STANDARD_ERRORS * math.hypot(before[1], after[1])
            moves += [move] if (move := abs(after[0] - before[0])) > noise else []
    return max(moves)


def fate(mutant: Mutant, right: dict) -> tuple[str, str]:
    with altered_copy(mutant.file, mutant.source) as copy:
        found = probe(copy)
        if found is None or not (move := largest_move(right, found)):
            raises = found is None or any(right[name] and not found[name] for name in right)
            return "crashes" if raises else "moves no p-value", ""
        moved = f"moves a p-value by {move:.2g}"
        try:
            check = first_failed_verdict(copy, [["-n", "0", "-k", each] for each in STAGES])
        except TimeoutError:
            return "SURVIVED", f"{moved}; the checks did not end"
    return ("caught", f"{moved}; {check['id']}") if check else ("SURVIVED", moved)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=60)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", type=int, nargs="+", help="places in the sample, from 1")
    args = parser.parse_args()

    if (right := probe(ROOT)) is None:
        raise SystemExit("mutants_probe.py fails on the unchanged code")
    fates: Counter[str] = Counter()
    for place, mutant in enumerate(sample(args.count, args.seed), 1):
        if not args.only or place in args.only:
            word, detail = fate(mutant, right)
            fates[word] += 1
            print(f"{place}. {mutant}\n    {word}{detail and f' ({detail})'}", flush=True)
    print(", ".join(f"{word}: {count}" for word, count in fates.items()))
    return int(fates["caught"] < TARGET * (fates["caught"] + fates["SURVIVED"]))


if __name__ == "__main__":
    raise SystemExit(main())
