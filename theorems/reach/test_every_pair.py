"""Corollary 3 through every pair of the public tests' options, on laws in ordinary units."""

import pytest

from verify.checks import Quantile, instance, one_at_a_time

from ..equivalence.claims import DOUBLE_ROBUSTNESS
from .options import ALTERNATIVES, POSSIBLE, covering
from .oracle import SAME_SCORE, gap_from_oracle

# Among thousands of small sound samples, a few look doubtful by chance.
pytestmark = pytest.mark.filterwarnings("ignore::verify.ValidityWarning")

# A caller's own models and variances are paired with the rest in test_definitions.py.
BUILT_IN = [o for o in POSSIBLE if not {o.estimator, o.variance} & {"known", "scikit-learn"}]


@instance(DOUBLE_ROBUSTNESS)
@pytest.mark.parametrize("options", list(covering(BUILT_IN)), ids=str)
def test_every_pair_of_options(evidence, options):
    r"""These checks hold every pair among the test, the estimator, the family of $X$, the rule for
    the variance and the way of fitting. $Z$ has three uniform columns with means 50, 30,000 and
    0.02, or for kernel ridge one in $(0, 1)$. $X$ is normal around 120, or is 3 or 7, or is a
    Poisson count. $Y$ is normal around $-4$; for kernel ridge the means are 0 at $Z = 0$. Both
    depend strongly on the first column, and so do their variances where the test allows it."""

    def replicate(rng, n):
        sample = options.draw(rng, n)
        # Two-sided, a binary Maxway test is centred elsewhere than the oracle.
        alternative = rng.choice(ALTERNATIVES[options.test == "maxway" :])
        found = options.call(sample, alternative=str(alternative))
        x, y, _, mean_x, mean_y, variance = options.as_tested(sample)
        r_x = (x - mean_x)[: len(y)]
        is_studentised = options.test == "gcm" or options.variance == "squared-residual"
        variance = r_x**2 if is_studentised else variance[: len(y)]
        return abs(gap_from_oracle(found, r_x, y - mean_y, variance))

    gap = Quantile(
        "Distance of the normal score from the oracle's, median", within=SAME_SCORE, replicates=72
    )
    evidence.check(one_at_a_time(replicate), gap, n=(100, 400, 1600), up_to=25_600, relaxed=True)
