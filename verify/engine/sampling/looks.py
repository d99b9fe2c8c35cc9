"""When to look at the evidence, and when to give up."""

from collections.abc import Callable
from functools import cache

from scipy.stats import binom

MISS = 1e-6  # the chance that a measurement's interval misses, over all its looks
TREND_MISS = 2e-3  # likewise for the intervals of a trend, so 1e-3 on the side that is tested
INNER_MISS = 0.02  # for the interval of a distance given one F_n
CAPPED = 1e-4  # the chance that a value in a band's middle half reaches the cap

# Each look has √2 times the replicates of the last. 72 is the fewest that bound an upper quartile,
# and the last, near 3.3 million, bounds the memory that a measurement can hold.
# Counts take no memory, so where those looks are too few they go on, to near ten billion.
LONG_LOOKS = tuple(8 * round(9 * 2 ** (k / 2)) for k in range(55))
LOOKS = LONG_LOOKS[:32]
MISS_PER_LOOK = MISS / len(LOOKS)
OPEN_ENDED_CAP = LOOKS[24]  # near 300,000, where the band's width gives no cap


class TooNarrowError(ValueError):
    """No look has enough replicates."""


def first_look_where(enough: Callable[[int], bool], looks: tuple[int, ...] = LOOKS) -> int:
    for look in looks:
        if enough(look):
            return look
    raise TooNarrowError(f"the band is too narrow to decide with {looks[-1]:,} replicates")


def look_at_least(replicates: int, looks: tuple[int, ...] = LOOKS) -> int:
    return next((look for look in looks if look >= replicates), looks[-1])


@cache
def cap_for_rate(low: float, high: float, looks: tuple[int, ...] = LOOKS) -> int:
    """The first look at which any rate in the middle half of [low, high] is all but surely inside.

    The exact interval clears an end when the count lies in that end's rejection region, and the
    chance of failing to is greatest at the nearer quarter point.
    """
    quarter, miss = (high - low) / 4, MISS / len(looks)

    def enough(total: int) -> bool:
        capped = 0.0
        if low > 0:
            capped += binom.cdf(binom.isf(miss / 2, total, low), total, low + quarter)
        if high < 1:
            too_many = binom.ppf(miss / 2, total, high)
            capped += binom.sf(too_many - 1, total, high - quarter)
        return capped < CAPPED

    return first_look_where(enough, looks)


def cap_for_quantile(level: float, mass: float) -> int:
    """The cap when at least `mass` of the law lies between the quantile and each end of the band.

    No cap serves every law: how fast a quantile is learnt depends on the density around it.
    """
    mass = min(mass, level / 4, (1 - level) / 2.5)
    return cap_for_rate(level - 2 * mass, level + 2 * mass)
