"""Drawing the paper's figures, and that of the later studies. A method looks the same in all."""

from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from statsmodels.stats.proportion import proportion_confint

from verify.arrays import Floats
from verify.engine.report.figures import style
from verify.study.design.grid import (
    ALPHA,
    ERROR_KINDS,
    FIGURE_ONE_METHODS,
    METHODS,
    MODELS,
    REGRESSIONS,
)
from verify.study.design.paper import Shape
from verify.study.report.confounding import SELECTION_STUDIES, shared_support_error
from verify.study.tables import CRITICAL, SHAPE

WIDTH = 6.9  # inches
LEGEND_HEIGHT = 0.45
GREEN, PURPLE = style.COLOURS[2:4]
SOLID, DASHED, DOTTED, MIXED = style.DASHES

SYMBOLS = ("n", "p", "s", "ρ")
ROW_HEIGHT = 1.5  # inches
Column = list[tuple[str, Shape]]


class CurveStyle(NamedTuple):
    label: str
    colour: str
    marker: str
    dashes: tuple[float, ...]

    def line(self) -> dict[str, Any]:
        return {"color": self.colour, "marker": self.marker, "dashes": self.dashes, "ms": 2.2}


CURVE_STYLES = {
    "gcm_lasso": CurveStyle("GCM, lasso", style.ORANGE, "o", SOLID),
    "dcrt_lasso": CurveStyle("dCRT, lasso", style.ORANGE, "s", DASHED),
    "gcm_post_lasso": CurveStyle("GCM, post-lasso", style.BLUE, "^", SOLID),
    "dcrt_post_lasso": CurveStyle("dCRT, post-lasso", style.BLUE, "v", DASHED),
    "maxway": CurveStyle("Maxway CRT", GREEN, "D", MIXED),
    "gcm_marginal": CurveStyle("GCM, ignoring Z", style.MUTED, "p", DOTTED),
    "gcm_oracle": CurveStyle("GCM, oracle", style.MUTED, "p", DOTTED),
    "ndcrt_lasso_intercept": CurveStyle("intercept only for Y", PURPLE, "D", SOLID),
    "ndcrt_lasso": CurveStyle("lasso for Y", style.ORANGE, "s", DASHED),
    "lasso": CurveStyle("lasso", style.ORANGE, "o", SOLID),
    "post_lasso": CurveStyle("post-lasso", style.BLUE, "^", DASHED),
    "gcm": CurveStyle("GCM", style.ORANGE, "o", SOLID),
    "ndcrt": CurveStyle("normalised dCRT", style.BLUE, "s", SOLID),
    "dcrt_resampling_x": CurveStyle("dCRT, resampling X", GREEN, "^", SOLID),
    "dcrt_resampling_y": CurveStyle("dCRT, resampling Y", PURPLE, "v", DASHED),
}
OPEN: dict[str, Any] = {
    "linestyle": "",
    "ms": 4.6,
    "markerfacecolor": "none",
    "markeredgewidth": 0.55,
}


def interval(cells: pd.DataFrame) -> tuple[Any, Any]:
    """Wilson's 95% interval, at the number of replicates that would give each standard error."""
    binomial = cells.rate * (1 - cells.rate)
    size = (binomial / cells.se**2).where((cells.se > 0) & (binomial > 0), cells.replicates)
    return proportion_confint(np.array(cells.rate * size), np.array(size), method="wilson")


def draw_band(axes: Axes, x: Any, y: Any, low: Any, high: Any, curve: CurveStyle) -> None:
    if len(x) == 1:
        axes.vlines(x, low, high, color=curve.colour, alpha=0.4, linewidth=2.5)
    else:
        axes.fill_between(x, low, high, color=curve.colour, alpha=0.14, linewidth=0)
    axes.plot(x, y, linewidth=0.85, **curve.line())


def draw_rates(
    axes: Axes, cells: pd.DataFrame, reference: pd.DataFrame, methods: list[str], along: str
) -> None:
    """One setting's rates against the strength `along`, as a share of its largest value."""
    axes.axhline(ALPHA, color=style.INK, linewidth=0.5, zorder=1)
    # Plain arrays: selecting from frames here would take longer than the drawing.
    ours = np.column_stack([cells[along], cells.rate, *interval(cells)])
    theirs = reference[[along, "rate"]].to_numpy(float)
    our_methods, their_methods = cells.method.to_numpy(), reference.method.to_numpy()
    # If we ran only some of the reference's levels, its markers must use our scale.
    scale = (ours if np.isin(ours[:, 0], theirs[:, 0]).all() else theirs)[:, 0]
    for method in methods:
        curve = CURVE_STYLES[method]
        if len(points := ours[our_methods == method]):
            x, rate, low, high = points[points[:, 0].argsort()].T
            draw_band(axes, _share(x, ours[:, 0]), rate, low, high, curve)
        if len(marks := theirs[their_methods == method]):
            x, rate = marks.T
            axes.plot(_share(x, scale), rate, color=curve.colour, marker=curve.marker, **OPEN)
    axes.set_xlim(-1.05 if (cells[along] < 0).any() else -0.05, 1.05)
    axes.set_xticks([0, 0.5, 1], ["0", "½", "1"])
    axes.grid(axis="y", linewidth=0.5)
    axes.set_axisbelow(True)


