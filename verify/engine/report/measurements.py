"""Every measurement as a row of CSV."""

from verify.engine.evidence.record import Evidence
from verify.engine.report.text.csv import to_csv

_COLUMNS = (
    "claim", "check", "role", "passed", "name", "purpose", "kind", "n", "replicates", "estimate",
    "interval_low", "interval_high", "band_low", "band_high", "target", "basis", "expected",
    "verdict", "method", "inner", "degenerate", "counterexample",
)  # fmt: skip


def measurements_csv(evidence: Evidence) -> str:
    """An open end is -inf or inf, which R and pandas read as numbers; no band is an empty cell."""
    rows = []
    for check in evidence.checks:
        for m in check.measurements:
            row = dict(m, claim=check.claim, check=check.id, role=check.role, passed=check.passed)
            for name, ends in (("interval", m.interval), ("band", m.band)):
                if ends:
                    row[f"{name}_low"] = float("-inf") if ends[0] is None else ends[0]
                    row[f"{name}_high"] = float("inf") if ends[1] is None else ends[1]
            rows.append([row.get(column) for column in _COLUMNS])
    return to_csv(_COLUMNS, rows)
