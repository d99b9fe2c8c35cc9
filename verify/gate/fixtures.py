"""The pytest fixtures of the checks in theorems/estimator."""

from typing import Any

import pytest

from verify.engine.checking.recorder import Recorder
from verify.engine.plugin import options
from verify.gate.estimator import Estimator
from verify.gate.experiment import Experiment
from verify.gate.plugin import CHOSEN


@pytest.fixture
def experiment(request: pytest.FixtureRequest, evidence: Recorder) -> Experiment:
    """The chosen estimator on the chosen law."""
    return _experiment(request, evidence, None)


@pytest.fixture
def mean_only(request: pytest.FixtureRequest, evidence: Recorder) -> Experiment:
    """A fit that ignores Z, on the chosen law."""
    return _experiment(request, evidence, Estimator("intercept"))


def _experiment(
    request: pytest.FixtureRequest, evidence: Recorder, instead: Estimator | None
) -> Experiment:
    config = request.config
    estimator, law = config.stash[CHOSEN]
    folder = options.as_typed(config, options.folder_of(config))
    failure_file = folder / f"failed-fit-{request.node.name.removeprefix('test_')}.npz"
    worker: Any = config.pluginmanager.get_plugin("verify-worker")
    return Experiment(evidence, instead or estimator, law, failure_file, worker.pace.require_time)
