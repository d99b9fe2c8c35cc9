"""Theorem 3, searched: the GCM test comes to equal the test that attains the bound."""

from hypothesis import strategies as st

from verify.checks import Vanishing, instance
from verify.methods.gcm import gcm_test

from ..laws.local_alternative import LocalAlternative
from ..laws.noise import bounded_noises, noises
from .gcm_claim import GCM_IS_OPTIMAL
from .rivals import score_test


class GapToTheBestTest(LocalAlternative):
    def __call__(self, rng, n, size):
        (sample, fit), law = self.draw(rng, n, size), self.law
        best = score_test(law, sample, law.efficient_direction)
        return gcm_test(fit, "greater").pvalue - best.pvalue


@st.composite
def alternatives(draw):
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
        drift=draw(st.floats(0, 3)),
        nuisance=draw(st.floats(-1, 1)),
        rate_x=draw(st.floats(0.35, 0.5)),
        rate_y=draw(st.floats(0.35, 0.5)),
    )


@instance(GCM_IS_OPTIMAL)
def test_search(evidence):
    r"""A search over partially linear models

    By Theorem 10 the efficient score test, told the true means, has the level and the power that
    are claimed. So has the GCM test, at every level, if the gap between their p-values vanishes."""
    evidence.search(
        alternatives(),
        Vanishing("Gap to the efficient score test's p-value", replicates=104),
        n=(100, 400, 1600),
        up_to=102_400,
        family=r"""Gaussian, logistic and Poisson responses, common or rare; quadratic means; an $X$
        that may be discrete, skewed, heavy-tailed and of unequal variance; up to three covariates;
        $h_\beta s$ from 0 to 3; and fits with added errors of order $n^{-0.35}$ to $n^{-0.5}$.""",
    )
