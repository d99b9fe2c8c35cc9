"""Theorem 9: Theorem 1's conclusions follow from either of two sets of assumptions."""

from verify.checks import control, instance

from ..laws.skewed_pair import SkewedPair
from ..named_hypotheses import OF_THEOREM_1, OF_THEOREM_2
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
from .second_set import check_second_set_alone, wild_fit

TWO_ROUTES = result(
    "theorem-9",
    ref="thm:normal-limit-stronger",
    title="Two sets of assumptions for the resampling distribution's normal limit",
    statement=SETTING
    + "The first set of assumptions is that "
    + CONDITIONS
    + r"""The second is that of Theorem 2: the rows are independent; $X$ and $Y$ are independent
    given $Z$; $X$ is fitted from $(X, Z)$ alone, and $Y$ from $(Y, Z)$ alone; the fits' root
    mean squared errors satisfy $\sqrt n E_x E_y \to 0$, each vanishes when weighted by the
    other variable's variance, and $E_y$ also when weighted by $\hat v_i$ (SP1'); the product of the
    true errors has a second moment bounded below and a higher one bounded above (SP2); the errors
    of the $\hat v_i$, weighted by $\mathrm{Var}[Y_i \mid Z_i]$, vanish on average; NDG2
    holds; and the Lyapunov sum vanishes with the true moments of $Y$ in place of
    $|r_i|^{2+\delta}$ (Lyap-2). Under either set, the law of $\tilde T / S$ given the data tends to
    $N(0,1)$, and the critical value to $z$, in probability.""",
    hypotheses=OF_THEOREM_1 | OF_THEOREM_2,
    uses=["theorem-8", "theorem-6", "lemma-1", "lemma-2", "lemma-7"],
)


@instance(TWO_ROUTES)
def test_first_set(evidence):
    r"""The first set, with poor fits and a false null

    $Z$ is uniform on $(-1, 1)$, $X$ is Bernoulli with log odds $Z - 1$, and $Y$ is
    $Z + X - \mathrm E[X \mid Z]$ plus a standardised Gamma(16) error. Both fits are sample means,
    which ignore $Z$. The second set of assumptions fails."""
    law = SkewedPair("binomial", intercept=-1, effect=1)
    draw_fit = fitted(law, "intercept")
    check_resamples(evidence, draw_fit)
    check_exact_law(evidence, draw_fit, law.shape, *conditions())


@instance(TWO_ROUTES)
def test_second_set(evidence):
    r"""The second set alone, with a fit that is wild where it does no harm

    $Z$ is uniform on $(-1, 1)$, and $Y$ is $Z$ plus a skewed error. Its least-squares fit is moved
    by $b = n^{\log \log n}$ where $Z > 0.8$. The Bernoulli $X$ has a known mean, which is
    $1/(n b^2)$ there and has log odds $Z + 1$ elsewhere. The weighted errors vanish, but the sum in
    Lyap-1 is near $(b/\sqrt n)^\delta / (10 n)$, and diverges for every $\delta$."""
    check_resamples(evidence, wild_fit)
    check_exact_law(evidence, wild_fit, "binomial")
    check_second_set_alone(evidence)


@control(TWO_ROUTES, breaks="Lyap-1")
def test_rare_events(evidence):
    r"""$X$ is Bernoulli$(1/n)$ and $Y = \pm\sqrt n$, with known means. $\tilde T / S$ tends to a
    difference of Poisson variables. This law breaks Lyap-2 and the upper bound of SP2 as well, so
    neither set holds."""
    check_skellam_limit(evidence, y_power=1 / 2)
