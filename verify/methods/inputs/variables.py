"""x and y, with their families."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from verify.arrays import Floats
from verify.methods.inputs.columns import read_numbers, read_stacked, refuse_identifier
from verify.methods.inputs.options import check_choice
from verify.methods.inputs.rounding import EPSILON
from verify.methods.inputs.tables import Column, Table, columns_of, to_frame
from verify.methods.small_arrays import extremes

FAMILIES = ("auto", "gaussian", "binomial", "poisson")


@dataclass(frozen=True)
class Variable:
    """x, y or a part of one. A binomial one is coded 0 and 1, and came as low + span·values.

    One of the `kind` "columns", "ordered" or "unordered" is fitted through its `columns`. Its
    `values` are then those of its first column, or the numbers of its `levels`.
    """

    name: str  # "x" or "y"
    title: str  # what messages call it
    values: Floats
    family: str
    family_was_given: bool
    low: float = 0.0
    span: float = 1.0
    notes: tuple[str, ...] = ()
    kind: str = "single"
    columns: tuple["Variable", ...] = ()
    levels: tuple[Any, ...] = ()
    labels: tuple[Any, ...] = ()  # what the caller calls the levels or the columns

    @property
    def is_discrete(self) -> bool:
        return bool(self.levels) or self.family == "binomial"


def read_variable(name: str, parts: Sequence[Table], family: str) -> Variable:
    """Read the labelled rows, then any unlabelled ones, and settle the family."""
    check_choice(f"{name}_family", family, FAMILIES)
    stacks = list(zip(*map(columns_of, parts), strict=True))
    if len(stacks) == 1:
        return _read_column(name, name, stacks[0], family)
    labels = to_frame(parts[0]).columns.tolist()
    columns = tuple(
        _read_column(name, f"{name} column {label!r}", stacked, family)
        for label, stacked in zip(labels, stacks, strict=True)
    )
    return Variable(
        name, name, columns[0].values, family, False,
        kind="columns", columns=columns, labels=tuple(labels),
    )  # fmt: skip


def refuse_several(variable: Variable) -> None:
    """For the tests that take one number from each row."""
    name, levels = variable.name, list(variable.levels)
    if levels:
        raise ValueError(
            f"{name} must be numeric or have two levels; got {len(levels)}, such as {levels[:3]}. "
            "Only verify.gcm takes more levels"
        )
    if variable.columns:
        raise ValueError(
            f"{name} must be a single variable; got {len(variable.columns)} columns. "
            "Only verify.gcm takes several"
        )


def _read_column(name: str, title: str, parts: Sequence[Column], family: str) -> Variable:
    values, n = read_stacked(title, parts), len(parts[0])
    if not isinstance(values, pd.Categorical):
        return _with_family(name, title, values, n, family)
    levels = values.categories.tolist()
    # Numbers that label three or more unordered levels have no more meaning than words.
    if values.categories.dtype.kind in "biuf" and (values.ordered or len(levels) <= 2):
        return _with_family(
            name, title, read_numbers(title, pd.Series(np.asarray(values))), n, family
        )
    if len(levels) > 2:
        return _with_levels(name, title, values, n, family)
    note = f"{title} is coded 0 for {levels[0]!r} and 1 for {levels[-1]!r}."
    return _with_family(name, title, values.codes.astype(float), n, family, (note,))


def _with_levels(name: str, title: str, factor: pd.Categorical, n: int, family: str) -> Variable:
    """An indicator of each level; or of exceeding each, which a monotone model can fit."""
    refuse_identifier(title, factor)
    levels, codes = tuple(factor.categories.tolist()), factor.codes
    if family == "poisson":
        raise ValueError(f"{name}_family is 'poisson', but {title} holds levels, not counts")
    if (absent := np.setdiff1d(codes, codes[:n])).size:
        raise ValueError(f"only unlabeled {title} has the level {levels[absent[0]]!r}")
    if factor.ordered:
        events = {f"{title} > {level!r}": codes > k for k, level in enumerate(levels[:-1])}
    else:
        events = {f"{title} == {level!r}": codes == k for k, level in enumerate(levels)}
    columns = tuple(
        _with_family(name, k, event.astype(float), n, family) for k, event in events.items()
    )
    kind = "ordered" if factor.ordered else "unordered"
    notes = (f"{title} is read as {len(levels)} {kind} levels.",)
    return Variable(
        name, title, codes.astype(float), family, False,
        notes=notes, kind=kind, columns=columns, levels=levels, labels=levels,
    )  # fmt: skip


def _with_family(
    name: str, title: str, values: Floats, n: int, family: str, notes: tuple[str, ...] = ()
) -> Variable:
    low, high = extremes(values[:n])
    if high - low <= 8 * EPSILON * max(-low, high):
        raise ValueError(f"{title} is constant, so there is nothing to test")
    is_high, given = values == high, family != "auto"
    has_two_values = np.count_nonzero(is_high) + np.count_nonzero(values == low) == len(values)
    if not given:
        family = "binomial" if has_two_values else "gaussian"
    if family == "poisson" and (bad := values[(values < 0) | (values % 1 != 0)]).size:
        raise ValueError(
            f"{name}_family is 'poisson', but {title} holds {bad.min():g}, not a count"
        )
    if family != "binomial":
        return Variable(name, title, values, family, given, notes=notes)
    if not has_two_values:
        distinct = len(np.unique(values))
        raise ValueError(
            f"{name}_family is 'binomial', but {title} has {distinct} distinct values, not 2"
        )
    return Variable(name, title, is_high.astype(float), family, given, low, high - low, notes)
