"""Real sizes of the four public tests, at two levels, where they are known exactly."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr

import verify
from verify.checks import Probability, control, exactly, instance, one_at_a_time

from ..notation import addition
from . import FUNCTIONS

SIZES = addition(
    "exact-sizes",
    FUNCTIONS,
    title="The public tests have the sizes that Student's law gives",
    label="Exact sizes",
    statement="""With normal noise, each of the four tests is on some law an increasing function
    of a statistic whose distribution is known. Its size at every $n$ and level follows.""",
    remark="""Each size is paired with that statistic's decision, which is worked out apart from the
    package, so only the samples on which the two differ add noise.""",
    limit=False,
)

pytestmark = pytest.mark.filterwarnings("ignore::verify.ValidityWarning")

N = 40
RESOLUTIONS = {0.05: 0.007, 0.01: 0.005}  # by level


class Case(NamedTuple):
    """`replicate` gives the test's p-value and the plain one. `size` is the latter's at a level."""

    replicate: Callable
    size: Callable[[float], float]


def draw(rng, n):
    """An age, and noises for X and Y."""
    return rng.uniform(20, 80, n), 15 * rng.standard_normal(n), rng.standard_normal(n) / 4


def residuals(values, z):
    centred, z = values - values.mean(), z - z.mean()
    return centred - z * (z @ centred) / (z @ z)


def correlation(a, b):
    return a @ b / math.sqrt((a @ a) * (b @ b))


def two_sided(statistic):
    return 2 * ndtr(-abs(statistic))


def size_of_a_correlation(factor, freedom):
    """Of the normal test of √factor times a correlation with these degrees of freedom."""
    return lambda level: stats.beta.sf(stats.norm.isf(level / 2) ** 2 / factor, 1 / 2, freedom / 2)


def size_of_a_mean(level):
    """Of the normal test of Student's statistic with the divisor N."""
    return 2 * stats.t.sf(stats.norm.isf(level / 2) * math.sqrt(1 - 1 / N), N - 1)


def gcm(rng, n):
    z, r_x, r_y = draw(rng, n)
    r_y, mean_x, mean_y = np.sign(r_y), 100 + z, z / 10
    found = verify.gcm(mean_x + r_x, mean_y + r_y, x_model=mean_x, y_model=mean_y)
    return found.pvalue, two_sided(math.sqrt(n) * (r_x * r_y).mean() / (r_x * r_y).std())


def mx2(rng, n, columns=slice(None)):
    z, r_x, r_y = draw(rng, n)
    x, y = 100 + z + r_x, z / 100 + r_y
    found = verify.mx2(x, y, z[:, None][:, columns], x_model="glm", y_model="glm")
    return found.pvalue, two_sided(math.sqrt(n) * correlation(residuals(x, z), residuals(y, z)))


def dcrt(rng, n):
    z, r_x, r_y = draw(rng, n)
    r_x, y = r_x * z / 50, z / 10 + r_y
    law = {"x_model": 100 + z, "variance": (15 * z / 50) ** 2}
    found = verify.dcrt(100 + z + r_x, y, y_model="intercept", rng=rng, **law)
    r_y = y - y.mean()
    return found.pvalue, two_sided(r_x @ r_y / math.sqrt(law["variance"] @ r_y**2))


def maxway(rng, n):
    z, r_x, r_y = draw(rng, 2 * n)
    x, y, models = 100 + z + r_x, 4 + r_y[:n], {"x_model": "glm", "y_model": "intercept"}
    found = verify.maxway(x[:n], y, z[:n], unlabeled=(x[n:], z[n:]), **models)
    centred = z[n:] - z[n:].mean()
    left = x[:n] - z[:n] * (centred @ x[n:]) / (centred @ centred)
    return found.pvalue, two_sided(math.sqrt(n - 1) * correlation(left - left.mean(), y - y.mean()))


CASES = {
    "gcm": Case(gcm, size_of_a_mean),
    "mx2": Case(mx2, size_of_a_correlation(N, N - 3)),
    "dcrt": Case(dcrt, lambda level: level),
    "maxway": Case(maxway, size_of_a_correlation(N - 1, N - 2)),
}


def size(case, level, band="within"):
    known = float(case.size(level))
    return Probability(
        f"Size at level {level}",
        lambda pvalues: pvalues[0] <= level,
        kind="size",
        paired_with=(lambda pvalues: pvalues[1] <= level, known),
        **{band: exactly(known, resolution=RESOLUTIONS[level], because="The statistic's law.")},
    )


@instance(SIZES)
@pytest.mark.parametrize("test", CASES)
def test_two_sided_sizes(evidence, test):
    r"""Two-sided sizes

    There are 40 rows, one covariate, and linear means in ordinary units. The GCM test has the
    true means and a $Y$ with noise $\pm 1$, so it is Student's test of a mean. The MX(2) F-test
    fits both by least squares, and Maxway has a $Y$ that does not depend on $Z$, so each tests a
    correlation. The dCRT draws 9,999 resamples from the true law, whose variance grows with $Z$."""
    sizes = [size(CASES[test], level) for level in RESOLUTIONS]
    evidence.check(one_at_a_time(CASES[test].replicate), *sizes, n=N, block=64)


@control(SIZES, breaks="the conditioning, as $Z$ is left out")
def test_ignoring_the_covariate(evidence):
    """The law of the MX(2) F-test, which is given no columns."""
    trial = one_at_a_time(lambda rng, n: mx2(rng, n, columns=slice(0)))
    evidence.check(trial, *(size(CASES["mx2"], level, "outside") for level in RESOLUTIONS), n=N)
