"""Four estimators of a slope, from SciPy and statsmodels, side by side in one table."""

import statsmodels.api as sm
from scipy import stats

from verify.checks import survey


def draw(rng, n, slope):
    x = rng.normal(size=n)
    return x, slope * x + (0.5 + abs(x)) * rng.normal(size=n)


def least_squares(errors):
    return lambda d: sm.OLS(d[1], sm.add_constant(d[0])).fit(cov_type=errors).t_test([0, 1])


METHODS = {
    "Classical": lambda data: stats.linregress(*data),
    "HC1": least_squares("HC1"),
    "HC3": least_squares("HC3"),
    "Theil-Sen": lambda data: stats.theilslopes(data[1], data[0]),
}


@survey("robust-errors")
def test_noise_that_grows_with_x(evidence):
    """$X$ is standard normal, and the noise is normal with standard deviation $0.5 + |X|$."""
    over = {"slope": (0, 0.4)}
    evidence.evaluate(draw, METHODS, truth="slope", n=(20, 80), over=over, replicates=500)
