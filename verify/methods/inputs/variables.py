"""x and y, with their families."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from verify.arrays import Floats
from verify.methods.inputs.columns import read_numbers, read_stacked
from verify.methods.inputs.options import check_choice
from verify.methods.inputs.rounding import EPSILON

FAMILIES = ("auto", "gaussian", "binomial", "poisson")


@dataclass(frozen=True)
class Variable:
    """x or y. A binomial one is coded 0 and 1, and was given as low + span·values."""

    name: str
    values: Floats
    family: str
    family_was_given: bool
    low: float = 0.0
    span: float = 1.0
    notes: tuple[str, ...] = ()


def read_variable(name: str, parts: Sequence[pd.Series], family: str) -> Variable:
    """Read the labelled rows, then any unlabelled ones, and settle the family."""
    check_choice(f"{name}_family", family, FAMILIES)
    values = read_stacked(name, parts)
    notes: tuple[str, ...] = ()
    if isinstance(values, pd.Categorical):
        values, notes = _code_levels(name, values)
    labelled = values[: len(parts[0])]
    if np.ptp(labelled) <= 8 * EPSILON * np.abs(labelled).max():
        raise ValueError(f"{name} is constant, so there is nothing to test")
    distinct, given = np.unique(values), family != "auto"
    if not given:
        family = "binomial" if len(distinct) == 2 else "gaussian"
    if family == "poisson" and (bad := distinct[(distinct < 0) | (distinct % 1 != 0)]).size:
        raise ValueError(f"{name}_family is 'poisson', but {name} holds {bad[0]:g}, not a count")
    if family != "binomial":
        return Variable(name, values, family, given, notes=notes)
    if len(distinct) != 2:
        raise ValueError(
            f"{name}_family is 'binomial', but {name} has {len(distinct)} distinct values, not 2"
        )
    low, high = map(float, distinct)
    return Variable(name, (values == high).astype(float), family, given, low, high - low, notes)


def _code_levels(name: str, factor: pd.Categorical) -> tuple[Floats, tuple[str, ...]]:
    levels = list(factor.categories)
    # Numbers that label three or more unordered levels have no more meaning than words.
    if factor.categories.dtype.kind in "biuf" and (factor.ordered or len(levels) <= 2):
        return read_numbers(name, pd.Series(np.asarray(factor))), ()
    if len(levels) > 2:
        raise ValueError(
            f"{name} must be numeric or have two levels; got {len(levels)}, such as {levels[:3]}. "
            "Test one level against the rest, or convert levels that are quantities to numbers"
        )
    note = f"{name} is coded 0 for {levels[0]!r} and 1 for {levels[-1]!r}."
    return factor.codes.astype(float), (note,)
