"""The table of measures, as a data frame."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import narwhals as nw
import numpy as np

from verify.engine.evaluation.answers import fields_among
from verify.engine.evaluation.measures import Fits, require_finite, require_settings

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = ("measure", "value", "mcse")


def performance(
    replicates: Any,
    *,
    truth: float | str,
    by: str | Sequence[str] | None = "method",
    level: float = 0.05,
    null: float = 0,
) -> "pd.DataFrame":
    """The table of `evidence.evaluate`, from a simulation that you have already run.

    Parameters
    ----------
    replicates
        A data frame with a row for each fit, and any of the columns `estimate`, `se`, `low`,
        `high` and `pvalue`. A row with a missing or impossible value is a failed fit: it counts in
        the `failure rate`, and the other measures leave it out. A column that is empty for a whole
        group is one that its method does not give.
    truth
        The true value, or the name of a column that holds it.
    by
        The columns that name a method and a scenario, or None if there is only one.
    level, null
        As for `evidence.evaluate`.

    Returns
    -------
    pandas.DataFrame
        The columns of `by`, then `measure`, `value` and `mcse`.

    Examples
    --------
    >>> import pandas as pd
    >>> fits = pd.DataFrame({"method": "mean", "estimate": [0.4, 0.5, 0.9]})
    >>> performance(fits, truth=0.5).round(3)
      method       measure  value   mcse
    0   mean          bias  0.100  0.153
    1   mean  empirical se  0.265  0.132
    2   mean          rmse  0.238  0.109
    3   mean  failure rate  0.000  0.000
    """
    require_settings(level, null)
    frame = _as_pandas(replicates)
    keys = [] if by is None else [by] if isinstance(by, str) else list(by)
    named = [*keys, truth] if isinstance(truth, str) else keys
    for name in (name for name in named if name not in frame.columns):
        raise ValueError(f"there is no column {name!r}; there are {', '.join(map(str, frame))}")
    require_free_names(keys, COLUMNS)
    if not (fields := fields_among(tuple(name for name in frame.columns if name not in named))):
        raise ValueError("the data frame needs a column named estimate, se, low, high or pvalue")

    groups = frame.groupby(keys, sort=False, dropna=False, observed=True) if keys else [((), frame)]
    rows = []
    for key, group in groups:
        columns = {name: _numbers(group[name]) for name in fields if group[name].notna().any()}
        if ("low" in columns) != ("high" in columns):
            raise ValueError(f"low or high is empty for {key}; an open end is infinite")
        true = _numbers(group[truth]) if isinstance(truth, str) else require_finite("truth", truth)
        if not np.isfinite(true).all():
            raise ValueError(f"the column {truth!r} must hold a finite truth in every row")
        fits = Fits(columns, len(group), true, level, null)
        rows += rows_of(dict(zip(keys, key, strict=True)), fits)
    return as_frame(rows)


def rows_of(labels: Mapping[str, Any], fits: Fits) -> list[dict[str, Any]]:
    return [
        {**labels, "measure": name, "value": float(found.value), "mcse": float(found.mcse)}
        for name, found in fits.measures.items()
    ]


def as_frame(rows: list[dict[str, Any]]) -> "pd.DataFrame":
    import pandas as pd

    frame = pd.DataFrame(rows)
    return frame[[*(name for name in frame.columns if name not in COLUMNS), *COLUMNS]]


def require_free_names(names: Iterable[str], taken: Sequence[str]) -> None:
    for name in (name for name in names if name in taken):
        raise ValueError(f"the table has its own column {name!r}; rename yours")


def _as_pandas(replicates: Any) -> "pd.DataFrame":
    import pandas as pd

    if not isinstance(replicates, pd.DataFrame):
        if not nw.dependencies.is_into_dataframe(replicates):
            raise TypeError(f"replicates must be a data frame, got {type(replicates).__name__}")
        columns = nw.from_native(replicates, eager_only=True).to_dict(as_series=False)
        replicates = pd.DataFrame(columns)
    if replicates.empty:
        raise ValueError("the data frame holds no replicates")
    if replicates.columns.has_duplicates:
        raise ValueError("two columns of the data frame have the same name")
    return replicates


def _numbers(column: "pd.Series") -> Any:
    try:
        return column.to_numpy(float, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise ValueError(f"the column {column.name!r} must hold numbers: {error}") from None
