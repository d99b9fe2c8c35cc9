"""Plant faults in a copy of the code, one at a time, and see whether `pytest theorems/` fails.

A fault counts as caught only by a statistical verdict: a crash would show nothing about the bands.
A verdict does not depend on which checks are selected, so the claim most likely to notice runs
first, and the whole suite runs only if that passes.
"""

import argparse

from faults import FAULTS, Fault
from runs import ROOT, altered_copy, first_failed_verdict, only


def catch(fault: Fault) -> dict | None:
    source = fault.plant((ROOT / fault.file).read_text(encoding="utf-8"))
    with altered_copy(fault.file, source) as copy:
        return first_failed_verdict(copy, [["-n", "0", *only(fault.suspect)], []])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="the subset that CI runs")
    parser.add_argument("--match", default="", help="only faults whose name holds this text")
    args = parser.parse_args()

    chosen = [f for f in FAULTS if (f.quick or not args.quick) and args.match in f.name]
    if not chosen:
        parser.error(f"no fault matches {args.match!r}")
    caught = 0
    for fault in chosen:
        check = catch(fault)
        caught += check is not None
        outcome = f"caught by {check['id']} ({check['verdict']})" if check else "SURVIVED"
        print(f"{fault.name}: {outcome}", flush=True)
    print(f"{caught} of {len(chosen)} faults caught")
    return int(caught < len(chosen))


if __name__ == "__main__":
    raise SystemExit(main())
