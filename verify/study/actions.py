"""What the subcommands of `verify study` do. Each imports only the layers that it uses."""

import sys
from argparse import Namespace
from contextlib import closing, nullcontext
from pathlib import Path

from verify.errors import UsageError
from verify.study.design.grid import DESIGNS, FAMILIES, Grid, format_grid, read_grid
from verify.study.design.paper import paper_grid, quick_grid
from verify.study.folder import Manifest, StudyFolder

MESSAGES_SHOWN = 5


def grid(args: Namespace) -> int:
    if args.of is None:
        chosen = paper_grid(as_printed=args.as_printed)
    elif args.as_printed:
        raise UsageError("--of prints a run's own design, so it cannot go with --as-printed")
    else:
        chosen = StudyFolder(args.of).manifest().grid
    sys.stdout.write(format_grid(chosen))
    return 0


def run(args: Namespace) -> int:
    """Returns 1 if any replicate failed; the tables are written all the same."""
    manifest, folder = Manifest(seed=args.seed, grid=_chosen_grid(args)), StudyFolder(args.out)
    if args.scheduler is not None and args.workers:
        raise UsageError("--workers counts local processes, so it cannot go with --scheduler")

    from verify.study import runner
    from verify.study.tables import summarise

    selection = runner.Selection(
        args.replicates,
        (args.family,) if args.family else FAMILIES,
        (args.design,) if args.design else DESIGNS,
    )
    workers = runner.workers_for(args.workers, args.scheduler)
    with closing(workers) if workers else nullcontext(), folder.claimed(manifest):
        runner.complete(folder, manifest, selection, workers)
        tables = summarise(folder)
        tables.save(folder)
    summary = tables.summary
    for share in summary.shares:
        print(f"{share.name}: {share.replicates} replicates, {share.failed_replicates} failed")
    for message, count in list(summary.failures.items())[:MESSAGES_SHOWN]:
        print(f"  in {count} replicates: {message}")
    print(
        f"Wrote {args.out / 'rates.csv'}, from {summary.core_hours:.3g} core-hours of simulation."
    )
    if args.quick:
        _report(args.out, None)
    return 1 if summary.failed_replicates else 0


def report(args: Namespace) -> int:
    _report(args.folder, args.reference)
    return 0


def _chosen_grid(args: Namespace) -> Grid:
    if args.grid is None:
        return quick_grid() if args.quick else paper_grid()
    chosen = read_grid(args.grid)
    if args.family and not any(setting.family == args.family for setting in chosen):
        raise UsageError(f"{args.grid} has no {args.family} row")
    return chosen


def _report(path: Path, reference_file: Path | None) -> None:
    from verify.study.agreement import compare, read_reference
    from verify.study.conclusions import judge
    from verify.study.report.pages import write_report
    from verify.study.tables import Tables, summarise

    reference = None if reference_file is None else read_reference(reference_file)
    folder = StudyFolder(path)
    # A run that has not ended has pieces but no tables yet.
    tables = Tables.load(path) if (path / "rates.csv").exists() else summarise(folder)
    if tables.rates.empty:
        raise UsageError(f"{path} has too few results to report; let its run go on")
    conclusions = judge(tables.rates)
    agreement = None if reference is None else compare(tables.rates, reference)
    write_report(folder, tables, conclusions, reference, agreement)
    for number, conclusion in enumerate(conclusions, 1):
        print(f"{number}. [{conclusion.verdict}] {conclusion.statement}")
    if agreement is not None:
        print(agreement)
    print(f"Wrote {path / 'index.html'} and {path / 'study.tex'}.")
