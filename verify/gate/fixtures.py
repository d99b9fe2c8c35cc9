"""The pytest fixtures of the checks in theorems/estimator."""

from typing import Any

import pytest

from verify.engine.checking.recorder import Recorder
from verify.engine.plugin import options
from verify.gate.estimator import Estimator
from verify.gate.experiment import Experiment
from verify.gate.subject import load_subject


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
    config, settings = request.config, options.settings_of(request.config)
    estimator, law = load_subject(settings.estimator, settings.law)
    here, folder = config.invocation_params.dir, options.folder_of(config)
    folder = folder.relative_to(here) if folder.is_relative_to(here) else folder
    failure_file = folder / f"failed-fit-{request.node.name.removeprefix('test_')}.npz"
    worker: Any = config.pluginmanager.get_plugin("verify-worker")
    return Experiment(evidence, instead or estimator, law, failure_file, worker.pace.require_time)
