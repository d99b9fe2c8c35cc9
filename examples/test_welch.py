"""A limit for each value of a parameter: the size of Welch's test, whatever the variances."""

from functools import partial

from scipy import stats

from verify.checks import Claim, Probability, control, instance, tends_to

WELCH = Claim(
    id="welch",
    title="Welch's test keeps its level",
    statement="For two samples with one mean and any variances, the size tends to the level.",
)
RATIOS = {"ratio": (0.25, 1, 4)}
size_of = partial(Probability, "Size", lambda result: result.pvalue <= 0.05, kind="size")


def t_test(rng, n, size, ratio, equal_var=False):
    small, large = rng.normal(0, ratio**0.5, (size, n)), rng.normal(0, 1, (size, 3 * n))
    return stats.ttest_ind(small, large, axis=1, equal_var=equal_var)


@instance(WELCH)
def test_unequal_groups(evidence):
    """Normal samples of $n$ and $3n$. The first has the given ratio of the second's variance."""
    evidence.check(t_test, size_of(within=tends_to(0.05)), n=(5, 20, 80), over=RATIOS)


@control(WELCH, breaks="the separate variances")
def test_a_pooled_variance(evidence):
    """The same samples, with Student's pooled test."""
    pooled = partial(t_test, equal_var=True)
    evidence.check(pooled, size_of(outside=tends_to(0.05)), n=(5, 20, 80), over=RATIOS)
