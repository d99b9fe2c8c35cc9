"""After an inflated size: its likely cause, and a built-in test that is sound on the same nulls."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from verify.auditing.nulls import IN_ORDER, Null
from verify.auditing.sizes import NullSize, NullTrial, overall_verdict
from verify.methods.dcrt import dcrt
from verify.methods.gcm import gcm
from verify.methods.inputs.dataset import Dataset
from verify.methods.maxway import maxway
from verify.methods.mx2 import mx2
from verify.whole_test import WholeTest

BUILT_IN = {test.__name__: test for test in (gcm, dcrt, mx2, maxway)}
MODELS = ("x_model", "y_model")
KEPT_OPTIONS = ("x_family", "y_family", "alternative")  # in every alternative that is tried
# An alternative that is still undecided after 2,048 replicates is too near the line to recommend.
ROUNDS_FOR_A_CAUSE, ROUNDS_FOR_AN_ALTERNATIVE = 5, 11

Measure = Callable[[NullTrial, Sequence[Null], int], list[NullSize]]  # the last is the rounds


def likely_cause(measure: Measure, trial: NullTrial, failed: Null, size: float) -> str:
    """The features of the null without which much of the excess goes, the most basic first."""
    causes: list[str] = []
    for cause, simpler in failed.simpler:
        (found,) = measure(trial, [simpler], ROUNDS_FOR_A_CAUSE)
        if found.size < (size + found.level) / 2:
            causes, size = [cause, *causes], found.size
            if found.verdict != "inflated":
                break
    if causes:
        return f"Likely cause: {'. Another: '.join(causes)}."
    return (
        "Likely cause: it fails even where z has no effect, as with overfitted models, strong "
        "skew, rare values or too few rows."
    )


def advice_without_an_alternative(cause: str) -> str:
    if IN_ORDER in cause:
        return (
            "If the rows fall into independent groups, such as subjects or sites, give their "
            "labels to gcm and to the audit as cluster (--cluster). For one long series, "
            "label a few long blocks of consecutive rows."
        )
    return (
        "No built-in alternative was shown to be sound. A model that suits the cause may be: "
        "audit it in the same way."
    )


def sound_alternative(
    measure: Measure, trial: NullTrial, data: Dataset, failed: Null, nulls: Sequence[Null]
) -> str | None:
    """Most candidates fail where the test did, so they meet that null first."""
    audited = call_in_words(trial.test.function, _with_models(trial.test.options))
    for function, options in _candidates(trial.test, data):
        if call_in_words(function, _with_models(options)) == audited:
            continue
        z = data.z.matrix() if has_named_models(options) else trial.z
        candidate = replace(trial, test=WholeTest(function, options), z=z)
        stages = [failed], [null for null in nulls if null is not failed]
        verdicts = (
            overall_verdict(measure(candidate, stage, ROUNDS_FOR_AN_ALTERNATIVE))
            for stage in stages
            if stage
        )
        if all(verdict == "sound" for verdict in verdicts):
            return call_in_words(function, options)
    return None


def _candidates(
    test: WholeTest, data: Dataset
) -> Iterator[tuple[Callable[..., Any], dict[str, Any]]]:
    """The smallest changes first."""
    given = test.options if test.function in BUILT_IN.values() else {}
    kept: dict[str, Any] = {key: given[key] for key in KEPT_OPTIONS if key in given}
    if data.clusters is not None:
        kept["cluster"] = data.clusters
    models = {key: given[key] for key in (*MODELS, "cross_fit") if key in given}
    z = data.z.matrix()
    if given:
        yield gcm, models | kept
    if not has_named_models(given):
        yield gcm, {"cross_fit": 5} | models | kept
    names = ["glm"] * (z.shape[1] < data.n / 4) + ["post-lasso", "lasso"]
    names += ["kernel-ridge"] * bool(z.shape[1] == 1 and z.min() >= 0 and z.max() <= 1)
    for name in names:
        if _with_models(models) != dict.fromkeys(MODELS, name):
            yield gcm, dict.fromkeys(MODELS, name) | kept
    if not given:
        yield gcm, kept
    # Resampling helps where the statistic is far from normal, as it is for rare events.
    if data.x.family != "gaussian" and data.clusters is None:
        yield dcrt, dict.fromkeys(MODELS, names[0]) | kept


def has_named_models(options: dict[str, Any]) -> bool:
    return all(isinstance(options.get(model, ""), str) for model in MODELS)


def _with_models(options: dict[str, Any]) -> dict[str, Any]:
    return dict(sorted((dict.fromkeys(MODELS, "lasso") | options).items()))


def call_in_words(test: Callable[..., Any], options: dict[str, Any]) -> str:
    name = getattr(test, "__name__", type(test).__name__)
    shown = {key: " ".join(repr(value).split())[:80] for key, value in options.items()}
    if not np.isscalar(options.get("cluster", "")):
        shown["cluster"] = "..."
    words = ", ".join(f"{key}={value}" for key, value in shown.items())
    return f"{name}({words})" if words else name
