"""How soon `--verify-changed` answers, and whether it gives the evidence of a full run.

Each planted fault and each mutant edits a checkout that has had a full run. A check that is then
not reused is made as in any run, so only the reused ones could differ. Those are made afresh on the
edited code and compared, for the first edit that reuses them after a change to that file.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from benchmarks.faults import DCRT_VARIANCE, FAULTS, Fault
from benchmarks.mutants_sample import sample
from benchmarks.runs import ROOT, Run, only, run_theorems, working_copy
from benchmarks.wrong_theorems import WRONG_THEOREMS

WRONG_VARIANCE = Fault(
    "dcrt_variance times 1.2", "verify/methods/mx2.py", DCRT_VARIANCE, f"{DCRT_VARIANCE} * 1.2", ""
)
# Reused checks come first and take no time, and the next one is cut short.
ONLY_REUSE = ("-x", "-n", "0", "--verify-budget=0.001")
NOT_RESULTS = {"seconds", "reused", "reused_from", "replay", "place"}


class Edit(NamedTuple):
    name: str
    file: str
    source: str

    @classmethod
    def of(cls, fault: Fault) -> "Edit":
        right = (ROOT / fault.file).read_text(encoding="utf-8")
        return cls(fault.name, fault.file, fault.plant(right))

    @contextmanager
    def made_in(self, root: Path) -> Iterator[None]:
        right = (root / self.file).read_bytes()
        (root / self.file).write_text(self.source, encoding="utf-8")
        yield
        (root / self.file).write_bytes(right)


def mutants(root: Path, count: int) -> list[Edit]:
    """One that breaks an import is left out, since no check would start."""

    def imports(edit: Edit) -> bool:
        module = edit.file.removesuffix(".py").replace("/", ".")
        with edit.made_in(root):
            command = [sys.executable, "-B", "-c", f"import {module}"]
            return subprocess.run(command, cwd=root, capture_output=True).returncode == 0

    drawn = (Edit(str(each), each.file, each.source) for each in sample(2 * count, seed=0))
    return list(islice(filter(imports, drawn), count))


def rerun(root: Path, earlier: Path, *arguments: str) -> Run:
    """On a copy of the earlier run's folder, so that every edit starts from the same run."""
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(shutil.copytree(earlier, Path(scratch, "out")))
        return run_theorems("--verify-changed", *arguments, root=root, out=out)


def results(checks: list[dict]) -> dict[str, dict]:
    return {each["id"]: {k: v for k, v in each.items() if k not in NOT_RESULTS} for each in checks}


def reused_in(run: Run) -> list[dict]:
    return [check for check in run.checks if check["reused"]]


def stale(root: Path, reused: list[dict]) -> list[str]:
    """The reused checks that come out otherwise when they are made."""
    fresh = results(run_theorems(*only(*{check["claim"] for check in reused}), root=root).checks)
    return [name for name, result in results(reused).items() if result != fresh.get(name)]


def print_times(root: Path, earlier: Path, full: Run) -> None:
    same = rerun(root, earlier)
    share, count = same.seconds / full.seconds, len(reused_in(same))
    print(f"nothing changed: {count} reused in {same.seconds:.0f} s, or {share:.2f} of a full run")
    with Edit.of(WRONG_VARIANCE).made_in(root):
        wrong = rerun(root, earlier, "-x")
    failed = ", ".join(f"{check['id']} ({check['verdict']})" for check in wrong.failed)
    print(f"{WRONG_VARIANCE.name}, with -x: {failed or 'no failure'} in {wrong.seconds:.0f} s")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mutants", type=int, default=20, help="how many to draw")
    parser.add_argument("--match", default="", help="only edits whose name holds this text")
    args = parser.parse_args()

    compared, wrongly_reused = set(), 0
    with working_copy() as root, tempfile.TemporaryDirectory() as scratch:
        earlier = Path(scratch)
        edits = [*map(Edit.of, FAULTS + WRONG_THEOREMS), *mutants(root, args.mutants)]
        full = run_theorems(root=root, out=earlier)
        print(f"full run: {len(full.checks)} checks in {full.seconds:.0f} s")
        print_times(root, earlier, full)
        for edit in (each for each in edits if args.match in each.name):
            with edit.made_in(root):
                reused = reused_in(rerun(root, earlier, *ONLY_REUSE))
                print(f"{edit.name}: {len(reused)} reused", flush=True)
                if reused and (case := (edit.file, *sorted(results(reused)))) not in compared:
                    compared.add(case)
                    wrongly_reused += len(differing := stale(root, reused))
                    print(f"    {len(differing)} differ when made afresh", *differing, flush=True)
    print(f"{wrongly_reused} checks were wrongly reused, in {len(compared)} comparisons")
    return int(wrongly_reused > 0)


if __name__ == "__main__":
    raise SystemExit(main())
