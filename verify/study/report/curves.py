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


class Look(NamedTuple):
    label: str
    colour: str
    marker: str
    dashes: tuple[float, ...]

    def line(self) -> dict[str, Any]:
        return {"color": self.colour, "marker": self.marker, "dashes": self.dashes, "ms": 2.2}


LOOKS = {
    "gcm_lasso": Look("GCM, lasso", style.ORANGE, "o", SOLID),
    "dcrt_lasso": Look("dCRT, lasso", style.ORANGE, "s", DASHED),
    "gcm_post_lasso": Look("GCM, post-lasso", style.BLUE, "^", SOLID),
    "dcrt_post_lasso": Look("dCRT, post-lasso", style.BLUE, "v", DASHED),
    "maxway": Look("Maxway CRT", GREEN, "D", MIXED),
    "gcm_marginal": Look("GCM, ignoring Z", style.MUTED, "p", DOTTED),
    "gcm_oracle": Look("GCM, oracle", style.MUTED, "p", DOTTED),
    "ndcrt_lasso_intercept": Look("intercept only for Y", PURPLE, "D", SOLID),
    "ndcrt_lasso": Look("lasso for Y", style.ORANGE, "s", DASHED),
    "lasso": Look("lasso", style.ORANGE, "o", SOLID),
    "post_lasso": Look("post-lasso", style.BLUE, "^", DASHED),
    "gcm": Look("GCM", style.ORANGE, "o", SOLID),
    "ndcrt": Look("normalised dCRT", style.BLUE, "s", SOLID),
    "dcrt_resampling_x": Look("dCRT, resampling X", GREEN, "^", SOLID),
    "dcrt_resampling_y": Look("dCRT, resampling Y", PURPLE, "v", DASHED),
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


def draw_band(axes: Axes, x: Any, y: Any, low: Any, high: Any, look: Look) -> None:
    if len(x) == 1:
        axes.vlines(x, low, high, color=look.colour, alpha=0.4, linewidth=2.5)
    else:
        axes.fill_between(x, low, high, color=look.colour, alpha=0.14, linewidth=0)
    axes.plot(x, y, linewidth=0.85, **look.line())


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
        look = LOOKS[method]
        if len(curve := ours[our_methods == method]):
            x, rate, low, high = curve[curve[:, 0].argsort()].T
            draw_band(axes, _share(x, ours[:, 0]), rate, low, high, look)
        if len(marks := theirs[their_methods == method]):
            x, rate = marks.T
            axes.plot(_share(x, scale), rate, color=look.colour, marker=look.marker, **OPEN)
    axes.set_xlim(-1.05 if (cells[along] < 0).any() else -0.05, 1.05)
    axes.set_xticks([0, 0.5, 1], ["0", "½", "1"])
    axes.grid(axis="y", linewidth=0.5)
    axes.set_axisbelow(True)


def add_legend(figure: Figure, methods: list[str], *, with_reference: bool = False) -> None:
    handles = [Line2D([], [], label=LOOKS[m].label, **LOOKS[m].line()) for m in methods]
    if with_reference:
        handles.append(Line2D([], [], label="reference", color=style.INK, marker="o", **OPEN))
    figure.legend(handles=handles, loc="upper center", ncols=4, handlelength=3, markerscale=1.4)


def _share(strengths: Floats, scale: Floats) -> Floats:
    return strengths / (np.abs(scale).max() or 1.0)
