"""The report: index.html and the LaTeX files, with the figures as SVG and PDF.

Its words, tables and captions are written once for both pages. Figures keep the paper's numbers.
"""

import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import product

import matplotlib
import pandas as pd
from matplotlib.figure import Figure

from verify.engine.report.figures.style import MATPLOTLIB
from verify.engine.report.text import html, latex
from verify.study.agreement import WITHIN, Agreement
from verify.study.conclusions import CLEAR, Conclusion
from verify.study.design.grid import DESIGNS, FAMILIES, FIGURE_ONE_METHODS, SCENARIOS
from verify.study.folder import Environment, StudyFolder, mixing_warning
from verify.study.report.confounding import shared_support_error
from verify.study.report.figures import (
    abridged,
    arrange,
    at,
    describe,
    earlier_confounding,
    fit_errors,
    later_studies,
    poor_fit_for_y,
    rate_panels,
    shapes_in,
)
from verify.study.tables import RunSummary, Tables

ROWS_SHOWN = 20

NOT_RUN = "This folder has no results for it."

PACKAGE = "verify.study.report"
# Without dates, the same tables give the same files.
METADATA: dict[str, dict[str, None]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
INTRODUCTION = (
    "A rerun of the simulations in Niu, Chakraborty, Dukes and Katsevich (arXiv:2211.14698). "
    "Tests are two-sided at level 0.05. Simulation is evidence about these settings, not proof."
)
FIGURE_GUIDE = (
    "Figures keep the paper's numbers. Bands are pointwise 95% intervals; for power they include "
    "the noise of the calibrated cut-offs. The horizontal line is the level."
)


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
        f"one, and is clearly for or against beyond {CLEAR} standard errors. A statement "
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


@dataclass(frozen=True)
class CaptionedFigure:
    label: str
    caption: str
    draw: Callable[[], Figure] | None

    @property
    def name(self) -> str:
        return self.label.lower().replace(" ", "-")


def captioned_figures(tables: Tables, reference: pd.DataFrame) -> Iterator[CaptionedFigure]:
    panels = partial(_panels, tables.rates, reference)
    yield _figure_one(tables.rates, reference)
    yield CaptionedFigure(
        "Figure 2",
        "Confounding in three earlier papers' simulations, as the Type-I error of the GCM test "
        "that ignores Z. Ticks mark the signals, and the dashed line the level. The solid line is "
        f"Li and Liu's design ({shared_support_error():.3f}). The values come from a normal "
        "approximation with exact moments, so they have no sampling error and no band.",
        earlier_confounding,
    )
    for number, scenario in enumerate(SCENARIOS, 3):
        yield panels(number, ("gaussian", "supervised", scenario), in_full=False)
    yield _figure_five(tables.mse)
    for number, case in enumerate(product(FAMILIES, DESIGNS, SCENARIOS), 6):
        yield panels(number, case, in_full=True)
    yield _later(tables.later)


def _figure_one(rates: pd.DataFrame, reference: pd.DataFrame) -> CaptionedFigure:
    caption = "Type-I error of the normalised dCRT with the lasso for X, by the fit for Y."
    cells, theirs = (table[table.method.isin(FIGURE_ONE_METHODS)] for table in (rates, reference))
    if cells.empty:
        return CaptionedFigure("Figure 1", f"{caption} {NOT_RUN}", None)
    shape = shapes_in(cells)[0]
    draw = partial(poor_fit_for_y, cells, at(theirs, shape))
    return CaptionedFigure(
        "Figure 1", f"{caption} Gaussian, {describe(shape)}; {_count(cells)}.", draw
    )


def _figure_five(mse: pd.DataFrame) -> CaptionedFigure:
    caption = (
        "Error of the fitted means: in the part that confounds, under the null (left), "
        "and in all, under the alternative (right)."
    )
    if mse.empty:
        return CaptionedFigure("Figure 5", f"{caption} {NOT_RUN}", None)
    centre, _ = arrange(shapes := shapes_in(mse))
    shape = min(other for other in shapes if other[1:] == centre[1:])
    draw = partial(fit_errors, errors := at(mse, shape))
    return CaptionedFigure(
        "Figure 5", f"{caption} Gaussian, {describe(shape)}; {_count(errors)}.", draw
    )


def _panels(
    rates: pd.DataFrame, reference: pd.DataFrame, number: int, case: tuple[str, ...], in_full: bool
) -> CaptionedFigure:
    family, design, scenario = case
    cells, theirs = (
        table[(table[["family", "design", "scenario"]] == list(case)).all(axis=1)]
        for table in (rates, reference)
    )
    quantity = "Type-I error (square-root axis)" if scenario == "null" else "Calibrated power"
    caption = f"{quantity}: {family.replace('g', 'G')} data, {design.replace('_', '-')}."
    if cells.empty:
        return CaptionedFigure(f"Figure {number}", f"{caption} {NOT_RUN}", None)
    centre, columns = arrange(shapes_in(cells))
    return CaptionedFigure(
        f"Figure {number}",
        f"{caption} Unless a panel says otherwise, {describe(centre)}; {_count(cells)}.",
        partial(rate_panels, cells, theirs, scenario, columns if in_full else abridged(columns)),
    )


def _later(later: pd.DataFrame) -> CaptionedFigure:
    caption = (
        "Two null studies from the published version, with GLM fits and equal-tailed p-values. "
        "Left: rare Bernoulli X and Poisson Y, n = 1000. Right: Poisson X and Y, n = 200, "
        "where Y depends on Z much more than X does"
    )
    if later.empty:
        return CaptionedFigure("Later studies", f"{caption}. {NOT_RUN}", None)
    draw = partial(later_studies, later)
    return CaptionedFigure("Later studies", f"{caption}; {_count(later)}.", draw)


def _count(table: pd.DataFrame) -> str:
    return f"{table.replicates.min()} replicates"


def write_report(
    folder: StudyFolder,
    tables: Tables,
    conclusions: list[Conclusion],
    reference: pd.DataFrame | None,
    agreement: Agreement | None,
) -> None:
    figures = list(
        captioned_figures(tables, tables.rates.head(0) if reference is None else reference)
    )
    for captioned in figures:
        _save(folder, captioned)
    sections = [
        run_section(tables.summary, folder.environments()),
        conclusions_section(conclusions),
    ]
    guide = FIGURE_GUIDE
    if agreement is not None:
        sections.append(agreement_section(agreement))
        guide += " Open markers are the reference's rates."
    context = {
        "introduction": INTRODUCTION,
        "failed": tables.summary.failed_replicates,
        "sections": sections,
        "figure_guide": guide,
        "figures": figures,
    }
    for name in ("study-section.tex", "study.tex"):
        folder.write(name, latex.environment(PACKAGE).get_template(name).render(context))
    folder.write("index.html", html.environment(PACKAGE).get_template("study.html").render(context))


def _save(folder: StudyFolder, captioned: CaptionedFigure) -> None:
    if captioned.draw is None:
        return
    with matplotlib.rc_context(MATPLOTLIB):
        figure = captioned.draw()
        for extension, metadata in METADATA.items():
            content = io.BytesIO()
            figure.savefig(content, format=extension, metadata=metadata)
            folder.write(f"figures/{captioned.name}.{extension}", content.getvalue())
