"""A region's estimates and its certified bounds, as curves or as maps."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from verify.arrays import Floats
from verify.engine.evidence.pictures import Cells, Panel, Picture, Series, rounded
from verify.engine.quota import reachable_ends
from verify.engine.regions.certification import Certification
from verify.engine.regions.findings import decision_on
from verify.engine.verdicts import between_corners

_STEPS, _MOST_DOTS, _CELLS = 80, 200, 16
_UPPER, _LOWER, _REFUTING = "Certified upper bound", "Certified lower bound", "Refuting law"
_POINTWISE = (
    "Sampling stops as soon as a law is decided, so a bound is no tighter than it needs to be. Its "
    "confidence holds for each law by itself."
)


def pictures_of(found: Certification) -> list[Picture]:
    plan, decision = found.plan, decision_on(found)
    if not plan.grid.part_within(len(found.corners)):
        return []
    widened = [between_corners(each.reading.estimate, plan.grid.loss) for each in found.corners]
    table = np.full((plan.grid.laws, 3), np.nan)
    table[: len(widened)] = widened
    table[decision.certified if decision else len(widened) :, 1:] = np.nan
    estimates, lower, upper = (column.reshape(plan.grid.shape) for column in table.T)
    side = plan.band.side if plan.band else "both"
    bounds = {_UPPER: (upper, np.max)} if side != "lower" else {}
    bounds |= {_LOWER: (lower, np.min)} if side != "upper" else {}
    return [(_curves if estimates.ndim == 1 else _maps)(found, estimates, bounds)]


def _curves(found: Certification, estimates: Floats, bounds: dict[str, Any]) -> Picture:
    plan, [(name, means)] = found.plan, found.plan.grid.means.items()
    shown = np.flatnonzero(np.isfinite(estimates))[:: 1 + len(means) // _MOST_DOTS]
    dots = {"x": means[shown].tolist(), "y": rounded(estimates[shown])}
    series = [Series(label="Estimate", style="dots", **dots)]
    edges = means[np.unique(np.linspace(0, len(means) - 1, _STEPS + 1).astype(int))]
    for label, (values, worst) in bounds.items():
        steps = _binned(values, means, edges, worst)
        if count := int(np.isfinite(steps).sum()):
            x, y = np.repeat(edges[: count + 1], 2)[1:-1], np.repeat(steps[:count], 2)
            series.append(Series(label=label, style="draw", x=x.tolist(), y=rounded(y)))
    for end in reachable_ends(plan.quantity, plan.band, plan.n) if plan.band else ():
        if 0 < end < 1:
            across = list(plan.region[name].between)
            series.append(Series(label="End of the band", style="theory", x=across, y=[end] * 2))
    if found.afresh and found.afresh.verdict == "refuted":
        value, low, high = found.afresh.reading.estimate
        point = {"x": [found.afresh.law[name]], "y": [value], "low": [low], "high": [high]}
        series.append(Series(label=_REFUTING, style="estimate", **point))
    return Picture(
        caption=f"The probability over the region, at $n = {plan.n}$. {_POINTWISE}",
        x_label=f"mean of {name}",
        y_label=plan.quantity.name,
        panels=[Panel(series=series)],
    )


def _maps(found: Certification, estimates: Floats, bounds: dict[str, Any]) -> Picture:
    plan, names = found.plan, list(found.plan.grid.means)[:2]
    across, up = (plan.grid.means[name] for name in names)
    x_edges, y_edges = (np.linspace(means[0], means[-1], _CELLS + 1) for means in (across, up))
    x, y = ((edges[1:] / 2 + edges[:-1] / 2).tolist() for edges in (x_edges, y_edges))
    outline = {"x": across[[0, -1, -1, 0, 0]].tolist(), "y": up[[0, 0, -1, -1, 0]].tolist()}
    series = [Series(label="The region", style="theory", **outline)]
    if found.afresh and found.afresh.verdict == "refuted":
        at_x, at_y = ([found.afresh.law[name]] for name in names)
        series.append(Series(label=_REFUTING, style="estimate", x=at_x, y=at_y))
    panels = []
    for title, (values, summary) in ({"Estimate": (estimates, np.mean)} | bounds).items():
        flat = summary(values.reshape(len(across), len(up), -1), axis=2)
        rows = _binned(_binned(flat, across, x_edges, summary).T, up, y_edges, summary)
        cells = None
        if count := int(np.isfinite(rows).all(axis=0).sum()):
            shades = [rounded(row[:count]) for row in rows]
            cells = Cells(label=plan.quantity.name, x=x[:count], y=y, values=shades)
        panels += [Panel(title=title, series=series, cells=cells)] if count > 1 else []
    third = " over every mean of the third parameter" * (estimates.ndim > 2)
    return Picture(
        caption=f"The probability over the region, at $n = {plan.n}$. A cell shows the average "
        f"estimate or the worst bound{third}, and is blank if it has none. {_POINTWISE}",
        x_label=f"mean of {names[0]}",
        y_label=f"mean of {names[1]}",
        panels=panels,
    )


def _binned(values: Floats, means: Floats, edges: Floats, summary: Callable[..., Any]) -> Floats:
    """Along the first axis, over the corners of all the grid's cells that meet each bin."""
    spans = (
        slice(np.searchsorted(means, low, "right") - 1, np.searchsorted(means, high) + 1)
        for low, high in pairwise(edges)
    )
    return np.array([summary(values[span], axis=0) for span in spans])
