"""The gate's part in a pytest run."""

import pytest

from verify.engine.plugin import options
from verify.errors import UsageError
from verify.gate.estimator import Estimator
from verify.gate.laws import Law
from verify.gate.loading import load_estimator_and_law

CHOSEN = pytest.StashKey[tuple[Estimator, Law]]()


def plug_in(config: pytest.Config) -> None:
    name, law_name = config.getoption("verify_estimator"), config.getoption("verify_law")
    if name is None:
        option = options.spelling(config, "estimator")
        raise UsageError(f"a law is chosen only for checking an estimator; add {option} NAME")
    chosen = {"estimator": name, "law": "linear" if law_name is None else law_name}
    _, law = config.stash[CHOSEN] = load_estimator_and_law(*chosen.values())
    config.stash[options.EXTENSION] = options.Extension(
        option="estimator",
        replay_options=chosen,
        evidence_fields={**chosen, "fingerprint": law.fingerprint()},
        law=law.description,
        heading=f"Estimator {name}, on the law {law.name}",
    )
