"""Figure 5's errors for X on Z, by our lasso and by R's cv.glmnet on the same samples.

    python benchmarks/lasso_errors.py [--nu 0.24] [--samples 1000] [--strict]

The paired differences show what the solver and its early stop change, apart from chance. The
setting is the study's Gaussian one at n = 100. Needs Rscript and glmnet.
"""

import argparse

import numpy as np
from glmnet import cv_glmnet
from scipy.stats import sem
from threadpoolctl import threadpool_limits

from verify.arrays import Floats
from verify.estimators.core import LassoDesign, fit_glm
from verify.study.design.grid import Setting, sign_vector
from verify.study.simulation import Sample, X, shared_error, total_error

SETTING = Setting("gaussian", n=100, p=400, s=5, rho=0.4, signs="-++--", cells=())
MEASURES = ("columns", "lasso, shared", "lasso, total", "post-lasso, shared", "post-lasso, total")
BATCH = 250  # data sets held at once


def draw(nu: float, seed: int) -> tuple[Floats, Floats]:
    sample = Sample(SETTING, np.random.default_rng(seed))
    return sample.z[: SETTING.n], sample.values(X(nu))[: SETTING.n]


def measure(z: Floats, x: Floats, lasso: Floats, nu: float) -> list[float]:
    truth, selected = nu * sign_vector(SETTING.signs), np.flatnonzero(lasso)
    refitted = np.zeros_like(lasso)
    refitted[selected] = fit_glm(z[:, selected], x, "gaussian").coef
    found: list[float] = [len(selected)]
    for coef in (lasso, refitted):
        found += [shared_error(z, truth, coef, SETTING.rho), total_error(z, truth, coef)]
    return found


def compare(nu: float, seeds: range, strict: bool) -> list[list[list[float]]]:
    """For each sample, the measures of cv.glmnet, of our whole path and of our early stop."""
    data_sets, rows = [draw(nu, seed) for seed in seeds], []
    peers = cv_glmnet(data_sets, "gaussian", strict=strict)
    for (z, x), peer in zip(data_sets, peers, strict=True):
        design = LassoDesign(z, folds=np.arange(SETTING.n) % 10)
        fits = peer, design.fit(x, "gaussian", patience=None), design.fit(x, "gaussian")
        rows.append([measure(z, x, fit.coef, nu) for fit in fits])
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--nu", type=float, default=0.24)
    parser.add_argument("--samples", type=int, default=1000)
    parser.add_argument(
        "--strict", action="store_true", help="R's folds share a grid and converge tightly"
    )
    args = parser.parse_args()
    seeds = range(args.samples)
    batches = [
        compare(args.nu, seeds[start : start + BATCH], args.strict) for start in seeds[::BATCH]
    ]
    peer, whole, early = np.concatenate(batches).swapaxes(0, 1)
    columns = {"cv.glmnet": peer, "whole path less that": whole - peer}
    columns |= {"early stop less that": early - peer, "early stop": early}
    print(f"{'mean ± standard error':22}" + "".join(f"{title:>22}" for title in columns))
    for place, name in enumerate(MEASURES):
        cells = (f"{v[:, place].mean():.4f} ± {sem(v[:, place]):.4f}" for v in columns.values())
        print(f"{name:22}" + "".join(f"{cell:>22}" for cell in cells))


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
