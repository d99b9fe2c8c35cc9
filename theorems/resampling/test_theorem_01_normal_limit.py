"""Theorem 1: given the data, the resampled dCRT statistic tends to a normal law."""

from dataclasses import dataclass, replace

import numpy as np
from hypothesis import strategies as st
from scipy.stats import kstest

from verify.checks import control, instance

from ..laws.noise import noises
from ..laws.skewed_pair import SkewedPair
from ..laws.varied_pair import VariedPair
from ..named_hypotheses import OF_THEOREM_1
from ..notation import LEVEL, NORMAL, result
from ..pictures import along_n, histograms
from .normality import (
    CONDITIONS,
    LADDER,
    SETTING,
    check_against_exact_law,
    check_conditions,
    check_exact_law,
    check_resamples,
    check_skellam_limit,
    conditions,
    exact_conclusions,
    exact_law,
    fitted,
    resamples,
)

NORMAL_LIMIT = result(
    "theorem-1",
    ref="thm:normal-limit",
    title="The dCRT's resampling distribution tends to a normal law",
    figure="test_bernoulli_resampling",
    statement=SETTING
    + "Suppose that "
    + CONDITIONS
    + r"""Then the law of $\tilde T / S$ given the data tends to $N(0,1)$ in probability, and its
    $1 - \alpha$ quantile, the dCRT's critical value, tends in probability to the normal quantile
    $z$.""",
    hypotheses=OF_THEOREM_1,
    remark=r"""Neither the null hypothesis nor a good fit is needed. Gaussian resampling makes
    $\tilde T / S$ exactly normal at every $n$, so most checks resample from other laws. They
    find the exact law by inverting its characteristic function, and follow it to the limit. The
    dCRT's own draws must then have that law's variance and tails, given one data set at each
    $n$.""",
    uses=["theorem-9"],
)


def check(evidence, law):
    check_resamples(evidence, fitted(law))
    check_exact_law(evidence, fitted(law), law.shape, *conditions())
    check_against_exact_law(evidence, fitted(law), law.shape)


@instance(NORMAL_LIMIT)
def test_bernoulli_resampling(evidence):
    r"""$Z$ is uniform on $(-1, 1)$, $X$ is Bernoulli with log odds $1.5Z - 1$, and $Y$ is $Z$ plus
    a standardised Gamma(16) error. Logistic and linear regressions are fitted in sample."""
    law = SkewedPair("binomial", intercept=-1, slope=1.5)
    check(evidence, law)

    def histogram(n):
        # One small data set is often separated, and then all its resamples are alike.
        rows = evidence.sample(resamples(fitted(law)), n=n, size=9, inner=10_000)
        typical = sorted(rows, key=lambda row: kstest(row, NORMAL.cdf, method="asymp").statistic)[4]
        return histograms("the dCRT's resamples", "bars", [typical])

    caption = r"""The dCRT's standardised statistic $\tilde T / S$ in 10,000 resamples of one data
    set at each $n$: of nine drawn, the one at the median distance from the normal law. $X$ is
    binary, $Y$ has a skewed error, and both are fitted in sample."""
    words = {"caption": caption, "x_label": "resampled statistic", "y_label": "density"}
    evidence.show(along_n((10, 25, 400), histogram, **words))


@instance(NORMAL_LIMIT)
def test_poisson_resampling(evidence):
    r"""$Z$ is uniform on $(-1, 1)$, $X$ is Poisson with log mean $(Z - 1)/2$, and $Y$ is $Z$ plus a
    standardised Gamma(16) error. Poisson and linear regressions are fitted in sample."""
    check(evidence, SkewedPair("poisson", intercept=-0.5, slope=0.5))


@instance(NORMAL_LIMIT)
def test_skewed_resampling(evidence):
    r"""$Z$ is uniform on $(-1, 1)$, $X$ is $Z$ plus an exponential error of variance $2 + Z$, and
    $Y$ is $Z$ plus a standardised Gamma(16) error. Both are fitted in sample by least squares. The
    resampled errors are exponential, with the pooled variance."""
    law = SkewedPair("exponential")
    check_exact_law(evidence, fitted(law), law.shape, *conditions(), ladder=(300, 1200, 4800))
    check_against_exact_law(evidence, fitted(law), law.shape, Exponential(), ladder=(25, 100, 400))


