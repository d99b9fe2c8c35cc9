"""An inequality on a continuous law: its left side simulated given F, over its exact right side."""

from verify.checks import Quantile, approaching, at_most

from ..laws.uniform_power import draw_exponents, draw_given, upper_quartile

DRAWS = 10_000  # given each F

RATIO = "Left side ÷ right side, given F"
INEQUALITY = at_most(
    1, resolution=0.03, because="The inequality itself, with room for the noise in the left side."
)


def ratio(name=RATIO, **bands):
    return Quantile(name, level=0.75, **bands)


def known(exact_ratio):
    """The band around the upper quartile of the ratio, given as a function of the exponent A."""
    return approaching(
        upper_quartile(exact_ratio),
        resolution=0.02,
        allowance=4,
        rate=1 / 2,
        because="Both sides have closed forms. The simulated side is an average of $n$ draws "
        r"with a relative standard error below $2.5/\sqrt n$, and the upper quartile of that noise "
        "is under half the allowance.",
    )


def simulated(left, right):
    """The trial: `left` takes the rows of draws of W, and `right` takes the exponents."""

    def trial(rng, n, size):
        exponents = draw_exponents(rng, size)
        return left(draw_given(rng, exponents, n)) / right(exponents)

    return trial


def check_inequality(evidence, trial, exact_ratio):
    sharp = ratio("The same ratio, against its closed form", within=known(exact_ratio))
    evidence.check(trial, ratio(within=INEQUALITY), sharp, n=DRAWS)
