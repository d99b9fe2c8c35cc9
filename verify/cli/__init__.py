"""The `verify` command. Each subcommand imports what it needs when it runs."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from pytest_dcrt_verify import add_options
from verify import engine
from verify.auditing.commands import add_arguments as add_audit_arguments
from verify.cli import terminal
from verify.engine.plugin import options
from verify.errors import UsageError
from verify.files import prepare_folder, writing_to
from verify.study.commands import add_commands as add_study_commands

_PATHS = "files or folders of your own checks (default: this paper's)"
_INIT = """Write a folder with the paper's macros, and a file for each theorem, lemma, proposition
or corollary. A file has the result's number, title, statement and label, and the results that its
proof cites. It has no check until you write one, and a file that exists is never changed. The
numbers come from the .aux file beside the paper if there is one, and are counted otherwise. Files
that the paper inputs are read too, as are its own .sty and .cls files."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message} (see {self.prog} --help)")


def main(argv: Sequence[str] | None = None) -> int:
    terminal.survive_narrow_encodings()
    try:
        try:
            args = _parser().parse_args(argv)
            return int(args.handler(args))
        finally:
            sys.stdout.flush()
    except BrokenPipeError:
        terminal.discard_output()
        return 141  # as a shell reports SIGPIPE
    except UsageError as error:
        print(f"verify: {' '.join(str(error).splitlines())}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("verify: interrupted", file=sys.stderr)
        return 130


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="verify", description="Check the theory of the dCRT and the GCM test.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    init = commands.add_parser(
        "init", help="write a claim for each result in a paper's LaTeX", description=_INIT
    )
    init.add_argument("paper", type=Path, help="the main .tex file; no TeX is run")
    init.add_argument(
        "--out", metavar="DIR", type=Path, default=Path("checks"), help="default: checks"
    )
    init.set_defaults(handler=_init)

    run = commands.add_parser("run", help="run the checks and write the report")
    run.add_argument("paths", metavar="PATH", nargs="*", help=_PATHS)
    add_options(run.add_argument, "--")
    run.add_argument("-k", metavar="EXPRESSION", help="select checks by keyword, as in pytest")
    run.add_argument("-x", action="store_true", help="stop at the first failure")
    run.add_argument("-n", metavar="WORKERS", help="processes (default: all cores)")
    run.set_defaults(handler=_run)

    listing = commands.add_parser("list", help="print the claims and their ids")
    listing.add_argument("paths", metavar="PATH", nargs="*", help=_PATHS)
    listing.add_argument(
        "--unchecked",
        action="store_true",
        help="print only the claims with no instance, and the hypotheses that no check breaks",
    )
    listing.set_defaults(handler=_list)

    report = commands.add_parser("report", help="draw a report from saved evidence")
    report.add_argument(
        "evidence", type=Path, nargs="+", help="an evidence.json, or its folder; several are joined"
    )
    report.add_argument("--format", choices=["html", "latex"], default="html", help="default: html")
    report.add_argument("--out", metavar="DIR", type=Path, help="default: beside the evidence")
    report.add_argument("--claim", metavar="ID", action="append", help="keep this claim only")
    report.add_argument("--brief", action="store_true", help="a short appendix, for a journal")
    report.set_defaults(handler=_report)

    compare = commands.add_parser("compare", help="say what changed between two runs")
    compare.add_argument("old", type=Path, help="the baseline: an evidence.json, or its folder")
    compare.add_argument("new", type=Path, help="the run to judge")
    compare.add_argument("--out", metavar="DIR", type=Path, help="also write a report there")
    compare.set_defaults(handler=_compare)

    replay = commands.add_parser(
        "replay", help="repeat a call in which an estimator or a test failed"
    )
    replay.add_argument("file", type=Path, help="the .npz file that the failed check named")
    replay.set_defaults(handler=_replay)

    audit = commands.add_parser("audit", help="ask whether a test keeps its level on your data")
    add_audit_arguments(audit)

    add_study_commands(commands.add_parser("study", help="the paper's simulation study"))
    return parser


def _init(args: argparse.Namespace) -> int:
    from verify.cli.starting import start

    return start(args.paper, args.out)


def _run(args: argparse.Namespace) -> int:
    from verify.cli.checks import run

    return run(args)


def _list(args: argparse.Namespace) -> int:
    from verify.cli.listing import list_claims

    return list_claims(args)


def _compare(args: argparse.Namespace) -> int:
    old, new = engine.load(args.old), engine.load(args.new)
    comparison = engine.compare(old, new, str(args.old))
    lines = engine.comparison_lines(comparison, every=True)
    if args.out:
        compared = new.model_copy(update={"comparison": comparison})
        with writing_to(args.out):
            page = engine.write_html(engine.without_local_paths(compared, [Path.cwd()]), args.out)
        lines.append(f"Report: {page}")
    print("\n".join(lines))
    return 0 if comparison.is_clear else 1


def _replay(args: argparse.Namespace) -> int:
    from verify.gate.calls import replay

    return replay(args.file)


def _report(args: argparse.Namespace) -> int:
    if args.brief and args.format != "latex":
        raise UsageError("--brief shortens the appendix; add --format latex")
    first, *others = args.evidence
    if others and not args.out:
        raise UsageError("several runs need a folder of their own; add --out DIR")
    evidence = whole = engine.joined({str(path): engine.load(path) for path in args.evidence})
    if wanted := options.claim_ids(args.claim):
        options.require_known_claims(wanted, [claim.id for claim in evidence.claims])
        evidence = engine.limited_to(wanted, evidence)
    folder = args.out or (first if first.is_dir() else first.parent)
    prepare_folder(folder)
    for warning in engine.formula_warnings(evidence):
        print(warning, file=sys.stderr)
    with writing_to(folder):
        if others:
            engine.save(whole, folder / "evidence.json")
        if args.format == "html":
            print(engine.write_html(evidence, folder))
        else:
            print(engine.write_latex(evidence, folder, brief=args.brief))
    return 0
