"""One data set, checked and numeric."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from verify.arrays import Floats
from verify.methods.inputs.tables import as_column, as_table, check_same_order, matching_columns
from verify.methods.inputs.variables import Variable, read_covariates, read_variable

FEWEST_ROWS = 3


@dataclass(frozen=True)
class Sample:
    """y has the n labelled rows. In x and z the unlabelled rows follow them."""

    x: Variable
    y: Variable
    z: Floats

    @property
    def n(self) -> int:
        return len(self.y.values)

    @property
    def unlabeled(self) -> tuple[Floats, Floats] | None:
        return (self.x.values[self.n :], self.z[self.n :]) if len(self.z) > self.n else None


def read_sample(
    x: Any, y: Any, z: Any, unlabeled: Any, x_family: str, y_family: str, **rowwise: Any
) -> Sample:
    """Check the data. `rowwise` are the other arguments that may carry pandas row labels."""
    x_parts, y_column = [as_column("x", x)], as_column("y", y)
    n = len(x_parts[0])
    z_parts = [_no_covariates(n) if z is None else as_table("z", z)]
    for name, rows in (("y", len(y_column)), ("z", len(z_parts[0]))):
        if rows != n:
            raise ValueError(f"x and {name} must have the same length; got {n} and {rows} rows")
    if n < FEWEST_ROWS:
        raise ValueError(f"x and y must have at least {FEWEST_ROWS} rows; got {n}")
    check_same_order({"x": x, "y": y, "z": z, **rowwise})
    if unlabeled is not None:
        more_x, more_z = _read_unlabeled(unlabeled, z, z_parts[0])
        if len(more_x):
            x_parts.append(more_x)
            z_parts.append(more_z)
    return Sample(
        read_variable("x", x_parts, x_family),
        read_variable("y", [y_column], y_family),
        read_covariates(z_parts),
    )


def _read_unlabeled(unlabeled: Any, z: Any, like: pd.DataFrame) -> tuple[pd.Series, pd.DataFrame]:
    if not isinstance(unlabeled, tuple | list) or len(unlabeled) != 2:
        raise TypeError(f"unlabeled must be a pair (x, z); got {unlabeled!r:.60}")
    x, more = unlabeled
    check_same_order({"unlabeled x": x, "unlabeled z": more})
    column = as_column("unlabeled x", x)
    more = _no_covariates(len(column)) if more is None else more
    table = matching_columns("unlabeled z", more, z, like)
    if len(table) != len(column):
        raise ValueError(
            f"unlabeled x and z must have the same length; got {len(column)} and {len(table)} rows"
        )
    return column, table


def _no_covariates(n: int) -> pd.DataFrame:
    return pd.DataFrame(index=range(n))
