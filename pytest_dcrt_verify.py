"""The pytest plugin's entry point: the options, and joining the gate to the engine.

pytest loads this in every project where dcrt-verify is installed, and such a project may have a
`verify` of its own. So nothing here imports that name until an option or a check asks for it.

PYTEST_DONT_REWRITE: `verify run` imports this before pytest starts, which would warn of that.
"""

import argparse
import os
import re
import sys
import time
from collections.abc import Callable, Generator
from pathlib import Path
from typing import Any

import pytest

_RUN_OPTIONS: dict[str, dict[str, Any]] = {
    "seed": {"metavar": "N", "help": "the root seed (default 0)"},
    "profile": {"metavar": "NAME", "help": "standard (default) or thorough"},
    "min-replicates": {
        "metavar": "N",
        "help": "give each measurement at least N replicates, for narrower intervals",
    },
    "out": {"metavar": "DIR", "help": "where to write the report (default reports)"},
    "claim": {
        "metavar": "ID",
        "action": "append",
        "help": "check this claim only; may be repeated",
    },
    "changed": {
        "action": "store_true",
        "help": "reuse each check in the output folder that no edit since can have changed",
    },
    "baseline": {"metavar": "FILE", "help": "an earlier run's evidence, to compare with"},
    "fail-on": {
        "metavar": "WHAT",
        "help": "verdict (default): a failed check or a regression; regression: the same, but a "
        "check may fail as it did in the baseline; change: as regression, or any real change",
    },
    "save-baseline": {"metavar": "FILE", "help": "save this run as a baseline to commit"},
    "junit": {"metavar": "FILE", "help": "write the results as JUnit XML"},
    "summary": {"metavar": "FILE", "help": "write a short Markdown table of the findings"},
    "budget": {"metavar": "SECONDS", "help": "stop simulating then; the rest is undecided"},
    "scheduler": {"metavar": "ADDRESS", "help": "draw the replicates on this Dask scheduler"},
    "recipe": {"metavar": "TEXT", "help": "in a search, judge only the law with this recipe"},
}
_GATE_OPTIONS: dict[str, dict[str, Any]] = {
    "estimator": {
        "metavar": "MODULE:NAME",
        "help": "check this estimator instead of the paper; a built-in name will do",
    },
    "test": {
        "metavar": "MODULE:NAME",
        "help": "check this function from (x, y, z) to a p-value instead of the paper",
    },
    "law": {
        "metavar": "NAME",
        "help": "the law to check it on: linear (default), sparse, smooth, logistic, poisson or "
        "MODULE:NAME",
    },
    "sizes": {"metavar": "N,N", "help": "the sample sizes to check it at (default 100,400,1600)"},
    "cross-fit": {"metavar": "FOLDS", "help": "cross-fit the estimator in this many folds"},
}
OPTIONS = _RUN_OPTIONS | _GATE_OPTIONS

_TABLE = re.compile(rb"""^[^#\n]*\btool\s*\.\s*["']?dcrt[-_]verify""", re.MULTILINE)
_ASKS_FOR_CHECKS = pytest.StashKey[bool]()
_STARTED = pytest.StashKey[float]()
_CHECK_MARK = "verify_check"
_MARKS = (
    f"{_CHECK_MARK}: a Monte Carlo check of a claim",
    "verify_profile(name): check in this profile only",
)


def destination(option: str) -> str:
    return f"verify_{option.replace('-', '_')}"


def add_options(add: Callable[..., Any], prefix: str) -> None:
    """`pytest --verify-NAME` and `verify run --NAME` take the same options."""
    for name, details in OPTIONS.items():
        add(prefix + name, dest=destination(name), default=None, **details)


def project_options(here: Path) -> dict[str, Any]:
    """Those in the nearest pyproject.toml. A project with no such table imports nothing."""
    files = (folder / "pyproject.toml" for folder in (here, *here.parents))
    file = next((file for file in files if os.access(file, os.R_OK) and file.is_file()), None)
    # Without its zero bytes, a file in UTF-16 matches too, and is then refused.
    if not (file and _TABLE.search(file.read_bytes().replace(b"\0", b""))):
        return {}
    from verify.engine.plugin.project_file import options_in

    return options_in(file, OPTIONS, here)


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("verify", "Monte Carlo checks")
    add_options(group.addoption, "--verify-")
    # `verify run` says whose checks it runs, so that replay commands take its form.
    group.addoption("--verify-command", choices=["paper", "paths"], help=argparse.SUPPRESS)


def pytest_load_initial_conftests(early_config: pytest.Config, args: list[str]) -> None:
    if "--verify-command=paths" in args:
        sys.path.append(str(early_config.invocation_params.dir))


