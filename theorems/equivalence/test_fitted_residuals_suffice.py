"""Lemma 7: the resampling variance is much the same with Y's true residuals as with fitted ones."""

from dataclasses import replace
from functools import partial

from verify.checks import Probability, Quantile, approaching, control, instance
from verify.methods.mx2 import dcrt_variance

from ..laws.confounded import with_noise_scaled
from ..notation import result
from .laws import GAUSSIAN, HETEROSKEDASTIC
from .measures import HYPOTHESES, SMALL, WEIGHTED_ERROR, gap
from .trials import fitted, trial, with_regressed_variance

RESIDUALS = result(
    "lemma-7",
    title="True and fitted residuals give the same resampling variance",
    statement=r"""Let $\hat S^2 = n^{-1} \sum_i \hat v_{x,i} (Y_i - \hat\mu_{y,i})^2$ be the dCRT's
    resampling variance, where $\hat v_x$ is the fitted variance of $X$ given $Z$, and let $S^2$ be
    the same with the true mean $\mu_y$. Under the hypotheses of Theorem 2, $S^2 / \hat S^2 \to 1$
    in probability, and for some $\varepsilon > 0$ the chance that $S^2 > \varepsilon$ tends to
    1.""",
    uses=["lemma-6"],
)

CLOSE = approaching(
    0,
    resolution=0.001,
    allowance=8,
    rate=1,
    side="upper",
    because=r"Least squares with $k$ coefficients takes about $\chi^2_k / n$ of the squared "
    r"residuals. Here $k \le 3$, and the upper quartile of $\chi^2_3$ is 4.1.",
)
EPSILON = 0.25
ABOVE = approaching(
    1,
    resolution=0.01,
    allowance=4,
    rate=1,
    side="lower",
    because=r"$S^2$ has a variance of order $1/n$ about a limit of at least 1, so Chebyshev's "
    r"inequality gives the rate. In a pilot run it fell below $\varepsilon$ in under 2% of samples "
    "at $n = 25$.",
)


def true_variance(run):
    return dcrt_variance(replace(run.fit, mean_y=run.draw.mean_y))


def ratio(run):
    return true_variance(run) / dcrt_variance(run.fit)


ratio_gap = partial(gap, "S²/Ŝ² − 1", lambda run: ratio(run) - 1)
above = partial(Probability, f"P(S² > {EPSILON})", lambda run: true_variance(run) > EPSILON)


@instance(RESIDUALS)
def test_gaussian_linear_models(evidence):
    r"""$X = 2Z_1 + Z_2 + e$ and $Y = 2Z_1 - Z_2 + f$, where $Z_1, Z_2, e, f$ are independent
    standard normals. Least squares fits the means, and the variance is pooled."""
    fits = trial(GAUSSIAN, fitted)
    evidence.check(fits, ratio_gap(within=CLOSE), above(within=ABOVE), *HYPOTHESES, n=SMALL)


@instance(RESIDUALS)
def test_unequal_variances(evidence):
    r"""$Z = \pm 1$, and $X$ and $Y$ are $N(Z, 1 + 0.8Z)$. Least squares fits the means, and fits
    the variance of $X$ to its squared residuals."""
    fits = trial(HETEROSKEDASTIC, with_regressed_variance)
    evidence.check(fits, ratio_gap(within=CLOSE), above(within=ABOVE), *HYPOTHESES, n=SMALL)


@control(RESIDUALS, breaks=r"the consistency of the fit for $Y$")
def test_a_fit_that_ignores_the_covariates(evidence):
    r"""The Gaussian linear law, with only an intercept fitted for $Y$. Its residuals then have
    variance 6 and not 1."""
    known = approaching(
        1 / 6,
        resolution=0.01,
        allowance=1,
        rate=1,
        because="The ratio of the two variances. The median of a smooth function of means is off "
        "by order $1/n$.",
    )
    fits = trial(GAUSSIAN, partial(fitted, y_model="intercept"))
    median = Quantile("S²/Ŝ², median", ratio, within=known)
    evidence.check(fits, ratio_gap(outside=CLOSE), median, WEIGHTED_ERROR, n=SMALL)


@control(RESIDUALS, breaks="the lower bound in SP2")
def test_noise_that_vanishes(evidence):
    r"""The Gaussian linear law, with the noise of $Y$ given variance $1/\sqrt n$. Then $S^2$ falls
    below any $\varepsilon$."""

    def law(rng, n, size):
        return with_noise_scaled(GAUSSIAN(rng, n, size), n**-0.25)

    evidence.check(trial(law, fitted), above(outside=ABOVE), n=SMALL)
