"""Corollary 3: the dCRT keeps its level when the product of the two errors is small."""

import math
from dataclasses import replace
from functools import partial

from scipy import stats

from verify.checks import Quantile, control, exactly, instance, tends_to
from verify.laws import GeneralisedLinear, LinearVariable

from ...laws.confounded import Heteroskedastic, with_rows_repeated
from ...named_hypotheses import (
    ERROR_PRODUCT,
    HYPOTHESES,
    breaking,
    broken,
)
from ...notation import LEVEL, NORMAL, Z
from ..laws import BINARY, HETEROSKEDASTIC, NOISE, POISSON, UNIFORM_NOISE, growing
from ..measures import (
    AT_THE_LEVEL,
    LARGE,
    LARGEST,
    MEDIUM,
    ORACLE_SCORE,
    SMALL,
    from_oracle,
    oracle_gap,
    size,
)
from ..trials import DCRT, fitted, trial, with_errors, with_lassos, with_truth, with_y_in_the_mean
from .statement import DOUBLE_ROBUSTNESS

SIZE = size(within=AT_THE_LEVEL)


def drifting(rng, n, size):
    spread = 0.5 - 2 / math.sqrt(n)
    return Heteroskedastic(spread, spread, slope=0)(rng, n, size)


@instance(DOUBLE_ROBUSTNESS)
def test_the_worst_of_a_class(evidence):
    r"""$Z = \pm 1$, $X$ and $Y$ are normal with mean 0, and the fits are $-n^{-a}Z/2$ and
    $-n^{-b}Z/2$. Under the fixed law the variances are 1 and $a = b = 0.45$, so both fits are
    slower than $1/\sqrt n$. Under the drifting law the variances are $1 + (1/2 - 2/\sqrt n)Z$, and
    a good fit for $Y$ ($b = 0.6$) makes up for a poor one for $X$ ($a = 0.4$). The worst size tends
    to the level when each size does."""
    for kind, law, a, b in (("fixed", NOISE, 0.45, 0.45), ("drifting", drifting, 0.4, 0.6)):
        runs = trial(law, with_errors(a, b, scale=1 / 2), DCRT)
        its_size, *gaps = (
            replace(quantity, name=f"{quantity.name}, {kind} law")
            for quantity in (SIZE, oracle_gap(within=ORACLE_SCORE), *HYPOTHESES)
        )
        evidence.check(runs, its_size, n=(16, 64, 256))
        evidence.check(runs, *gaps, n=(100, 400, 10_000))


@instance(DOUBLE_ROBUSTNESS)
def test_the_bias_on_both_sides_of_the_threshold(evidence):
    r"""$Z = \pm 1$, and $X$ and $Y$ are standard normal. The fits are $-n^{-a}Z$ and $-n^{-b}Z$,
    with $a = b$ and $a + b$ from 0.4 to 0.7. The dCRT's score is then shifted from the oracle's by
    $n^{1/2 - a - b}$, which vanishes just when $a + b > 1/2$. An exponent that was wrong by 0.01
    would move the ratio by 9% at the largest $n$."""

    def shift_over_its_formula(rng, n, size, total):
        run = trial(NOISE, with_errors(total / 2, total / 2), DCRT)(rng, n, size)
        return from_oracle(run) / n ** (1 / 2 - total)

    one = tends_to(1, because=r"The errors shift the statistic by $\sqrt n\, E_x E_y$.")
    ratio = Quantile("Shift of the dCRT's score over n^(1/2 − a − b)", within=one)
    totals = {"total": (0.4, 0.45, 0.55, 0.6, 0.7)}
    evidence.check(shift_over_its_formula, ratio, n=LARGE, over=totals)


@instance(DOUBLE_ROBUSTNESS)
def test_confounding_that_grows(evidence):
    r"""$X$ and $Y$ are $N(n^{1/4}Z, 1)$ for a standard normal $Z$, so their correlation tends to 1.
    Least squares fits the means, and the variance is pooled. The size is known at every $n$, and
    is checked at three levels."""

    def law(rng, n, size):
        response = LinearVariable("gaussian", (n**0.25,))
        return GeneralisedLinear(response, response)(rng, n, size)

    def known(level, resolution):
        z = NORMAL.isf(level)
        return exactly(
            lambda n: stats.t.sf(z * math.sqrt((n - 3) / (n - z**2)), n - 3),
            resolution=resolution,
            because=r"The standardised statistic is $\sqrt n$ times the partial correlation, a "
            r"function of Student's $t$ on $n - 3$ degrees of freedom.",
        )

    resolutions = {0.01: 0.004, LEVEL: 0.007, 0.1: 0.01}
    sizes = [size(level=level, within=known(level, each)) for level, each in resolutions.items()]
    runs = trial(law, fitted, DCRT)
    evidence.check(runs, *sizes, n=(6, 24, 96))
    evidence.check(runs, oracle_gap(within=ORACLE_SCORE), *HYPOTHESES, n=LARGEST)


