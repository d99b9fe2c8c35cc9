"""What the results on the resampled statistic's normal limit share."""

from typing import NamedTuple

import numpy as np

from verify.arrays import Floats
from verify.checks import ConditionalDistance, ConditionalQuantileGap, Quantile, approaching
from verify.methods.dcrt import resampled_statistics
from verify.methods.fit import Fit, fit_regressions
from verify.methods.moments import standardize
from verify.methods.mx2 import dcrt_variance

from ..laws.rare_events import SIGNED_COUNT_LIMIT, RareEvents
from ..laws.resamplers import ShiftedExponential
from ..laws.skewed_pair import fourth_moment_of_x
from ..notation import LEVEL, NORMAL, Z

LADDER = (25, 100, 400)

SETTING = r"""Fit a law for $X$ given $Z$, with means $\hat\mu_{x,i}$ and variances $\hat v_i$, and
a mean for $Y$, with residuals $r_i$; both may be fitted in sample. Draw $\tilde X$ from the fitted
law, and put $\tilde T = n^{-1/2} \sum_i (\tilde X_i - \hat\mu_{x,i}) r_i$. Its variance given the
data is $S^2 = n^{-1} \sum_i \hat v_i r_i^2$. """
CONDITIONS = r"""(NDG1) for some $\epsilon > 0$, $S^2 \ge \epsilon$ with probability tending to 1;
(NDG2) each $\hat v_i$, $r_i^2$ and $(Y_i - \mathrm E[Y_i \mid Z_i])^2$ is positive and finite; and
(Lyap-1) for some $\delta > 0$, the Lyapunov sum
$n^{-1-\delta/2} \sum_i |r_i|^{2+\delta} \, \mathrm E|\tilde X_i - \hat\mu_{x,i}|^{2+\delta}$, with
the expectation under the fitted law, tends to 0 in probability. """

NEAR_NORMAL = approaching(
    0,
    resolution=0.02,
    allowance=0.3,
    rate=1 / 2,
    because=r"The skewness term of the Edgeworth expansion falls as $n^{-1/2}$. A pilot run put "
    "the constant at 0.15 or less on these laws.",
)
NEAR_Z = approaching(
    0,
    resolution=0.05,
    allowance=0.8,
    rate=1 / 2,
    because=r"The skewness term of the Cornish-Fisher expansion falls as $n^{-1/2}$. A pilot run "
    "put the constant near 0.3, and at 0.64 for the normalised statistic at the lowest $n$.",
)


class Resampled(NamedTuple):
    fit: Fit
    statistics: Floats  # (size, inner), on the scale where the limit is N(0,1)


def fit_to(pair, law, model="glm"):
    """Both regressions, in sample."""
    return fit_regressions(
        pair.x, pair.y, pair.z, x_model=model, y_model=model, x_family=law.family
    )


def fitted(law, model="glm"):
    return lambda rng, n, size: fit_to(law(rng, n, size), law, model)


def rare_events(y_power):
    """X is Bernoulli(1/n), Y is ±n^y_power, and both means are known."""

    def draw(rng, n, size):
        x, y = RareEvents(y_power)(rng, n, size)
        return fit_regressions(x, y, None, x_model=1 / n, y_model=0, x_family="binomial")

    return draw


def resample(fit, inner, rng, shape=None, normalize=False):
    """Real draws of the resampled statistic: a saddlepoint tail would presume what is checked."""
    law = ShiftedExponential() if shape == "exponential" else None
    statistics = resampled_statistics(fit, inner, rng, normalize=normalize, resample=law)
    if not normalize:
        statistics = standardize(statistics, dcrt_variance(fit)[:, None])
    return Resampled(fit, statistics)


def resampling(draw_fit, **options):
    return lambda rng, n, size, inner: resample(draw_fit(rng, n, size), inner, rng, **options)


def distance(**bands):
    name = "Kolmogorov distance to N(0,1), given the data"
    return ConditionalDistance(name, lambda drawn: drawn.statistics, to=NORMAL, **bands)


def critical_gap(**bands):
    name = "|critical value − z|"
    return ConditionalQuantileGap(name, lambda d: d.statistics, to=NORMAL, at=1 - LEVEL, **bands)


def hypothesis(name, of):
    return Quantile(name, of, hypothesis=True, replicates=72)


def conditions(shape):
    """The quantities of NDG1 and Lyap-1, for what has a `fit` and is resampled in this shape."""

    def lyapunov_sum(drawn):
        moments = fourth_moment_of_x(shape, drawn.fit.variance_x)
        return np.mean(drawn.fit.r_y**4 * moments, axis=-1) / drawn.fit.shape[-1]

    return (
        hypothesis("S²", lambda drawn: dcrt_variance(drawn.fit)),
        hypothesis("Lyapunov sum, δ = 2", lyapunov_sum),
    )


def check_normal_limit(evidence, trial, *hypotheses, ladder=LADDER):
    conclusions = distance(within=NEAR_NORMAL), critical_gap(within=NEAR_Z)
    evidence.check(trial, *conclusions, *hypotheses, n=ladder)


def check_skellam_limit(evidence, y_power):
    """Under `rare_events`, T/S tends to the difference of two Poisson(1/2) variables."""
    jump = approaching(
        SIGNED_COUNT_LIMIT.pmf(0) / 2,
        resolution=0.03,
        allowance=0.1,
        rate=1 / 2,
        because=r"Half the limit's atom at 0. The signs of $Y$ are out of balance by about "
        r"$n^{-1/2}$, which to first order adds $0.07/\sqrt n$.",
    )
    evidence.check(
        resampling(rare_events(y_power)),
        distance(outside=NEAR_NORMAL, within=jump),
        critical_gap(outside=NEAR_Z),
        *conditions("binomial"),
        n=LADDER,
    )
    critical = SIGNED_COUNT_LIMIT.isf(LEVEL)
    evidence.note(f"The limit's critical value is {critical:g}, against z = {Z:.3f}.")
