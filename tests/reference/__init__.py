"""Five synthetic data sets, and what R returns on them. README.md says how they were obtained."""

import json
from pathlib import Path

import pandas as pd

FOLDER = Path(__file__).parent


def synthetic_data(name):
    """Columns x, y, z1, z2, ... A row without y is unlabelled."""
    return pd.read_csv(FOLDER / f"{name}.csv.gz")


def r_values(name):
    return json.loads((FOLDER / "r_values.json").read_bytes())[name]