@instance(DOUBLE_ROBUSTNESS)
def test_binary_variables(evidence):
    r"""$X$ and $Y$ are binary with log odds $Z \mp 1/2$ for a standard normal $Z$, and are fitted
    by logistic regression."""
    evidence.check(trial(BINARY, fitted, DCRT), SIZE, n=SMALL)
    evidence.check(trial(BINARY, fitted), *HYPOTHESES, n=(100, 400, 1600))


@instance(DOUBLE_ROBUSTNESS)
def test_counts(evidence):
    r"""$X$ is Poisson with log mean $0.3Z$ and $Y$ is binary with log odds $Z/2$, for a standard
    normal $Z$. Each is fitted by its generalised linear model."""
    evidence.check(trial(POISSON, fitted, DCRT), SIZE, n=SMALL)
    evidence.check(trial(POISSON, fitted), *HYPOTHESES, n=LARGE)


@instance(DOUBLE_ROBUSTNESS)
def test_the_lasso_in_growing_dimension(evidence):
    r"""$Z$ has $2n^{1/4}$ standard normal columns, with correlation 0.2 between neighbours.
    $X = 3Z_1 + U$ and $Y = 3Z_2 + V$, where $U$ and $V$ are uniform on $(-1, 1)$. The lasso fits
    both, with five folds. The hypotheses are followed to $n = 4096$. Beyond that the product of the
    errors rises before it falls, which a check of Theorem 2 follows in the thorough profile."""
    check = partial(evidence.check, trial(growing, with_lassos, DCRT), relaxed=True)
    check(replace(SIZE, replicates=816), n=SMALL, block=24)
    check(*HYPOTHESES, n=(64, 256, 4096), block=8, climb=False)


@control(DOUBLE_ROBUSTNESS, breaks="Error product")
def test_errors_on_the_boundary(evidence):
    r"""$Z = \pm 1$, and $X$ and $Y$ are standard normal. Both fits are $-n^{-1/4}Z$: each is
    consistent, but $\sqrt n\, E_x E_y = 1$. The size tends to 0.26."""
    runs = trial(NOISE, with_errors(1 / 4, 1 / 4), DCRT)
    evidence.check(runs, size(outside=AT_THE_LEVEL), broken(ERROR_PRODUCT), n=MEDIUM)
    shift = tends_to(1, because=r"The errors shift the statistic by $\sqrt n\, E_x E_y$.")
    median = Quantile("Shift of the dCRT's score, median", from_oracle, within=shift)
    evidence.check(runs, oracle_gap(outside=ORACLE_SCORE), median, n=LARGE)


def check_shifted_size(evidence, runs, hypothesis, limit, because, ladder=LARGE):
    known = tends_to(limit, because=because)
    evidence.check(runs, size(outside=AT_THE_LEVEL, within=known), n=MEDIUM)
    evidence.check(runs, *breaking(hypothesis, HYPOTHESES), n=ladder)


@control(DOUBLE_ROBUSTNESS, breaks="Separate fits")
def test_a_mean_that_looks_at_y(evidence):
    r"""$X$ and $Y$ are uniform with variance 1. The fit for $X$ is $-Y/\sqrt n$, and the rest is
    known. Every error is small, and yet the size tends to 0.26."""
    runs, because = trial(UNIFORM_NOISE, with_y_in_the_mean, DCRT), "The statistic is shifted by 1."
    check_shifted_size(evidence, runs, "Separate fits", NORMAL.sf(Z - 1), because)


@control(DOUBLE_ROBUSTNESS, breaks="Independent rows")
def test_every_row_twice(evidence):
    r"""$X$ and $Y$ are uniform with known moments, and the second half of the rows copies the
    first. The size tends to 0.12."""
    runs = trial(lambda *at: with_rows_repeated(UNIFORM_NOISE(*at)), with_truth, DCRT)
    limit, because = NORMAL.sf(Z / math.sqrt(2)), "The statistic has twice the resamples' variance."
    check_shifted_size(evidence, runs, "Independent rows", limit, because)


@control(DOUBLE_ROBUSTNESS, breaks="Variance consistency")
def test_one_variance_for_unequal_rows(evidence):
    r"""$Z = \pm 1$, and $X$ and $Y$ are uniform with variance $1 + 0.8Z$ and known means. Every $X$
    is resampled with variance 1, and the size tends to 0.10."""
    runs = trial(HETEROSKEDASTIC, partial(with_truth, variance_x=1.0), DCRT)
    limit = NORMAL.sf(Z / math.sqrt(HETEROSKEDASTIC.product_variance))
    because = "The statistic has 1.64 times the resamples' variance."
    check_shifted_size(evidence, runs, "Variance consistency", limit, because)
