"""The report's figures, numbered as in the paper, with their captions."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import product

import pandas as pd
from matplotlib.figure import Figure

from verify.study.design.grid import DESIGNS, FAMILIES, SCENARIOS
from verify.study.report import single_figures
from verify.study.report.panels import abridged, arrange, at, describe, rate_panels, shapes_in
from verify.study.simulation.names import FIGURE_ONE_METHODS
from verify.study.summary.confounding import shared_support_error
from verify.study.summary.tables import Tables

NOT_RUN = "This folder has no results for it."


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
        single_figures.earlier_confounding,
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
    draw = partial(single_figures.poor_fit_for_y, cells, at(theirs, shape))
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
    draw = partial(single_figures.fit_errors, errors := at(mse, shape))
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
    draw = partial(single_figures.later_studies, later)
    return CaptionedFigure("Later studies", f"{caption}; {_count(later)}.", draw)


def _count(table: pd.DataFrame) -> str:
    return f"{table.replicates.min()} replicates"
