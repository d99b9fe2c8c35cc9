"""Run published results of known truth through the engine, and count its wrong verdicts."""

import argparse
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from joblib import Parallel, delayed

from verify import checks

from . import CASES, Case

VERDICTS = ("supported", "refuted", "inconclusive", "error")
BUDGET = 30  # seconds for one case on one seed
LEAST_DECIDED = 0.85


@dataclass(frozen=True)
class Outcome:
    seed: int
    verdict: str
    detail: str = ""
    cut_short: bool = False
    seconds: float = 0.0


def judge(case: Case, seed: int, budget: float = BUDGET) -> Outcome:
    try:
        (found,) = checks.run(case.check, seed=seed, budget=budget, workers=1).checks
    except Exception as error:  # one refused case must not hide the verdicts on the rest
        return Outcome(seed, "error", f"{type(error).__name__}: {error}")
    detail = str(found.error) if found.error else " ".join(map(str, found.notes))
    return Outcome(seed, found.verdict, detail, bool(found.cut_short), found.seconds)


def print_row(case: Case, outcomes: Sequence[Outcome]) -> None:
    counts = Counter(outcome.verdict for outcome in outcomes)
    cells = "  ".join(f"{counts[verdict]:>{len(verdict)}}" for verdict in VERDICTS)
    cut_short = sum(outcome.cut_short for outcome in outcomes)
    seconds = sum(outcome.seconds for outcome in outcomes) / len(outcomes)
    row = f"{case.id:26}{case.topic:14}{case.truth!s:7}{cells}{cut_short:11}{seconds:9.1f}"
    print(row, flush=True)


def summarise(results: Mapping[Case, Sequence[Outcome]]) -> bool:
    """Print the totals, with the runs behind each, and say whether the engine passed."""
    runs = [(case, outcome) for case, outcomes in results.items() for outcome in outcomes]
    faults = {
        "True results refuted": [(c, o) for c, o in runs if c.truth and o.verdict == "refuted"],
        "False results supported": [
            (c, o)
            for c, o in runs
            if o.verdict == "supported" and not (c.truth or c.below_tolerance)
        ],
        "Errors": [(c, o) for c, o in runs if o.verdict == "error"],
    }
    print()
    for heading, found in faults.items():
        print(f"{heading}: {len(found)}")
        for case, outcome in found:
            print(f"  {case.id}, seed {outcome.seed}: {outcome.detail or case.in_fact or ''}")

    excused = Counter(c for c, o in runs if c.below_tolerance and o.verdict == "supported")
    print(f"False results supported, with an error below their tolerance: {excused.total()}")
    for case, count in excused.items():
        print(f"  {case.id}, {count} of {len(results[case])} seeds: {case.in_fact}")

    decided = sum(outcome.verdict in ("supported", "refuted") for _, outcome in runs)
    share = decided / len(runs)
    print(f"Decided: {decided} of {len(runs)}, or {share:.1%}; {LEAST_DECIDED:.0%} are needed")
    return share >= LEAST_DECIDED and not any(faults.values())


def seeds(text: str) -> list[int]:
    return [int(seed) for seed in text.split(",")]


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.known_answers", description=__doc__)
    parser.add_argument(
        "--seeds",
        type=seeds,
        default=list(range(2000, 2010)),
        help="separated by commas; 2000 to 2009 by default",
    )
    parser.add_argument(
        "--case",
        action="append",
        choices=[case.id for case in CASES],
        metavar="ID",
        help="run only this case; may be repeated",
    )
    parser.add_argument(
        "--budget", type=float, default=BUDGET, help="seconds for one case on one seed"
    )
    parser.add_argument("--jobs", type=int, default=-1, help="processes; one a core by default")
    args = parser.parse_args(argv)
    cases = [case for case in CASES if args.case is None or case.id in args.case]

    print(f"{'case':26}{'topic':14}{'truth':7}{'  '.join(VERDICTS)}  cut short  seconds")
    # A task for each case and seed keeps every core busy even on one seed. They return in order.
    outcomes = Parallel(n_jobs=args.jobs, return_as="generator")(
        delayed(judge)(case, seed, args.budget) for case in cases for seed in args.seeds
    )
    results: dict[Case, list[Outcome]] = {case: [] for case in cases}
    for index, outcome in enumerate(outcomes):
        case = cases[index // len(args.seeds)]
        results[case].append(outcome)
        if len(results[case]) == len(args.seeds):
            print_row(case, results[case])
    return 0 if summarise(results) else 1


if __name__ == "__main__":
    raise SystemExit(main())
