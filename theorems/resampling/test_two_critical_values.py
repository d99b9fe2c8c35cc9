"""Lemma 3: two tests agree when their critical values meet where the statistic is not."""

import numpy as np
from scipy.stats import binom, chi, t

from verify.checks import Probability, Quantile, control, exactly, instance

from ..notation import LEVEL, NORMAL, Z, result
from .agreement import NO_ACCUMULATION

TWO_CRITICAL_VALUES = result(
    "lemma-3",
    title="Tests whose critical values meet come to agree",
    statement="""One test rejects when $T_n > C_n$, where $C_n$ may depend on the data, and another
    when $T_n > z$. Suppose that $C_n$ tends to $z$ in probability, and that $T_n$ """
    + NO_ACCUMULATION
    + "Then the chance that the tests disagree tends to 0.",
)

LADDER = (25, 100, 400)


def check(evidence, trial, **bands):
    """`trial` draws the statistic and the first test's critical value."""
    evidence.check(
        trial,
        Probability(
            "The tests disagree",
            lambda d: (d[0] > d[1]) != (d[0] > Z),
            kind="disagreement",
            **bands,
        ),
        Quantile("|Cₙ − z|", lambda d: abs(d[1] - Z), hypothesis=True),
        Probability("P(|Tₙ − z| ≤ 0.1)", lambda d: abs(d[0] - Z) <= 0.1, hypothesis=True),
        n=LADDER,
        block=4096,
    )


def between_t_and_z(n):
    critical = t.isf(LEVEL, n - 1) / np.sqrt(n - 1)
    law = chi(n - 1)
    spread = law.ppf((np.arange(2000) + 0.5) / 2000)
    return np.abs(NORMAL.sf(critical * spread) - LEVEL).mean()


T_AGAINST_Z = exactly(
    between_t_and_z,
    resolution=0.003,
    because="The normal probability between the two critical values, integrated over the law of "
    "the sample variance.",
)


@instance(TWO_CRITICAL_VALUES)
def test_student_against_normal(evidence):
    r"""The t-test against the z-test

    For $n$ standard normals, $T_n = \sqrt n \bar X$, and $C_n$ is Student's quantile times the
    sample standard deviation."""

    def trial(rng, n, size):
        spread = np.sqrt(rng.chisquare(n - 1, size) / (n - 1))
        return rng.standard_normal(size), t.isf(LEVEL, n - 1) * spread

    check(evidence, trial, within=T_AGAINST_Z)


@instance(TWO_CRITICAL_VALUES)
def test_a_critical_value_that_follows_the_statistic(evidence):
    r"""$T_n$ is a standardised Binomial$(n, 0.3)$ count, and $C_n = z + 2 T_n / \sqrt n$."""

    def standardised(count, n):
        return (count - 0.3 * n) / np.sqrt(0.21 * n)

    def trial(rng, n, size):
        statistic = standardised(rng.binomial(n, 0.3, size), n)
        return statistic, Z + 2 * statistic / np.sqrt(n)

    def between(n):
        counts = np.arange(n + 1)
        values = standardised(counts, n)
        return binom.pmf(counts, n, 0.3) @ ((values > Z) & (values <= Z / (1 - 2 / np.sqrt(n))))

    because = r"The binomial probability that $z < T_n \le z / (1 - 2 / \sqrt n)$."
    check(evidence, trial, within=exactly(between, resolution=0.003, because=because))


@control(TWO_CRITICAL_VALUES, breaks="the condition against accumulation")
def test_a_statistic_that_closes_on_z(evidence):
    r"""$T_n = z + e / \sqrt n$ with $e$ standard normal, and $C_n = z + 1 / \sqrt n$."""

    def trial(rng, n, size):
        return Z + rng.standard_normal(size) / np.sqrt(n), np.full(size, Z + n**-0.5)

    known = exactly(
        NORMAL.cdf(1) - 0.5, resolution=0.015, because=r"The chance that $0 < e \le 1$."
    )
    check(evidence, trial, outside=T_AGAINST_Z, within=known)


@control(TWO_CRITICAL_VALUES, breaks="the convergence of the critical value")
def test_a_critical_value_that_is_right_only_on_average(evidence):
    r"""$T_n$ is standard normal and, independently, $C_n = z \pm 1/2$ with equal chances."""

    def trial(rng, n, size):
        return rng.standard_normal(size), Z + rng.choice([-0.5, 0.5], size)

    known = exactly(
        (NORMAL.cdf(Z + 0.5) - NORMAL.cdf(Z - 0.5)) / 2,
        resolution=0.005,
        because="Half the normal probability within 1/2 of $z$.",
    )
    check(evidence, trial, outside=T_AGAINST_Z, within=known)
