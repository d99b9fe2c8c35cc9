"""z, as numbers for most models and as the caller's own table for those that read one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from scipy import sparse

from verify.arrays import Bools, Floats, Ints
from verify.methods.inputs.columns import (
    LARGEST,
    SMALLEST,
    TO_DROP,
    is_missing,
    is_safe_size,
    read_stacked,
    refuse_identifier,
)
from verify.methods.inputs.tables import (
    Table,
    has_names,
    matching_columns,
    read_table,
    stack_tables,
    to_frame,
)
from verify.methods.models import take_rows
from verify.methods.small_arrays import largest_size

# Entries of a dense matrix: the most that a model is given, and the most made only for checks.
DENSE_LIMIT, CHECK_LIMIT = 10**8, 10**7


class Part(NamedTuple):
    """The labelled or the unlabelled rows. `table` is a `Table` or a sparse matrix."""

    given: Any
    table: Any

    @property
    def rows(self) -> int:
        return self.table.shape[0]


def as_covariates(name: str, z: Any, n: int) -> Part:
    if z is None:
        return Part(None, np.empty((n, 0)))
    if sparse.issparse(z) and z.ndim == 2:
        return Part(z, z)
    return Part(z, read_table(name, z))


def more_covariates(name: str, z: Any, n: int, first: Part) -> Part:
    """Further rows of z, with their columns matched by name when both have names."""
    more = as_covariates(name, z, n)
    found, wanted = more.table.shape[1], first.table.shape[1]
    if found != wanted:
        raise ValueError(f"{name} has {found} columns, but z has {wanted}")
    if has_names(z) and has_names(first.given):
        return Part(z, matching_columns(name, more.table, first.table))
    return more


@dataclass(frozen=True)
class Covariates:
    """The labelled rows of z, then any unlabelled ones.

    `numbers` has indicators for factors and NaN for missing values, and leaves out a column that
    cannot be read. `flaw` is the error for the first such column, which a pipeline may yet handle.
    """

    numbers: Any
    parts: Sequence[Part]
    flaw: Exception | None = None
    only_gaps: bool = True  # whether missing values are all that is wrong
    has_factors: bool = False
    order: Ints | None = None  # of the parts' rows in `numbers`
    sources: Ints | None = None  # each column's place in the table, unless that is its own

    @classmethod
    def read(cls, parts: Sequence[Part]) -> Self:
        tables = [part.table for part in parts]
        if any(map(_is_sparse, tables)):
            return cls._read_sparse(parts)
        if (plain := _plain_matrix(tables)) is not None:
            return cls(plain, parts)
        tables, blocks, flaws, only_gaps = list(map(to_frame, tables)), [], [], True
        for position, label in enumerate(tables[0].columns):
            name, columns = f"z column {label!r}", [table.iloc[:, position] for table in tables]
            try:
                blocks.append(_encode(name, columns))
            except (ValueError, TypeError) as flaw:
                flaws.append(flaw)
                try:
                    blocks.append(_encode_with_gaps(name, columns))
                except (ValueError, TypeError):
                    only_gaps = False
                    blocks.append(np.empty((sum(map(len, columns)), 0)))
        numbers = _join(blocks, sum(part.rows for part in parts))
        factors = any(map(sparse.issparse, blocks))
        sources = np.repeat(np.arange(len(blocks)), [block.shape[1] for block in blocks])
        return cls(numbers, parts, flaws[0] if flaws else None, only_gaps, factors, sources=sources)

    @classmethod
    def _read_sparse(cls, parts: Sequence[Part]) -> Self:
        numbers = sparse.vstack([_to_sparse(part.table) for part in parts], format="csr")
        sizes = np.abs(numbers.data)
        largest = np.nanmax(sizes, initial=0.0)
        if largest > LARGEST or 0 < largest < SMALLEST:
            raise ValueError(
                "z has infinite values"
                if np.isinf(largest)
                else f"z has values of size {largest:.3g}, beyond safe arithmetic; rescale it"
            )
        gaps = np.isnan(sizes).sum()
        flaw = ValueError(f"z has {gaps} missing values. {TO_DROP}") if gaps else None
        return cls(numbers, parts, flaw)

    @property
    def shape(self) -> tuple[int, int]:
        return self.numbers.shape

    @property
    def prefers_sparse(self) -> bool:
        """Whether a model that takes a sparse matrix should get one."""
        too_large = self.shape[0] * self.shape[1] > DENSE_LIMIT
        given = any(sparse.issparse(part.given) for part in self.parts)
        return sparse.issparse(self.numbers) and (given or too_large)

    def name(self, column: int) -> str:
        """What the caller calls a column of `numbers`. An indicator has its factor's name."""
        given, table = self.parts[0]
        place = column if self.sources is None else self.sources[column]
        if has_names(given):
            return repr(to_frame(table).columns.tolist()[place])
        return "z" if table.shape[1] == 1 else f"z[:, {place}]"

    def levels(self) -> tuple[Any, Ints]:
        """A sparse indicator of every level, and a column of `numbers` that each belongs to.

        A column of zeros and ones counts, since the caller may have encoded a factor.
        """
        numbers = self.numbers
        ones = numbers == 1
        counts = [np.asarray(found.sum(axis=0)).ravel() for found in (ones, numbers != 0)]
        columns = np.flatnonzero(counts[0] == counts[1])
        blocks, owners = [sparse.csr_matrix(ones[:, columns], dtype=float)], list(columns)
        if self.sources is not None:
            for factor in np.flatnonzero(np.bincount(self.sources) > 1):
                own = np.flatnonzero(self.sources == factor)
                first_level = np.asarray(numbers[:, own].sum(axis=1)).reshape(-1, 1) == 0
                blocks.append(sparse.csr_matrix(first_level, dtype=float))
                owners.append(own[0])
        return sparse.hstack(blocks, format="csr"), np.array(owners, dtype=int)

    def take(self, rows: Ints) -> Self:
        return replace(self, numbers=self.numbers[rows], order=rows)

    def matrix(self) -> Floats:
        """Finite numbers, or the reason why z is not that."""
        if self.flaw is not None:
            raise self.flaw
        return self.dense

    @cached_property
    def dense(self) -> Floats:
        return _densify(self.numbers)

    def columns(self, chosen: Ints) -> Floats:
        return _densify(self.numbers[:, chosen])

    def name_in_checks(self, column: int) -> str:
        """The name of a column of `for_checks`."""
        return self.name(np.flatnonzero(~np.isnan(self.dense).any(axis=0))[column])

    def for_checks(self) -> Floats | None:
        """The complete columns; None if they would have to be made dense at great cost."""
        cheap = "dense" in vars(self) or self.shape[0] * self.shape[1] <= CHECK_LIMIT
        if sparse.issparse(self.numbers) and not cheap:
            return None
        return self.dense if self.flaw is None else self.dense[:, ~np.isnan(self.dense).any(axis=0)]

    def fingerprints(self) -> Floats:
        """A number for each row, which equal rows share and others almost never do."""
        weights = _fingerprint_weights(self.shape[1])
        if sparse.issparse(self.numbers):
            return self.numbers.sorted_indices() @ weights
        # BLAS may round equal rows differently. NumPy adds columns faster than short rows.
        terms = np.multiply(self.numbers, weights, order="F" if len(weights) < 8 else "K")
        return terms.sum(axis=1) if self.flaw is None else np.nansum(terms, axis=1)

    def incomplete_rows(self) -> Bools:
        return np.isnan(np.asarray(self.numbers.sum(axis=1)).ravel())

    def table(self) -> Any:
        """z as it was given, or as a pandas frame where scikit-learn could not read that."""
        given, tables = zip(*self.parts, strict=True)
        if any(map(sparse.issparse, tables)):
            return self.numbers
        if not has_names(given[0]) and not self.has_factors and self.only_gaps:
            return self.dense
        table = stack_tables(given, list(map(to_frame, tables)))
        return table if self.order is None else take_rows(table, self.order)


