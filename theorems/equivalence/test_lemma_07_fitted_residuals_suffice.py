"""Lemma 7: the resampling variance is much the same with Y's true residuals as with fitted ones."""

from dataclasses import replace
from functools import partial

from verify.checks import Probability, Quantile, Vanishing, control, instance, tends_to
from verify.methods.mx2 import dcrt_variance

from ..laws.confounded import with_noise_scaled
from ..named_hypotheses import (
    FITTED_ERROR,
    HYPOTHESES,
    OF_THEOREM_2,
    SP1,
    SP2,
    breaking,
    broken,
)
from ..notation import result
from .laws import GAUSSIAN, HETEROSKEDASTIC
from .measures import LARGEST, MEDIUM
from .trials import fitted, trial, with_regressed_variance

RESIDUALS = result(
    "lemma-7",
    ref="lem:cond-sample-variance-equivalence2",
    title="True and fitted residuals give the same resampling variance",
    statement=r"""Let $\hat S^2 = n^{-1} \sum_i \hat v_{x,i} (Y_i - \hat\mu_{y,i})^2$ be the dCRT's
    resampling variance, where $\hat v_x$ is the fitted variance of $X$ given $Z$, and let $S^2$ be
    the same with the true mean $\mu_y$. Under the hypotheses of Theorem 2, $S^2 / \hat S^2 \to 1$
    in probability, and for some $\varepsilon > 0$ the chance that $S^2 > \varepsilon$ tends to
    1.""",
    hypotheses=OF_THEOREM_2,
    uses=["lemma-6"],
)

EPSILON = 0.25


def true_variance(run):
    return dcrt_variance(replace(run.fit, mean_y=run.draw.mean_y))


def ratio(run):
    return true_variance(run) / dcrt_variance(run.fit)


residual_gap = partial(Vanishing, "S²/Ŝ² − 1", lambda run: ratio(run) - 1)
stays_above = partial(Probability, f"P(S² > {EPSILON})", lambda run: true_variance(run) > EPSILON)


def check_law(evidence, law, fitter):
    evidence.check(trial(law, fitter), residual_gap(), *HYPOTHESES, n=LARGEST)
    evidence.check(trial(law, fitter), stays_above(within=tends_to(1)), n=MEDIUM)


@instance(RESIDUALS)
def test_gaussian_linear_models(evidence):
    r"""$X = 2Z + e$ and $Y = 2Z + f$, where $Z, e, f$ are independent standard normals. Least
    squares fits the means, and the variance is pooled."""
    check_law(evidence, GAUSSIAN, fitted)


@instance(RESIDUALS)
def test_unequal_variances(evidence):
    r"""$Z = \pm 1$, and $X$ and $Y$ are uniform with mean $Z$ and variance $1 + 0.8Z$. Least
    squares fits the means, and fits the variance of $X$ to its squared residuals."""
    check_law(evidence, HETEROSKEDASTIC, with_regressed_variance)


@control(RESIDUALS, breaks="Ê′_y")
def test_a_fit_that_ignores_the_covariates(evidence):
    r"""The Gaussian linear law, with only an intercept fitted for $Y$. Its residuals then have
    variance 5 and not 1."""
    known = tends_to(1 / 5, because="The ratio of the two variances.")
    evidence.check(
        trial(GAUSSIAN, partial(fitted, y_model="intercept")),
        residual_gap(outside=tends_to(0)),
        Quantile("S²/Ŝ², median", ratio, within=known),
        broken(FITTED_ERROR),
        broken(SP1[-1]),
        n=MEDIUM,
    )


@control(RESIDUALS, breaks="SP2 below")
def test_noise_that_vanishes(evidence):
    r"""The Gaussian linear law, with the noise of $Y$ given variance $1/n$. Then $S^2$ falls
    below any $\varepsilon$."""

    def law(rng, n, size):
        return with_noise_scaled(GAUSSIAN(rng, n, size), y=n**-0.5)

    never = stays_above(outside=tends_to(1), within=tends_to(0))
    evidence.check(trial(law, fitted), never, *breaking("SP2 below", SP2), n=MEDIUM)
