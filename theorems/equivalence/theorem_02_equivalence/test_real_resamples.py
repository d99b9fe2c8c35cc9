"""Theorem 2 for the dCRT as it is run, by drawing resamples and counting them."""

from dataclasses import replace

import numpy as np
import pytest

from verify.checks import Quantile, Vanishing, instance, tends_to
from verify.laws import GeneralisedLinear, LinearVariable
from verify.methods.dcrt import dcrt_test
from verify.methods.fit import Fit

from ...named_hypotheses import HYPOTHESES
from ...notation import LEVEL
from ..laws import BINARY, GAUSSIAN, POISSON
from ..measures import LARGEST, disagreement, score
from ..trials import BOTH, fitted, trial
from .statement import EQUIVALENCE


def counting(fit, rng):
    return dcrt_test(fit, "greater", n_resamples=2 * fit.shape[-1], rng=rng)


def counting_in_stages(fit, rng):
    """Only a p-value within four standard errors of the level goes on to more resamples."""
    n, resamples = fit.shape[-1], fit.shape[-1] // 32
    found = dcrt_test(fit, "greater", n_resamples=resamples, rng=rng)
    pvalue, is_near = found.pvalue.copy(), True
    parts = [fit.expand(each) for each in (fit.x, fit.y, fit.mean_x, fit.mean_y, fit.variance_x)]
    for more in (n // 4, 2 * n):
        is_near &= abs(pvalue - LEVEL) < 4 * np.sqrt(LEVEL * (1 - LEVEL) / resamples)
        if is_near.any():
            near = Fit(*(each[is_near] for each in parts), fit.x_family)
            pvalue[is_near] = dcrt_test(near, "greater", n_resamples=more, rng=rng).pvalue
        resamples = more
    return replace(found, pvalue=pvalue)


def check_pvalues(evidence, law, ladder):
    def compared(how):
        return lambda run: how(run.outcomes["dCRT"], run.outcomes["GCM test"])

    # Counting blurs a score far out in the tail, so the scores are compared at their median.
    evidence.check(
        trial(law, fitted, BOTH | {"dCRT": counting}),
        Vanishing("Gap between the p-values", compared(lambda a, b: a.pvalue - b.pvalue)),
        Quantile(
            "Ratio of the scores, median",
            compared(lambda a, b: score(a) / score(b)),
            within=tends_to(1, within=0.025),
        ),
        n=ladder,
    )
    ladder = LARGEST if law is GAUSSIAN else (100, 400, 6400)
    evidence.check(trial(law, fitted), *HYPOTHESES, n=ladder)


@instance(EQUIVALENCE)
@pytest.mark.parametrize("law", [BINARY, POISSON], ids=["binary", "counts"])
def test_how_often_the_decisions_differ(evidence, law):
    r"""$Z$ is standard normal. Either $X$ and $Y$ are binary with log odds $Z \mp 1/2$, or $X$ is a
    Poisson count with log mean $0.3Z$ and $Y$ is binary with log odds $Z/2$. Each is fitted by its
    generalised linear model. The dCRT draws $n/32$ resamples. While its p-value is within four
    standard errors of the level, it draws $n/4$ and then $2n$ new ones."""
    runs = trial(law, fitted, BOTH | {"dCRT": counting_in_stages})
    evidence.check(runs, disagreement(within=tends_to(0), replicates=1632), n=(96, 384, 1536))
    evidence.check(trial(law, fitted), *HYPOTHESES, n=(100, 400, 6400))


@instance(EQUIVALENCE)
def test_resampling_a_skewed_law(evidence):
    r"""$X$ and $Y$ are binary with log odds $Z/4 - 2.2$ and $Z/4 - 0.7$ for a standard normal $Z$,
    so they are 1 about one time in ten and one in three. Logistic regression fits them. The dCRT
    draws $2n$ Bernoulli resamples and counts those that reach the statistic."""
    x, y = (LinearVariable("binomial", (0.25,), intercept) for intercept in (-2.2, -0.7))
    check_pvalues(evidence, GeneralisedLinear(x, y), (100, 400, 1600))


@instance(EQUIVALENCE)
@pytest.mark.parametrize("law", [GAUSSIAN, POISSON], ids=["gaussian", "poisson"])
def test_counting_resamples(evidence, law):
    r"""$Z$ is standard normal. Either $X$ and $Y$ are normal with mean $2Z$ and variance 1, or $X$
    is a Poisson count with log mean $0.3Z$ and $Y$ is binary with log odds $Z/2$. The dCRT draws
    $2n$ resamples and counts those that reach the statistic."""
    check_pvalues(evidence, law, (64, 256, 1024))
