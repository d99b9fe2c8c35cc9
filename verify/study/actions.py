"""What the subcommands of `verify study` do. Each imports only the layers that it uses."""

import sys
from argparse import Namespace
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from verify.errors import UsageError
from verify.study.commands import QUICK_REPLICATES, REPLICATES
from verify.study.design.grid import DESIGNS, FAMILIES, Grid
from verify.study.design.grid_file import format_grid, read_grid
from verify.study.design.paper import paper_grid, quick_grid
from verify.study.running.store import Manifest, Store

MESSAGES_SHOWN = 5


def grid(args: Namespace) -> int:
    sys.stdout.write(format_grid(paper_grid(as_printed=args.as_printed)))
    return 0


def run(args: Namespace) -> int:
    """Returns 1 if any replicate failed; the tables are written all the same."""
    manifest, store = Manifest(seed=args.seed, grid=_chosen_grid(args)), Store(args.out)
    if args.scheduler is not None and args.workers:
        raise UsageError("--workers counts local processes, so it cannot go with --scheduler")

    from verify.study.running import cluster, local, runner
    from verify.study.running.plan import Selection
    from verify.study.summary.summarise import summarise

    selection = Selection(
        args.replicates or (QUICK_REPLICATES if args.quick else REPLICATES),
        (args.family,) if args.family else FAMILIES,
        (args.design,) if args.design else DESIGNS,
    )
    with ExitStack() as stack:
        backend: runner.Backend
        if args.scheduler is None:
            backend = partial(local.run_locally, workers=args.workers or local.available_cores())
        else:
            client = stack.enter_context(cluster.connected(args.scheduler))
            backend = partial(cluster.run_on_cluster, client=client, address=args.scheduler)
        stack.enter_context(store.claimed(manifest))
        runner.complete(store, manifest, selection, backend)
        tables = summarise(store)
        tables.save(store)
    facts = tables.facts
    for share in facts.shares:
        print(f"{share.name}: {share.replicates} replicates, {share.failed_replicates} failed")
    for message, count in list(facts.failures.items())[:MESSAGES_SHOWN]:
        print(f"  in {count} replicates: {message}")
    print(f"Wrote {args.out / 'rates.csv'}, from {facts.core_hours:.3g} core-hours of simulation.")
    if args.quick:
        _report(args.out, None)
    return 1 if facts.failed_replicates else 0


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


def _report(folder: Path, reference_file: Path | None) -> None:
    from verify.study.report.build import write_report
    from verify.study.summary.agreement import compare, read_reference
    from verify.study.summary.conclusions import judge
    from verify.study.summary.summarise import summarise
    from verify.study.summary.tables import Tables

    reference = None if reference_file is None else read_reference(reference_file)
    # A run that has not reached its end has pieces but no tables yet.
    tables = Tables.load(folder) if (folder / "rates.csv").exists() else summarise(Store(folder))
    if tables.rates.empty:
        raise UsageError(f"{folder} has too few results to report; let its run go on")
    conclusions = judge(tables.rates)
    agreement = None if reference is None else compare(tables.rates, reference)
    write_report(Store(folder), tables, conclusions, reference, agreement)
    for number, conclusion in enumerate(conclusions, 1):
        print(f"{number}. [{conclusion.verdict}] {conclusion.statement}")
    if agreement is not None:
        print(agreement)
    print(f"Wrote {folder / 'index.html'} and {folder / 'study.tex'}.")
