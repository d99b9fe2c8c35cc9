"""Handing this paper's checks, or the user's, to pytest: to run them, or only to find them."""

import argparse
import inspect
import io
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

import pytest
from joblib import cpu_count

from pytest_dcrt_verify import OPTIONS, destination, project_options
from verify import gate
from verify.engine import MARK, checks_in
from verify.engine.evidence.claims import Claim
from verify.engine.plugin import options
from verify.errors import UsageError

_PACKAGE = Path(__file__).parents[1]
# Named, so that they load under PYTEST_DISABLE_PLUGIN_AUTOLOAD too.
_PLUGINS = ["-p", "verify", "-p", "xdist"]


def run(args: argparse.Namespace) -> int:
    _fill_from_the_project(args)
    if args.n == "auto" and "PYTEST_XDIST_AUTO_NUM_WORKERS" not in os.environ:
        args.n = str(cpu_count())
    if not (args.n in ("auto", "logical") or (args.n.isascii() and args.n.isdigit())):
        raise UsageError(f"-n takes a number of workers or auto, got {args.n!r}")
    words = _users_checks(args) if args.paths else _papers_checks(args)
    words += [f"--numprocesses={args.n}"]
    words += ["-k", args.k] if args.k else []
    words += ["-x"] if args.x else []
    for name in OPTIONS:
        value = getattr(args, destination(name))
        values = value if isinstance(value, list) else [value]
        given = (each for each in values if each is not None and each is not False)
        words += [f"--verify-{name}" + f"={each}" * (each is not True) for each in given]
    words += [] if args.verify_out else ["--verify-out=reports"]

    with _caches_elsewhere() as cache_option:
        status = pytest.main([*_PLUGINS, cache_option, *words])
    if status == pytest.ExitCode.NO_TESTS_COLLECTED:
        if not args.k:
            raise _no_check_in(args.paths)
        raise UsageError(f"no check matches -k {args.k!r}; `verify list` prints the claims")
    ours: dict[int, int] = {pytest.ExitCode.USAGE_ERROR: 2, pytest.ExitCode.INTERNAL_ERROR: 1}
    return ours.get(status, status)


def _fill_from_the_project(args: argparse.Namespace) -> None:
    """What is typed wins. If that names what to check, the file's choice of it is dropped."""
    found = project_options(Path.cwd())
    if args.paths or args.verify_estimator is not None or args.verify_test is not None:
        dropped = ["paths", "estimator", "test", *["law", "sizes", "cross-fit"] * bool(args.paths)]
        found = {name: value for name, value in found.items() if name not in dropped}
    for name, value in ({"n": "auto"} | found).items():
        field = destination(name) if name in OPTIONS else name
        if getattr(args, field) in (None, False, []):
            setattr(args, field, value)


def theorems_folder() -> Path:
    packaged = _PACKAGE / "theorems"
    return packaged if packaged.is_dir() else _PACKAGE.parent / "theorems"


class Found(NamedTuple):
    """A claim in a file, and the check that names it there, if any does."""

    claim: Claim
    file: Path
    role: str = ""
    breaks: str = ""


def papers_claims() -> Iterator[Found]:
    """One for each of the paper's checks, found without running them."""
    root = _PACKAGE.parent
    if str(root) not in sys.path:
        sys.path.append(str(root))
    package = import_module(".".join(theorems_folder().relative_to(root).parts))
    for check in checks_in(package):
        yield Found(file=Path(inspect.getfile(check.function)), **check.mark(MARK).kwargs)


def _papers_checks(args: argparse.Namespace) -> list[str]:
    checks = folder = theorems_folder()
    if args.verify_estimator is not None or args.verify_test is not None:
        checks = Path(gate.__file__).with_name("checks")
    elif wanted := options.claim_ids(args.verify_claim):
        known = dict.fromkeys(each.claim.id for each in papers_claims())
        options.require_known_claims(wanted, list(known))
    return [
        str(checks),
        f"--config-file={Path(__file__).with_name('pytest.ini')}",
        f"--rootdir={folder.parent}",
        f"--confcutdir={folder}",
        "--verify-command=paper",
    ]


def _users_checks(args: argparse.Namespace) -> list[str]:
    """Their project's own pytest settings apply."""
    if args.verify_estimator is not None or args.verify_test is not None:
        raise UsageError("an estimator or a test has its own checks; give it or a path, not both")
    _require_paths(args.paths)
    return [*args.paths, "--verify-command=paths"]


def _require_paths(paths: list[str]) -> None:
    for text in paths:
        path = Path(text.partition("::")[0])
        if not (text and os.path.exists(path)):  # noqa: PTH110, which raises for a long name
            raise UsageError(f"there is no file or folder {text!r}")
        if path.is_file() and path.suffix != ".py":
            raise UsageError(f"{text} is not a Python file or a folder of checks")


def _no_check_in(paths: list[str]) -> UsageError:
    return UsageError(
        f"found no check in {', '.join(paths)}; a check is a function test_* with a role, such as "
        "@instance(CLAIM), and a folder is searched for files named test_*.py"
    )


class _Collector:
    def __init__(self) -> None:
        self.claims: list[Found] = []

    def pytest_pycollect_makeitem(self, collector: pytest.Collector, obj: object) -> None:
        if type(obj) is Claim:
            self.claims.append(Found(obj, collector.path))

    def pytest_itemcollected(self, item: pytest.Item) -> None:
        if mark := item.get_closest_marker(MARK):
            self.claims.append(Found(file=item.path, **mark.kwargs))


def claims_in(paths: list[str]) -> list[Found]:
    _require_paths(paths)
    collector, output = _Collector(), io.StringIO()
    words = [*paths, "--verify-command=paths", "--collect-only", "-qqq", "--tb=short"]
    with _caches_elsewhere() as cache_option, redirect_stdout(output), redirect_stderr(output):
        status = pytest.main([*_PLUGINS, cache_option, *words], [collector])
    if status not in (pytest.ExitCode.OK, pytest.ExitCode.NO_TESTS_COLLECTED):
        print(output.getvalue().strip())
        raise UsageError(f"cannot collect the checks in {', '.join(paths)}")
    if not collector.claims:
        raise _no_check_in(paths)
    return collector.claims


@contextmanager
def _caches_elsewhere() -> Iterator[str]:
    """Hypothesis and pytest would leave theirs in the user's folder. Yields pytest's option."""
    name = "HYPOTHESIS_STORAGE_DIRECTORY"
    with tempfile.TemporaryDirectory() as folder:
        is_ours = os.environ.setdefault(name, folder) == folder
        try:
            yield f"--override-ini=cache_dir={Path(folder, 'pytest')}"
        finally:
            if is_ours:
                del os.environ[name]
