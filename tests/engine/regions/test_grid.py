"""The bound between the laws of a grid, against exact sums. Nothing here is random."""

import math

import numpy as np
import pytest
from scipy import stats

from verify.checks import Observations, at_least, at_most, exactly
from verify.engine.estimate import Estimate
from verify.engine.regions.grid import Grid, allowed_loss
from verify.engine.verdicts import between_corners

N = 30
# The log partition function at the natural parameter, and that parameter at a mean.
NATURAL = {
    "bernoulli": (lambda t: np.logaddexp(0, t), lambda m: np.log(m / (1 - m))),
    "poisson": (np.exp, np.log),
    "exponential": (lambda t: -np.log(-t), lambda m: -1 / m),
    "normal": (lambda t: t**2 / 2, lambda m: m),
}
RANGES = [
    ("bernoulli", (0.02, 0.98)), ("bernoulli", (1e-9, 1 - 1e-9)), ("poisson", (1e-6, 4)),
    ("exponential", (0.01, 50)), ("normal", (-2, 3)), ("normal", (0, 1e-9)),
]  # fmt: skip
COUNTS = np.arange(200)
PMFS = {
    "bernoulli": lambda means: stats.binom.pmf(COUNTS, N, means[:, None]),
    "poisson": lambda means: stats.poisson.pmf(COUNTS, N * means[:, None]),
}


def finely(means, parts):
    return np.append(np.linspace(means[:-1], means[1:], parts, endpoint=False).T, means[-1])


def share_of_the_loss_used(chances, grid, parts):
    """Asserts that each cell's bounds hold at the laws of a finer grid."""
    used = 0
    for cell in np.ndindex(*(length - 1 for length in grid.shape)):
        inside = chances[tuple(slice(k * parts, (k + 1) * parts + 1) for k in cell)]
        corners = inside[(slice(None, None, parts),) * len(cell)]
        _, low, high = between_corners(Estimate(0, corners.min(), corners.max()), grid.loss)
        assert low - 1e-12 <= inside.min() <= inside.max() <= high + 1e-12
        if corners.max() > 1e-9:
            used = max(used, math.log(inside.max() / corners.max()) / grid.loss)
    return used


@pytest.mark.parametrize("loss", [0.001, 0.05, 1])
@pytest.mark.parametrize(("family", "between"), RANGES)
def test_the_loss_covers_the_exponent_of_holders_inequality(family, between, loss):
    grid = Grid.over({"x": Observations(family, between=between)}, N, loss)
    means, (partition, natural) = grid.means["x"], NATURAL[family]
    assert (means[0], means[-1]) == between
    left, right, share = natural(means[:-1]), natural(means[1:]), np.linspace(0, 1, 101)[:, None]
    chord = share * partition(left) + (1 - share) * partition(right)
    exponent = N * (chord - partition(share * left + (1 - share) * right)).max()
    assert exponent - 1e-12 <= grid.loss <= loss


@pytest.mark.parametrize("family", PMFS)
def test_the_bound_holds_and_is_nearly_attained_in_one_dimension(family):
    grid = Grid.over({"x": Observations(family, between=(0.02, 0.98))}, N, 0.1)
    pmf = PMFS[family](finely(grid.means["x"], 20))
    events = [event for k in range(N) for event in (k == COUNTS, k != COUNTS, k < COUNTS)]
    assert max(share_of_the_loss_used(pmf @ event, grid, 20) for event in events) > 0.8


@pytest.mark.parametrize(("one", "other"), [("bernoulli",) * 2, ("poisson",) * 2, PMFS])
def test_the_bound_holds_in_two_dimensions(one, other):
    families = {"x": one, "y": other}
    region = {name: Observations(each, between=(0.05, 0.95)) for name, each in families.items()}
    grid = Grid.over(region, N, 0.2)
    of_x, of_y = (PMFS[each](finely(grid.means[name], 6)) for name, each in families.items())
    x, y = COUNTS[:, None], COUNTS
    events = [(x - y) ** 2 > 3.84 * (x + y), x == y, *((x == k) & (y == k) for k in range(8, 16))]
    assert max(share_of_the_loss_used(of_x @ event @ of_y.T, grid, 6) for event in events) > 0.6


@pytest.mark.parametrize("band", [at_most, at_least, exactly])
@pytest.mark.parametrize("value", [0.01, 0.05, 0.95, 0.99])
def test_the_grid_takes_a_fifth_of_the_resolution(band, value):
    claimed = band(value, resolution=0.005, because="A table.")
    found = between_corners(
        Estimate(value, value - 0.004, value + 0.004), allowed_loss(claimed, 1, 1)
    )
    low, high = claimed.ends(1)
    assert min(found.low - low, high - found.high) == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize(
    ("laws", "part"),
    [(0, None), (3, None), (4, (0, 1)), (5, (0, 1)), (6, (0, 2))],
)
def test_only_whole_cells_are_a_part(laws, part):
    grid = Grid({"x": np.arange(3.0), "y": np.array([5.0, 6.0])}, 0.1)
    assert grid.part_within(laws) == ({"x": part, "y": (5, 6)} if part else {})


@pytest.mark.parametrize("total", [False, True])
@pytest.mark.parametrize(
    ("family", "law"),
    [
        ("bernoulli", stats.binom(6, 0.3)),
        ("poisson", stats.poisson(1.8)),
        ("exponential", stats.gamma(6, scale=0.3)),
        ("normal", stats.norm(1.8, math.sqrt(6))),
    ],
)
def test_observations_have_their_law(family, law, total):
    observations = Observations(family, between=(0.1, 0.9), count=lambda n: 2 * n, total=total)
    drawn = observations.draw(np.random.default_rng(0), 0.3, 3, 40_000)
    assert drawn.shape == ((40_000,) if total else (40_000, 6))
    sums, cuts = drawn if total else drawn.sum(axis=1), np.arange(5)
    assert (sums[:, None] <= cuts).mean(axis=0) == pytest.approx(law.cdf(cuts), abs=0.0125)
