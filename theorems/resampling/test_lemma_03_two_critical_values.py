"""Lemma 3: two tests agree when their critical values meet where the statistic is not."""

from functools import cache

import numpy as np
from scipy.stats import binom, chi, t

from verify.checks import Probability, Vanishing, control, exactly, instance, tends_to

from ..named_hypotheses import named
from ..notation import LEVEL, NORMAL, Z, result
from .agreement import NO_ACCUMULATION

TWO_CRITICAL_VALUES = result(
    "lemma-3",
    ref="lem:equivalence-lemma",
    title="Tests whose critical values meet come to agree",
    statement="""One test rejects when $T_n > C_n$, where $C_n$ may depend on the data, and another
    when $T_n > z$. Suppose that $C_n$ tends to $z$ in probability, and that $T_n$ """
    + NO_ACCUMULATION
    + "Then the chance that the tests disagree tends to 0.",
    hypotheses={"Convergence": r"$C_n \to z$ in probability."} | named("No accumulation"),
)

LADDER = (400, 6400, 102_400)
TO_ZERO = tends_to(0)


def disagreement(name="The tests disagree", **bands):
    """For a trial that draws the statistic and the first test's critical value."""
    return Probability(name, lambda d: (d[0] > d[1]) != (d[0] > Z), kind="disagreement", **bands)


def check(evidence, trial, known, broken=None):
    """`known` is the exact chance of disagreeing, and `broken` the hypothesis that fails."""

    def bands(hypothesis):
        return {"hypothesis": hypothesis, "outside" if hypothesis == broken else "within": TO_ZERO}

    def with_window(rng, n, size):
        return *trial(rng, n, size), np.full(size, 3 / np.sqrt(n))

    evidence.check(
        with_window,
        disagreement(outside=TO_ZERO, within=known) if broken else disagreement(within=TO_ZERO),
        Vanishing("Cₙ − z", lambda d: d[1] - Z, **bands("Convergence")),
        Probability(
            "P(|Tₙ − z| ≤ 3/√n)", lambda d: abs(d[0] - Z) <= d[2], **bands("No accumulation")
        ),
        n=LADDER,
        block=4096,
    )
    if not broken:
        exact = disagreement("The tests disagree, against the exact chance", within=known)
        evidence.check(trial, exact, n=(25, 100, 400), block=4096)


@cache
def between_t_and_z(n):
    critical = t.isf(LEVEL, n - 1) / np.sqrt(n - 1)
    law = chi(n - 1)
    spread = law.ppf((np.arange(2000) + 0.5) / 2000)
    return np.abs(NORMAL.sf(critical * spread) - LEVEL).mean()


T_AGAINST_Z = exactly(
    between_t_and_z,
    resolution=lambda n: min(0.003, between_t_and_z(n)),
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

    check(evidence, trial, T_AGAINST_Z)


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
    check(evidence, trial, exactly(between, resolution=0.003, because=because))


@control(TWO_CRITICAL_VALUES, breaks="No accumulation")
def test_a_statistic_that_closes_on_z(evidence):
    r"""$T_n = z + e / \sqrt n$ with $e$ standard normal, and $C_n = z + 1 / \sqrt n$."""

    def trial(rng, n, size):
        return Z + rng.standard_normal(size) / np.sqrt(n), np.full(size, Z + n**-0.5)

    known = exactly(
        NORMAL.cdf(1) - 0.5, resolution=0.015, because=r"The chance that $0 < e \le 1$."
    )
    check(evidence, trial, known, broken="No accumulation")


@control(TWO_CRITICAL_VALUES, breaks="Convergence")
def test_a_critical_value_that_is_right_only_on_average(evidence):
    r"""$T_n$ is standard normal and, independently, $C_n = z \pm 1/2$ with equal chances."""

    def trial(rng, n, size):
        return rng.standard_normal(size), Z + rng.choice([-0.5, 0.5], size)

    known = exactly(
        (NORMAL.cdf(Z + 0.5) - NORMAL.cdf(Z - 0.5)) / 2,
        resolution=0.005,
        because="Half the normal probability within 1/2 of $z$.",
    )
    check(evidence, trial, known, broken="Convergence")
