"""The vocabulary of the study: settings, cells and methods, and the grid as a CSV file."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from verify.arrays import Floats
from verify.errors import UsageError
from verify.spreadsheet import SheetRow, read_table

FAMILIES = ("gaussian", "binary")
DESIGNS = ("supervised", "semi_supervised")
SCENARIOS = ("null", "alternative")
ALPHA = 0.05

# The names under which a replicate's numbers are stored and tabulated.
COMPARED = ("dcrt_lasso", "dcrt_post_lasso", "gcm_lasso", "gcm_post_lasso", "maxway")
METHODS = {
    "null": (*COMPARED, "gcm_marginal"),
    "calibration": COMPARED,
    "alternative": (*COMPARED, "gcm_oracle"),
}
FIGURE_ONE_METHODS = ("ndcrt_lasso_intercept", "ndcrt_lasso")
MODELS = ("lasso", "post_lasso")
REGRESSIONS = ("x_on_z", "y_on_z")
ERROR_KINDS = {"null": "shared", "alternative": "total"}
LATER_KEYS = ("sparse", "asymmetry")
LATER = "later"  # the only part of each later study

COLUMNS = ("family", "scenario", "n", "p", "s", "rho", "level", "nu", "theta", "signs")
# The Maxway CRT cross-validates on half of the rows, in ten folds of at least two.
FEWEST_ROWS = 40
STRONGEST = 1000
GIB, LIMIT_GIB = 2**30, 4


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


def result_name(scenario: str, cell: Cell, method: str) -> str:
    """A p-value under the null; a test statistic under the calibration null or the alternative."""
    return f"{scenario}/{cell.level}/{method}"


def error_name(cell: Cell, model: str, regression: str) -> str:
    return f"error/{cell.scenario}/{cell.level}/{model}/{regression}"


def format_grid(grid: Grid) -> str:
    rows = [
        (x.family, scenario, x.n, x.p, x.s, x.rho, cell.level, cell.nu, cell.theta, x.signs)
        for family in FAMILIES
        for scenario in SCENARIOS
        for x in grid
        if x.family == family
        for cell in x.cells_of(scenario)
    ]
    return "".join(",".join(map(str, row)) + "\n" for row in [COLUMNS, *rows])


def read_grid(path: Path) -> Grid:
    """Read a grid, or raise a `UsageError` that names the row and the cause."""
    settings: dict[str, Setting] = {}
    for row in read_table(path, COLUMNS):
        new, cell = _setting(row), _cell(row)
        known = settings.get(new.key, new)
        if known.signs != new.signs:
            raise row.wrong("signs", f"{known.signs}, as in this setting's earlier rows")
        if any(other.level == cell.level for other in known.cells_of(cell.scenario)):
            raise row.error(f"this setting already has a {cell.scenario} row at level {cell.level}")
        cells = sorted([*known.cells, cell], key=lambda c: (SCENARIOS.index(c.scenario), c.level))
        settings[new.key] = replace(known, cells=tuple(cells))
    if not settings:
        raise UsageError(f"{path} has a header but no rows")
    return in_order(list(settings.values()))


def _setting(row: SheetRow) -> Setting:
    family = row.word("family", FAMILIES)
    n, p, s = row.count("n", FEWEST_ROWS), row.count("p", 1), row.count("s", 1)
    if problem := _memory_problem(n, p):
        raise row.error(problem)
    if s > p:
        raise row.wrong("s", f"at most p = {p}")
    rho = row.number("rho")
    if not -1 < rho < 1:
        raise row.wrong("rho", "strictly between -1 and 1")
    # A leading apostrophe is how people stop a spreadsheet from reading signs as a formula.
    signs = row.fields["signs"].removeprefix("'").replace(" ", "")
    if signs.startswith(("#", "=", "Err:")):
        raise row.error("a spreadsheet took signs for a formula; format that column as text")
    if len(signs) != s or set(signs) - {"+", "-"}:
        raise row.wrong("signs", f"s = {s} characters, each + or -")
    return Setting(family, n, p, s, rho, signs, cells=())


def _cell(row: SheetRow) -> Cell:
    scenario, level = row.word("scenario", SCENARIOS), row.count("level", 0)
    for column in ("nu", "theta"):
        if abs(row.number(column)) >= STRONGEST:
            raise row.wrong(column, f"smaller than {STRONGEST} in size")
    if scenario == "null" and row.number("theta") != 0:
        raise row.wrong("theta", "0 under the null")
    return Cell(scenario, level, row.number("nu"), row.number("theta"))


def bytes_needed(n: int, p: int) -> int:
    """At most what a worker holds: copies of z, a Gram matrix and a factor for each fold."""
    rows = 2 * n
    return 8 * (6 * rows * p + 17 * min(p, 2 * rows) ** 2 + 300 * (rows + p))


def _memory_problem(n: int, p: int) -> str | None:
    if (needed := bytes_needed(n, p)) <= LIMIT_GIB * GIB:
        return None
    size = f"about {needed / GIB:.3g}" if needed < 2**100 else "far too many"
    return (
        f"n = {n:.12g} with p = {p:.12g} needs {size} GiB of memory for each worker, "
        f"over the limit of {LIMIT_GIB} GiB"
    )
