"""Proposition 1: two ways to estimate Var[X|Z] well enough for Theorem 2."""

from functools import partial

from verify.checks import Quantile, Vanishing, control, instance, tends_to

from ..laws.hypotheses import average, variance_gap
from ..named_hypotheses import (
    HYPOTHESES,
    OF_THEOREM_2,
    VARIANCE_GAP,
)
from ..notation import result
from .laws import BINARY, HETEROSKEDASTIC, OVERDISPERSED, POISSON
from .measures import LARGE, LARGEST, MEDIUM
from .trials import fitted, trial

CONSISTENCY = result(
    "proposition-1",
    ref="prop:sufficient-for-variance-consistency",
    title="Two consistent estimates of the variance",
    statement=r"""Write $v_x, v_y$ for the variances given $Z$, and grant every hypothesis of
    Theorem 2 but variance consistency, which asks that
    $n^{-1} \sum_i (\hat v_{x,i} - v_{x,i})\, v_{y,i} \to 0$ in probability. That follows in either
    of two cases.

    (1) $\hat v_x$ is each row's own squared residual, $(X - \hat\mu_x)^2$.

    (2) $v_x = f(\mu_x)$ and $\hat v_x = f(\hat\mu_x)$, where $f$ is Lipschitz on the convex hull
    of the values that $X$ can take at any $n$, the fitted means stay in the hull for their $n$,
    and $Y - \mu_y$ has a bounded moment of some order above 2.""",
    hypotheses={name: text for name, text in OF_THEOREM_2.items() if name != "Variance consistency"}
    | {
        "Link": r"In case 2, $v_x = f(\mu_x)$ for the Lipschitz $f$ that the fit uses.",
        "Moment of Y": r"In case 2, $Y - \mu_y$ has a bounded moment of some order above 2.",
    },
    uses=["lemma-6", "corollary-6"],
)


def relative_error(run):
    """Free of units, so that small variances do not make the tolerance easy to meet."""
    draw = run.draw
    return variance_gap(draw, run.fit) / average(draw, draw.variance_x * draw.variance_y)


error_gap = partial(Vanishing, "Weighted error of the fitted variance, relative", relative_error)


def check_estimate(evidence, law, variance, ladder):
    fits = trial(law, partial(fitted, variance=variance))
    granted = [each for each in HYPOTHESES if each is not VARIANCE_GAP]
    evidence.check(fits, error_gap(), *granted, n=ladder)


@instance(CONSISTENCY)
def test_squared_residuals(evidence):
    r"""Case 1. $Z = \pm 1$, and $X$ and $Y$ are uniform with mean $Z$ and variance $1 + 0.8Z$,
    fitted by least squares. A pooled variance would fail on this law."""
    check_estimate(evidence, HETEROSKEDASTIC, "squared-residual", LARGEST)


@instance(CONSISTENCY)
def test_the_binary_link(evidence):
    r"""Case 2, with $f(t) = t(1 - t)$. $X$ and $Y$ are binary with log odds $Z \mp 1/2$ for a
    standard normal $Z$, and are fitted by logistic regression."""
    check_estimate(evidence, BINARY, "family", (64, 256, 4096))


@instance(CONSISTENCY)
def test_the_link_for_counts(evidence):
    r"""Case 2, with $f(t) = t$. $X$ is Poisson with log mean $0.3Z$ and $Y$ is binary with log odds
    $Z/2$, for a standard normal $Z$. Each is fitted by its generalised linear model."""
    check_estimate(evidence, POISSON, "family", LARGE)


@control(CONSISTENCY, breaks="Link")
def test_overdispersed_counts(evidence):
    r"""$X$ is negative binomial with mean 1/2 and variance 1, but is fitted as Poisson. $Y$ is
    binary with log odds $Z/2$ for a standard normal $Z$."""
    known = tends_to(-1 / 2, because="The fitted variance tends to half the true one.")
    median = Quantile("Relative error, median", relative_error, within=known)
    evidence.check(trial(OVERDISPERSED, fitted), error_gap(outside=tends_to(0)), median, n=MEDIUM)
