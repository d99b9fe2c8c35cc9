"""The two pictures of a table: one measure by scenario, and the intervals ranked by their error."""

from collections.abc import Sequence

import numpy as np

from verify.engine.evaluation.measures import Fits
from verify.engine.evaluation.simulation import Simulated
from verify.engine.evidence.pictures import Panel, Picture, Series, rounded
from verify.engine.evidence.record import Measurement

_SHOWN = {
    "coverage": "Coverage", "rmse": "RMSE", "rejection rate": "Rejection rate",
}  # fmt: skip
_MOST_SIDE_BY_SIDE = 40  # points in one panel
_MOST_NAMED, _INTERVALS = 12, 100


def by_scenario(measurements: Sequence[Measurement]) -> Picture | None:
    """Of the measure that most methods have. A crowded picture gets a panel for each method."""
    having: dict[str, dict[str, list[Measurement]]] = {name: {} for name in _SHOWN}
    for m in measurements:
        if m.entry and m.entry.measure in having and m.entry.mcse is not None:
            having[m.entry.measure].setdefault(m.entry.method, []).append(m)
    measure = max(having, key=lambda name: len(having[name]))
    if not (methods := having[measure]):
        return None
    scenarios = list(dict.fromkeys(map(_scenario, measurements)))
    is_crowded = len(methods) * len(scenarios) > _MOST_SIDE_BY_SIDE or len(methods) > 5
    targets = {m.target for found in methods.values() for m in found}
    lines = [
        Series(label="nominal", style="theory", x=[0.5, len(scenarios) + 0.5], y=[target] * 2)
        for target in targets
        if target is not None
    ]

    def points(method: str, shift: float) -> Series:
        found = methods[method]
        values = np.array([m.estimate for m in found])
        reach = 1.96 * np.array([m.entry and m.entry.mcse for m in found])
        return Series(
            label="simulated" if is_crowded else method,
            style="estimate",
            x=[scenarios.index(_scenario(m)) + 1 + shift for m in found],
            y=rounded(values),
            low=rounded(values - reach),
            high=rounded(values + reach),
        )

    if is_crowded:
        panels = [Panel(title=name, series=[*lines, points(name, 0)]) for name in methods]
    else:
        shifts = (np.arange(len(methods)) - (len(methods) - 1) / 2) * min(0.12, 0.6 / len(methods))
        panels = [Panel(series=[*lines, *map(points, methods, rounded(shifts))])]
    is_along_n = not any(m.parameters for m in measurements)
    step = 1 if len(scenarios) <= _MOST_NAMED else 5 * -(-len(scenarios) // 40)
    return Picture(
        caption=f"{_SHOWN[measure]} by scenario, give or take 1.96 Monte Carlo standard errors.",
        x_label="n" if is_along_n else "scenario, as numbered in the table",
        y_label=measure,
        panels=panels,
        x_ticks=[
            (number, str(n if is_along_n else number))
            for number, (n, _) in enumerate(scenarios, 1)
            if number % step == 0
        ],
    )


def worst_miss(simulated: Simulated) -> float | None:
    """How far the coverage of any method is from what it should be."""
    found = [(fits.measures.get("coverage"), fits.level) for fits in simulated.fits.values()]
    return max((abs(each.value - 1 + level) for each, level in found if each), default=None)


def ranked_intervals(simulated: Simulated, *, is_chosen: bool) -> Picture | None:
    panels = [
        Panel(title=method, series=series)
        for method, fits in simulated.fits.items()
        if (series := _ranked(fits))
    ]
    # In this prose, a dollar sign in a parameter's value must open no formula.
    where = str(simulated.scenario).replace("$", r"\$")
    caption = (
        f"Intervals at {where}{', where coverage is furthest from nominal' * is_chosen}. They are "
        "ranked by the distance of their centre from the truth, as a share of their width, and up "
        f"to {_INTERVALS} evenly spaced ones are drawn. With nominal coverage, the misses begin at "
        "the upright line."
    )
    x, y = "rank, in percent", "interval less the truth"
    return Picture(caption=caption, x_label=x, y_label=y, panels=panels) if panels else None


def _ranked(fits: Fits) -> list[Series]:
    if not (fits.used.any() and fits.interval):
        return []
    low, high = (end[fits.used] - fits.truth for end in fits.interval)
    if not np.isfinite([low, high]).all():
        return []
    with np.errstate(divide="ignore", invalid="ignore"):
        order = np.argsort(np.nan_to_num(np.abs(low + high) / (high - low)), kind="stable")
    count = min(len(order), _INTERVALS)
    shares = (np.arange(count) + 0.5) / count
    low, high = (end[order[(shares * len(order)).astype(int)]] for end in (low, high))
    covers = (low <= 0) & (high >= 0)
    series = [
        Series(
            label=label,
            style="interval",
            x=rounded(100 * shares[rows]),
            y=rounded(low[rows] / 2 + high[rows] / 2),
            low=rounded(low[rows]),
            high=rounded(high[rows]),
        )
        for label, rows in (("covers", covers), ("misses", ~covers))
    ]
    upright = {"x": [100 * (1 - fits.level)] * 2, "y": rounded([low.min(), high.max()])}
    truth = Series(label="truth", style="theory", x=[0, 100], y=[0, 0])
    return [*series, truth, Series(label="nominal coverage", style="theory", **upright)]


def _scenario(m: Measurement) -> tuple[int | None, object]:
    return m.n, tuple(m.parameters.items())
