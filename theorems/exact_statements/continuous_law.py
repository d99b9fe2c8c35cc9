"""An inequality on a continuous law: its left side simulated given F, over its exact right side."""

from verify.checks import Quantile, at_most, tends_to

from ..laws.uniform_power import draw_exponents, draw_given, upper_quartile

DRAWS = 10_000  # given each F
LADDER = (DRAWS // 16, DRAWS // 4, DRAWS)

RATIO = "Left side ÷ right side, given F"
INEQUALITY = at_most(
    1, resolution=0.03, because="The inequality itself, with room for the noise in the left side."
)


def ratio(name=RATIO, **bands):
    return Quantile(name, level=0.75, **bands)


def known(exact_ratio):
    """The limit of the ratio's upper quartile, from the ratio as a function of the exponent A."""
    return tends_to(
        upper_quartile(exact_ratio),
        because="Both sides have closed forms, and the simulated side is an average of $n$ draws.",
    )


def simulated(left, right):
    """The trial: `left` takes the rows of draws of W, and `right` takes the exponents."""

    def trial(rng, n, size):
        exponents = draw_exponents(rng, size)
        return left(draw_given(rng, exponents, n)) / right(exponents)

    return trial


def check_inequality(evidence, trial, exact_ratio):
    sharp = ratio("Ratio of the sides, against its closed form", within=known(exact_ratio))
    evidence.check(trial, ratio(within=INEQUALITY), n=DRAWS)
    evidence.check(trial, sharp, n=LADDER)
