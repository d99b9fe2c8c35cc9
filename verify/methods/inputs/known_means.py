"""The caller's own means for several levels or columns, each matched to its level or column."""

from collections.abc import Sequence
from itertools import product, takewhile
from typing import Any

import numpy as np
import pandas as pd

from verify.arrays import Bools, Floats
from verify.methods.inputs.columns import label_text
from verify.methods.inputs.missing import keep_rows
from verify.methods.inputs.regression import read_rowwise
from verify.methods.inputs.tables import as_table, has_names
from verify.methods.inputs.variables import Variable


def known_means(variable: Variable, model: Any, n: int, kept: Bools | None) -> list[Floats]:
    """Means for each of `variable.columns`, from a mean for each column or a chance of each level.

    A single row of them, or a flat list, holds for all the rows.
    """
    name, wanted = f"{variable.name}_model", len(variable.labels)
    table = as_table(name, [model] * wanted if np.isscalar(model) else model)
    if table.shape == (wanted, 1):
        table = table.T
    if table.shape[1] != wanted:
        raise ValueError(
            f"{name} must have one mean or a column of means for each of the {wanted} levels or "
            f"columns of {variable.title}; got shape {table.shape}"
        )
    table = table.iloc[np.zeros(n, dtype=int)] if len(table) == 1 else keep_rows(table, kept, name)
    is_named = has_names(model) or isinstance(model, pd.Series)
    places = _places(name, table.columns, variable) if is_named else range(wanted)
    means = np.array([read_rowwise(name, table.iloc[:, place], n) for place in places])
    if variable.levels and (means.min() < 0 or not np.allclose(means.sum(axis=0), 1)):
        raise ValueError(f"{name} must give the levels of {variable.title} chances that sum to 1")
    return list(1 - means.cumsum(axis=0)[:-1] if variable.kind == "ordered" else means)


def _places(name: str, columns: pd.Index, variable: Variable) -> Sequence[int]:
    """By name if the names are the variable's own, and otherwise by position.

    Names that only hint at another order, such as "p_low" for "low", are refused.
    """
    given, wanted = (list(map(label_text, each)) for each in (columns, variable.labels))
    in_place = range(len(given))
    # Columns without names are called 0, 1, ..., or "column_0" or "V1" and so on.
    from_0, from_1 = ([str(start + place) for place in in_place] for start in (0, 1))
    if len({*given}) == len(given) and {*given} == {*wanted} and given != from_0:
        return [given.index(label) for label in wanted]
    is_numbered = _stems(given) in (from_0, from_1) and {*_stems(given)} != {*_stems(wanted)}
    if is_numbered or (wanted == from_0 and not variable.levels):
        return in_place
    for ours, theirs in product(_readings(wanted), _readings(given)):
        if any(found != own and found in ours for found, own in zip(theirs, ours, strict=True)):
            raise ValueError(
                f"{name} has the columns {given}, which may not be in the order of the levels or "
                f"columns of {variable.title}, {wanted}; give them those names, in that order"
            )
    return in_place


def _readings(names: list[str]) -> list[list[str]]:
    return [[name.casefold() for name in names], _stems(names)]


def _stems(names: list[str]) -> list[str]:
    """Without case, and without the start and the end that all of them share."""
    stems = [name.casefold() for name in names]
    for _ in ("start", "end"):
        shared = len(list(takewhile(lambda at: len({*at}) == 1, zip(*stems, strict=False))))
        stems = [stem[shared:][::-1] for stem in stems]
    return stems
