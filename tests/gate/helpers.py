"""Running the checks of an estimator without starting pytest."""

from theorems.estimator import test_error as error_checks
from verify.engine.checking.recorder import Recorder
from verify.engine.checking.roles import conclude
from verify.engine.evidence.record import Check, Evidence
from verify.engine.settings import Settings
from verify.gate.experiment import Experiment
from verify.gate.loading import load_estimator_and_law

USERS = "tests.gate.users:"


def experiment_with(name, law="linear", failure_file=None, require_time=lambda: None):
    """The experiment, and the recorder that it writes to."""
    recorder = Recorder("estimator-error/test", error_checks.ERROR, "instance", Settings())
    subject = load_estimator_and_law(name if name in ("glm", "intercept") else USERS + name, law)
    return Experiment(recorder, *subject, failure_file, require_time), recorder


def error_evidence(name):
    """A run of the check of estimation error alone."""
    experiment, recorder = experiment_with(name)
    error_checks.test_estimation_error(experiment)
    found = recorder._findings()
    verdict, passed = conclude("instance", found["measurements"])
    check = Check(id="e/test", claim="e", role="instance", verdict=verdict, passed=passed, **found)
    return Evidence(seed=0, estimator=name, law="linear", checks=[check])
