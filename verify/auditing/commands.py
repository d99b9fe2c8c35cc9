"""`verify audit FILE`. Declaring its arguments imports nothing heavy."""

import argparse
import csv
import re
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

from verify.errors import UsageError, one_line
from verify.files import prepare_folder

FAMILIES = ["gaussian", "binomial", "poisson"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(handler=_audit)
    add = parser.add_argument
    add("file", metavar="FILE", type=Path, help="a CSV or TSV table of up to 50 MB and 50,000 rows")
    add("--x", metavar="COLUMN", required=True, help="the first of the two variables to test")
    add("--y", metavar="COLUMN", required=True, help="the second")
    add("--z", metavar="A,B", action="append", help="the covariates (default: all other columns)")
    add("--cluster", metavar="COLUMN", help="labels of groups whose rows may be dependent")
    add("--factor", metavar="A,B", action="append", help="columns that hold labels, not amounts")
    add("--missing", metavar="CODE,CODE", action="append", help="codes for no value, such as -99")
    add("--drop-missing", action="store_true", help="leave out the rows with a missing value")
    add(
        "--test",
        metavar="NAME",
        default="gcm",
        help="gcm (default), dcrt, mx2, maxway or MODULE:NAME",
    )
    add("--model", metavar="NAME", help="for x and y: lasso (default), glm, ... or MODULE:NAME")
    add("--x-family", choices=FAMILIES, help="default: binomial for two values, else gaussian")
    add("--y-family", choices=FAMILIES, help="the same, for y")
    add("--level", type=float, default=0.05, help="from 0.001 to 0.25 (default: 0.05)")
    add("--budget", metavar="SECONDS", type=float, default=60, help="the time limit (default: 60)")
    add("--seed", metavar="N", type=int, default=0, help="the root seed (default: 0)")
    add("--decimal", choices=["point", "comma"], help="needed only if 1,234 could be either")
    add("--workers", metavar="N", type=int, help="local processes (default: one for each core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler, not on local cores")
    add("--out", metavar="DIR", type=Path, help="write the report there")
    # Released abbreviations, which newer options would make ambiguous.
    add("--m", dest="model", help=argparse.SUPPRESS)
    add("--d", dest="decimal", choices=["point", "comma"], help=argparse.SUPPRESS)
    # Before Python 3.14, argparse takes -99,-98 for an option.
    parser._negative_number_matcher = re.compile(r"-\.?\d")


def _audit(args: argparse.Namespace) -> int:
    """Returns 0 if the test is sound, and 1 if it is inflated or undecided."""
    started = time.monotonic()
    from verify.auditing.data_file import read_data

    data = read_data(
        args.file,
        args.x,
        args.y,
        None if args.z is None else _listed(args.z),
        args.decimal,
        cluster=args.cluster,
        factors=_listed(args.factor or []),
        missing=_listed(args.missing or []),
        drop_missing=args.drop_missing,
    )

    from verify.auditing.audit import Given, audit_since

    test, options = _test_and_options(args)
    if args.seed < 0:
        raise UsageError(f"--seed must be 0 or more; got {args.seed}")
    if args.out:
        prepare_folder(args.out)
    settings = args.level, args.budget, args.seed, args.workers, args.scheduler
    given = Given(data.x, data.y, data.z, data.cluster)
    try:
        found = audit_since(started, given, test, *settings, options)
    except Exception as error:  # The data were refused, or the test raised on them.
        cause = str(error) if type(error) in (ValueError, UsageError) else one_line(error)
        cause = ". ".join([cause.rstrip("."), *getattr(error, "__notes__", [])])
        raise UsageError(f"cannot audit {args.file}: {cause}") from None
    found = replace(found, notes=(*data.doubts, *found.notes, *data.notes))
    print(found)
    if args.out:
        print(f"Report: {found.write_report(args.out)}")
    return 0 if found.verdict == "sound" else 1


def _listed(words: list[str]) -> list[str]:
    """A name that holds a comma is put in double quotes, as in a CSV file."""
    rows = csv.reader((" ".join(word.splitlines()) for word in words), skipinitialspace=True)
    return [name.strip() for row in rows for name in row if name.strip()]


def _test_and_options(args: argparse.Namespace) -> tuple[Any, dict[str, Any]]:
    from verify.auditing.diagnosis import BUILT_IN, MODELS
    from verify.importing import find
    from verify.methods.models import NAMES

    families = {"x_family": args.x_family, "y_family": args.y_family}
    options = {name: family for name, family in families.items() if family}
    if args.test.lower() not in BUILT_IN:
        if options or args.model:
            raise UsageError("--model and the families go only with a built-in --test")
        return find("test", args.test, BUILT_IN), {}
    if args.model:
        name = args.model.lower().replace("_", "-")
        model = name if name in NAMES else find("model", args.model, NAMES)
        try:
            model = model() if isinstance(model, type) else model
        except (Exception, SystemExit) as error:
            raise UsageError(f"cannot make the model {args.model}: {one_line(error)}") from None
        options = dict.fromkeys(MODELS, model) | options
    return BUILT_IN[args.test.lower()], options
