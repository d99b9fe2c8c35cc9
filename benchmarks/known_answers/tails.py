"""Small probabilities, and the validity of p-values."""

import math
from functools import partial

import numpy as np
from scipy import stats

from verify import checks
from verify.checks import Probability, exactly, tends_to

from . import case
from .case import BLOCK, LADDER, Array, Evidence, Rng

known = partial(case.known, topic="Tails")


@known(
    title="Ville's inequality",
    statement=r"""Under the null hypothesis a likelihood ratio ever reaches $1/\alpha$ with chance
    at most $\alpha$. So the reciprocal of its running maximum is a valid p-value.""",
    truth=True,
    limit=False,
)
def test_ville_inequality(evidence: Evidence) -> None:
    """Standard normal draws, against the alternative that their mean is 1."""

    def trial(rng: Rng, n: int, size: int) -> Array:
        return (rng.normal(size=(size, n)) - 1 / 2).cumsum(axis=1)

    def pvalue(log_ratios: Array) -> Array:
        return np.exp(-log_ratios.max(axis=1, initial=0))

    evidence.check(trial, checks.ValidPValue("Sequential p-value", pvalue), n=(10, 50))


@known(
    title="Simes's test has exactly its level",
    statement=r"""For $n$ independent uniform p-values, the chance that $p_{(i)} \le i\alpha/n$ for
    some $i$ is $\alpha$. Here $\alpha = 0.001$.""",
    truth=True,
    limit=False,
)
def test_simes_level(evidence: Evidence) -> None:
    """Independent uniform p-values."""

    def trial(rng: Rng, n: int, size: int) -> Array:
        return (np.sort(rng.random((size, n))) <= 0.001 * np.arange(1, n + 1) / n).any(axis=1)

    band = exactly(0.001, resolution=0.0002, because="Simes's identity.")
    evidence.check(trial, Probability("Size", kind="size", within=band), n=(5, 20))


@known(
    title="Wilks's theorem at a small level",
    statement=r"""The likelihood ratio test of one parameter, referred to the upper 0.001 point of
    $\chi^2_1$, has a size that tends to 0.001.""",
    truth=True,
)
def test_wilks_level(evidence: Evidence) -> None:
    """Exponential draws of mean 1, whose sum is drawn from its gamma law."""
    critical = stats.chi2.isf(0.001, 1)

    def trial(rng: Rng, n: int, size: int) -> Array:
        mean = rng.gamma(n, size=size) / n
        return 2 * n * (mean - 1 - np.log(mean)) > critical

    size = Probability("Size", kind="size", within=tends_to(0.001))
    evidence.check(trial, size, n=LADDER, block=BLOCK)


@known(
    title="White's standard errors give a test its level",
    statement="""With errors of unequal variances, the test of a least-squares slope that uses the
    sandwich standard error has a size that tends to 0.05.""",
    truth=True,
)
def test_sandwich_level(evidence: Evidence) -> None:
    """A line through the origin. $X$ is normal, and so is the error, with variance $1 + X^2$."""
    critical = stats.norm.isf(0.025)

    def trial(rng: Rng, n: int, size: int) -> dict[str, Array]:
        x = rng.normal(size=(size, n))
        spread = np.sqrt(1 + x**2)
        y = spread * rng.normal(size=(size, n))
        score = np.vecdot(x, y)
        residuals = y - (score / np.vecdot(x, x))[:, None] * x
        return {
            "sandwich": score / np.linalg.norm(x * residuals, axis=1),
            "oracle": score / np.linalg.norm(x * spread, axis=1),  # exactly normal, given x
        }

    size = Probability(
        "Size",
        lambda z: abs(z["sandwich"]) > critical,
        kind="size",
        paired_with=(lambda z: abs(z["oracle"]) > critical, 0.05),
        within=tends_to(0.05),
    )
    evidence.check(trial, size, n=LADDER)


@known(
    title="Twelve uniforms make a normal draw",
    statement="The sum of 12 uniform draws, less 6, exceeds 3.5 as often as a standard normal.",
    truth=False,
    in_fact="The chance is 0.000121, about half of the normal law's 0.000233.",
    limit=False,
)
def test_twelve_uniforms(evidence: Evidence) -> None:
    """Independent uniform draws on the unit interval."""

    def trial(rng: Rng, n: int, size: int) -> Array:
        return rng.random((size, n)).sum(axis=1) - n / 2 > 3.5

    tail = stats.norm.sf(3.5)
    band = exactly(tail, resolution=tail / 5, because="The sum has mean 6 and variance 1.")
    evidence.check(trial, Probability("P(above 3.5)", within=band), n=12)


@known(
    title="The mid-p-value is valid",
    statement="""The chance of a more extreme outcome, plus half the chance of the one seen, is a
    valid p-value.""",
    truth=False,
    in_fact="With 10 tosses it is at most 6/1024 with chance 11/1024, or 1.83 times the level.",
    limit=False,
)
def test_mid_pvalue(evidence: Evidence) -> None:
    """The one-sided sign test, on tosses of a fair coin."""

    def trial(rng: Rng, n: int, size: int) -> Array:
        heads = np.arange(n + 1)
        mid = stats.binom.sf(heads, n, 0.5) + stats.binom.pmf(heads, n, 0.5) / 2
        return mid[rng.binomial(n, 0.5, size)]

    evidence.check(trial, checks.ValidPValue("Mid-p-value", lambda p: p), n=(10, 20))


@known(
    title="The harmonic mean of p-values is a p-value",
    statement="The harmonic mean of $n$ independent p-values is valid with no correction.",
    truth=False,
    in_fact="With 100 p-values the size at 0.05 is 0.076, and at 0.2 it is 0.73.",
    limit=False,
)
def test_harmonic_mean_pvalue(evidence: Evidence) -> None:
    """Independent uniform p-values."""

    def trial(rng: Rng, n: int, size: int) -> Array:
        return 1 - rng.random((size, n))

    combined = checks.ValidPValue("Harmonic mean", lambda p: 1 / (1 / p).mean(axis=1))
    evidence.check(trial, combined, n=(10, 100))


@known(
    title="NumPy's former binomial sampler is right for a tiny chance",
    statement="A binomial draw by inversion is positive with chance $1 - (1 - p)^n$.",
    source="Shown false, and fixed, in numpy/numpy#29522",
    truth=False,
    in_fact="1 - p rounds to 1, so no draw is positive. The chance should be 0.0005.",
    limit=False,
)
def test_binomial_tiny_chance(evidence: Evidence) -> None:
    r"""$10^{13}$ tries, each with chance $5 \cdot 10^{-17}$, in double precision."""
    p, tries = 5e-17, 10**13

    def trial(rng: Rng, n: int, size: int) -> Array:
        # The first step of inversion, with the bug: log(1 - p) where log1p(-p) is needed.
        return rng.random(size) > math.exp(n * math.log(1 - p))

    chance = -math.expm1(tries * math.log1p(-p))
    band = exactly(chance, resolution=chance / 5, because="The binomial law.")
    evidence.check(trial, Probability("P(positive)", within=band), n=tries, block=BLOCK)
