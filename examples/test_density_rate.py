"""A rate with an unknown constant: the error of a kernel density estimate."""

from functools import partial

from scipy import stats

from verify.checks import Claim, Mean, control, falls_as, instance

RATE = Claim(
    id="density-rate",
    title="The error of a kernel density estimate",
    statement=r"""At a point where the density is positive and has two derivatives, the estimate
    with bandwidth $n^{-1/5}$ has a mean squared error of order $n^{-4/5}$.""",
)
# A replicate is one number at any n, so blocks can be large.
LADDER = {"n": (10**4, 10**6, 10**8), "block": 4096}


def squared_error(rng, n, size, exponent=1 / 5):
    width = n**-exponent
    # The box kernel only counts the draws near 0. Drawing that count makes any n cheap.
    near = rng.binomial(n, stats.norm.cdf(width) - stats.norm.cdf(-width), size)
    return (near / (2 * n * width) - stats.norm.pdf(0)) ** 2


@instance(RATE)
def test_the_right_bandwidth(evidence):
    """The standard normal density at 0, with the box kernel."""
    evidence.check(squared_error, Mean("MSE", within=falls_as(4 / 5)), **LADDER)


@control(RATE, breaks="the choice of bandwidth")
def test_too_narrow_a_bandwidth(evidence):
    """The same, with bandwidth $n^{-1/3}$. The error falls as $n^{-2/3}$."""
    trial = partial(squared_error, exponent=1 / 3)
    evidence.check(trial, Mean("MSE", outside=falls_as(4 / 5)), **LADDER)