@lru_cache(maxsize=8)
def _fingerprint_weights(count: int) -> Floats:
    return np.random.default_rng(0).uniform(1, 2, count)


def _plain_matrix(tables: Sequence[Table]) -> Floats | None:
    """The usual case, clean numbers, without a visit to each column."""
    types = {dtype for table in tables for dtype in _types(table)}
    if not all(isinstance(dtype, np.dtype) and dtype.kind in "biuf" for dtype in types):
        return None
    blocks = [t if isinstance(t, np.ndarray) else t.to_numpy(dtype=float) for t in tables]
    matrix = np.ascontiguousarray(np.concatenate(blocks, dtype=float))
    if not largest_size(matrix) <= LARGEST:
        return None
    # One entry is enough to show that a column is not too small.
    doubtful = [place for place, value in enumerate(matrix[0].tolist()) if abs(value) < SMALLEST]
    sizes = np.abs(matrix[:, doubtful]).max(axis=0).tolist() if doubtful else []
    return matrix if all(map(is_safe_size, sizes)) else None


def _types(table: Table) -> set[Any]:
    return {table.dtype} if isinstance(table, np.ndarray) else set(table.dtypes)


def _encode(name: str, columns: Sequence[pd.Series]) -> Any:
    """A column of numbers, or a sparse indicator for each of a factor's levels but the first."""
    values = read_stacked(name, columns)
    if not isinstance(values, pd.Categorical):
        return values[:, None]
    refuse_identifier(name, values)
    n, levels = len(values), len(values.categories)
    return sparse.csr_matrix((np.ones(n), (np.arange(n), values.codes)), (n, levels))[:, 1:]


