"""Pictures that a check adds to its evidence, as plain numbers."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from verify.arrays import Floats
from verify.engine.evidence.pictures import Panel, Picture, Series, rounded
from verify.engine.evidence.record import Measurement
from verify.engine.quantities.distributions import cdf_with_left_limit, quantiles_of


def distribution_panel(n: int, sample: Floats, limit: Any) -> Panel:
    """The empirical distribution function given each of a few draws of F_n, over the limit's."""
    low, high = quantiles_of(limit, [0.002, 0.998])
    grid = np.linspace(low, high, 81) if high > low else np.linspace(low - 1, low + 1, 81)
    draws = [
        Series(
            label="given one draw",
            style="draw",
            x=rounded(grid),
            y=rounded(np.searchsorted(row, grid, side="right") / len(row)),
        )
        for row in np.sort(sample[:6], axis=-1)
    ]
    theory = Series(
        label="limit",
        style="theory",
        x=rounded(grid),
        y=rounded(cdf_with_left_limit(limit, grid)[0]),
    )
    return Panel(title=f"n = {n}", series=[*draws, theory])


def distributions_picture(panels: Sequence[Panel]) -> Picture:
    return Picture(
        caption="Each thin line is the distribution function given one draw of what is "
        "conditioned on. The claim is that all of them close on the limit.",
        x_label="t",
        y_label="conditional P(≤ t)",
        panels=list(panels),
    )


def curve_picture(
    x: Sequence[float],
    measured: Sequence[Sequence[Measurement]],
    formula: Callable[[float], float],
    *,
    caption: str,
    x_label: str,
    y_label: str,
) -> Picture:
    """Draw estimates and their intervals on the curve that theory predicts, in a panel for each n.

    Parameters
    ----------
    x
        The values of a parameter at which the quantity was measured.
    measured
        `measured[i]` is the list of measurements that `evidence.check` returned at `x[i]`.
    formula
        The predicted value, as a function of the parameter.
    caption
        What is plotted, and on which law. It may hold TeX between dollar signs.
    x_label, y_label
        The names of the axes, in plain text.

    Returns
    -------
    Picture
        Pass it to `evidence.show`.
    """
    grid = np.linspace(min(x), max(x), 61)
    theory = Series(label="formula", style="theory", x=rounded(grid), y=rounded(map(formula, grid)))
    panels = []
    for rung in zip(*measured, strict=False):  # with `up_to` some ladders go higher
        low, high = zip(*(m.interval for m in rung if m.interval), strict=True)
        points = Series(
            label="simulated",
            style="estimate",
            x=list(x),
            y=rounded(m.estimate for m in rung),
            low=rounded(low),
            high=rounded(high),
        )
        panels.append(Panel(title=f"n = {rung[0].n}", series=[theory, points]))
    return Picture(caption=caption, x_label=x_label, y_label=y_label, panels=panels)
