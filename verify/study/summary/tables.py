"""The summary of a study as files: all that a report needs, and small enough to commit."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal, Self

import pandas as pd
from pydantic import BaseModel, ValidationError

from verify.errors import UsageError
from verify.spreadsheet import SheetRow, as_name, read_table
from verify.study.design.grid import DESIGNS, FAMILIES, SCENARIOS
from verify.study.running.folder import StudyFolder

SHAPE = ["n", "p", "s", "rho"]
CELL = ["scenario", *SHAPE, "level", "nu", "theta"]
REFERENCE_COLUMNS = ["family", "design", *CELL, "method", "rate", "replicates"]
COLUMNS = {
    "rates": [*REFERENCE_COLUMNS, "se", "failed"],
    "mse": [*CELL, "fit", "regression", "kind", "mean", "replicates", "se", "failed"],
    "later": ["study", "n", "p", "method", "rate", "replicates", "se", "failed"],
}
CHOICES = {"family": FAMILIES, "design": DESIGNS, "scenario": SCENARIOS}
WORDS = {"method", "fit", "regression", "kind", "study"}
LEAST_COUNTS = {"n": 1, "p": 1, "s": 1, "level": 0, "replicates": 1, "failed": 0}


class Workload(BaseModel):
    """The work behind one family and design, or behind one later study."""

    name: str
    experiments: int
    replicates: int
    failed_replicates: int
    cpu_seconds: float


class RunSummary(BaseModel):
    format: Literal[1] = 1
    seed: int
    shares: list[Workload]
    failures: dict[str, int]  # each message, and the replicates that gave it

    @property
    def core_hours(self) -> float:
        return sum(share.cpu_seconds for share in self.shares) / 3600

    @property
    def failed_replicates(self) -> int:
        return sum(share.failed_replicates for share in self.shares)


@dataclass(frozen=True)
class Tables:
    rates: pd.DataFrame
    mse: pd.DataFrame
    later: pd.DataFrame
    summary: RunSummary

    def save(self, folder: StudyFolder) -> None:
        folder.write("summary.json", self.summary.model_dump_json(indent=1) + "\n")
        for name in ("later", "mse", "rates"):  # rates.csv last: it marks the summary as whole
            table = getattr(self, name).round({"rate": 6, "mean": 7, "se": 7})
            folder.write(f"{name}.csv", table.to_csv(index=False, lineterminator="\n"))

    @classmethod
    def load(cls, folder: Path) -> Self:
        path = folder / "summary.json"
        try:
            summary = RunSummary.model_validate_json(path.read_bytes())
        except OSError as error:
            raise UsageError(f"cannot read {path}: {error.strerror}") from None
        except ValidationError:
            raise UsageError(f"{path} is damaged, or has a format other than 1") from None
        tables = (read_frame(folder / f"{name}.csv", COLUMNS[name]) for name in COLUMNS)
        return cls(next(tables), next(tables), next(tables), summary)


def read_frame(path: Path, columns: list[str]) -> pd.DataFrame:
    """Read a table of results with the same tolerance, and the same errors, as a grid."""
    rows = [[_field(row, column) for column in columns] for row in read_table(path, columns)]
    return pd.DataFrame(rows, columns=columns)


def _field(row: SheetRow, column: str) -> str | float:
    if column in CHOICES:
        return row.word(column, CHOICES[column])
    if column in WORDS:
        return as_name(row.fields[column])
    if column in LEAST_COUNTS:
        return row.count(column, LEAST_COUNTS[column])
    if column in ("mean", "se") and not row.fields[column]:
        return float("nan")  # every replicate failed
    if column == "rate" and not 0 <= row.number(column) <= 1:
        raise row.wrong(column, "between 0 and 1")
    return row.number(column)
