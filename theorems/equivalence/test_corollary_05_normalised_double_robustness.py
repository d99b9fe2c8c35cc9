"""Corollary 5: the normalised dCRT is doubly robust even with a wrong variance for X."""

from verify.checks import control, instance

from ..named_hypotheses import (
    ERROR_PRODUCT,
    LYAPUNOV_1,
    NDG2,
    OF_THE_GCM_TEST,
    OF_THEOREM_1,
    SP1,
    SP2,
    broken,
    named,
    ndg1,
)
from ..notation import result
from .laws import HETEROSKEDASTIC, NOISE, OVERDISPERSED, UNIFORM_NOISE
from .measures import AT_THE_LEVEL, LARGE, LARGEST, SMALL, size
from .trials import DCRT, fitted, normalised_dcrt, trial, with_errors, with_y_in_the_mean

ROBUSTNESS = result(
    "corollary-5",
    ref="cor:double-robustness-ndcrt",
    title="The normalised dCRT needs no accurate variance",
    statement=r"""The normalised dCRT computes the GCM statistic on the data and on every resample.
    Take classes of null laws with independent rows, and fit $X$ from $(X, Z)$ alone and $Y$ from
    $(Y, Z)$ alone. Let every sequence of laws, one from each class, meet these hypotheses: the
    fitted means are accurate, with $\sqrt n\, E_x E_y \to 0$ (SP1); the product of the true
    residuals has the moment bounds SP2; the resampling variance stays away from 0, and its terms
    are positive and finite (NDG1, NDG2); and the resampled terms meet Lyapunov's condition given
    the data (Lyap-1). Then the test's largest size over the class has an upper limit of at most the
    level $\alpha$. The fitted variance of $X$ need not be consistent.""",
    hypotheses=named("The null") | OF_THE_GCM_TEST | OF_THEOREM_1,
    remark=r"""The checks draw 19 resamples and reject when the statistic exceeds them all. If the
    statistic and its resamples have one limiting law, that happens with probability 1/20.""",
    uses=["theorem-4"],
)

NAME = "normalised dCRT"
NORMALISED = {NAME: normalised_dcrt(19)}
ITS_HYPOTHESES = (*SP1, *SP2, ndg1(lambda run: run.fit), NDG2, LYAPUNOV_1)


def check_law(evidence, law, ladder):
    evidence.check(trial(law, fitted, NORMALISED), size(NAME, within=AT_THE_LEVEL), n=SMALL)
    evidence.check(trial(law, fitted, DCRT), size("dCRT", replicates=2048), n=SMALL, climb=False)
    evidence.check(trial(law, fitted), *ITS_HYPOTHESES, n=ladder)


@instance(ROBUSTNESS)
def test_a_pooled_variance(evidence):
    r"""$Z = \pm 1$, and $X$ and $Y$ are uniform with mean $Z$ and variance $1 + 0.8Z$, fitted by
    least squares with one variance for all rows. The plain dCRT's size tends to 0.10 here."""
    check_law(evidence, HETEROSKEDASTIC, LARGEST)


@instance(ROBUSTNESS)
def test_overdispersed_counts(evidence):
    r"""$X$ is negative binomial with mean 1/2 and variance 1, but is fitted and resampled as
    Poisson. $Y$ is binary with log odds $Z/2$ for a standard normal $Z$. The plain dCRT's size
    tends to 0.12 here."""
    check_law(evidence, OVERDISPERSED, LARGE)


@control(ROBUSTNESS, breaks="Error product")
def test_errors_on_the_boundary(evidence):
    r"""$Z = \pm 1$, and $X$ and $Y$ are standard normal. Both fits are $-n^{-1/4}Z$, so
    $\sqrt n\, E_x E_y = 1$. Normalising corrects the variance but not this bias."""
    runs = trial(NOISE, with_errors(1 / 4, 1 / 4), NORMALISED)
    evidence.check(runs, size(NAME, outside=AT_THE_LEVEL), broken(ERROR_PRODUCT), n=SMALL)


@control(ROBUSTNESS, breaks="Separate fits")
def test_a_mean_that_looks_at_y(evidence):
    r"""$X$ and $Y$ are uniform with variance 1. The fit for $X$ is $-Y/\sqrt n$, and the rest is
    known. Every error is small, and yet the statistic is shifted by 1."""
    runs = trial(UNIFORM_NOISE, with_y_in_the_mean, NORMALISED)
    evidence.check(runs, size(NAME, outside=AT_THE_LEVEL), n=SMALL)
    evidence.check(trial(UNIFORM_NOISE, with_y_in_the_mean), *ITS_HYPOTHESES, n=LARGE)
