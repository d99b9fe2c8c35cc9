"""Families of null laws, with their fits, in which to hunt for counterexamples.

Every law has bounded variances and fourth moments, which gives SP2 and Lyap-2. Least squares errs
by order 1/√n and shrinking by n^-rate, so SP1′ holds when the two rates add up to more than 1/2.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Annotated, NamedTuple, Self

import numpy as np
from hypothesis import strategies as st

from verify.arrays import Floats
from verify.laws import GeneralisedLinear, LinearVariable

from ..laws.confounded import Heteroskedastic
from ..laws.hypotheses import even_moment, true_products
from ..laws.named_noises import NOISES
from .measures import oracle_score, score, variance_ratio
from .trials import BOTH, AnalysedDraw, dcrt, fitted, with_regressed_variance

# Near a sum of 1/2 the bias takes an n beyond reach to fall inside a tolerance, so no family has
# such a sum. A check of Corollary 3 measures the bias's rate there.
FAST_SUMS = (1.2, 1.0, 0.9)
SLOW_SUMS = (0.45, 0.35, 0.25)
SPREADS = (0.0, 0.5, -0.5, 0.6, -0.6, 0.7, -0.7)
# The bound on n times the variance of a gap's leading term. Laws within either are decided by TOP.
QUIET, NOISY, TOP = 6.25, 26, 409_600

LADDER = {"n": (100, 400, 1600), "up_to": TOP}
# A control needs one counterexample, and finds it among a few laws.
BRIEFLY = {"n": (100, 400, 1600), "up_to": 25_600, "examples": 30}

# The words in which the searches describe these families.
LAWS = r"""Up to three covariates that are fair signs; variances that change with $Z$; confounding
that may drift with $n$; and least squares fits shrunk by $n^{-a}$ and $n^{-b}$"""
NORMAL_RESAMPLES = "Whatever its noise, $X$ is resampled from a normal law."
QUIET_NOISE = r"""Ten noises are offered, some discrete, rare, skewed or heavy-tailed, but only
pairs for which the gap's variance is at most $6.25/n$. That leaves mostly light tails."""


class Gaps(NamedTuple):
    ratio: Floats  # the dCRT's variance over the GCM test's, less 1
    from_gcm: Floats  # the dCRT's score less the GCM test's
    from_oracle: Floats
    second_moment: Floats  # of the product of the true residuals
    fourth_moment: Floats

    @classmethod
    def of(cls, run: AnalysedDraw, oracles_weights: Floats) -> Self:
        of_dcrt, of_gcm = (score(run.outcomes[test]) for test in BOTH)
        of_oracle, products = oracle_score(run.draw, oracles_weights), true_products(run.draw)
        moments = even_moment(products, 2), even_moment(products, 4)
        return cls(variance_ratio(run) - 1, of_dcrt - of_gcm, of_dcrt - of_oracle, *moments)


@dataclass(frozen=True)
class ShrunkenFits:
    """A `Heteroskedastic` law, whose least squares fits are shrunk by 1 - n^-rate."""

    spread_x: Annotated[float, "slope of X's variance on Z₁"]
    spread_y: Annotated[float, "slope of Y's variance on Z₁"]
    variance: Annotated[str, "fitted variance"]
    noise_x: str
    noise_y: str
    rate_x: Annotated[float, "rate of the fit for X"]
    rate_y: Annotated[float, "rate of the fit for Y"]
    confounding: float
    columns: Annotated[int, "dimension of Z"]
    drifts: Annotated[bool, "drifts with n"]  # spreads and confounding are times 1 - n^-1/4

    def __str__(self) -> str:
        signs = "one fair sign" if self.columns == 1 else f"{self.columns} fair signs"
        x, y = (
            f"{noise} noise of variance 1"
            + (f" {'+' if spread > 0 else '-'} {abs(spread):g}·Z₁" if spread else "")
            for noise, spread in ((self.noise_x, self.spread_x), (self.noise_y, self.spread_y))
        )
        return (
            f"Z is {signs}, with confounding {self.confounding:g}; X has {x} and Y {y}"
            f"{', drifting with n' if self.drifts else ''}; the fits are shrunk by "
            f"n^-{self.rate_x:g} and n^-{self.rate_y:g}, with a {self.variance} variance"
        )

    def law(self, n: int) -> Heteroskedastic:
        share = 1 - n**-0.25 if self.drifts else 1
        strengths = (share * value for value in (self.spread_x, self.spread_y, self.confounding))
        return Heteroskedastic(*strengths, self.noise_x, self.noise_y, self.columns)

    def analyse(self, rng: np.random.Generator, n: int, size: int) -> tuple[AnalysedDraw, Floats]:
        """The tests on a draw, and the residuals of Y before any shrinking."""
        draw = self.law(n)(rng, n, size)
        plain = fitted(draw, variance=1.0)
        means = (1 - n**-self.rate_x) * plain.mean_x, (1 - n**-self.rate_y) * plain.mean_y
        if self.variance == "regressed":
            fit = with_regressed_variance(draw, *means)
        else:
            fit = fitted(draw, *means, variance=self.variance)
        outcomes = {name: test(fit, rng) for name, test in BOTH.items()}
        return AnalysedDraw(draw, fit, outcomes), plain.r_y

    def __call__(self, rng: np.random.Generator, n: int, size: int) -> Gaps:
        return Gaps.of(*self.analyse(rng, n, size))


