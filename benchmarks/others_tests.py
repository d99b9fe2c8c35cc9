"""Tests that others wrote, put through the gate. Prints the figures in docs/trust.md.

    pip install hidimstat doubleml causal-learn
    python benchmarks/others_tests.py [NAME ...] [--budget SECONDS]

Each gets least squares, or its nearest setting, on a law whose means are linear.
"""

import argparse
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import numpy as np

from verify.engine.evidence import store


def ols(x, y, z):
    from statsmodels.regression.linear_model import OLS

    return OLS(y, np.c_[x, z, np.ones(len(x))]).fit().pvalues[0]


def fisher_z(x, y, z):
    from causallearn.utils.cit import CIT

    return CIT(np.c_[x, y, z], "fisherz")(0, 1, range(2, 2 + z.shape[1]))


def d0crt(x, y, z):
    """Screening is for many columns. It would give a p-value of 1 to most null variables."""
    from hidimstat import D0CRT
    from sklearn.linear_model import LinearRegression

    test = D0CRT(
        LinearRegression(),
        model_distillation_x=LinearRegression(),
        screening_threshold=None,
        random_state=0,
    )
    test.fit_importance(np.c_[x, z], y)
    return test.pvalues_[0]


def double_ml(x, y, z):
    from doubleml import DoubleMLData, DoubleMLPLR
    from sklearn.linear_model import LinearRegression

    data = DoubleMLData.from_arrays(z, y, x)
    return DoubleMLPLR(data, LinearRegression(), LinearRegression()).fit().pval[0]


PACKAGES = {
    "ols": "statsmodels",
    "fisher_z": "causal-learn",
    "d0crt": "hidimstat",
    "double_ml": "doubleml",
}


def cell(check):
    found = [m for m in check.measurements if m.expected]
    is_cut = check.cut_short and check.verdict == "inconclusive"
    estimates = ", ".join(f"{m.estimate:.3f} ({m.replicates:,})" for m in found)
    return f"{'undecided' if is_cut else check.verdict}: {estimates}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"of {', '.join(PACKAGES)} (default: all)")
    parser.add_argument("--out", type=Path, default=Path("reports/others"))
    parser.add_argument("--budget", help="seconds for each test")
    parser.add_argument("-n", default="auto")
    args = parser.parse_args()
    print("| Test | Size | Distance from uniform | Power at drifts 1, 2, 3 | Ordinary units |")
    print("| --- " * 5 + "|")
    for name in args.names or PACKAGES:
        folder = args.out.resolve() / name
        words = ["--test", f"benchmarks.others_tests:{name}", "--sizes", "100,400", "-n", args.n]
        words += ["--out", folder, *(["--budget", args.budget] if args.budget else [])]
        command = [sys.executable, "-m", "verify", "run", *words]
        done = subprocess.run(command, cwd=Path(__file__).parents[1], stdout=sys.stderr)
        if done.returncode > 1:
            sys.exit(done.returncode)
        cells = [cell(check) for check in store.load(folder).checks if check.role == "instance"]
        print(f"| {name}, {PACKAGES[name]} {version(PACKAGES[name])} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
