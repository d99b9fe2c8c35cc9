"""The simulations that `evidence.certify` needs, against those that the tilt bound would.

    python benchmarks/tilt_bound.py

The tilt bound covers a tile from one law θ inside it. With ψ(v) = A(θ + v) − A(θ) and any q > 1,

    P_{θ+v}(event) ≤ P_θ(event)^(1 − 1/q) · exp(ψ(qv)/q − ψ(v)).

Both bounds get exact sizes, the same intervals and looks, and a grid that is even on the scale that
stabilises the variance. The tilt bound also gets the best q at each law, and its best number of
tiles. Neither adapts its grid to the sizes. The last column is a real run of `certify`.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import special, stats

from verify.checks import Claim, Observations, Probability, at_most, instance, run
from verify.engine.regions.families import FAMILIES
from verify.engine.regions.planning import RegionPlan
from verify.engine.sampling.looks import LOOKS, MISS_PER_LOOK

N = 50
POWERS = 1 + np.geomspace(0.5, 2000, 60)
CLAIM = Claim(id="size", title="The size is bounded", statement="", limit=False)


class Case(NamedTuple):
    region: dict[str, Observations]
    trial: Callable
    sizes: Callable  # exact, at an array of means
    bound: float
    natural: Callable
    partition: Callable


def z_test(rng, n, size, x):
    return x > stats.norm.isf(0.05) * math.sqrt(n)


def pooled_test(rng, n, size, x, y):
    pooled = (x + y) / (2 * n)
    return (x - y) ** 2 > stats.norm.isf(0.025) ** 2 * 2 * n * pooled * (1 - pooled)


def pooled_under_the_null(rng, n, size, both):
    x = rng.hypergeometric(n, n, both)
    return pooled_test(rng, n, size, x, both - x)


def pooled_sizes(means):
    counts = np.arange(N + 1)
    chances = stats.binom.pmf(counts, N, means[:, None])
    return np.vecdot(chances @ pooled_test(None, N, 0, counts[:, None], counts), chances)


CASES = {
    "z-test": Case(
        {"x": Observations("normal", between=(-1, 0), total=True)},
        z_test,
        lambda means: stats.norm.cdf(math.sqrt(N) * means - stats.norm.isf(0.05)),
        0.05,
        np.positive,
        lambda theta: theta**2 / 2,
    ),
    "pooled test": Case(
        {"both": Observations("bernoulli", between=(0.02, 0.98), count=2 * N, total=True)},
        pooled_under_the_null,
        pooled_sizes,
        0.06,
        special.logit,
        partial(np.logaddexp, 0),
    ),
}


def replicates(sizes, thresholds):
    """Until the interval around the expected count is below the threshold."""
    needed = np.full(sizes.shape, math.inf)
    for look in LOOKS[::-1]:
        needed[stats.binom.cdf(np.round(look * sizes), look, thresholds) <= MISS_PER_LOOK / 2] = (
            look
        )
    return needed.sum()


def with_the_tilt_bound(case, end, tiles):
    [observations] = case.region.values()
    family, count = FAMILIES[observations.family], observations.count_at(N)
    places = np.linspace(*map(family.stabilised, observations.between), 2 * tiles + 1)
    means = family.mean_at(places)
    centres, edges = case.natural(means[1::2]), case.natural(means[::2])
    steps, q = np.stack([edges[:-1], edges[1:]]) - centres, POWERS[:, None, None]

    def tilt(step):
        return count * (case.partition(centres + step) - case.partition(centres))

    allowed = (math.log(end) - tilt(q * steps) / q + tilt(steps)) / (1 - 1 / q)
    return replicates(case.sizes(means[1::2]), np.exp(allowed.min(axis=1).max(axis=0)))


def compare(name, case, resolution):
    band = at_most(case.bound, resolution=resolution, because="Exact sums show it.")
    size, end = Probability("Size", kind="size", within=band), band.ends(N)[1]
    grid = RegionPlan.of(size, case.region, N).grid
    ours = replicates(case.sizes(*grid.means.values()), end * math.exp(-grid.loss))
    candidates = np.unique(np.geomspace(20, 20_000, 80).astype(int))
    theirs, tiles = min((with_the_tilt_bound(case, end, tiles), tiles) for tiles in candidates)

    @instance(CLAIM)
    def check(evidence):
        evidence.certify(case.trial, size, n=N, region=case.region, block=128)

    [found] = run(check, workers=1).checks[0].measurements
    print(
        f"| {name} | {resolution} | {grid.laws} | {ours:,.0f} | {tiles} | {theirs:,.0f} | "
        f"{ours / theirs:.3f} | {found.replicates:,}, {found.verdict} |"
    )


if __name__ == "__main__":
    print("| Test | Resolution | Laws | Simulations | Tiles | With the tilt bound | Ratio | Run |")
    for name, case in CASES.items():
        for resolution in (0.01, 0.005, 0.0025):
            compare(name, case, resolution)
