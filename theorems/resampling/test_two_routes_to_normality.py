"""Theorem 9: Theorem 1's conclusions follow from either of two sets of assumptions."""

from typing import NamedTuple

from verify.arrays import Floats
from verify.checks import control, instance
from verify.laws import Draw
from verify.methods.fit import Fit

from ..laws.hypotheses import (
    error_product,
    fourth_moment,
    largest_weighted_error,
    variance_gap,
)
from ..laws.skewed_pair import ERROR_FOURTH_MOMENT, SkewedPair
from ..notation import result
from .normality import (
    CONDITIONS,
    SETTING,
    check_normal_limit,
    check_skellam_limit,
    conditions,
    fit_to,
    fitted,
    hypothesis,
    resample,
    resampling,
)

TWO_ROUTES = result(
    "theorem-9",
    title="Two sets of assumptions for the resampling distribution's normal limit",
    statement=SETTING
    + "The first set of assumptions is that "
    + CONDITIONS
    + r"""The second is that of Theorem 2: $X$ and $Y$ are independent given $Z$; the fits' root
    mean squared errors satisfy $\sqrt n E_x E_y \to 0$, each vanishes when weighted by the
    other variable's variance, and $E_y$ also when weighted by $\hat v_i$ (SP1'); the product of the
    true errors has a second moment bounded below and a higher one bounded above (SP2); the errors
    of the $\hat v_i$, weighted by $\mathrm{Var}[Y_i \mid Z_i]$, vanish on average; NDG2
    holds; and the Lyapunov sum vanishes with the true moments of $Y$ in place of
    $|r_i|^{2+\delta}$ (Lyap-2). Under either set, the law of $\tilde T / S$ given the data tends to
    $N(0,1)$, and the critical value to $z$, in probability.""",
    uses=["theorem-8", "theorem-6", "lemma-1", "lemma-2", "lemma-7"],
)


class Drawn(NamedTuple):
    pair: Draw
    fit: Fit
    statistics: Floats


def second_lyapunov_sum(drawn):
    moments = ERROR_FOURTH_MOMENT * fourth_moment("binomial", drawn.fit.variance_x)
    return moments.mean(axis=-1) / drawn.fit.shape[-1]


@instance(TWO_ROUTES)
def test_first_set(evidence):
    r"""The first set, with poor fits and a false null

    $Z$ is uniform on $(-1, 1)$, $X$ is Bernoulli with log odds $Z - 1$, and $Y$ is
    $Z + X - \mathrm E[X \mid Z]$ plus a skewed error. Both fits are sample means, which ignore $Z$.
    The second set of assumptions fails."""
    law = SkewedPair("binomial", intercept=-1, effect=1)
    check_normal_limit(evidence, resampling(fitted(law, "intercept")), *conditions(law.shape))


@instance(TWO_ROUTES)
def test_second_set(evidence):
    r"""The second set, with consistent fits under the null

    $Z$ is uniform on $(-1, 1)$, $X$ is Bernoulli with log odds $Z + 1$, and $Y$ is $Z$ plus a
    skewed error of variance 1. Logistic and linear regressions are fitted in sample."""
    law = SkewedPair("binomial", intercept=1)

    def trial(rng, n, size, inner):
        pair = law(rng, n, size)
        return Drawn(pair, *resample(fit_to(pair, law), inner, rng))

    check_normal_limit(
        evidence,
        trial,
        hypothesis("√n × product of the fits' errors", lambda d: error_product(d.pair, d.fit)),
        hypothesis("Largest weighted error", lambda d: largest_weighted_error(d.pair, d.fit)),
        hypothesis("Average error of the fitted variance", lambda d: variance_gap(d.pair, d.fit)),
        hypothesis("Lyapunov sum with Y's true moments, δ = 2", second_lyapunov_sum),
    )


@control(TWO_ROUTES, breaks="the Lyapunov condition of each set, and the second's moment bound")
def test_rare_events(evidence):
    r"""$X$ is Bernoulli$(1/n)$ and $Y = \pm\sqrt n$, with known means. $\tilde T / S$ tends to a
    difference of Poisson variables."""
    check_skellam_limit(evidence, y_power=1 / 2)
