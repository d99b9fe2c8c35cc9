"""From a study folder to its tables of rates and means, with their standard errors.

As files, the tables are all that a report needs, and small enough to commit.
"""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import product
from pathlib import Path
from typing import Literal, NamedTuple, Self

import numpy as np
import pandas as pd
from pydantic import BaseModel, ValidationError
from scipy.special import ndtri

from verify.arrays import Bools, Floats
from verify.errors import UsageError
from verify.spreadsheet import SheetRow, as_name, read_table
from verify.study.design.grid import (
    ALPHA,
    DESIGNS,
    ERROR_KINDS,
    FAMILIES,
    FIGURE_ONE_METHODS,
    LATER,
    LATER_KEYS,
    METHODS,
    MODELS,
    REGRESSIONS,
    SCENARIOS,
    Cell,
    Setting,
    error_name,
    result_name,
)
from verify.study.folder import StoredPiece, StudyFolder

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

CRITICAL = float(ndtri(1 - ALPHA / 2))
BOOTSTRAPS = 400

Rows = Iterator[tuple[object, ...]]
FEWEST_REPLICATES = 2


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


class CellEstimate(NamedTuple):
    value: float
    replicates: int
    se: float
    failed: int


def type_one_error(pvalues: Floats) -> CellEstimate:
    """A failed replicate counts as no rejection, here and in a power."""
    return _share(pvalues <= ALPHA, np.isnan(pvalues))


def oracle_power(statistics: Floats) -> CellEstimate:
    return _share(np.abs(statistics) > CRITICAL, np.isnan(statistics))


def calibrated_power(statistics: Floats, under_null: Floats) -> CellEstimate:
    """Power against the central 95% of a normal law fitted to the calibration statistics.

    The standard error resamples whole replicates and fits the cut-offs again each time. It thus
    holds their noise, and their covariance with the statistics, which share their random numbers.
    """
    count = len(statistics)
    rate = _power(statistics, under_null, np.ones((1, count)))[0]
    se = _power(statistics, under_null, _bootstrap_counts(count)).std(ddof=1)
    return CellEstimate(float(rate), count, float(se), int(np.isnan(statistics + under_null).sum()))


def mean_error(values: Floats) -> CellEstimate:
    """The mean of the values that exist; the others are counted."""
    known = values[~np.isnan(values)]
    if len(known) < 2:
        return CellEstimate(math.nan, len(values), math.nan, len(values) - len(known))
    se = known.std(ddof=1) / math.sqrt(len(known))
    return CellEstimate(float(known.mean()), len(values), float(se), len(values) - len(known))


def _share(rejected: Bools, failed: Bools) -> CellEstimate:
    rate, count = float(rejected.mean()), len(rejected)
    return CellEstimate(rate, count, math.sqrt(rate * (1 - rate) / count), int(failed.sum()))


def _power(statistics: Floats, under_null: Floats, counts: Floats) -> Floats:
    """The power for each row of `counts`, which says how often each replicate is taken."""
    known = ~np.isnan(under_null)
    values, weights = under_null[known], counts[:, known]
    with np.errstate(invalid="ignore"):
        centre = (weights @ values / weights.sum(axis=1))[:, None]
        variance = np.vecdot(weights, (values - centre) ** 2) / weights.sum(axis=1)
    rejected = np.abs(statistics - centre) > CRITICAL * np.sqrt(variance)[:, None]
    return np.vecdot(counts, rejected) / len(statistics)


@cache
def _bootstrap_counts(count: int) -> Floats:
    # A fixed stream keeps the tables a function of the replicates alone.
    rng = np.random.default_rng(count)
    return rng.multinomial(count, np.full(count, 1 / count), BOOTSTRAPS).astype(float)


@dataclass(frozen=True)
class FinishedPart:
    """Replicates 0 to `count` - 1 of one part of an experiment. A failed value is NaN."""

    values: dict[str, Floats]
    failures: list[list[str]]
    cpu_seconds: list[float]

    @property
    def count(self) -> int:
        return len(self.failures)

    @classmethod
    def join(cls, pieces: list[StoredPiece]) -> Self:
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


def summarise(folder: StudyFolder) -> Tables:
    """Use, for each family and design, the replicates that all its settings have finished."""
    manifest = folder.manifest()
    rows: dict[str, list[tuple[object, ...]]] = {name: [] for name in COLUMNS}
    used: dict[str, list[FinishedPart]] = {}
    for family, design in product(FAMILIES, DESIGNS):
        settings = [setting for setting in manifest.grid if setting.family == family]
        if balanced := _balanced(folder, [setting.key for setting in settings], design):
            used[f"{family} {design}"] = balanced
            for setting, replicates in zip(settings, balanced, strict=True):
                rows["rates"] += _rates(setting, design, replicates)
                rows["mse"] += _errors(setting, replicates)
    for study in LATER_KEYS:
        if balanced := _balanced(folder, [study], LATER):
            used[study] = balanced
            for name, pvalues in balanced[0].values.items():
                n, p, method = name.split("/")
                estimate = type_one_error(pvalues)
                rows["later"].append((study, int(n), int(p), method, *estimate))
    rates, mse, later = (pd.DataFrame(rows[name], columns=COLUMNS[name]) for name in COLUMNS)
    return Tables(rates, mse, later, _summary(manifest.seed, used))


def _balanced(folder: StudyFolder, keys: list[str], part: str) -> list[FinishedPart]:
    joined = [FinishedPart.join(folder.pieces(key, part)) for key in keys]
    count = min((replicates.count for replicates in joined), default=0)
    return [replicates.first(count) for replicates in joined if count >= FEWEST_REPLICATES]


def _place(setting: Setting, cell: Cell) -> tuple[object, ...]:
    shape = setting.n, setting.p, setting.s, setting.rho
    return cell.scenario, *shape, cell.level, cell.nu, cell.theta


def _rates(setting: Setting, design: str, replicates: FinishedPart) -> Rows:
    for cell in setting.cells:
        for method in (*METHODS[cell.scenario], *FIGURE_ONE_METHODS):
            values = replicates.values.get(result_name(cell.scenario, cell, method))
            if values is None:
                continue
            if cell.scenario == "null":
                estimate = type_one_error(values)
            elif method == "gcm_oracle":
                estimate = oracle_power(values)
            else:
                under_null = replicates.values[result_name("calibration", cell, method)]
                estimate = calibrated_power(values, under_null)
            yield setting.family, design, *_place(setting, cell), method, *estimate


def _errors(setting: Setting, replicates: FinishedPart) -> Rows:
    for cell, model, regression in product(setting.cells, MODELS, REGRESSIONS):
        values = replicates.values.get(error_name(cell, model, regression))
        if values is not None:
            kind = ERROR_KINDS[cell.scenario]
            yield *_place(setting, cell), model, regression, kind, *mean_error(values)


def _summary(seed: int, used: dict[str, list[FinishedPart]]) -> RunSummary:
    messages: Counter[str] = Counter()
    shares = []
    for name, group in used.items():
        failures = [found for replicates in group for found in replicates.failures if found]
        messages.update(message for found in failures for message in found)
        shares.append(
            Workload(
                name=name,
                experiments=len(group),
                replicates=group[0].count,
                failed_replicates=len(failures),
                cpu_seconds=round(sum(sum(replicates.cpu_seconds) for replicates in group), 2),
            )
        )
    return RunSummary(seed=seed, shares=shares, failures=dict(messages.most_common()))
