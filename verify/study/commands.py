"""The arguments of `verify study`. What they do is in `actions`, imported only when needed."""

import argparse
from collections.abc import Callable
from pathlib import Path

REPLICATES, QUICK_REPLICATES = 400, 40
MOST_REPLICATES = 100_000


def add_commands(parser: argparse.ArgumentParser) -> None:
    commands = parser.add_subparsers(dest="study_command", metavar="COMMAND", required=True)

    def command(name: str, summary: str) -> Callable[..., object]:
        added = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        added.set_defaults(handler=_handle)
        return added.add_argument

    add = command("grid", "print the design as CSV")
    add("--as-printed", action="store_true", help="follow the paper's text, not its code")
    add("--of", metavar="DIR", type=Path, help="print the design of an earlier run")

    add = command("run", "simulate, or resume simulating, and write DIR/rates.csv")
    add("--out", metavar="DIR", type=Path, required=True, help="the folder for the results")
    add("--grid", metavar="FILE", type=Path, help="a design in the columns of `verify study grid`")
    add("--family", choices=["gaussian", "binary"], type=_spelling, help="default: both")
    add("--design", choices=["supervised", "semi_supervised"], type=_spelling, help="default: both")
    add(
        "--replicates",
        metavar="R",
        type=_whole(2, MOST_REPLICATES),
        help=f"for each cell (default: {REPLICATES}, or {QUICK_REPLICATES} with --quick)",
    )
    add("--seed", metavar="N", type=_whole(0, 2**63 - 1), default=0, help="default: 0")
    add("--quick", action="store_true", help="a small study and its report, in about 2 minutes")
    add("--workers", metavar="N", type=_whole(1, 4096), help="local processes (default: all cores)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler, not on local cores")

    add = command("report", "draw the figures and judge the paper's conclusions")
    add("folder", metavar="DIR", type=Path, help="the folder of a run")
    add("--reference", metavar="FILE", type=Path, help="rates to overlay and compare with")


def _handle(args: argparse.Namespace) -> int:
    from verify.study import actions

    if args.study_command == "run" and args.replicates is None:
        args.replicates = QUICK_REPLICATES if args.quick else REPLICATES
    handlers = {"grid": actions.grid, "run": actions.run, "report": actions.report}
    return handlers[args.study_command](args)


def _spelling(text: str) -> str:
    return text.lower().replace("-", "_").replace("binomial", "binary")


def _whole(least: int, most: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not text.isdecimal() or not least <= int(text) <= most:
            raise argparse.ArgumentTypeError(
                f"must be a whole number from {least} to {most}; got {text!r}"
            )
        return int(text)

    return parse
