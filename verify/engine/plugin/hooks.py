"""The pytest plugin: options, the `evidence` fixture and hooks.

pytest loads this in every project where the package is installed, so it imports nothing heavy
and writes nothing until a check is collected.
"""

import argparse
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING

import pytest

from verify.engine.plugin import options
from verify.engine.plugin.controller import Controller
from verify.errors import UsageError

if TYPE_CHECKING:
    from verify.engine.checking.recorder import Recorder


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("verify", "Monte Carlo checks")
    options.add_options(group.addoption, "--verify-")
    # Set by `verify run`, so that replay commands take its form.
    group.addoption("--verify-command", action="store_true", help=argparse.SUPPRESS)


@pytest.hookimpl(tryfirst=True)
def pytest_cmdline_main(config: pytest.Config) -> int | None:
    try:
        options.validate(config)
    except UsageError as error:
        # pytest's own UsageError would exit with status 4.
        print(f"verify: {error}", file=sys.stderr)
        return 2
    return None


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", f"{options.MARK}: a Monte Carlo check of a claim")
    config.addinivalue_line("markers", f"{options.PROFILE_MARK}(name): check in this profile only")
    config.addinivalue_line("markers", f"{options.ESTIMATOR_MARK}: a check of the chosen estimator")
    if not hasattr(config, "workerinput"):
        config.pluginmanager.register(Controller(config), "verify-controller")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Item]) -> None:
    asked = any(config.getoption(f"verify_{name}") for name in ("claim", "estimator", "baseline"))
    if asked or any(item.get_closest_marker(options.MARK) for item in items):
        from verify.engine.plugin.worker import Worker

        worker = Worker(config)
        config.pluginmanager.register(worker, "verify-worker")
        worker.select(items)


@pytest.fixture
def evidence(request: pytest.FixtureRequest) -> Iterator["Recorder"]:
    """Measures quantities for a check marked with `instance`, `control`, `erratum` or `survey`."""
    if not request.node.get_closest_marker(options.MARK):
        pytest.fail("a test that uses `evidence` needs a role, such as @instance(CLAIM)", False)
    from threadpoolctl import threadpool_limits

    from verify.engine.plugin.allocator import keep_freed_memory

    keep_freed_memory()
    worker = request.config.pluginmanager.get_plugin("verify-worker")
    assert worker is not None
    with threadpool_limits(1):
        yield worker.recorder(request.node)
