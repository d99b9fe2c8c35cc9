"""Joining stored pieces into columns, with one entry for each replicate."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from verify.arrays import Floats
from verify.study.running.store import Piece


@dataclass(frozen=True)
class Replicates:
    """Replicates 0 to `count` - 1 of one part of an experiment. A failed value is NaN."""

    values: dict[str, Floats]
    failures: list[list[str]]
    cpu_seconds: list[float]

    @property
    def count(self) -> int:
        return len(self.failures)

    @classmethod
    def join(cls, pieces: list[Piece]) -> Self:
        """Stop at the first gap: keeping what finished early would favour cheap replicates."""
        columns: dict[str, list[float | None]] = {}
        failures: list[list[str]] = []
        cpu_seconds: list[float] = []
        for piece in sorted(pieces, key=lambda piece: piece.start):
            if len(failures) in piece.indices:
                new = slice(len(failures) - piece.start, None)
                for name, column in piece.values.items():
                    columns.setdefault(name, []).extend(column[new])
                failures += piece.failures[new]
                cpu_seconds += [piece.cpu_seconds / len(piece.indices)] * len(piece.indices[new])
        values = {name: np.array(column, dtype=float) for name, column in columns.items()}
        return cls(values, failures, cpu_seconds)

    def first(self, count: int) -> Self:
        values = {name: column[:count] for name, column in self.values.items()}
        return type(self)(values, self.failures[:count], self.cpu_seconds[:count])
