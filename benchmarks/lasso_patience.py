"""How often stopping early picks the penalty that the whole path picks, on the study's laws.

    python benchmarks/lasso_patience.py [--replicates 4] [--patience 15] [--match n100-]

Each replicate fits one response for each null level of each setting.
"""

import argparse
from collections import defaultdict

import numpy as np
from threadpoolctl import threadpool_limits

from verify.estimators.core import LassoDesign
from verify.study.design.paper import paper_grid
from verify.study.simulation import Sample, X


def agreements(setting, rng, patience):
    for cell in setting.cells_of("null"):
        sample = Sample(setting, rng)
        design, y = LassoDesign(sample.z[: setting.n]), sample.values(X(cell.nu))[: setting.n]
        early, whole = (design.fit(y, sample.family, patience=k) for k in (patience, None))
        yield early.step == whole.step


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--replicates", type=int, default=4)
    parser.add_argument("--patience", type=int, default=15)
    parser.add_argument("--match", default="", help="only settings whose name holds this text")
    options = parser.parse_args()
    rng, totals = np.random.default_rng(0), defaultdict(list)
    for setting in (s for s in paper_grid() if options.match in s.key):
        same = [
            agreed
            for _ in range(options.replicates)
            for agreed in agreements(setting, rng, options.patience)
        ]
        totals[setting.family] += same
        print(f"{setting.key:36}{sum(same):5} of {len(same)}", flush=True)
    for family, same in totals.items():
        print(f"{family:36}{sum(same):5} of {len(same)}: {np.mean(same):.1%}")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
