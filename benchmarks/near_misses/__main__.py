"""Run true limits and their near misses through the engine. Prints the figures in docs/trust.md."""

import argparse
import statistics
import warnings
from collections import Counter, defaultdict

from joblib import Parallel, delayed

from verify.checks import WeakSupportWarning

from . import LAWS, Case, cases, run

OUTCOMES = ("plain pass", "caveat", "inconclusive", "refuted", "error")
LEAST_REFUTED, MOST_CAVEATS = 0.8, 0.1
QUICK = ("exponential-mean", "pearson", "two-cells", "posterior", "bounded-t-statistic", "weak-law")


def outcome_of(case: Case, seed: int) -> tuple[str, int, float]:
    """With the replicates at the largest n, and the seconds."""
    with warnings.catch_warnings(action="ignore", category=WeakSupportWarning):
        check = run(case, seed)
    passed = "caveat" if check.caveats else "plain pass"
    replicates = check.measurements[-1].replicates if check.measurements else 0
    return passed if check.passed else check.verdict, replicates, check.seconds


def summarise(results: dict[tuple[Case, int], tuple[str, int, float]]) -> bool:
    """Print the totals, and say whether the engine met its aims."""
    counts, costs, by_unit = defaultdict(Counter), defaultdict(list), defaultdict(set)
    for (case, seed), (outcome, *cost) in results.items():
        counts[case.fault][outcome] += 1
        by_unit[case.truth, case.fault, seed].add(outcome)
        if case.truth in LAWS and not LAWS[case.truth].is_conditional:
            costs[outcome].append(cost)
    print(f"\n{'claim':14}", *(f"{each:>13}" for each in OUTCOMES))
    for fault, found in counts.items():
        print(f"{fault or 'true':14}", *(f"{found[each]:13}" for each in OUTCOMES))
    for outcome, found in costs.items():
        replicates, seconds = map(statistics.median, zip(*found, strict=True))
        print(f"On a law, {outcome}: a median of {replicates:,.0f} replicates and {seconds:.1f} s")
    true = counts.pop("")
    false = sum(counts.values(), Counter())
    constants = false - counts.get("log n", Counter())
    aims = {
        "No false claim is a plain pass": not false["plain pass"],
        "No true claim is refuted": not true["refuted"],
        "A change of units changes no verdict": all(len(each) == 1 for each in by_unit.values()),
    }
    if {case for case, _ in results} == set(cases()):  # a share of a few truths says little
        aims[f"{LEAST_REFUTED:.0%} of wrong variances and shifts are refuted"] = (
            constants["refuted"] >= LEAST_REFUTED * constants.total()
        )
        aims[f"At most {MOST_CAVEATS:.0%} of true claims have a caveat"] = (
            true["caveat"] <= MOST_CAVEATS * true.total()
        )
    for aim, is_met in aims.items():
        print(f"{aim}: {'met' if is_met else 'MISSED'}")
    return all(aims.values()) and not (true["error"] or false["error"])


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.near_misses", description=__doc__)
    parser.add_argument("--seeds", default="3000,3001,3002,3003,3004", help="separated by commas")
    parser.add_argument("--quick", action="store_true", help="six of the truths, in two units")
    parser.add_argument("--truth", action="append", help="run only this one; may be repeated")
    args = parser.parse_args()
    truths = args.truth or (QUICK if args.quick else {case.truth for case in cases()})
    chosen = [c for c in cases() if c.truth in truths and not (args.quick and c.unit > 1)]
    jobs = [(case, int(seed)) for case in chosen for seed in args.seeds.split(",")]
    outcomes = Parallel(n_jobs=-1, return_as="generator")(delayed(outcome_of)(*job) for job in jobs)
    results, line = {}, Counter()
    for job, following, found in zip(jobs, [*jobs[1:], None], outcomes, strict=True):
        results[job] = found
        line[found[0]] += 1
        if not following or following[0][:2] != job[0][:2]:
            print(f"{job[0].truth:26}{job[0].fault or 'true':14}{dict(line)}", flush=True)
            line.clear()
    return 0 if summarise(results) else 1


if __name__ == "__main__":
    raise SystemExit(main())
