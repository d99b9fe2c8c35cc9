"""Lemma 6: seven averages that all estimate the variance of the product of residuals."""

from dataclasses import replace

from verify.checks import Quantile, Vanishing, control, instance, tends_to
from verify.methods.mx2 import dcrt_variance

from ..laws.hypotheses import average
from ..named_hypotheses import (
    HYPOTHESES,
    OF_THEOREM_2,
    breaking,
)
from ..notation import result
from .laws import HETEROSKEDASTIC, UNIFORM_NOISE
from .measures import LARGE, LARGEST
from .trials import fitted, trial, with_regressed_variance, with_y_in_the_variance

LIMITS = result(
    "lemma-6",
    ref="lem:variance_convg",
    title="Seven estimates of one variance",
    statement=r"""Draw independent rows in which $X$ and $Y$ are independent given $Z$, with
    conditional variances $v_x, v_y$ and true residuals $\varepsilon_x, \varepsilon_y$. Fit $X$ from
    $(X, Z)$ alone and $Y$ from $(Y, Z)$ alone, which leaves the residuals $r_x, r_y$. Put
    $s_n^2 = \mathrm E[v_x v_y]$. The mean over the rows of each product below, less $s_n^2$, tends
    to 0 in probability. The hypotheses are those of Theorem 2, and accumulate.

    (1) $v_x v_y$, (2) $\varepsilon_x^2 v_y$ and (3) $v_x \varepsilon_y^2$, under the moment bounds
    SP2.

    (4) $r_x^2 v_y$ and (5) $v_x r_y^2$, if the fitted means are accurate too (SP1, which is SP1′
    without $\hat E'_y$).

    (6) $\hat v_x \varepsilon_y^2$, if Lyap-2 holds and the fitted variance is consistent.

    (7) $\hat v_x r_y^2$, whose mean is the dCRT's resampling variance, if also
    $\hat E'_y \to 0$.""",
    hypotheses=OF_THEOREM_2,
    uses=["corollary-6", "theorem-7", "lemma-4", "lemma-5", "lemma-12"],
)

S2 = HETEROSKEDASTIC.product_variance
AVERAGES = {
    "(1) v_x·v_y": lambda d, fit: average(d, d.variance_x * d.variance_y),
    "(2) ε_x²·v_y": lambda d, fit: average(d, (d.x - d.mean_x) ** 2 * d.variance_y),
    "(3) v_x·ε_y²": lambda d, fit: average(d, d.variance_x * (d.y - d.mean_y) ** 2),
    "(4) r_x²·v_y": lambda d, fit: average(d, fit.r_x**2 * d.variance_y),
    "(5) v_x·r_y²": lambda d, fit: average(d, d.variance_x * fit.r_y**2),
    "(6) v̂_x·ε_y²": lambda d, fit: dcrt_variance(replace(fit, mean_y=d.mean_y)),
    "(7) v̂_x·r_y²": lambda d, fit: dcrt_variance(fit),
}


def relative(name, limit=S2):
    return lambda run: AVERAGES[name](run.draw, run.fit) / limit


def relative_gap(name, limit=S2, **bands):
    return Vanishing(f"{name}: mean/s² − 1", lambda run: relative(name, limit)(run) - 1, **bands)


@instance(LIMITS)
def test_unequal_variances(evidence):
    r"""$Z = \pm 1$, and $X$ and $Y$ are uniform with mean $Z$ and variance $1 + 0.8Z$, so
    $s^2 = 1.64$. Least squares fits the means, and fits the variance of $X$ to its squared
    residuals."""
    fits = trial(HETEROSKEDASTIC, with_regressed_variance)
    evidence.check(fits, *map(relative_gap, AVERAGES), *HYPOTHESES, n=LARGEST)


@control(LIMITS, breaks="Variance consistency")
def test_a_pooled_variance(evidence):
    r"""The same law with one variance fitted for all rows. The last two averages tend to 1 and not
    to $s^2 = 1.64$."""
    known = tends_to(1 / S2, because=r"The limit is $\mathrm E[v_x] \mathrm E[v_y] / s^2$.")
    last_two = list(AVERAGES)[-2:]
    gaps = [relative_gap(name, outside=tends_to(0)) for name in last_two]
    medians = [
        Quantile(f"{name}: mean/s², median", relative(name), within=known) for name in last_two
    ]
    fits = trial(HETEROSKEDASTIC, fitted)
    evidence.check(fits, *gaps, *medians, *breaking("Variance consistency", HYPOTHESES), n=LARGEST)


@control(LIMITS, breaks="Separate fits")
def test_a_variance_that_looks_at_y(evidence):
    r"""$X$ and $Y$ are uniform with variance 1 and known means. The fitted variance of $X$ is
    $Y^2$, so the last two averages tend to the kurtosis of $Y$, 1.8, and not to 1."""
    known = tends_to(0.8, because="The kurtosis, less 1.")
    gaps = [
        relative_gap(name, 1, outside=tends_to(0), within=known) for name in list(AVERAGES)[-2:]
    ]
    evidence.check(trial(UNIFORM_NOISE, with_y_in_the_variance), *gaps, *HYPOTHESES, n=LARGE)
