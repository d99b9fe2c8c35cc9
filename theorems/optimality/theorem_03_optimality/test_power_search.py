"""Theorem 3, searched: the GCM test comes to equal the test that attains the bound."""

from dataclasses import dataclass
from operator import itemgetter

import numpy as np
from hypothesis import strategies as st

from verify.checks import Probability, Vanishing, erratum, instance, tends_to
from verify.methods.fit import fit_regressions
from verify.methods.gcm import gcm_test

from ...equivalence.measures import score
from ...laws.hypotheses import even_moment
from ...laws.local_alternative import LocalAlternative
from ...laws.noise import bounded_noises, noises
from ...laws.partially_linear import hidden_mean
from ...named_hypotheses import sp2
from ...notation import LEVEL, rejects
from .statement import GCM_IS_OPTIMAL

MODELS = r"""Gaussian, logistic and Poisson responses whose natural parameter is near $-1.2$ to 1;
quadratic means; an $X$ of unequal variance that may be discrete or skewed, with a kurtosis of at
most 6, or 2 unless $Y$ is Gaussian; up to three covariates; and fits with added errors of order
$n^{-0.35}$ to $n^{-0.5}$."""


class GapToTheBestTest(LocalAlternative):
    def __call__(self, rng, n, size):
        sample, fit = self.draw(rng, n, size)
        terms = self.law.efficient_score(sample)
        best = terms.sum(axis=-1) / np.sqrt(np.vecdot(terms, terms))
        gap = score(gcm_test(fit, "greater")) - best
        return gap, even_moment(terms, 2), even_moment(terms, 4)


SCORE_GAP = Vanishing(
    "Score of the GCM test less that of the efficient score test", itemgetter(0), replicates=104
)
MOMENTS = sp2(itemgetter(1), itemgetter(2))


@dataclass(frozen=True)
class HiddenMean:
    chance: float

    def __str__(self):
        return f"p = {self.chance:.3g}"

    def __call__(self, rng, n, size):
        x, y = hidden_mean(rng, self.chance, (2, size, n))
        return gcm_test(fit_regressions(x, y, None, x_model=0, y_model=0), "greater")


@st.composite
def alternatives(draw, most_drift=3):
    """Only a Gaussian response allows an unbounded X. The two rates add up to more than 1/2."""
    family = draw(st.sampled_from(["gaussian", "binomial", "poisson"]))
    return GapToTheBestTest(
        family,
        noise=draw(noises(excess=3) if family == "gaussian" else bounded_noises(excess=1)),
        baseline=draw(st.floats(-1.2, 1)),
        confounding=draw(st.floats(-1, 1)),
        curvature=draw(st.floats(-1, 1)),
        spread=draw(st.floats(-0.5, 0.5)),
        spare=draw(st.integers(0, 2)),
        drift=draw(st.floats(0, most_drift)),
        nuisance=draw(st.floats(-1, 1)),
        rate_x=draw(st.floats(0.35, 0.5)),
        rate_y=draw(st.floats(0.35, 0.5)),
    )


@instance(GCM_IS_OPTIMAL)
def test_search(evidence):
    r"""A search over partially linear models

    By Theorem 10 the efficient score test, told the true means, has the level and the power that
    are claimed; here it is scaled by its terms' own root mean square. So has the GCM test, at every
    level, if the gap between their scores vanishes. A test's score is $\Phi^{-1}(1 - p)$."""
    evidence.search(
        alternatives(),
        SCORE_GAP,
        *MOMENTS,
        n=(100, 400, 1600),
        up_to=102_400,
        family=rf"{MODELS} $h_\beta s$ goes from 0 to 3.",
    )


@instance(GCM_IS_OPTIMAL)
def test_the_level_over_a_class(evidence):
    r"""A search for the worst null law at each n

    A test's score is $\Phi^{-1}(1 - p)$. That of the efficient score test, told the true means, is
    uniformly near $N(0,1)$ over this class. So the GCM test keeps its level over the class if the
    largest gap between the two scores vanishes."""
    evidence.search(
        alternatives(most_drift=0),
        SCORE_GAP,
        *MOMENTS,
        n=(100, 400, 1600),
        up_to=409_600,
        uniform=True,
        worst=2,
        family=MODELS,
    )


@erratum(GCM_IS_OPTIMAL, breaks="Uniformity")
def test_a_search_for_a_hidden_mean(evidence):
    r"""A search of a class that meets the conditions one law at a time

    The test uses the true mean, 0. Every fixed $p$ meets SP1 and SP2."""
    evidence.search(
        st.builds(HiddenMean, st.floats(0, 0.5, exclude_min=True)),
        Probability("Size", rejects, kind="size", outside=tends_to(LEVEL, side="upper")),
        n=(16, 64, 256),
        uniform=True,
        examples=20,
        family=r"""$X$ and $Y$ are independent copies of $1 + N(0,1) - \mathrm{Bernoulli}(p)/p$, for
        any $p$ up to 1/2.""",
    )
