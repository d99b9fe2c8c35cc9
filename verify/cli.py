"""The `verify` command. Each subcommand imports what it needs when it runs."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from verify.engine.plugin import catalogue, options
from verify.errors import UsageError
from verify.files import prepare_folder
from verify.study.commands import add_commands as add_study_commands


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message} (see {self.prog} --help)")


def main(argv: Sequence[str] | None = None) -> int:
    try:
        args = _parser().parse_args(argv)
        return int(args.handler(args))
    except UsageError as error:
        print(f"verify: {' '.join(str(error).splitlines())}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("verify: interrupted", file=sys.stderr)
        return 130


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="verify", description="Check the theory of the dCRT and the GCM test.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    run = commands.add_parser("run", help="run the checks and write the report")
    options.add_options(run.add_argument, "--")
    run.add_argument("-k", metavar="EXPRESSION", help="select checks by keyword, as in pytest")
    run.add_argument("-n", metavar="WORKERS", default="auto", help="default: one for each core")
    run.set_defaults(handler=_run)

    commands.add_parser("list", help="print the claims and their ids").set_defaults(handler=_list)

    report = commands.add_parser("report", help="draw a report from saved evidence")
    report.add_argument("evidence", type=Path, help="an evidence.json, or its folder")
    report.add_argument("--format", choices=["html", "latex"], default="html")
    report.add_argument("--out", metavar="DIR", type=Path, help="default: beside the evidence")
    report.add_argument("--claim", metavar="ID", action="append", help="keep this claim only")
    report.set_defaults(handler=_report)

    compare = commands.add_parser("compare", help="say what changed between two runs")
    compare.add_argument("old", type=Path, help="the baseline: an evidence.json, or its folder")
    compare.add_argument("new", type=Path, help="the run to judge")
    compare.add_argument("--out", metavar="DIR", type=Path, help="also write a report there")
    compare.set_defaults(handler=_compare)

    replay = commands.add_parser("replay", help="repeat a fit in which an estimator failed")
    replay.add_argument("file", type=Path, help="the .npz file that the failed check named")
    replay.set_defaults(handler=_replay)

    add_study_commands(commands.add_parser("study", help="the paper's simulation study"))
    return parser


def _run(args: argparse.Namespace) -> int:
    import pytest

    if not (args.n in ("auto", "logical") or (args.n.isascii() and args.n.isdigit())):
        raise UsageError(f"-n takes a number of workers or auto, got {args.n!r}")
    if args.verify_estimator is None:
        options.require_known_claims(
            options.claim_ids(args.verify_claim), catalogue.paper().claim_ids
        )
    folder, settings = catalogue.theorems_folder(), Path(options.__file__).with_name("pytest.ini")
    checks = folder if args.verify_estimator is None else folder / "estimator"
    words = [str(checks), f"--config-file={settings}", f"--rootdir={folder.parent}"]
    words += [f"--confcutdir={folder}", "--verify-command", f"--numprocesses={args.n}"]
    words += ["-k", args.k] if args.k else []
    args.verify_out = args.verify_out or "reports"
    for name in options.OPTIONS:
        value = getattr(args, f"verify_{name}")
        values = value if isinstance(value, list) else [value]
        words += [f"--verify-{name}={each}" for each in values if each is not None]

    status = pytest.main(words)
    if status == pytest.ExitCode.NO_TESTS_COLLECTED:
        raise UsageError(f"no check matches -k {args.k!r}; `verify list` prints the claims")
    ours: dict[int, int] = {pytest.ExitCode.USAGE_ERROR: 2, pytest.ExitCode.INTERNAL_ERROR: 1}
    return ours.get(status, status)


def _list(args: argparse.Namespace) -> int:
    claims = {claim.id: claim for claim, _ in catalogue.marked_checks()}
    for topic, names in catalogue.paper().topics.items():
        print(topic)
        for claim in (claims[name] for name in names):
            print(f"  {claim.id:<14} {claim.title}{' [erratum]' if claim.erratum else ''}")
    return 0


def _compare(args: argparse.Namespace) -> int:
    from verify.engine.evidence import comparison_text, store
    from verify.engine.evidence.compare import compare

    old, new = store.load(args.old), store.load(args.new)
    comparison = compare(old, new, str(args.old))
    lines = comparison_text.lines(comparison, every=True)
    if args.out:
        from verify.engine.report.html import write_html

        try:
            page = write_html(new.model_copy(update={"comparison": comparison}), args.out)
        except OSError as error:
            raise UsageError(f"cannot write to {args.out}: {error.strerror}") from None
        lines.append(f"Report: {page}")
    print("\n".join(lines))
    return 0 if comparison.is_clear else 1


def _replay(args: argparse.Namespace) -> int:
    from verify.gate.replay import replay

    return replay(args.file)


def _report(args: argparse.Namespace) -> int:
    from verify.engine.evidence import store
    from verify.engine.evidence.claim_verdict import limited_to

    evidence = store.load(args.evidence)
    if wanted := options.claim_ids(args.claim):
        options.require_known_claims(wanted, [claim.id for claim in evidence.claims])
        evidence = limited_to(wanted, evidence)
    folder = args.out or (args.evidence if args.evidence.is_dir() else args.evidence.parent)
    prepare_folder(folder)
    if args.format == "html":
        from verify.engine.report.html import write_html as write
    else:
        from verify.engine.report.latex import write_latex as write
    try:
        print(write(evidence, folder))
    except OSError as error:
        raise UsageError(f"cannot write to {folder}: {error.strerror}") from None
    return 0
