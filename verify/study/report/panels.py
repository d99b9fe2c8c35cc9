"""Figures 3, 4 and 6 to 13: a panel for each setting, and a column for each parameter varied."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from verify.study.design.paper import Shape
from verify.study.report.curves import CURVE_STYLES, LEGEND_HEIGHT, WIDTH, add_legend, draw_rates
from verify.study.simulation.names import METHODS
from verify.study.summary.tables import SHAPE

SYMBOLS = ("n", "p", "s", "ρ")
ROW_HEIGHT = 1.5  # inches
Column = list[tuple[str, Shape]]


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
