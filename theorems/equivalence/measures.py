"""Quantities and bands that several results of this folder share."""

from verify.checks import Probability, Quantile, approaching

from ..laws import hypotheses
from ..notation import LEVEL, rejects

SMALL = (25, 100, 400)  # for rates of rejection, which need thousands of replicates
LARGE = (500, 2000, 8000)  # for quantiles, which need a few hundred


def size(test="dCRT", **options):
    return Probability(
        f"Size of the {test}", lambda run: rejects(run.outcomes[test]), kind="size", **options
    )


def disagreement(first="dCRT", second="GCM test", **options):
    def differ(run):
        return rejects(run.outcomes[first]) != rejects(run.outcomes[second])

    name = f"Disagreement of the {first} and the {second}"
    return Probability(name, differ, kind="disagreement", **options)


def gap(name, of, **bands):
    """Convergence to 0 in probability, seen in the upper quartile of the absolute value."""
    return Quantile(f"|{name}|, upper quartile", lambda run: abs(of(run)), level=0.75, **bands)


def two_deviations(sd, source):
    """The band for the `gap` of what is, to first order, a mean of n centred terms."""
    return approaching(
        0,
        resolution=0,
        allowance=2 * sd,
        rate=1 / 2,
        side="upper",
        because=r"To first order this is a mean of $n$ centred terms with standard deviation "
        rf"$\sigma = {sd:.2f}$ ({source}). Chebyshev's inequality puts the upper quartile of such "
        r"a mean below $2\sigma/\sqrt n$.",
    )


def near_level(because):
    return approaching(LEVEL, resolution=0.012, allowance=1.2, rate=1, because=because)


def hypothesis(name, of):
    """The median of a quantity that a hypothesis sends to 0."""
    return Quantile(name, lambda run: of(run.draw, run.fit), hypothesis=True, replicates=72)


ERROR_PRODUCT = hypothesis("√n·E_x·E_y", hypotheses.error_product)
WEIGHTED_ERROR = hypothesis("Largest of E′_x, E′_y and Ê′_y", hypotheses.largest_weighted_error)
VARIANCE_GAP = hypothesis(
    "|Weighted error of the fitted variance|", lambda *both: abs(hypotheses.variance_gap(*both))
)
LYAPUNOV_1 = hypothesis("Lyap-1 sum, δ = 2", hypotheses.lyapunov_1)
LYAPUNOV_2 = hypothesis("Lyap-2 sum, δ = 2", hypotheses.lyapunov_2)
HYPOTHESES = (ERROR_PRODUCT, WEIGHTED_ERROR, VARIANCE_GAP, LYAPUNOV_2)  # those of Theorem 2