@dataclass(frozen=True)
class DiscreteX:
    """X is binary or a count, fitted by its GLM and resampled from the fitted law."""

    family: Annotated[str, "family of X"]
    intercept: float
    slope: float
    noise_y: str

    def __str__(self) -> str:
        return (
            f"{self.family} X with linear predictor {self.intercept:.3g} + {self.slope:.3g}·Z, and "
            f"Y is Z plus {self.noise_y} noise"
        )

    def __call__(self, rng: np.random.Generator, n: int, size: int) -> Gaps:
        x = LinearVariable(self.family, (self.slope,), intercept=self.intercept)
        draw = GeneralisedLinear(x, LinearVariable("gaussian", (1,)))(rng, n, size)
        draw = replace(draw, y=draw.mean_y + NOISES[self.noise_y].draw(rng, draw.y.shape))
        fit = fitted(draw)
        run = AnalysedDraw(draw, fit, {name: test(fit, rng) for name, test in BOTH.items()})
        return Gaps.of(run, fit.r_y)


@dataclass(frozen=True)
class Thresholded:
    """X and Y are N(βZ, 1), and each fit is 0 unless its least squares slope exceeds n^-1/5.

    Each β meets SP1, since the threshold passes below it in the end. The class does not.
    """

    beta: float

    def __str__(self) -> str:
        return f"β = {self.beta:.3g}"

    def __call__(self, rng: np.random.Generator, n: int, size: int) -> Floats:
        draw = Heteroskedastic(0, 0, self.beta)(rng, n, size)
        z = draw.z[..., 0]
        slopes = (np.mean(z * values, axis=-1, keepdims=True) for values in (draw.x, draw.y))
        fit = fitted(draw, *(slope * (abs(slope) > n**-0.2) * z for slope in slopes))
        return score(dcrt()(fit, rng)) - oracle_score(draw, fit.r_y)


def ratio_noise(fits: ShrunkenFits) -> float:
    """Var[ε_x²]·Var[ε_y²], which bounds n times the variance of the variance ratio."""
    of_x = (1 + fits.spread_x**2) * NOISES[fits.noise_x].kurtosis - 1
    return of_x * ((1 + fits.spread_y**2) * NOISES[fits.noise_y].kurtosis - 1)


def variance_noise(fits: ShrunkenFits) -> float:
    """n times the variance of the dCRT's variance over the oracle's, to first order."""
    kurtosis_x, kurtosis_y = (NOISES[noise].kurtosis for noise in (fits.noise_x, fits.noise_y))
    if fits.variance == "pooled":
        unequal = fits.spread_x**2 * (kurtosis_y - 1)
        return (1 + fits.spread_x**2) * (kurtosis_x - 1) + unequal
    law = Heteroskedastic(fits.spread_x, fits.spread_y)
    weights = law.moment(2, 2) / law.product_variance**2
    return weights * (kurtosis_x - 1) * (kurtosis_y if fits.variance == "squared-residual" else 1)


@st.composite
def shrunken_fits(
    draw: st.DrawFn,
    noise_of: Callable[[ShrunkenFits], float],
    variances: Sequence[str],
    sums: Sequence[float] = FAST_SUMS,
    consistent: bool = True,
    noisiest: float = QUIET,
) -> ShrunkenFits:
    spread_x, spread_y = draw(st.sampled_from(SPREADS)), draw(st.sampled_from(SPREADS))
    # A pooled variance errs by E[v_x]·E[v_y] - E[v_x·v_y], which is -spread_x·spread_y.
    if consistent and spread_x * spread_y:
        variances = [name for name in variances if name != "pooled"]
    variance = draw(st.sampled_from(variances))
    total, share = draw(st.sampled_from(sums)), draw(st.sampled_from((0.5, 0.25, 0.75)))
    rates = round(total * share, 4), round(total * (1 - share), 4)
    setting = draw(st.floats(0.4, 0.8)), draw(st.integers(1, 3)), draw(st.booleans())
    plain = ShrunkenFits(spread_x, spread_y, variance, "normal", "normal", *rates, *setting)
    shaped = (replace(plain, noise_x=x, noise_y=y) for x, y in product(NOISES, repeat=2))
    allowed = [fits for fits in shaped if noise_of(fits) <= noisiest]
    # The quiet come first, so that a wider bound leaves their recipes as they were.
    return draw(st.sampled_from(sorted(allowed, key=lambda fits: noise_of(fits) > QUIET)))


# With squared residuals the two variances differ only by the statistic's square over n.
_AVERAGED = ("pooled", "regressed")
_ALL = (*_AVERAGED, "squared-residual")

THEOREM_2_LAWS = shrunken_fits(ratio_noise, _AVERAGED, noisiest=NOISY)
HEAVY_LAWS = shrunken_fits(ratio_noise, _AVERAGED, noisiest=160)
ANY_VARIANCE = shrunken_fits(ratio_noise, _AVERAGED, consistent=False)
COROLLARY_3_LAWS = shrunken_fits(variance_noise, _ALL)
ANY_RATES = shrunken_fits(variance_noise, _ALL, sums=FAST_SUMS + SLOW_SUMS)
DISCRETE_LAWS = st.builds(
    DiscreteX,
    st.sampled_from(["binomial", "poisson"]),
    st.floats(-0.7, 0.7),
    st.floats(0, 0.4),
    st.sampled_from(["normal", "uniform"]),
)
THRESHOLDED_LAWS = st.builds(Thresholded, st.floats(0, 1))
