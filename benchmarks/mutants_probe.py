"""Print, as JSON, the p-values of many calls of the four tests, to compare a mutant with the code.

Each entry is a mean p-value and its standard error from resampling, or null if the call raised.
"""

import json
import math
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_matrix
from scipy.special import expit
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.model_selection import KFold

import verify
from verify.estimators import GLM, KernelRidge, Lasso, PostLasso
from verify.methods.dcrt import dcrt_test
from verify.methods.fit import fit_regressions

ALTERNATIVES = ("two-sided", "greater", "less")
# The family of x, its intercept and n. Each range of means has its own way to resample.
LAWS = [
    ("gaussian", 1, 120), ("binomial", 0, 120), ("binomial", -2.5, 120), ("binomial", 1.5, 40),
    ("poisson", -1, 120), ("poisson", 0.5, 30), ("poisson", 4, 40),
]  # fmt: skip


def draw(family: str, intercept: float, n: int) -> tuple[np.ndarray, ...]:
    rng = np.random.default_rng(n)
    z = rng.uniform(0, 1, (2 * n, 3))
    index = intercept + z[:, 0] - z[:, 1]
    if family == "gaussian":
        x = rng.normal(index)
    else:
        x = rng.poisson(np.exp(index)) if family == "poisson" else rng.binomial(1, expit(index))
    return x[:n], 3 * z[:n, 0] + rng.exponential(size=n), z[:n], x[n:], z[n:]


class OneChance(LogisticRegression):
    def predict_proba(self, z: np.ndarray) -> np.ndarray:
        return super().predict_proba(z)[:, 1]


def last_of_a_batch(
    law: tuple[str, float, int], alternative: str, n_resamples: float, rng: int
) -> SimpleNamespace:
    """The dCRT as the checks, the gate and the study call it, on several replicates at once."""
    x, y, z, *_ = draw(*law)
    x, y = np.stack([x[::-1], x, x]), np.stack([y, y[::-1], y])
    fit = fit_regressions(x, y, z, x_model="glm", y_model="glm", x_family=law[0])
    found = dcrt_test(fit, alternative, n_resamples=n_resamples, rng=rng)
    resamples = min(n_resamples, 9999) if np.any(found.resampled) else 0
    return SimpleNamespace(pvalue=float(found.pvalue[-1]), n_resamples=resamples)


def other_inputs(family: str, x: np.ndarray, y: np.ndarray, z: np.ndarray) -> list[dict[str, Any]]:
    """The estimators' classes, ordinary units, tables, and what goes beyond the paper."""
    rows, lassos = np.arange(len(y)), {"x_model": "lasso", "y_model": "lasso"}
    ordinary, levels = z * [12, 0.01, 3000] + [50, -1, 0], np.array(["a", "b", "c"])[rows % 3]
    wide = np.c_[ordinary, np.random.default_rng(0).normal(size=(len(y), len(y)))]
    return [
        {"z": ordinary, "y": 100 + 15 * y, **lassos},
        {"z": wide, **lassos},
        {"z": ordinary, "x_model": GLM(family), "y_model": PostLasso(cv=KFold(4), rule="1se")},
        {"x_model": Lasso(family, cv=3, patience=None)},
        {"z": z[:, :1], "y_model": KernelRidge()},
        {"z": pd.DataFrame(z).assign(site=levels)},
        {"z": csr_matrix(z)},
        {"y": np.where(rows % 11, y, np.nan), "missing": "drop"},
        {"cluster": np.sqrt(4 * rows).astype(int)},
        {"cluster": rows // 3, "cross_fit": 2, **lassos},
        {"y": levels},
        {"y": pd.Categorical(levels, ordered=True)},
        {"y": np.c_[y, y[::-1]]},
    ]


def calls() -> Iterator[tuple[str, Callable[..., Any], int]]:
    """A name, a call that takes a seed, and how many seeds to average over."""
    for law, alternative in product(LAWS, ALTERNATIVES):
        x, y, z, *unlabeled = draw(*law)
        family, exact = law[0], {"n_resamples": math.inf}
        learner = LogisticRegression() if family == "binomial" else Ridge()
        others = other_inputs(family, x, y, z)
        ways = [(test, {}) for test in ("gcm", "mx2", "dcrt")] + [
            ("dcrt", exact),
            ("dcrt", exact | {"y": 1.0 * (y > 2), "y_model": 0.5}),
            ("dcrt", {"normalize": True}),
            ("dcrt", exact | {"normalize": True}),
            ("dcrt", {"n_resamples": 3}),
            ("dcrt", {"y_model": y}),
            ("mx2", {"variance": "pooled"}),
            ("mx2", {"variance": "squared-residual"}),
            ("mx2", {"unlabeled": tuple(unlabeled)}),
            ("mx2", {"cross_fit": 3}),
            ("mx2", {"cross_fit": 3, "unlabeled": tuple(unlabeled)}),
            ("gcm", {"x_model": learner, "y_model": Ridge()}),
            ("gcm", {"y": 1.0 * (y > 2), "y_model": OneChance()}),
            ("gcm", {"z": z[:, :1], "y_model": "kernel-ridge"}),
            ("gcm", {"z": z[:, :1], "y_model": "kernel-ridge", "cross_fit": 3}),
            *(("gcm", {"y_model": name}) for name in ("intercept", "lasso", "post-lasso")),
            *(("gcm", own) for own in (others if alternative == "two-sided" else ())),
            ("maxway", {}),
            ("maxway", {"x_model": "intercept"}),
            ("maxway", exact | {"y_model": "lasso", "unlabeled": tuple(unlabeled)}),
            ("maxway", exact | {"y_model": "intercept"}),
        ]
        usual = {"x": x, "y": y, "z": z, "x_model": "glm", "y_model": "glm", "x_family": family}
        for place, (test, options) in enumerate(ways):
            call = partial(getattr(verify, test), alternative=alternative, **usual | options)
            seeds = 60 if options.get("n_resamples") == 3 and alternative == "greater" else 1
            yield f"{test}, way {place}, {law}, {alternative}", call, seeds
        for resamples in (9999, math.inf):
            call = partial(last_of_a_batch, law, alternative, resamples)
            yield f"a batch, {resamples} resamples, {law}, {alternative}", call, 1


def measure(call: Callable[..., Any], seeds: int) -> tuple[float, float] | None:
    try:
        results = [call(rng=seed) for seed in range(seeds)]
    except Exception:
        return None
    pvalue, resamples = np.mean([r.pvalue for r in results]), results[0].n_resamples * seeds
    return pvalue, math.sqrt(max(pvalue * (1 - pvalue), 1e-3) / resamples) if resamples else 0.0


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(json.dumps({name: measure(call, seeds) for name, call, seeds in calls()}))
