"""Corollary 5: the normalised dCRT is doubly robust even with a wrong variance for X."""

from verify.checks import control, instance

from ..notation import result
from .laws import HETEROSKEDASTIC, NOISE, OVERDISPERSED
from .measures import (
    AT_THE_LEVEL,
    ERROR_PRODUCT,
    LARGE,
    LARGEST,
    LYAPUNOV_1,
    SMALL,
    WEIGHTED_ERROR,
    broken,
    size,
)
from .trials import DCRT, fitted, normalised_dcrt, trial, with_errors

ROBUSTNESS = result(
    "corollary-5",
    title="The normalised dCRT needs no accurate variance",
    statement=r"""The normalised dCRT computes the GCM statistic on the data and on every resample.
    Take classes of null laws such that every sequence of laws, one from each class, meets these
    hypotheses: the fitted means are accurate, with $\sqrt n\, E_x E_y \to 0$ (SP1); the product of
    the true residuals has the moment bounds SP2; the resampling variance stays away from 0, and
    its terms are positive and finite (NDG1, NDG2); and the resampled terms meet Lyapunov's
    condition given the data (Lyap-1). Then the test's largest size over the class has an upper
    limit of at most the level $\alpha$. The fitted variance of $X$ need not be consistent.""",
    remark=r"""The checks draw 19 resamples and reject when the statistic exceeds them all. If the
    statistic and its resamples have one limiting law, that happens with probability 1/20.""",
    uses=["theorem-4"],
)

NAME = "normalised dCRT"
NORMALISED = {NAME: normalised_dcrt(19)}


def check_law(evidence, law, ladder):
    evidence.check(trial(law, fitted, NORMALISED), size(NAME, within=AT_THE_LEVEL), n=SMALL)
    evidence.check(trial(law, fitted, DCRT), size("dCRT", replicates=2048), n=SMALL, climb=False)
    evidence.check(trial(law, fitted), ERROR_PRODUCT, WEIGHTED_ERROR, LYAPUNOV_1, n=ladder)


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


@control(ROBUSTNESS, breaks=r"$\sqrt n\, E_x E_y \to 0$")
def test_errors_on_the_boundary(evidence):
    r"""$Z = \pm 1$, and $X$ and $Y$ are standard normal. Both fits are $-n^{-1/4}Z$, so
    $\sqrt n\, E_x E_y = 1$. Normalising corrects the variance but not this bias."""
    runs = trial(NOISE, with_errors(1 / 4, 1 / 4), NORMALISED)
    evidence.check(runs, size(NAME, outside=AT_THE_LEVEL), broken(ERROR_PRODUCT), n=SMALL)
