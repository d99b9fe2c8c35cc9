"""The report's words and tables, written once for both the HTML and the LaTeX page."""

from dataclasses import dataclass, field

import pandas as pd

from verify.study.running.environment import Environment, mixing_warning
from verify.study.summary import verdicts
from verify.study.summary.agreement import WITHIN, Agreement
from verify.study.summary.tables import RunSummary
from verify.study.summary.verdicts import Conclusion

ROWS_SHOWN = 20


@dataclass(frozen=True)
class Table:
    """The first column is text and may wrap; `align` has an l or an r for each of the others."""

    header: list[str]
    align: str
    rows: list[list[object]]
    title: str = ""
    verdict: str = ""


@dataclass(frozen=True)
class StudySection:
    title: str
    paragraphs: list[str]
    tables: list[Table] = field(default_factory=list)


def conclusions_section(conclusions: list[Conclusion]) -> StudySection:
    guide = (
        "Each row compares two rates in many cells: Type-I errors where ν is at least half its "
        "largest value, and powers where θ is not zero. A cell agrees if the order is the stated "
        f"one, and is clearly for or against beyond {verdicts.CLEAR} standard errors. A statement "
        "holds if more cells are clearly for it than chance would give, and no more are clearly "
        "against; it is contradicted if the clear cells against it outnumber those for it. "
        "Gap is the mean difference of the rates."
    )
    header = ["Comparison", "Agree", "For", "Against", "Gap", "Verdict"]
    tables = []
    for number, conclusion in enumerate(conclusions, 1):
        rows: list[list[object]] = [
            [
                *(count.statement, f"{count.agree} of {count.cells}"),
                *(count.clearly_agree, count.clearly_disagree),
                *(_signed(count.mean_gap, 3), count.verdict),
            ]
            for count in conclusion.counts
        ]
        title = f"{number}. {conclusion.statement}"
        tables.append(Table(header, "rrrrl", rows, title, conclusion.verdict))
    return StudySection("The paper's seven conclusions", [guide], tables)


def agreement_section(agreement: Agreement) -> StudySection:
    title = "Agreement with the reference"
    if agreement.cells.empty:
        return StudySection(title, [str(agreement)])
    guide = (
        "Offset is our rate less the reference's, averaged over cells. Were both runs draws of "
        f"the same study, about 0.3% of cells would lie beyond {WITHIN} standard errors, often "
        "side by side, because the cells of one setting share their random numbers."
    )
    groups = [("Method", ["method"]), ("Part", ["family", "design", "scenario"])]
    tables = [
        Table(
            [name, "Cells", "Within", "Offset"],
            "rrr",
            [
                [", ".join(row[: len(columns)]), row.cells, row.within, _signed(row.offset, 4)]
                for row in agreement.by(*columns).itertuples(index=False)
            ],
        )
        for name, columns in groups
    ]
    if len(outliers := agreement.outliers):
        tables.append(_outliers(outliers))
    return StudySection(title, [str(agreement), guide], tables)


def _outliers(cells: pd.DataFrame) -> Table:
    rows: list[list[object]] = [
        [
            f"{x.method}: {x.family}, {x.design}, {x.scenario}",
            *(x.n, x.p, x.s, x.rho, x.level),
            *(f"{x.rate:.3f}", f"{x.rate_reference:.3f}", _signed(x.z, 1)),
        ]
        for x in cells.head(ROWS_SHOWN).itertuples()
    ]
    header = ["Cell", "n", "p", "s", "ρ", "Level", "Ours", "Theirs", "z"]
    title = f"Cells beyond {WITHIN} standard errors ({len(rows)} of {len(cells)}, furthest first)"
    return Table(header, "r" * 8, rows, title)


def run_section(summary: RunSummary, environments: list[Environment]) -> StudySection:
    totals = (
        f"Seed {summary.seed}; {summary.core_hours:.3g} core-hours of simulation; "
        f"{summary.failed_replicates} failed replicates. A failed replicate stays in its cell's "
        "denominator and counts as no rejection."
    )
    shares: list[list[object]] = [
        [x.name, x.experiments, x.replicates, x.failed_replicates, f"{x.cpu_seconds:.0f}"]
        for x in summary.shares
    ]
    tables = [Table(["Part", "Experiments", "Replicates", "Failed", "CPU seconds"], "rrrr", shares)]
    if failures := [[message, count] for message, count in summary.failures.items()]:
        tables.append(Table(["Failure", "Replicates"], "r", failures[:ROWS_SHOWN]))
    paragraphs = [totals, *(f"Computed with {environment}." for environment in environments)]
    if warning := mixing_warning(environments):
        paragraphs.append(warning)
    return StudySection("The run", paragraphs, tables)


def _signed(value: float, decimals: int) -> str:
    return f"{value:+z.{decimals}f}".replace("-", "−")
