"""A few cheap cells of the real study, run afresh and compared with the authors' results."""

from dataclasses import replace

import numpy as np

from tests.study.helpers import run
from verify.study.agreement import compare, read_reference
from verify.study.design.grid import format_grid, read_grid
from verify.study.tables import Tables

CHEAP = ("gaussian-n200-p100-s5-rho0.4", "binary-n200-p100-s5-rho0.4")


def test_cheap_cells_agree_with_the_authors(tmp_path, authors_results):
    grid = tuple(
        replace(setting, cells=tuple(cell for cell in setting.cells if cell.level == 3))
        for setting in read_grid(authors_results / "grid.csv")
        if setting.key in CHEAP
    )
    assert run(tmp_path / "study", "--replicates", 100, grid=format_grid(grid)) == 0
    tables = Tables.load(tmp_path / "study")
    cells = compare(tables.rates, read_reference(authors_results / "rates.csv")).cells
    assert len(cells) == 2 * 2 * 2 * 6
    # Four standard errors in any of 48 cells would be chance at most 0.3% of the time.
    assert np.abs(cells.z).max() < 4, cells.sort_values("z").to_string()
