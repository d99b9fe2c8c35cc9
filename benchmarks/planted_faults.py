"""Plant faults in a copy of the code, one at a time, and see whether `pytest theorems/` fails.

A fault counts as caught only by a statistical test: a crash would show nothing about the bands.
A verdict does not depend on which checks are selected, so the checks most likely to notice run
first, and the whole suite runs only if they pass. A wrong theorem must fail its own checks.
"""

import argparse

from benchmarks.faults import FAULTS, Fault
from benchmarks.runs import ROOT, altered_copy, first_failed_verdict, only
from benchmarks.wrong_theorems import WRONG_THEOREMS


def catch(fault: Fault) -> tuple[bool, str]:
    """Whether it was caught, and how."""
    source = fault.plant((ROOT / fault.file).read_text(encoding="utf-8"))
    rest = only(fault.suspect.partition("/")[0]) if fault in WRONG_THEOREMS else []
    with altered_copy(fault.file, source) as copy:
        try:
            check = first_failed_verdict(copy, [["-n", "0", *fault.suspects], rest])
        except TimeoutError:
            return False, "SURVIVED, as the checks did not end"
    return (True, f"caught by {check['id']} ({check['verdict']})") if check else (False, "SURVIVED")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="the subset that CI runs")
    parser.add_argument("--match", default="", help="only faults whose name holds this text")
    args = parser.parse_args()

    every = FAULTS + WRONG_THEOREMS
    chosen = [f for f in every if (f.quick or not args.quick) and args.match in f.name]
    if not chosen:
        parser.error(f"no fault matches {args.match!r}")
    caught = 0
    for fault in chosen:
        is_caught, outcome = catch(fault)
        caught += is_caught
        print(f"{fault.name}: {outcome}", flush=True)
    print(f"{caught} of {len(chosen)} faults caught")
    return int(caught < len(chosen))


if __name__ == "__main__":
    raise SystemExit(main())
