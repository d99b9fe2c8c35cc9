"""Dependent draws, joint laws, and tests of independence."""

import math
from functools import partial

import numpy as np
from scipy import signal, stats

from verify import checks
from verify.checks import Distance, Probability, exactly, tends_to

from . import case
from .case import BLOCK, LADDER, Array, Evidence, Rng

known = partial(case.known, topic="Dependence")


@known(
    title="The mean and the median are jointly normal in the limit",
    statement=r"""For standard normal draws, $\sqrt n$ times the mean and the median tend jointly to
    a centred normal law with variances 1 and $\pi/2$, and covariance 1.""",
    truth=True,
)
def test_mean_and_median(evidence: Evidence) -> None:
    """Independent standard normal draws."""

    def trial(rng: Rng, n: int, size: int) -> Array:
        x = rng.normal(size=(size, n))
        return math.sqrt(n) * np.column_stack([x.mean(axis=1), np.median(x, axis=1)])

    limit = stats.multivariate_normal([0, 0], [[1, 1], [1, math.pi / 2]])
    evidence.check(trial, Distance("Joint distance", to=limit, within=tends_to(0)), n=LADDER)


@known(
    title="Serial correlation inflates the variance of a mean",
    statement=r"""The variance of the mean of a stationary AR(1) series, over that of as many
    independent draws from its marginal law, tends to $(1 + \rho)/(1 - \rho)$.""",
    truth=True,
)
def test_variance_inflation(evidence: Evidence) -> None:
    r"""A normal series of variance 1 with $\rho = 1/2$, beside the draws that drive it."""
    rho = 1 / 2

    def trial(rng: Rng, n: int, size: int) -> dict[str, Array]:
        noise = rng.normal(size=(size, n))
        shocks = math.sqrt(1 - rho**2) * noise
        shocks[:, 0] = noise[:, 0]  # start in the stationary law
        series = signal.lfilter([1], [1, -rho], shocks, axis=1)
        return {"serial": series.mean(axis=1), "independent": noise.mean(axis=1)}

    inflation = checks.Ratio(
        "Ratio of the variances",
        lambda means: means["serial"] ** 2,
        lambda means: means["independent"] ** 2,
        within=tends_to((1 + rho) / (1 - rho)),
    )
    evidence.check(trial, inflation, n=LADDER)


@known(
    title="Pólya's urn has a uniform limit",
    statement="""An urn starts with one red and one black ball, and each ball drawn goes back with
    another of its colour. The share of red tends to the uniform law.""",
    truth=True,
)
def test_polya_urn(evidence: Evidence) -> None:
    """The urn after $n$ draws."""

    def trial(rng: Rng, n: int, size: int) -> Array:
        red = np.ones(size)
        for balls in range(2, n + 2):
            red += rng.random(size) < red / balls
        return red / (n + 2)

    distance = Distance("Distance to the uniform law", to=stats.uniform(), within=tends_to(0))
    evidence.check(trial, distance, n=LADDER, block=BLOCK)


@known(
    title="Independent series rarely look correlated",
    statement="""The usual test of no correlation, applied to two series that are independent of
    each other, has a size that tends to 0.05.""",
    truth=False,
    in_fact="The size tends to 1. It is 0.76 at n = 100 and 0.94 at n = 1,600.",
)
def test_spurious_regression(evidence: Evidence) -> None:
    """Two independent random walks with normal steps."""

    def trial(rng: Rng, n: int, size: int) -> Array:
        x, y = rng.normal(size=(2, size, n)).cumsum(axis=2)
        return stats.pearsonr(x, y, axis=1).pvalue <= 0.05

    evidence.check(trial, Probability("Size", kind="size", within=tends_to(0.05)), n=LADDER)


@known(
    title="The sample mean and variance are independent in the limit",
    statement="""For any law with four moments, the standardised sample mean and sample variance
    tend jointly to two independent standard normal variables.""",
    truth=False,
    in_fact="Their correlation tends to 0.71, and both are negative with chance 3/8, not 1/4.",
)
def test_mean_and_variance(evidence: Evidence) -> None:
    """Standard exponential draws, whose fourth central moment is 9."""

    def trial(rng: Rng, n: int, size: int) -> Array:
        x = rng.exponential(size=(size, n))
        errors = [x.mean(axis=1) - 1, (x.var(axis=1, ddof=1) - 1) / math.sqrt(8)]
        return math.sqrt(n) * np.column_stack(errors)

    limit = stats.multivariate_normal([0, 0], np.eye(2))
    evidence.check(trial, Distance("Joint distance", to=limit, within=tends_to(0)), n=LADDER)


@known(
    title="RANDU's successive draws are independent",
    statement="Three successive draws from RANDU are all below $1/n$ with chance $n^{-3}$.",
    truth=False,
    in_fact="The triples lie on 15 planes. At n = 20 the chance is 0.00026, and not 0.000125.",
    limit=False,
)
def test_randu_triples(evidence: Evidence) -> None:
    """Multiplication by 65,539 modulo $2^{31}$, from a uniform odd seed."""

    def trial(rng: Rng, n: int, size: int) -> Array:
        state, low = 2 * rng.integers(0, 2**30, size) + 1, np.ones(size, dtype=bool)
        for _ in range(3):
            state = 65_539 * state % 2**31
            low &= state / 2**31 < 1 / n
        return low

    chance = 20**-3
    band = exactly(chance, resolution=chance / 5, because="Independent chances multiply.")
    evidence.check(trial, Probability("P(three low draws)", within=band), n=20)


@known(
    title="A fourfold table has three degrees of freedom",
    statement=r"""Pearson's test of independence in a table of two rows and two columns, referred to
    $\chi^2_3$, has a size that tends to 0.05.""",
    truth=False,
    in_fact="The fitted margins leave one degree of freedom, so the size tends to 0.0052.",
)
def test_fourfold_table(evidence: Evidence) -> None:
    """Pairs of independent fair coins."""
    critical = stats.chi2.isf(0.05, 3)

    def trial(rng: Rng, n: int, size: int) -> Array:
        table = rng.multinomial(n, [1 / 4] * 4, size).reshape(size, 2, 2)
        expected = table.sum(axis=1, keepdims=True) * table.sum(axis=2, keepdims=True) / n
        return ((table - expected) ** 2 / expected).sum(axis=(1, 2)) > critical

    size = Probability("Size", kind="size", within=tends_to(0.05))
    evidence.check(trial, size, n=LADDER, block=BLOCK)
