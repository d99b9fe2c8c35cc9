"""The paper's grid: 17 settings in each family, each with five null and five alternative cells."""

from functools import partial

from verify.study.design.grid import FAMILIES, Cell, Grid, Setting, in_order
from verify.study.design.strengths import marginal_rate, oracle_power, signal_spread, strength_at

Shape = tuple[int, int, int, float]  # n, p, s, rho

PAPER_SHAPES: list[Shape] = [
    *((n, 400, 5, 0.4) for n in (100, 200, 400, 800, 1600)),
    *((200, p, 5, 0.4) for p in (100, 200, 800, 1600)),
    *((200, 400, s, 0.4) for s in (10, 20, 40, 80)),
    *((200, 400, 5, rho) for rho in (0.0, 0.2, 0.6, 0.8)),
]
# A cheaper centre, and one step from it along each of the four parameters.
QUICK_SHAPES: list[Shape] = [
    (100, 120, 5, 0.4),
    (200, 120, 5, 0.4),
    (100, 240, 5, 0.4),
    (100, 120, 10, 0.4),
    (100, 120, 5, 0.0),
]
# The signs that the authors drew for each sparsity s.
SIGNS = {
    5: "-++--",
    10: "+--+----+-",
    20: "++-+++----++-+-----+",
    40: "+++----+---+--++-+-+---+++-++++-+-+-++--",
    80: "-++-+-++++--++----++------+-+-+-----+-------++-++---+++-+--+--+++--+++++-+--+---",
}
TOP_LEVEL = 4
TOP_RATE = 0.99
# Rounding hides the last bits of the solver, so that a folder resumes on another machine.
DECIMALS = 6


def paper_grid(*, as_printed: bool = False) -> Grid:
    """The design as the authors ran it or, with `as_printed`, as their text describes it."""
    return _solve(PAPER_SHAPES, as_printed)


def quick_grid() -> Grid:
    return _solve(QUICK_SHAPES, as_printed=False)


def _solve(shapes: list[Shape], as_printed: bool) -> Grid:
    return in_order([_setting(f, shape, as_printed) for f in FAMILIES for shape in shapes])


def _setting(family: str, shape: Shape, as_printed: bool) -> Setting:
    n, p, s, rho = shape
    signs = "+" * s if as_printed else SIGNS[s]
    spread = signal_spread(signs, rho)
    marginal = partial(marginal_rate, family, n, spread)
    nu_max = strength_at(TOP_RATE, marginal)
    nu = round(nu_max / 2 if as_printed else strength_at(0.5, marginal), DECIMALS)
    theta_max = strength_at(TOP_RATE, partial(oracle_power, family, n, spread, nu))

    def steps(top: float) -> list[tuple[int, float]]:
        return [(k, round(top * k / TOP_LEVEL, DECIMALS)) for k in range(TOP_LEVEL + 1)]

    null = [Cell("null", level, value, 0.0) for level, value in steps(nu_max)]
    alternative = [Cell("alternative", level, nu, value) for level, value in steps(theta_max)]
    return Setting(family, n, p, s, rho, signs, (*null, *alternative))
