"""CPU time of one cross-validated lasso, beside R's cv.glmnet and scikit-learn's LassoCV.

    python benchmarks/lasso_speed.py [--data-sets 3]

All run on one thread, with the same data and ten folds. The law is the study's null at its
strongest confounding, where the walk down the penalties is longest. Needs Rscript and glmnet.
"""

import argparse
import time
import warnings

import numpy as np
from glmnet import cv_glmnet
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LassoCV
from sklearn.model_selection import PredefinedSplit
from sklearn.preprocessing import scale
from threadpoolctl import threadpool_limits

from verify.estimators import Lasso
from verify.study.design.paper import paper_grid
from verify.study.simulation import Sample, X

# How many times faster than cv.glmnet the default fit should be.
TARGETS = {
    ("gaussian", 200, 400): 30,
    ("gaussian", 1600, 400): 10,
    ("gaussian", 200, 1600): 10,
    ("binary", 200, 400): 8,
    ("binary", 1600, 400): 8,
}


def seconds(model, z, y, repeats=1):
    start = time.process_time()
    for _ in range(repeats):
        model.fit(z, y)
    return (time.process_time() - start) / repeats


def compare(setting, seed):
    sample, n = Sample(setting, np.random.default_rng(seed)), setting.n
    nu = max(cell.nu for cell in setting.cells)
    z, y, family = sample.z[:n], sample.values(X(nu))[:n], sample.family
    folds = PredefinedSplit(np.arange(n) % 10)
    ours = Lasso(family, folds).fit(z, y)  # also loads the compiled code
    (r,) = cv_glmnet([(z, y)], family)
    peer = LassoCV(cv=folds, eps=1e-2 if n < setting.p else 1e-4)
    return (
        seconds(ours, z, y, repeats=5),
        seconds(Lasso(family, folds, patience=None), z, y),
        r.cpu_seconds,
        seconds(peer, scale(z), y) if family == "gaussian" else np.nan,
        np.isclose(ours.alpha_, r.penalty, rtol=1e-4),
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data-sets", type=int, default=3)
    count = parser.parse_args().data_sets
    warnings.simplefilter("ignore", ConvergenceWarning)
    settings = {(x.family, x.n, x.p): x for x in paper_grid() if (x.s, x.rho) == (5, 0.4)}
    print("family       n × p    ours ms  whole path  cv.glmnet  LassoCV  faster  (whole)  target")
    for (family, n, p), target in TARGETS.items():
        results = [compare(settings[family, n, p], seed) for seed in range(count)]
        ours, whole, r, peer, same = np.mean(results, axis=0)
        print(
            f"{family:8} {n:5} × {p:<5}{ours * 1e3:7.1f}{whole * 1e3:12.0f}{r * 1e3:11.0f}"
            f"{peer * 1e3:9.0f}{r / ours:8.0f}{r / whole:9.1f}{target:8}"
            f"   same penalty in {same * count:.0f} of {count}",
            flush=True,
        )


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
