"""The vocabulary of the study: settings, their cells, and the grid that lists them."""

from dataclasses import dataclass

import numpy as np

from verify.arrays import Floats

FAMILIES = ("gaussian", "binary")
DESIGNS = ("supervised", "semi_supervised")
SCENARIOS = ("null", "alternative")
ALPHA = 0.05


@dataclass(frozen=True)
class Cell:
    """One point of a curve: confounding strength ν and effect θ, at a numbered level."""

    scenario: str
    level: int
    nu: float
    theta: float


@dataclass(frozen=True)
class Setting:
    """One panel of a figure. Its cells share Z and the noise within a replicate."""

    family: str
    n: int
    p: int
    s: int
    rho: float
    signs: str
    cells: tuple[Cell, ...]

    @property
    def key(self) -> str:
        """Names the setting's folder and its random streams."""
        return f"{self.family}-n{self.n}-p{self.p}-s{self.s}-rho{self.rho!r}"

    def cells_of(self, scenario: str) -> list[Cell]:
        return [cell for cell in self.cells if cell.scenario == scenario]


Grid = tuple[Setting, ...]


def sign_vector(signs: str) -> Floats:
    """Turn a pattern such as "-++" into numbers."""
    return np.array([1.0 if sign == "+" else -1.0 for sign in signs])


def in_order(settings: list[Setting]) -> Grid:
    """Sort settings, so that the order of a file's rows changes nothing."""
    return tuple(sorted(settings, key=lambda x: (FAMILIES.index(x.family), x.n, x.p, x.s, x.rho)))