def _encode_with_gaps(name: str, columns: Sequence[pd.Series]) -> Any:
    gaps = [is_missing(column) for column in columns]
    present = ~np.concatenate(gaps)
    if not present.any():
        return np.full((len(present), 1), np.nan)
    known = _encode(name, [column[~gap] for column, gap in zip(columns, gaps, strict=True)])
    block = np.full((len(present), known.shape[1]), np.nan)
    block[present] = _densify(known)
    return sparse.csr_matrix(block) if sparse.issparse(known) else block


def _join(blocks: Sequence[Any], n: int) -> Any:
    large = n * sum(block.shape[1] for block in blocks) > CHECK_LIMIT
    if large and any(map(sparse.issparse, blocks)):
        return sparse.hstack([sparse.csr_matrix(block) for block in blocks], format="csr")
    return np.hstack([np.empty((n, 0)), *map(_densify, blocks)])


def _is_sparse(table: Any) -> bool:
    if not isinstance(table, pd.DataFrame):
        return sparse.issparse(table)
    types = set(table.dtypes)
    return bool(types) and all(isinstance(t, pd.SparseDtype) and t.fill_value == 0 for t in types)


def _to_sparse(table: Any) -> Any:
    if not sparse.issparse(table):
        table = (
            table.sparse.to_coo()
            if _is_sparse(table)
            else Covariates.read([Part(None, table)]).matrix()
        )
    if table.dtype.kind not in "biuf":
        raise TypeError(f"z must hold real numbers; got a sparse matrix of {table.dtype}")
    return sparse.csr_matrix(table, dtype=float)


def _densify(numbers: Any) -> Floats:
    if not sparse.issparse(numbers):
        return numbers
    n, p = numbers.shape
    if n * p > DENSE_LIMIT:
        raise ValueError(
            f"z, as {n:,} rows by {p:,} columns, would take {8e-9 * n * p:.3g} GB when made dense, "
            f"and the limit is {DENSE_LIMIT:,} entries; use models that take sparse matrices, "
            "such as scikit-learn's Ridge, or pass a dense array if you have the memory"
        )
    return numbers.toarray(order="C")
