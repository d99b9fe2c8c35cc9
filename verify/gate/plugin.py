"""The gate's part in a pytest run: from its options to what the engine should check."""

from functools import partial

import pytest

from verify.engine.evidence.record import Subject
from verify.engine.plugin import options
from verify.errors import UsageError
from verify.gate import settings as gate
from verify.gate.experiment import Experiment
from verify.gate.laws import LADDER, LAWS


def plug_in(config: pytest.Config) -> None:
    settings = _settings_of(config)
    kind = "estimator" if settings.test is None else "test"
    _, law = settings.code, settings.loaded_law  # either may be refused
    fitted = f"cross-fitted in {settings.folds} folds" if settings.folds else "fitted in sample"
    extension = options.Extension(
        option=kind,
        offers=frozenset({"built-in law"} if settings.law in LAWS else ()),
        declare=partial(Experiment, settings),
        replay_options=settings.as_options(),
        evidence_fields={
            "subject": Subject(kind=kind, name=settings.name),
            "law": law.name,
            "fingerprint": law.fingerprint(),
        },
        law=law.description + (f" Both means are {fitted}." if kind == "estimator" else ""),
        heading=f"{kind.capitalize()} {settings.name}, on the law {law.name}"
        + (f", {fitted}" if settings.folds else ""),
    )
    options.extend(config, extension)


def _settings_of(config: pytest.Config) -> gate.GateSettings:
    estimator, test, law, ns, folds = (
        config.getoption(f"verify_{name}")
        for name in ("estimator", "test", "law", "sizes", "cross_fit")
    )
    of_estimator, of_test = (options.spelling(config, name) for name in ("estimator", "test"))
    if estimator is None and test is None:
        raise UsageError(
            "a law, sizes and cross-fitting are chosen only for checking an estimator or a test; "
            f"add {of_estimator} NAME or {of_test} NAME"
        )
    if estimator is not None and test is not None:
        raise UsageError(f"a run checks one thing; give {of_estimator} or {of_test}, not both")
    if test is not None and folds is not None:
        raise UsageError(f"a whole test does its own fitting; cross-fitting needs {of_estimator}")
    ladder = LADDER if ns is None else gate.parse_sizes(ns)
    count = 0 if folds is None else gate.parse_folds(folds, ladder)
    return gate.GateSettings(estimator, test, "linear" if law is None else law, ladder, count)
