"""Theorem 2 and Corollary 3, searched: among laws that meet their hypotheses, and beyond."""

from operator import attrgetter

from verify.checks import Vanishing, control, instance, tends_to

from . import families
from .claims import DOUBLE_ROBUSTNESS, EQUIVALENCE
from .measures import ORACLE_SCORE, SAME_SCORES, oracle_gap

LADDER = {"n": (100, 400, 1600), "up_to": families.TOP}
LAWS = r"""Up to three covariates that are fair signs; noise that may be discrete, rare, skewed or
heavy-tailed; variances that change with $Z$; confounding that may drift with $n$; and least squares
fits shrunk by $n^{-a}$ and $n^{-b}$"""


def ratio_gap(**bands):
    return Vanishing("Variance ratio − 1", attrgetter("ratio"), **bands)


@instance(EQUIVALENCE)
def test_a_search_over_null_laws(evidence):
    r"""A search over null laws and fits

    The variance of $X$ is regressed on $Z$, or pooled where that is consistent."""
    scores = Vanishing(
        "Score of the dCRT less that of the GCM test", attrgetter("from_gcm"), within=SAME_SCORES
    )
    family = rf"{LAWS}, with $a + b \ge 0.9$."
    evidence.search(families.THEOREM_2_LAWS, ratio_gap(), scores, family=family, **LADDER)


@control(EQUIVALENCE, breaks="variance consistency")
def test_a_search_with_any_fitted_variance(evidence):
    r"""A search without variance consistency

    The variance may be pooled whatever the law."""
    family = rf"{LAWS}, with $a + b \ge 0.9$."
    evidence.search(families.ANY_VARIANCE, ratio_gap(outside=tends_to(0)), family=family, **LADDER)


@instance(DOUBLE_ROBUSTNESS)
def test_a_search_over_a_class(evidence):
    r"""A search for the worst law of a class

    The variance of $X$ is regressed on $Z$, taken from each squared residual, or pooled where that
    is consistent."""
    gap = oracle_gap(attrgetter("from_oracle"), within=ORACLE_SCORE)
    family = rf"{LAWS}, with $a + b \ge 0.9$."
    evidence.search(families.COROLLARY_3_LAWS, gap, family=family, **LADDER)


@control(DOUBLE_ROBUSTNESS, breaks=r"$\sqrt n\, E_x E_y \to 0$")
def test_a_search_with_any_error_rates(evidence):
    r"""A search without the product of errors

    The two error rates may add up to less than 1/2."""
    gap = oracle_gap(attrgetter("from_oracle"), outside=ORACLE_SCORE)
    family = rf"{LAWS}, with $a + b$ from 0.25 to 1.2."
    evidence.search(families.ANY_RATES, gap, family=family, **LADDER)
