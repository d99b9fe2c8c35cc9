"""Theorem 1: given the data, the resampled dCRT statistic tends to a normal law."""

from verify.checks import control, instance

from ..laws.skewed_pair import SkewedPair
from ..notation import result
from .normality import (
    CONDITIONS,
    SETTING,
    check_exact_law,
    check_resamples,
    check_skellam_limit,
    conditions,
    fitted,
)

NORMAL_LIMIT = result(
    "theorem-1",
    title="The dCRT's resampling distribution tends to a normal law",
    statement=SETTING
    + "Suppose that "
    + CONDITIONS
    + r"""Then the law of $\tilde T / S$ given the data tends to $N(0,1)$ in probability, and its
    $1 - \alpha$ quantile, the dCRT's critical value, tends in probability to the normal quantile
    $z$.""",
    remark=r"""Neither the null hypothesis nor a good fit is needed. Gaussian resampling makes
    $\tilde T / S$ exactly normal at every $n$, so the checks resample from other laws. They
    measure the dCRT's own draws, and the exact law, by inverting its characteristic function.""",
    uses=["theorem-9"],
)


def check(evidence, law):
    check_resamples(evidence, fitted(law))
    check_exact_law(evidence, fitted(law), law.shape, *conditions(law.shape))


@instance(NORMAL_LIMIT)
def test_bernoulli_resampling(evidence):
    r"""$Z$ is uniform on $(-1, 1)$, $X$ is Bernoulli with log odds $1.5Z - 1$, and $Y$ is $Z$ plus
    a skewed error. Logistic and linear regressions are fitted in sample."""
    check(evidence, SkewedPair("binomial", intercept=-1, slope=1.5))


@instance(NORMAL_LIMIT)
def test_poisson_resampling(evidence):
    r"""$Z$ is uniform on $(-1, 1)$, $X$ is Poisson with log mean $(Z - 1)/2$, and $Y$ is $Z$ plus
    a skewed error. Poisson and linear regressions are fitted in sample."""
    check(evidence, SkewedPair("poisson", intercept=-0.5, slope=0.5))


@instance(NORMAL_LIMIT)
def test_skewed_resampling(evidence):
    r"""$Z$ is uniform on $(-1, 1)$, $X$ is $Z$ plus an exponential error of variance $2 + Z$, and
    $Y$ is $Z$ plus a skewed error. Both are fitted in sample by least squares. The resampled
    errors are exponential, with the pooled variance."""
    law = SkewedPair("exponential")
    check_exact_law(
        evidence, fitted(law), law.shape, *conditions(law.shape), ladder=(300, 1200, 4800)
    )


@control(NORMAL_LIMIT, breaks="the Lyapunov condition (Lyap-1)")
def test_rare_events_with_a_large_response(evidence):
    r"""$X$ is Bernoulli$(1/n)$ and $Y = \pm\sqrt n$, with known means. $S^2$ tends to 1, but a
    resample has about one success, and $\tilde T / S$ tends to a difference of Poisson
    variables."""
    check_skellam_limit(evidence, y_power=1 / 2)


@control(NORMAL_LIMIT, breaks="the lower bound on the variance (NDG1)")
def test_rare_events_with_a_vanishing_variance(evidence):
    r"""$X$ is Bernoulli$(1/n)$ and $Y = \pm 1$, with known means. The Lyapunov sum now vanishes,
    but so does $S^2$, and the limit is the same difference of Poisson variables."""
    check_skellam_limit(evidence, y_power=0)
