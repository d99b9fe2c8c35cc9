"""cv.glmnet's `lambda.1se` around three rows a fold, where its standard error changes its form.

    python benchmarks/glmnet_small_folds.py > tests/estimators/glmnet_small_folds.json

The tests compare `Lasso(rule="1se")` with that file. Needs Rscript and glmnet.
"""

import json

import numpy as np
from scipy.special import expit

from verify.arrays import Floats

# The family, the rows, and the number of data sets. There are ten folds.
CASES = [
    ("gaussian", 25, 40),
    ("gaussian", 29, 10),
    ("gaussian", 30, 10),
    ("binomial", 28, 10),
    ("poisson", 25, 10),
]


def data_set(family: str, n: int, seed: int) -> tuple[Floats, Floats]:
    rng = np.random.RandomState(seed)  # NumPy promises never to change this stream.
    z = rng.normal(size=(n, 6))
    linear = z[:, 0] - 0.5 * z[:, 1]
    if family == "binomial":
        return z, (rng.random(n) < expit(2 * linear)).astype(float)
    y = rng.normal(linear) if family == "gaussian" else rng.poisson(np.exp(1 + linear / 2))
    return z, y.astype(float)


if __name__ == "__main__":
    from glmnet import cv_glmnet

    found = {}
    for family, n, count in CASES:
        fits = cv_glmnet([data_set(family, n, seed) for seed in range(count)], family, strict=True)
        found[f"{family} {n}"] = [float(f"{fit.penalty_1se:.8g}") for fit in fits]
    print(json.dumps(found))