class Exponential:
    def draw(self, mean, variance, size, rng):
        errors = rng.standard_exponential((len(mean), size, mean.shape[-1])) - 1
        return mean[:, None] + variance[:, None] ** 0.5 * errors


@instance(NORMAL_LIMIT)
def test_gaussian_resampling(evidence):
    r"""$Z$ is uniform on $(-1, 1)$, $X$ is $N(Z, 2 + Z)$, and $Y$ is $Z$ plus a skewed error. Both
    are fitted in sample by least squares. Here the dCRT's draws must be exactly normal."""
    draw_fit = fitted(SkewedPair("gaussian"))
    check_against_exact_law(evidence, draw_fit, "gaussian")
    check_conditions(evidence, draw_fit, "gaussian", ladder=(200, 800, 3200))


@instance(NORMAL_LIMIT, without="NDG2")
def test_a_fit_that_repeats_half_of_the_rows(evidence):
    r"""The law of the Bernoulli check. The fit for $Y$ repeats every second row exactly, so half of
    the terms are 0."""

    def draw_fit(rng, n, size):
        fit = fitted(SkewedPair("binomial", intercept=-1, slope=1.5))(rng, n, size)
        return replace(fit, mean_y=np.where(np.arange(n) % 2, fit.y, fit.mean_y))

    hypotheses = conditions(breaks="NDG2")
    check_exact_law(evidence, draw_fit, "binomial", *hypotheses, ladder=(200, 800, 3200))


@control(NORMAL_LIMIT, breaks="Lyap-1")
def test_rare_events_with_a_large_response(evidence):
    r"""$X$ is Bernoulli$(1/n)$ and $Y = \pm\sqrt n$, with known means. $S^2$ tends to 1, but a
    resample has about one success, and $\tilde T / S$ tends to a difference of Poisson
    variables."""
    check_skellam_limit(evidence, y_power=1 / 2)


@control(NORMAL_LIMIT, breaks="NDG1")
def test_rare_events_with_a_vanishing_variance(evidence):
    r"""$X$ is Bernoulli$(1/n)$ and $Y = \pm 1$, with known means. The Lyapunov sum now vanishes,
    but so does $S^2$, and the limit is the same difference of Poisson variables."""
    check_skellam_limit(evidence, y_power=0)


@dataclass(frozen=True)
class PoorlyFitted:
    """Both means are fitted in sample, and Y's is then moved by misfit·n^-misfit_rate."""

    pair: VariedPair
    model: str
    misfit: float
    misfit_rate: float

    def __call__(self, rng, n, size):
        fit = fitted(self.pair, self.model)(rng, n, size)
        error = self.pair.scale_of_y(n) * self.misfit * n**-self.misfit_rate
        return exact_law(replace(fit, mean_y=fit.mean_y + error), self.pair.shape)

    def __str__(self):
        error = f"{self.misfit:g}·n^-{self.misfit_rate:g}"
        return f"{self.pair}, {self.model} fits, that of Y off by {error}"


# S² settles at a positive value and the Lyapunov sum is of order n^(rarity - 1). Some spread keeps
# the residuals off a lattice, which the inversion needs.
PAIRS = st.builds(
    VariedPair,
    shape=st.sampled_from(["binomial", "poisson", "exponential"]),
    rate=st.floats(0.1, 0.4),
    noise=noises(excess=3),
    spread=st.floats(0.2, 0.6),
    confounding=st.floats(0, 0.8),
    dimension=st.integers(1, 3),
    rarity=st.floats(0, 0.2),
    effect=st.floats(-0.5, 0.5),
)
FITS = st.builds(
    PoorlyFitted, PAIRS, st.sampled_from(["intercept", "glm"]), st.floats(-1, 1), st.floats(0, 0.5)
)


@instance(NORMAL_LIMIT)
def test_search(evidence):
    """A search over laws and fits

    The resampling law is found exactly for each data set."""
    evidence.search(
        FITS,
        *exact_conclusions([LEVEL]),
        *conditions(),
        n=LADDER,
        up_to=102_400,
        family=r"""A Bernoulli, Poisson or exponential $X$ whose mean may fall as fast as
        $n^{-1/5}$; a $Y$ that may be discrete, skewed or heavy-tailed, has unequal variances and
        may depend on $X$; up to three covariates; and fits that may ignore them or stay wrong.""",
    )
