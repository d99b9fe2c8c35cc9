"""How a method's curve is drawn, in any figure."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from statsmodels.stats.proportion import proportion_confint

from verify.arrays import Floats
from verify.engine.report.figures import style
from verify.study.design.grid import ALPHA

WIDTH = 6.9  # inches
LEGEND_HEIGHT = 0.45
GREEN, PURPLE = style.COLOURS[2:4]
SOLID, DASHED, DOTTED, MIXED = style.DASHES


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