@pytest.hookimpl(tryfirst=True)
def pytest_cmdline_main(config: pytest.Config) -> int | None:
    """Refuses bad options before any worker starts."""
    config.stash[_STARTED] = time.time()
    # A project's file may name a baseline, and its ordinary tests must still run alone.
    asking = ("command", "claim", "baseline", "save-baseline", *_GATE_OPTIONS)
    config.stash[_ASKS_FOR_CHECKS] = _is_given(config, *asking)
    try:
        for name, value in project_options(config.invocation_params.dir).items():
            if name in _RUN_OPTIONS and not _is_given(config, name):
                setattr(config.option, destination(name), value)
    except ValueError as error:  # a UsageError, which cannot be imported yet
        print(f"verify: {error}", file=sys.stderr)
        return 2
    if not _is_given(config, *OPTIONS):
        return None
    from verify.engine.execution import opened_files
    from verify.engine.plugin import baseline, options
    from verify.errors import UsageError

    opened_files.watch()
    try:
        options.validate(config)
        if _is_given(config, *_GATE_OPTIONS):
            from verify.gate.plugin import plug_in

            plug_in(config)
        baseline.load(config)
        if config.getoption("verify_out") and not options.is_rehearsal(config):
            options.prepare_output(config)
    except UsageError as error:
        # pytest's own UsageError would exit with status 4.
        print(f"verify: {error}", file=sys.stderr)
        return 2
    return None


def pytest_configure(config: pytest.Config) -> None:
    for mark in _MARKS:
        config.addinivalue_line("markers", mark)
    if not hasattr(config, "workerinput"):
        config.pluginmanager.register(_Lookout(config), "verify-lookout")


@pytest.hookimpl(wrapper=True, optionalhook=True)
def pytest_xdist_auto_num_workers(config: pytest.Config) -> Generator[None, int, int]:
    """xdist counts the machine's cores, of which affinity or a container may allow fewer."""
    workers = yield
    others = config.hook.pytest_xdist_auto_num_workers.get_hookimpls()
    is_users_choice = len(others) > 2 or "PYTEST_XDIST_AUTO_NUM_WORKERS" in os.environ
    if is_users_choice:
        return workers
    from joblib import cpu_count

    return min(workers, cpu_count())


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Item]) -> None:
    asked = config.stash.get(_ASKS_FOR_CHECKS, False)
    if asked or any(item.get_closest_marker(_CHECK_MARK) for item in items):
        from verify.engine.plugin.worker import Worker

        if lookout := config.pluginmanager.get_plugin("verify-lookout"):
            lookout.hand_over()
        started = config.stash.get(_STARTED, 0.0)
        worker = Worker(config, started, has_status_line=_has_status_line(config))
        config.pluginmanager.register(worker, "verify-worker")
        worker.select(items)


@pytest.fixture
def evidence(request: pytest.FixtureRequest) -> Any:
    """Measures quantities for a check marked with `instance`, `control`, `erratum` or `survey`."""
    if not request.node.get_closest_marker(_CHECK_MARK):
        pytest.fail("a test that uses `evidence` needs a role, such as @instance(CLAIM)", False)
    worker: Any = request.config.pluginmanager.get_plugin("verify-worker")
    return worker.recorder(request.node)


class _Lookout:
    """Waits for a sign of a check. Under xdist, which collects elsewhere, that is a report."""

    def __init__(self, config: pytest.Config) -> None:
        self._config, self._started = config, time.time()
        self._uncollected: dict[str, str] = {}  # each file's outcome

    @pytest.hookimpl(optionalhook=True)
    def pytest_configure_node(self, node: Any) -> None:
        node.workerinput["verify_status_line"] = _has_status_line(self._config)

    def pytest_collectreport(self, report: pytest.CollectReport) -> None:
        if not report.passed:
            self._uncollected[report.nodeid] = report.outcome

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if hasattr(report, "verify_plan"):
            self.hand_over().pytest_runtest_logreport(report)

    @pytest.hookimpl(optionalhook=True)
    def pytest_testnodedown(self, node: Any) -> None:
        if "verify_refusal" in getattr(node, "workeroutput", {}):
            self.hand_over().pytest_testnodedown(node)

    def hand_over(self) -> Any:
        from verify.engine.plugin.controller import Controller

        controller = Controller(self._config, self._started, self._uncollected)
        self._config.pluginmanager.unregister(self)
        self._config.pluginmanager.register(controller, "verify-controller")
        return controller


def _is_given(config: pytest.Config, *options: str) -> bool:
    return any(config.getoption(destination(name)) is not None for name in options)


def _has_status_line(config: pytest.Config) -> bool:
    """The gate has lines of its own, and a debugger or -s needs the terminal."""
    if hasattr(config, "workerinput"):
        return bool(config.workerinput.get("verify_status_line"))
    reporter: Any = config.pluginmanager.get_plugin("terminalreporter")
    is_needed = config.getoption("usepdb", False) or config.getoption("capture", "no") == "no"
    is_plain = config.get_verbosity() <= 0 and not (is_needed or _is_given(config, *_GATE_OPTIONS))
    return bool(reporter and reporter.isatty and is_plain and os.environ.get("TERM") != "dumb")
