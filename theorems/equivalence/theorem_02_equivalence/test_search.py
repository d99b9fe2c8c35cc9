"""Theorem 2, searched: among laws that meet its hypotheses, and beyond."""

from operator import attrgetter

import pytest

from verify.checks import Vanishing, control, instance, tends_to

from ...named_hypotheses import sp2
from .. import families
from ..families import BRIEFLY, LADDER, LAWS, NORMAL_RESAMPLES, QUIET_NOISE
from ..measures import SAME_SCORES
from .statement import EQUIVALENCE

SCORES = Vanishing(
    "Score of the dCRT less that of the GCM test", attrgetter("from_gcm"), within=SAME_SCORES
)


def ratio_gap(**bands):
    return Vanishing("Variance ratio − 1", attrgetter("ratio"), **bands)


SOUND = (ratio_gap(), SCORES, *sp2(attrgetter("second_moment"), attrgetter("fourth_moment")))


@instance(EQUIVALENCE)
def test_a_search_over_null_laws(evidence):
    r"""A search over null laws and fits

    The variance of $X$ is regressed on $Z$, or pooled where that is consistent."""
    family = rf"""{LAWS}, with $a + b \ge 0.9$. Each noise may be discrete, rare, skewed or
    heavy-tailed, while the variances of the two squared noises multiply to at most 26. That allows
    a kurtosis of 6 on both sides only when the variances are constant, and most laws have light
    tails on one side. The thorough profile searches heavier ones.
    {NORMAL_RESAMPLES}"""
    evidence.search(families.THEOREM_2_LAWS, *SOUND, family=family, **LADDER)


@instance(EQUIVALENCE)
@pytest.mark.verify_profile("thorough")
def test_a_search_with_heavy_tails_on_both_sides(evidence):
    r"""A search among heavier tails

    These laws need a million rows, which is too many for the standard profile."""
    family = rf"""{LAWS}, with $a + b \ge 0.9$. The variances of the two squared noises multiply to
    at most 160, which allows a kurtosis of 9 on both sides at any spread. {NORMAL_RESAMPLES}"""
    options = {**LADDER, "examples": 12, "worst": 1}
    evidence.search(families.HEAVY_LAWS, *SOUND, family=family, **options)


@instance(EQUIVALENCE)
def test_a_search_with_discrete_resamples(evidence):
    r"""A search in which X is resampled from its own family

    The dCRT uses the Bernoulli or Poisson law that it has fitted, through the saddlepoint tail."""
    family = r"""$Z$ is standard normal. $X$ is binary or Poisson, with an intercept from $-0.7$ to
    0.7 and a slope up to 0.4 on the scale of its link. $Y$ is $Z$ plus normal or uniform noise."""
    options = {"n": (50, 200, 800), "up_to": families.TOP, "examples": 24, "worst": 1}
    evidence.search(families.DISCRETE_LAWS, *SOUND, family=family, **options)


@control(EQUIVALENCE, breaks="Variance consistency")
def test_a_search_with_any_fitted_variance(evidence):
    r"""A search without variance consistency

    The variance may be pooled whatever the law."""
    family = rf"{LAWS}, with $a + b \ge 0.9$. {QUIET_NOISE} {NORMAL_RESAMPLES}"
    evidence.search(families.ANY_VARIANCE, ratio_gap(outside=tends_to(0)), family=family, **BRIEFLY)
