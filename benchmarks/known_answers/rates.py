"""Rates of convergence, whatever their constants."""

import math
from functools import partial

import numpy as np
from scipy import optimize

from verify.checks import Mean, Quantile, falls_as, one_at_a_time

from . import case
from .case import BLOCK, LADDER, Array, Evidence, Rng

known = partial(case.known, topic="Rates")


@known(
    title="Isotonic regression converges at the cube-root rate",
    statement="""Where the regression function has a positive derivative, the error of its monotone
    least-squares fit is of order $n^{-1/3}$.""",
    truth=True,
)
def test_isotonic_rate(evidence: Evidence) -> None:
    """The line $y = x$ on a grid over $[-1, 1]$, with standard normal noise, at its middle."""

    def error(rng: Rng, n: int) -> float:
        x = np.linspace(-1, 1, n)
        fit = optimize.isotonic_regression(x + rng.normal(size=n)).x
        return abs(fit[n // 2] - x[n // 2])

    evidence.check(one_at_a_time(error), Mean("Mean error", within=falls_as(1 / 3)), n=LADDER)


@known(
    title="The remainder in Bahadur's representation",
    statement="""A sample quantile differs from its linear approximation by the empirical
    distribution function by an amount of order $n^{-3/4}$ in probability.""",
    truth=True,
)
def test_bahadur_remainder(evidence: Evidence) -> None:
    """The median of uniform draws. Only it and the count of draws below 1/2 are drawn."""

    def trial(rng: Rng, n: int, size: int) -> Array:
        rank = n // 2
        median = rng.beta(rank, n - rank + 1, size)
        # Given the median, the draws on either side of it are uniform there.
        lower = rng.binomial(rank - 1, np.minimum(0.5 / median, 1))
        upper = rng.binomial(n - rank, np.maximum((0.5 - median) / (1 - median), 0))
        count = lower + (median <= 0.5) + upper
        return abs((median - 0.5) - (0.5 - count / n))

    remainder = Quantile("Median remainder", within=falls_as(3 / 4))
    evidence.check(trial, remainder, n=(10**4, 10**6, 10**8), block=BLOCK)


@known(
    title="Quasi-Monte Carlo beats the square-root rate",
    statement=r"""The mean of a function of bounded variation over $n$ points of van der Corput's
    sequence, all shifted modulo 1, misses its integral by $O(\log n / n)$.""",
    truth=True,
)
def test_van_der_corput_rate(evidence: Evidence) -> None:
    """The integral of $e^x$ over the unit interval, in base 2, with a uniform shift."""

    def trial(rng: Rng, n: int, size: int) -> Array:
        places = np.arange(int(n).bit_length())
        points = ((np.arange(n)[:, None] >> places) & 1) @ 0.5 ** (places + 1)
        return abs(np.exp((points + rng.random((size, 1))) % 1).mean(axis=1) - (math.e - 1))

    band = falls_as(lambda n: math.log(n) / n, or_faster=True)
    evidence.check(trial, Mean("Mean error", within=band), n=LADDER)


@known(
    title="Least squares is superconsistent at a unit root",
    statement="""The least-squares coefficient of a random walk on its last value misses 1 by an
    amount of order $1/n$.""",
    truth=True,
)
def test_unit_root_rate(evidence: Evidence) -> None:
    """A walk from 0 with standard normal steps, and no intercept."""

    def trial(rng: Rng, n: int, size: int) -> Array:
        walk = rng.normal(size=(size, n)).cumsum(axis=1)
        past, present = walk[:, :-1], walk[:, 1:]
        return abs(np.vecdot(past, present) / np.vecdot(past, past) - 1)

    evidence.check(trial, Quantile("Median error", within=falls_as(1)), n=LADDER)


@known(
    title="Euler's scheme keeps its order under noise",
    statement="""With $n$ steps, Euler's scheme misses the end of a diffusion's path by $O(1/n)$ on
    average, as it does for an ordinary differential equation.""",
    truth=False,
    in_fact="The error falls as n^(-1/2), so the power is off by 1/2.",
)
def test_euler_strong_order(evidence: Evidence) -> None:
    r"""$dX = X\,dW$ from $X_0 = 1$ until time 1, when $X = \exp(W - 1/2)$."""

    def trial(rng: Rng, n: int, size: int) -> Array:
        steps = rng.normal(0, n**-0.5, (size, n))
        return abs((1 + steps).prod(axis=1) - np.exp(steps.sum(axis=1) - 1 / 2))

    evidence.check(trial, Mean("Mean error", within=falls_as(1, or_faster=True)), n=LADDER)


@known(
    title="The harmonic mean estimator has the usual Monte Carlo rate",
    statement="""The harmonic mean of the likelihood over $n$ draws from the posterior misses the
    marginal likelihood by an amount of order $n^{-1/2}$.""",
    truth=False,
    in_fact="The terms have tail index 4/3, so the error falls as n^(-1/4), up to a logarithm.",
)
def test_harmonic_mean_evidence(evidence: Evidence) -> None:
    r"""One draw from $N(\theta, 1)$ is 0, and the prior is $N(0, 3)$."""

    def trial(rng: Rng, n: int, size: int) -> Array:
        theta = rng.normal(0, math.sqrt(3 / 4), (size, n))
        # Without the normal density's constant, the marginal likelihood is 1/2.
        return abs(1 / np.exp(theta**2 / 2).mean(axis=1) - 1 / 2)

    evidence.check(trial, Quantile("Median error", within=falls_as(1 / 2)), n=LADDER)


@known(
    title="Nested simulation has the usual Monte Carlo rate",
    statement=r"""With $n$ draws in all, well shared between the two levels, the plain nested
    estimate of $E f(E[X \mid Z])$ has a mean squared error of order $1/n$.""",
    truth=False,
    in_fact="Even with the best shares the mean squared error falls as n^(-2/3).",
)
def test_nested_simulation_rate(evidence: Evidence) -> None:
    r"""$Z$ and $X - Z$ are standard normal, $f$ is the square, and $n^{1/3}$ draws share a $Z$."""

    def trial(rng: Rng, n: int, size: int) -> Array:
        inner = round(n ** (1 / 3))
        outer = n // inner
        # Each inner mean is normal with variance 1 + 1/inner.
        return ((1 + 1 / inner) * rng.chisquare(outer, size) / outer - 1) ** 2

    evidence.check(trial, Mean("MSE", within=falls_as(1)), n=(10**3, 10**6, 10**9), block=BLOCK)
