"""R's cv.glmnet, for the benchmarks beside this file. Row i is in fold i mod 10."""

import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from verify.arrays import Floats

SCRIPT = Path(__file__).with_suffix(".R")


class PeerFit(NamedTuple):
    cpu_seconds: float
    penalty: float
    penalty_1se: float
    intercept: float
    coef: Floats


def cv_glmnet(
    data_sets: Sequence[tuple[Floats, Floats]], family: str, *, strict: bool = False
) -> list[PeerFit]:
    """Fit each (z, y), all of one shape, in one R process.

    `strict` solves every fold at the whole sample's penalties, and to a tight threshold.
    """
    if not shutil.which("Rscript"):
        raise SystemExit("Rscript was not found; on Debian, install r-cran-glmnet")
    n, p = data_sets[0][0].shape
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "data"
        with path.open("wb") as file:
            for z, y in data_sets:
                np.vstack([y, z.T]).tofile(file)
        command = ["Rscript", SCRIPT, path, *map(str, (n, p, family, strict))]
        printed = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    return [PeerFit(*row[:4], row[4:]) for row in np.loadtxt(printed.splitlines(), ndmin=2)]
