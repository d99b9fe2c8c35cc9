"""Corollary 3, searched: among laws that meet its hypotheses, and beyond."""

from operator import attrgetter

from verify.checks import control, instance

from .. import families
from ..families import BRIEFLY, LADDER, LAWS, NORMAL_RESAMPLES, QUIET_NOISE
from ..measures import ORACLE_SCORE, oracle_gap
from .statement import DOUBLE_ROBUSTNESS


@instance(DOUBLE_ROBUSTNESS)
def test_a_search_over_a_class(evidence):
    r"""A search for the worst law of a class

    The variance of $X$ is regressed on $Z$, taken from each squared residual, or pooled where that
    is consistent."""
    gap = oracle_gap(attrgetter("from_oracle"), within=ORACLE_SCORE)
    family = rf"{LAWS}, with $a + b \ge 0.9$. {QUIET_NOISE} {NORMAL_RESAMPLES}"
    evidence.search(families.COROLLARY_3_LAWS, gap, family=family, uniform=True, **LADDER)


@control(DOUBLE_ROBUSTNESS, breaks="Uniformity")
def test_a_class_that_meets_the_condition_law_by_law(evidence):
    r"""A search of a class that is sound one law at a time

    Each fit is 0 unless its least squares slope exceeds $n^{-1/5}$. For any one $\beta$ the fits
    are in the end as good as least squares, so the size tends to the level."""
    family = r"$Z$ is a fair sign, and $X$ and $Y$ are $N(\beta Z, 1)$ with $\beta$ from 0 to 1."
    gap = oracle_gap(lambda gap: gap, outside=ORACLE_SCORE)
    options = {"n": (100, 400, 1600), "examples": 30, "uniform": True}
    evidence.search(families.THRESHOLDED_LAWS, gap, family=family, **options)


@control(DOUBLE_ROBUSTNESS, breaks="Error product")
def test_a_search_with_any_error_rates(evidence):
    r"""A search without the product of errors

    The two error rates may add up to less than 1/2."""
    gap = oracle_gap(attrgetter("from_oracle"), outside=ORACLE_SCORE)
    family = rf"{LAWS}, with $a + b$ from 0.25 to 0.45 or from 0.9 to 1.2. {QUIET_NOISE}"
    evidence.search(families.ANY_RATES, gap, family=family, **BRIEFLY)
