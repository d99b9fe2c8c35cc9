"""How well two runs of the study agree, cell by cell."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from verify.errors import UsageError
from verify.study.tables import REFERENCE_COLUMNS, SHAPE, read_frame

KEY = ["family", "design", "scenario", *SHAPE, "level", "method"]
WITHIN = 3  # standard errors of the difference
LEAST_SHARE = 0.97
LARGEST_OFFSET = 0.02


@dataclass(frozen=True)
class Agreement:
    """`cells` has `difference` (ours less theirs) and `z`, the same in standard errors."""

    cells: pd.DataFrame
    at_other_strengths: int

    @property
    def within(self) -> int:
        return int(self.cells.within.sum())

    @property
    def outliers(self) -> pd.DataFrame:
        return self.cells[~self.cells.within].sort_values("z", key=abs, ascending=False)

    def by(self, *columns: str) -> pd.DataFrame:
        return self.cells.groupby(list(columns), as_index=False).agg(
            cells=("z", "size"), within=("within", "sum"), offset=("difference", "mean")
        )

    @property
    def met(self) -> bool:
        offsets = self.by("method").offset.abs()
        return self.cells.within.mean() >= LEAST_SHARE and offsets.max() <= LARGEST_OFFSET

    def __str__(self) -> str:
        skipped = (
            f" {self.at_other_strengths} cells have another ν or θ there and were not compared; "
            "to compare them, run on the reference's grid."
        ) * bool(self.at_other_strengths)
        if self.cells.empty:
            return "No cell of the reference is in this study." + skipped
        worst = max(self.by("method").itertuples(), key=lambda method: abs(method.offset))
        return (
            f"{self.within} of {len(self.cells)} cells ({self.cells.within.mean():.1%}) lie within "
            f"{WITHIN} standard errors of the reference. The method furthest off on average is "
            f"{worst.method}, by {worst.offset:+.4f}. That {'meets' if self.met else 'misses'} the "
            f"target of {LEAST_SHARE:.0%} and {LARGEST_OFFSET}.{skipped}"
        )


def read_reference(path: Path) -> pd.DataFrame:
    reference = read_frame(path, REFERENCE_COLUMNS)
    if reference.empty:
        raise UsageError(f"{path} has a header but no rows")
    if (repeated := reference[reference.duplicated(KEY)]).size:
        raise UsageError(f"{path} lists a cell twice: {', '.join(map(str, repeated[KEY].iloc[0]))}")
    return reference


def compare(rates: pd.DataFrame, reference: pd.DataFrame) -> Agreement:
    """Compare the cells that have the same law in both.

    Each side's variance is binomial at the pooled rate. Calibrated power adds what the cut-offs
    contribute, as measured in our replicates; a reference does not record its own.
    """
    both = rates.merge(reference[REFERENCE_COLUMNS], on=KEY, suffixes=("", "_reference"))
    same = np.isclose(both.nu, both.nu_reference, atol=1e-5)
    same &= np.isclose(both.theta, both.theta_reference, atol=1e-5)
    cells = both[same].copy()
    ours, theirs = cells.replicates, cells.replicates_reference
    pooled = (ours * cells.rate + theirs * cells.rate_reference) / (ours + theirs)
    from_cutoffs = (ours * cells.se**2 - cells.rate * (1 - cells.rate)).clip(lower=0)
    se = np.sqrt((pooled * (1 - pooled) + from_cutoffs) * (1 / ours + 1 / theirs))
    cells["difference"] = cells.rate - cells.rate_reference
    cells["z"] = cells.difference / se.where(se > 0, np.inf)
    cells["within"] = cells.z.abs() <= WITHIN
    return Agreement(cells, int((~same).sum()))
