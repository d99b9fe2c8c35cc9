"""The pictures of the main results. They show what `evidence.sample` drew, and judge nothing."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from verify.arrays import Floats
from verify.checks import Panel, Picture, Series

from .notation import NORMAL

GIVEN_ONE = "given one draw of Fₙ"
_EDGES = np.linspace(-4, 4, 25)


def series(label: str, style: Any, x: Any, y: Any) -> Series:
    """Four digits are finer than a pixel, and keep the evidence small."""
    x, y = ([float(f"{value:.4g}") for value in values] for values in (x, y))
    return Series(label=label, style=style, x=x, y=y)


def along_n(ns: Iterable[int], drawn_at: Callable[[int], list[Series]], **words: str) -> Picture:
    """A panel for each n. The words are the caption and the names of the axes."""
    return Picture(panels=[Panel(title=f"n = {n:,}", series=drawn_at(n)) for n in ns], **words)


def histograms(label: str, style: Any, rows: Iterable[Floats]) -> list[Series]:
    """One for each row, on the scale of the standard normal density that is drawn with them."""
    centres, grid = (_EDGES[1:] + _EDGES[:-1]) / 2, np.linspace(-4, 4, 81)
    heights = (np.histogram(row, _EDGES)[0] / len(row) / np.diff(_EDGES) for row in rows)
    drawn = [series(label, style, centres, each) for each in heights]
    return [*drawn, series("N(0,1)", "theory", grid, NORMAL.pdf(grid))]


def distribution_functions(rows: Floats, limit: Any, name: str, grid: Floats) -> list[Series]:
    """One for each row, with the limit's."""
    shares = (np.searchsorted(row, grid, side="right") / len(row) for row in np.sort(rows))
    drawn = [series(GIVEN_ONE, "draw", grid, each) for each in shares]
    return [*drawn, series(name, "theory", grid, limit.cdf(grid))]
