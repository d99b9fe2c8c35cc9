"""Corollary 3 as a map: the dCRT's size over the rates at which the two fits converge."""

from dataclasses import replace
from itertools import product

from verify.checks import Cells, Panel, Picture, Probability, Series, survey

from ...notation import rejects
from ..laws import NOISE
from ..trials import dcrt, fitted
from .statement import DOUBLE_ROBUSTNESS

RATES = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6]
LADDER = (100, 1600)
BOUNDARY = Series(label="a + b = 1/2", style="theory", x=[0.05, 0.45], y=[0.45, 0.05])


def name(a, b):
    return f"a = {a}, b = {b}"


@survey(DOUBLE_ROBUSTNESS)
def test_size_over_the_two_error_rates(evidence):
    r"""$Z = \pm 1$, and $X$ and $Y$ are standard normal. The fits are $-n^{-a}Z$ and $-n^{-b}Z$,
    and the variance is pooled. All cells share their samples."""

    def trial(rng, n, replicates):
        draw = NOISE(rng, n, replicates)
        means = {rate: -(n**-rate) * draw.z[..., 0] for rate in RATES}
        fits = {a: fitted(draw, means[a], 0.0) for a in RATES}
        return {
            name(a, b): dcrt()(replace(fits[a], mean_y=means[b]), rng)
            for a, b in product(RATES, RATES)
        }

    def cell(key):
        return Probability(f"Size at {key}", lambda run: rejects(run[key]), kind="size")

    cells = {(a, b): cell(name(a, b)) for a, b in product(RATES, RATES)}
    found = evidence.check(trial, *cells.values(), n=LADDER, climb=False)

    def panel(rung):
        values = [[found[cells[a, b].name][rung].estimate for a in RATES] for b in RATES]
        sizes = Cells(label="size", x=RATES, y=RATES, values=values)
        return Panel(title=f"n = {LADDER[rung]}", series=[BOUNDARY], cells=sizes)

    picture = Picture(
        caption=r"The dCRT's size at level 0.05 when the errors are $E_x = n^{-a}$ and "
        r"$E_y = n^{-b}$. It tends to the level above the line, to 0.26 on it and to 1 below it.",
        x_label="a",
        y_label="b",
        panels=[panel(rung) for rung in range(len(LADDER))],
    )
    evidence.show(picture)
