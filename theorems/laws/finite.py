"""Finite probability spaces, with conditional expectations in exact rational arithmetic."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from typing import TypeVar

Rational = Fraction | int
Value = TypeVar("Value")


@dataclass(frozen=True)
class FiniteSpace:
    """Outcomes 0, 1, ... and a σ-algebra F. A random variable lists its value at each outcome."""

    weights: tuple[int, ...]  # positive, and proportional to the probabilities
    cells: tuple[Hashable, ...]  # outcomes with one label form an atom of F

    def __post_init__(self) -> None:
        if len(self.weights) != len(self.cells) or min(self.weights, default=0) < 1:
            raise ValueError(f"each outcome needs a positive weight and a cell, got {self}")

    def given(self, values: Iterable[Rational]) -> list[Fraction]:
        """E[values | F], at each outcome."""
        totals: dict[Hashable, Rational] = defaultdict(int)
        masses: dict[Hashable, int] = defaultdict(int)
        for weight, cell, value in zip(self.weights, self.cells, values, strict=True):
            totals[cell] += weight * value
            masses[cell] += weight
        means = {cell: Fraction(totals[cell], mass) for cell, mass in masses.items()}
        return [means[cell] for cell in self.cells]

    def joint_law(self, *variables: Sequence[Rational]) -> dict[tuple[Rational, ...], Fraction]:
        masses: dict[tuple[Rational, ...], int] = defaultdict(int)
        for weight, *values in zip(self.weights, *variables, strict=True):
            masses[tuple(values)] += weight
        total = sum(self.weights)
        return {values: Fraction(mass, total) for values, mass in masses.items()}


class Product:
    """Several spaces, as the independent coordinates of one."""

    def __init__(self, factors: Sequence[FiniteSpace]) -> None:
        self._factors = factors
        self._outcomes = list(product(*(range(len(factor.weights)) for factor in factors)))
        self._weights = tuple(map(math.prod, product(*(factor.weights for factor in factors))))

    def lift(self, coordinate: int, values: Sequence[Value]) -> list[Value]:
        """A variable of one factor, as a function on the product."""
        return [values[outcome[coordinate]] for outcome in self._outcomes]

    def knowing(self, coordinate: int) -> FiniteSpace:
        """The product, with the σ-algebra that one factor's F generates."""
        cells = self.lift(coordinate, self._factors[coordinate].cells)
        return FiniteSpace(self._weights, tuple(cells))


def exact_power(base: Rational, exponent: Rational) -> Fraction:
    """base ** exponent, where that is rational. A fractional exponent needs a modest base ≥ 0."""
    if exponent.denominator == 1:
        return Fraction(base) ** exponent.numerator
    degree = exponent.denominator
    root = Fraction(*(round(part ** (1 / degree)) for part in base.as_integer_ratio()))
    if root**degree != base:
        raise ValueError(f"{base} to the power {exponent} is not rational")
    return root**exponent.numerator
