"""Lemma 9: scores, local asymptotic normality and information in the partially linear model."""

from functools import partial
from operator import itemgetter

import numpy as np

from verify.checks import (
    Erratum,
    Quantile,
    Vanishing,
    control,
    erratum,
    exactly,
    instance,
    tends_to,
)

from ..laws.partially_linear import GAUSSIAN, Cubic, Direction, PartiallyLinear
from ..named_hypotheses import (
    named,
)
from ..notation import result
from .local_power import H_G, LOGISTIC_LAW, POISSON_LAW

SCORES = result(
    "lemma-9",
    ref="lem:semiparametric-results",
    title="Scores and information in the partially linear model",
    statement=r"""Take the model of Theorem 3, with its conditions on the family and on
    $\mathcal H_g$, at $\beta = 0$, $g = g_0$. Write $r_x$ and $r_y$ for $X$ and $Y$ less their
    means given $Z$, and let $s^2 = \mathrm E[\mathrm{Var}(X \mid Z) \mathrm{Var}(Y \mid Z)] > 0$.
    Each path $(t h_\beta, g_0 + t h_g)$ is differentiable in quadratic mean, with score
    $S = (h_\beta X + h_g(Z)) \, r_y$. At $t = 1/\sqrt n$ the log likelihood ratio of $n$ rows is
    $\sum_i S_i/\sqrt n - \mathrm{Var}(S)/2 + o_p(1)$. The efficient score for $\beta$ is
    $r_x r_y$, the efficient information is $s^2$, and the efficient influence function is
    $r_x r_y / s^2$.""",
    hypotheses=named("Moments or compactness", "Least favourable direction")
    | {"Information": "$s^2 > 0$. Otherwise the influence function would have no meaning."},
    erratum=Erratum(
        summary="The efficient influence function is the score over the information, not the "
        "reverse.",
        printed="The last clause divides the efficient information by the efficient score.",
        correction=r"It is $r_x r_y / s^2$, as the lemma's proof and Theorem 10 both have it.",
        counterexample=r"An influence function's product with the score must have mean $h_\beta$. "
        r"With $X = Z \pm 2$, an independent $Y \sim N(0,1)$ and $h = (1, 0)$, the printed "
        "function gives 4.",
        consequences="None. Two words are transposed, and later steps use the right function.",
        weight="slip",
    ),
)

LADDER = (300, 1200, 4800)
H, NUISANCE = Direction(1.5, H_G), Direction(0, H_G)

ORTHOGONAL = "Correlation of the efficient score with a nuisance score"
INFLUENCE = "Average of influence function × score"
ZERO = exactly(0, resolution=0.03, because="The terms are symmetric about 0, and so is their mean.")


def correlation(law, sample, direction):
    """Of a score with the nuisance score, from their known variances."""
    variances = law.covariance(direction, direction) * law.covariance(NUISANCE, NUISANCE)
    products = law.score(sample, direction) * law.score(sample, NUISANCE)
    return products.mean(axis=-1) / np.sqrt(variances)


def averages(law, rng, n, replicates):
    sample = law.draw(rng, n, replicates, Direction())
    score, efficient = law.score(sample, H), law.efficient_score(sample)
    log_ratios, step = law.log_ratios(sample, H, Direction()), score / np.sqrt(n)
    return {
        "quadratic": ((np.expm1(log_ratios / 2) - step / 2) ** 2).sum(axis=-1),
        "normality": (log_ratios - step).sum(axis=-1) + law.covariance(H, H) / 2,
        "orthogonal": correlation(law, sample, law.efficient_direction),
        "variance": (efficient**2).mean(axis=-1),
        "influence": (efficient / law.information * score).mean(axis=-1),
    }


def check_lemma(evidence, law):
    def median(name, key, band):
        return Quantile(name, itemgetter(key), within=band, replicates=104)

    def vanishing(name, key):
        return Vanishing(name, itemgetter(key), replicates=104)

    evidence.check(
        partial(averages, law),
        vanishing("Quadratic-mean remainder ÷ t²", "quadratic"),
        vanishing("Remainder of the log likelihood ratio", "normality"),
        median(ORTHOGONAL, "orthogonal", ZERO),
        median("Average squared efficient score", "variance", tends_to(law.information)),
        median(INFLUENCE, "influence", tends_to(H.beta)),
        n=LADDER,
    )


@instance(SCORES)
def test_logistic_model(evidence):
    r"""$Z$ is uniform on $(-1, 1)$, $X = Z/4 \pm (0.8 + 0.4Z)$ and $g_0 = Z$, on the path with
    $h_\beta = 1.5$ and $h_g = 0.2 - Z$. Each average is judged by its median over samples."""
    check_lemma(evidence, LOGISTIC_LAW)


@instance(SCORES)
def test_poisson_model(evidence):
    r"""Poisson model

    The same path with $X = Z/10 \pm (0.25 + 0.1Z)$ and $g_0 = 1 + Z/2$."""
    check_lemma(evidence, POISSON_LAW)


@control(SCORES, breaks="the projection of the score away from the nuisance")
def test_the_unprojected_score(evidence):
    r"""The logistic model, with $X r_y$ in place of $r_x r_y$."""
    law, plain = LOGISTIC_LAW, Direction(1)

    def trial(rng, n, replicates):
        return correlation(law, law.draw(rng, n, replicates, Direction()), plain)

    known = tends_to(law.drift(NUISANCE, plain) / np.sqrt(law.covariance(plain, plain)))
    evidence.check(
        trial, Quantile(ORTHOGONAL, outside=ZERO, within=known, replicates=104), n=LADDER
    )


@erratum(SCORES)
def test_information_over_score(evidence):
    r"""$X = Z \pm 2$ with $Z$ uniform on $(-1, 1)$, and $Y \sim N(0,1)$, so that $s^2 = 4$. The
    path has $h_\beta = 1$ and $h_g = 0$."""
    law, h = PartiallyLinear(GAUSSIAN, mean_x=Cubic(0, 1), scale_x=Cubic(2)), Direction(1)

    def trial(rng, n, replicates):
        sample = law.draw(rng, n, replicates, Direction())
        printed = law.information / law.efficient_score(sample)
        return (printed * law.score(sample, h)).mean(axis=-1)

    known = exactly(4, resolution=0.03, because=r"Each term is $4 \pm 2Z$, symmetric about 4.")
    evidence.check(trial, Quantile(INFLUENCE, outside=tends_to(h.beta), within=known), n=LADDER)
