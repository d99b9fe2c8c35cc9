"""From a study folder to its tables."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Self

import numpy as np
import pandas as pd

from verify.arrays import Floats
from verify.study.design.grid import DESIGNS, FAMILIES, Cell, Setting
from verify.study.running.folder import StoredPiece, StudyFolder
from verify.study.simulation import names
from verify.study.summary import estimates
from verify.study.summary.tables import COLUMNS, RunSummary, Tables, Workload

Rows = Iterator[tuple[object, ...]]
FEWEST_REPLICATES = 2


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
    used: dict[str, list[Replicates]] = {}
    for family, design in product(FAMILIES, DESIGNS):
        settings = [setting for setting in manifest.grid if setting.family == family]
        if balanced := _balanced(folder, [setting.key for setting in settings], design):
            used[f"{family} {design}"] = balanced
            for setting, replicates in zip(settings, balanced, strict=True):
                rows["rates"] += _rates(setting, design, replicates)
                rows["mse"] += _errors(setting, replicates)
    for study in names.LATER_KEYS:
        if balanced := _balanced(folder, [study], names.LATER):
            used[study] = balanced
            for name, pvalues in balanced[0].values.items():
                n, p, method = name.split("/")
                estimate = estimates.type_one_error(pvalues)
                rows["later"].append((study, int(n), int(p), method, *estimate))
    rates, mse, later = (pd.DataFrame(rows[name], columns=COLUMNS[name]) for name in COLUMNS)
    return Tables(rates, mse, later, _summary(manifest.seed, used))


def _balanced(folder: StudyFolder, keys: list[str], part: str) -> list[Replicates]:
    joined = [Replicates.join(folder.pieces(key, part)) for key in keys]
    count = min((replicates.count for replicates in joined), default=0)
    return [replicates.first(count) for replicates in joined if count >= FEWEST_REPLICATES]


def _place(setting: Setting, cell: Cell) -> tuple[object, ...]:
    shape = setting.n, setting.p, setting.s, setting.rho
    return cell.scenario, *shape, cell.level, cell.nu, cell.theta


def _rates(setting: Setting, design: str, replicates: Replicates) -> Rows:
    for cell in setting.cells:
        for method in (*names.METHODS[cell.scenario], *names.FIGURE_ONE_METHODS):
            values = replicates.values.get(names.result_name(cell.scenario, cell, method))
            if values is None:
                continue
            if cell.scenario == "null":
                estimate = estimates.type_one_error(values)
            elif method == "gcm_oracle":
                estimate = estimates.oracle_power(values)
            else:
                under_null = replicates.values[names.result_name("calibration", cell, method)]
                estimate = estimates.calibrated_power(values, under_null)
            yield setting.family, design, *_place(setting, cell), method, *estimate


def _errors(setting: Setting, replicates: Replicates) -> Rows:
    for cell, model, regression in product(setting.cells, names.MODELS, names.REGRESSIONS):
        values = replicates.values.get(names.error_name(cell, model, regression))
        if values is not None:
            kind = names.ERROR_KINDS[cell.scenario]
            yield *_place(setting, cell), model, regression, kind, *estimates.mean(values)


def _summary(seed: int, used: dict[str, list[Replicates]]) -> RunSummary:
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