def add_legend(figure: Figure, methods: list[str], *, with_reference: bool = False) -> None:
    handles = [
        Line2D([], [], label=CURVE_STYLES[m].label, **CURVE_STYLES[m].line()) for m in methods
    ]
    if with_reference:
        handles.append(Line2D([], [], label="reference", color=style.INK, marker="o", **OPEN))
    figure.legend(handles=handles, loc="upper center", ncols=4, handlelength=3, markerscale=1.4)


def _share(strengths: Floats, scale: Floats) -> Floats:
    return strengths / (np.abs(scale).max() or 1.0)


def describe(shape: Shape, equals: str = "\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}") -> str:
    return ", ".join(f"{a}{equals}{b:g}" for a, b in zip(SYMBOLS, shape, strict=True))


def shapes_in(table: pd.DataFrame) -> list[Shape]:
    return sorted(set(table[SHAPE].itertuples(index=False, name=None)))


def at(table: pd.DataFrame, shape: Shape) -> pd.DataFrame:
    return table[(table[SHAPE] == list(shape)).all(axis=1)]


def arrange(shapes: list[Shape]) -> tuple[Shape, list[Column]]:
    """The centre, and the columns through it. Settings off those lines fill further columns."""

    def arms(centre: Shape) -> list[list[Shape]]:
        return [
            [x for x in shapes if x[:k] + x[k + 1 :] == centre[:k] + centre[k + 1 :]]
            for k in range(len(SYMBOLS))
        ]

    centre = max(shapes, key=lambda shape: sum(map(len, arms(shape))))
    columns = [
        [(f"{SYMBOLS[k]} = {shape[k]:g}", shape) for shape in arm]
        for k, arm in enumerate(arms(centre))
        if len(arm) > 1
    ]
    placed = {shape for column in columns for _, shape in column}
    others = [(describe(x, "="), x) for x in shapes if x not in placed]
    height = max([*map(len, columns), -(-len(others) // len(SYMBOLS))])
    return centre, columns + [others[k : k + height] for k in range(0, len(others), height)]


def abridged(columns: list[Column]) -> list[Column]:
    """The first, middle and last panel of each column."""
    return [[c[k] for k in sorted({0, len(c) // 2, len(c) - 1})] for c in columns]


def rate_panels(
    cells: pd.DataFrame, reference: pd.DataFrame, scenario: str, columns: list[Column]
) -> Figure:
    """Figures 3, 4 and 6 to 13: a panel for each setting, a column for each parameter varied."""
    rows, methods = max(map(len, columns)), [m for m in CURVE_STYLES if m in METHODS[scenario]]
    height = max(rows * ROW_HEIGHT, 2.4) + LEGEND_HEIGHT + 0.5
    figure = Figure(figsize=(WIDTH, height))
    # Fixed margins: an automatic layout would take longer than the drawing.
    margins = {"left": 0.085, "right": 0.99, "bottom": 0.5 / height, "top": 1 - 0.7 / height}
    spec = figure.add_gridspec(rows, len(columns), wspace=0.09, hspace=0.3, **margins)
    along = "nu" if scenario == "null" else "theta"
    for across, column in enumerate(columns):
        for down, (title, shape) in enumerate(column):
            axes = figure.add_subplot(spec[down, across])
            draw_rates(axes, at(cells, shape), at(reference, shape), methods, along)
            _scale(axes, scenario)
            axes.set_title(title, pad=3, y=1)
            first_in_row = all(len(other) <= down for other in columns[:across])
            axes.tick_params(labelleft=first_in_row, labelbottom=down == len(column) - 1, length=2)
    strength = "Confounding ν" if scenario == "null" else "Effect θ"
    figure.supxlabel(f"{strength}, as a share of its largest value", y=0.06 / height, size=9)
    figure.supylabel("Type-I error" if scenario == "null" else "Calibrated power", x=0.005, size=9)
    add_legend(figure, methods, with_reference=not reference.empty)
    return figure


def _scale(axes: Axes, scenario: str) -> None:
    axes.set_ylim(0, 1.05)
    ticks = [0, 0.25, 0.5, 0.75, 1]
    if scenario == "null":
        # A square-root axis opens up the region near the level, where the good methods lie.
        axes.set_yscale("function", functions=(lambda y: np.sqrt(np.abs(y)), np.square))
        axes.set_ylim(0, 1.08)
        ticks = [0, 0.05, 0.2, 0.5, 1]
    axes.set_yticks(ticks, [f"{tick:g}" for tick in ticks])


def poor_fit_for_y(cells: pd.DataFrame, reference: pd.DataFrame) -> Figure:
    """Figure 1."""
    figure, methods = _canvas(2.9), list(FIGURE_ONE_METHODS)
    axes = figure.add_subplot()
    draw_rates(axes, cells, reference, methods, "nu")
    axes.set(xlabel="Confounding ν, as a share of its largest value", ylabel="Type-I error")
    axes.set_ylim(bottom=0)
    axes.set_box_aspect(0.5)
    add_legend(figure, methods, with_reference=not reference.empty)
    return figure


def earlier_confounding() -> Figure:
    """Figure 2."""
    figure, shared = Figure(figsize=(WIDTH, 3.9), layout="constrained"), shared_support_error()
    top, bottom = figure.subplots(2, len(SELECTION_STUDIES), sharey="row")
    for study, along, spread in zip(SELECTION_STUDIES, top, bottom, strict=True):
        positions, errors = study.type_one_errors()
        along.plot(positions, errors, ".", color=style.INK, ms=1.5)
        along.plot(study.support, np.full(len(study.support), -0.04), "|", color=style.COLOURS[2])
        along.set(title=study.title, xlabel="Position of the variable")
        spread.hist(errors, bins=np.linspace(0.0125, 1.0125, 41), color=style.MUTED, log=True)
        spread.set_xlabel("Type-I error")
        for rule in (along.axhline, spread.axvline):
            rule(ALPHA, color=style.RED, dashes=style.DASHES[1], linewidth=0.8)
            rule(shared, color=style.BLUE)
    top[0].set_ylabel("Type-I error")
    bottom[0].set_ylabel("Null variables")
    bottom[0].yaxis.set_major_formatter("{x:g}")
    bottom[0].minorticks_off()
    return figure


def fit_errors(errors: pd.DataFrame) -> Figure:
    """Figure 5."""
    figure = _canvas(4.2)
    cases = product(REGRESSIONS, ERROR_KINDS.items())
    for axes, (regression, (scenario, kind)) in zip(figure.subplots(2, 2).flat, cases, strict=True):
        along, label = ("nu", "Confounding ν") if scenario == "null" else ("theta", "Effect θ")
        chosen = errors[(errors.regression == regression) & (errors.kind == kind)]
        for model in MODELS:
            curve = chosen[chosen.fit == model].sort_values(along)
            mean, margin = curve["mean"], CRITICAL * curve.se
            draw_band(axes, curve[along], mean, mean - margin, mean + margin, CURVE_STYLES[model])
        axes.set(title=f"{regression[0].upper()} on Z: {kind} error", xlabel=label)
        axes.set_ylim(bottom=0)
    figure.supylabel("Mean squared error", size=9)
    add_legend(figure, list(MODELS))
    return figure


def later_studies(later: pd.DataFrame) -> Figure:
    figure, methods = (
        _canvas(2.7),
        [method for method in CURVE_STYLES if method in set(later.method)],
    )
    sparse, asymmetry = figure.subplots(1, 2, width_ratios=[2, 3])
    for place, method in enumerate(methods):
        curve = later[later.method == method].sort_values("p")
        axes, x = (sparse, [place]) if len(curve) == 1 else (asymmetry, curve.p)
        draw_band(axes, x, curve.rate, *interval(curve), CURVE_STYLES[method])
    sparse.set(title="Sparse data", ylabel="Type-I error", xlim=(-0.6, 1.6))
    sparse.set_xticks([0, 1], [CURVE_STYLES[method].label for method in ("gcm", "ndcrt")])
    asymmetry.set(title="Asymmetry", xlabel="Covariates p", xticks=range(10, 19, 2))
    for axes in (sparse, asymmetry):
        axes.axhline(ALPHA, color=style.INK, linewidth=0.5)
        axes.set_ylim(bottom=0)
    add_legend(figure, methods)
    return figure


def _canvas(height: float) -> Figure:
    """A figure that lays itself out below one line of legend."""
    figure = Figure(figsize=(WIDTH, height))
    figure.set_layout_engine("constrained", rect=(0, 0, 1, 1 - 0.3 / height))
    return figure
