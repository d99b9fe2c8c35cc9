"""How often the warning that rows repeat is given to rows that tie by chance, and to copies.

    python benchmarks/repeated_rows.py [--data-sets 400] [--seed 0]

The real tables come with scikit-learn and statsmodels. Two of a table's columns are x and y, up to
four others are z, and the rows are a random subset. In modechoice and randhie one person has
several rows, so some warnings there are true.
"""

import argparse
import warnings
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
import statsmodels.datasets
from sklearn import datasets
from threadpoolctl import threadpool_limits
from validity_cases import Data, Rng, oversampled, stacked

import verify

SCIKIT_LEARN = ("iris", "wine", "diabetes", "breast_cancer", "digits")
STATSMODELS = ("anes96", "fair", "modechoice", "star98", "grunfeld", "randhie")
COARSE: dict[str, Callable[[Any], Any]] = {
    "binary": lambda v: v > 0,
    "rare": lambda v: v > 1.5,
    "five points": lambda v: np.round(v).clip(-2, 2),
    "one decimal": lambda v: np.round(v, 1),
    "zero or positive": lambda v: v.clip(0),
}


def tied(rng: Rng, kind: str | None) -> Data:
    """Independent rows. The size, the design and the strength of each dependence are random."""
    n, p = rng.choice([50, 200, 1000, 5000]), rng.integers(5)
    z = COARSE[rng.choice(list(COARSE))](rng.normal(size=(n, p))).astype(float)
    if rng.random() < 0.3:  # a design with replicates
        z = rng.normal(size=(n, p))[np.arange(n) // rng.choice([2, 5, 10])]
    mean = z @ rng.normal(size=p) * rng.choice([0, 0.5, 2])
    mean -= mean.mean()
    x = rng.normal(mean)
    y = rng.normal(mean + rng.choice([0, 0, 0.5, 3]) * x)
    return COARSE[kind or rng.choice(list(COARSE))](x), COARSE[rng.choice(list(COARSE))](y), z


@cache
def table(name: str) -> np.ndarray:
    if name in SCIKIT_LEARN:
        return np.column_stack(getattr(datasets, f"load_{name}")(return_X_y=True))
    frame = getattr(statsmodels.datasets, name).load_pandas().data
    return frame.select_dtypes("number").to_numpy(dtype=float)


def real(rng: Rng, name: str) -> Data:
    rows = rng.permutation(table(name))[: rng.choice([100, 500, 5000])]
    columns = rng.permutation(rows, axis=1)[:, : rng.integers(2, 7)]
    return columns[:, 0], columns[:, 1], columns[:, 2:]


def coarse(rng: Rng, kind: str) -> Data:
    z = rng.normal(size=(150, 3))
    x, y = COARSE[kind](rng.normal(z[:, 0], size=(2, 150)))
    return x, y, z


def resampled(rng: Rng, law: Callable[[Rng], Data]) -> Data:
    x, y, z = law(rng)
    rows = rng.integers(len(x), size=len(x))
    return x[rows], y[rows], z[rows]


LAWS = {
    **{f"chance: x is {kind}": partial(tied, kind=kind) for kind in COARSE},
    **{f"real: {name}": partial(real, name=name) for name in SCIKIT_LEARN + STATSMODELS},
    "copies: stacked three times": stacked,
    "copies: the rare class oversampled": oversampled,
    **{f"copies: resampled, {k}": partial(resampled, law=partial(coarse, kind=k)) for k in COARSE},
}


def is_warned(data: Data) -> bool | None:
    """None if the test refuses the data, as it does a constant column."""
    try:
        notes = verify.gcm(*data, x_model="glm", y_model="glm").notes
    except ValueError:
        return None
    return any(note.startswith("Rows repeat") for note in notes)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data-sets", type=int, default=400)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    with threadpool_limits(1):
        for number, (name, law) in enumerate(LAWS.items()):
            rng = np.random.default_rng([options.seed, number])
            found = [is_warned(law(rng)) for _ in range(options.data_sets)]
            tested = len(found) - found.count(None)
            print(f"{name:40} warned {found.count(True):4} of {tested}", flush=True)
