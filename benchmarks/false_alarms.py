"""Run the whole suite on many seeds, and count the checks that fail.

Seeds 100 to 999 are kept for this: no check is developed or piloted on them.
"""

import argparse
from pathlib import Path

from runs import run_theorems


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=201, help="the first seed")
    parser.add_argument("--count", type=int, default=20)
    parser.add_argument("--out", type=Path, help="keep each seed's report in a folder below this")
    args = parser.parse_args()

    clean = checks = 0
    for seed in range(args.first, args.first + args.count):
        run = run_theorems(f"--verify-seed={seed}", out=args.out and args.out.resolve() / str(seed))
        clean += run.status == 0
        checks += len(run.checks)
        print(
            f"seed {seed}: {len(run.failed)} of {len(run.checks)} failed, {run.seconds:.0f} s",
            flush=True,
        )
        for check in run.failed:
            print(f"  {check['id']}: {check['verdict']}\n    {check['replay']}", flush=True)
    print(f"{clean} of {args.count} seeds passed whole, over {checks} checks")
    return int(clean < args.count)


if __name__ == "__main__":
    raise SystemExit(main())
