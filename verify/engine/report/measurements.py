"""Every measurement as a row of CSV, in which text stays text, even in a spreadsheet."""

import csv
import io
import json
from collections.abc import Iterable, Sequence

from verify.engine.evidence.record import Evidence

COLUMNS = (
    "claim", "check", "role", "passed", "name", "purpose", "kind", "n", "replicates", "estimate",
    "interval_low", "interval_high", "band_low", "band_high", "target", "basis", "expected",
    "verdict", "method", "inner", "degenerate", "counterexample", "quantity", "parameters", "law",
    "level", "side", "tolerance", "slope", "assumption", "advice", "given",
    "centre", "centre_low", "centre_high", "spread", "spread_low", "spread_high", "hypothesis",
    "estimator", "measure", "mcse", "difference", "difference_mcse", "region", "certified",
)  # fmt: skip


def measurements_csv(evidence: Evidence) -> str:
    return to_csv(COLUMNS, measurement_rows(evidence))


def measurement_rows(evidence: Evidence) -> list[list[object]]:
    """An open end is -inf or inf, which R and pandas read as numbers; no band is an empty cell."""
    rows = []
    for check in evidence.checks:
        for m in check.measurements:
            row = dict(m, claim=check.claim, check=check.id, role=check.role, passed=check.passed)
            row["parameters"] = json.dumps(m.parameters, ensure_ascii=False) if m.parameters else ""
            row |= {each.name: each.estimate for each in m.moments}
            if m.entry:
                row |= m.entry.model_dump(exclude={"method", "spread"})
                row["estimator"] = m.entry.method
            if m.region:
                row["region"], row["certified"] = (
                    json.dumps(box, ensure_ascii=False)
                    for box in (m.region.between, m.region.certified)
                )
            ranges = {each.name: each.interval for each in m.moments}
            for name, ends in ({"interval": m.interval, "band": m.band} | ranges).items():
                if ends:
                    row[f"{name}_low"] = float("-inf") if ends[0] is None else ends[0]
                    row[f"{name}_high"] = float("inf") if ends[1] is None else ends[1]
            rows.append([row.get(column) for column in COLUMNS])
    return rows


def to_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Numbers keep every digit and None is an empty cell.

    >>> to_csv(["name", "value"], [["=1+1", -0.5]]).splitlines()
    ['name,value', "'=1+1,-0.5"]
    """
    out = io.StringIO()
    csv.writer(out).writerows(map(_defused, row) for row in [header, *rows])
    return out.getvalue()


def _defused(cell: object) -> object:
    """A spreadsheet would run text that starts like a formula; an apostrophe prevents that."""
    if isinstance(cell, str) and (
        cell.startswith(("\t", "\r", "\n")) or cell.lstrip().startswith(("=", "+", "-", "@"))
    ):
        return "'" + cell
    return cell
