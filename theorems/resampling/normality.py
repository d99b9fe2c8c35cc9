"""What the results on the resampled statistic's normal limit share."""

from operator import itemgetter
from typing import NamedTuple

import numpy as np

from verify.arrays import Floats
from verify.checks import (
    ConditionalDistance,
    ConditionalValue,
    Mean,
    Probability,
    exactly,
    tends_to,
)
from verify.methods.dcrt import resampled_statistics
from verify.methods.fit import Fit, fit_regressions
from verify.methods.moments import standardize
from verify.methods.mx2 import dcrt_variance

from ..laws.inversion import InvertedSum
from ..laws.rare_events import SIGNED_COUNT_LIMIT, RareEvents
from ..laws.skewed_pair import fourth_moment_of_x
from ..laws.two_groups import distance_and_critical_value, enumerated_law
from ..named_hypotheses import FEW, breaking, ndg1, vanishes
from ..notation import LEVEL, NORMAL

LADDER = (100, 400, 1600)
RESAMPLING_LADDER = (9, 36, 144)  # each data set is resampled thousands of times

SETTING = r"""Fit a law for $X$ given $Z$, with means $\hat\mu_{x,i}$ and variances $\hat v_i$, and
a mean for $Y$, with residuals $r_i$; both may be fitted in sample. Draw each $\tilde X_i$
independently from its fitted law, and put
$\tilde T = n^{-1/2} \sum_i (\tilde X_i - \hat\mu_{x,i}) r_i$. Its variance given the
data is $S^2 = n^{-1} \sum_i \hat v_i r_i^2$. """
CONDITIONS = r"""(NDG1) for some $\epsilon > 0$, $S^2 \ge \epsilon$ with probability tending to 1;
(NDG2) each $\hat v_i$, $r_i^2$ and $(Y_i - \mathrm E[Y_i \mid Z_i])^2$ is positive and finite; and
(Lyap-1) for some $\delta > 0$, the Lyapunov sum
$n^{-1-\delta/2} \sum_i |r_i|^{2+\delta} \, \mathrm E|\tilde X_i - \hat\mu_{x,i}|^{2+\delta}$, with
the expectation under the fitted law, tends to 0 in probability. """

DISTANCE = "Kolmogorov distance to N(0,1), given the data"
EXACT_DISTANCE = "Kolmogorov distance of the exact resampling law"
TO_ZERO = tends_to(0)
# Under `rare_events` the level 0.05 is near the edge of an atom, so the quantile settles late.
STALLED_CRITICAL_VALUE = {"level": 0.1, "outside": TO_ZERO}


class ExactLaw(NamedTuple):
    fit: Fit
    law: InvertedSum  # of T/S given the data
    fourth_moment: Floats  # of each resampled X


def fitted(law, model="glm"):
    """Both regressions, in sample."""

    def draw_fit(rng, n, size):
        pair = law(rng, n, size)
        models = {"x_model": model, "y_model": model, "x_family": pair.x_family}
        return fit_regressions(pair.x, pair.y, pair.z, **models)

    return draw_fit


def rare_events(y_power):
    """X is Bernoulli(1/n), Y is ±n^y_power, and both means are known."""

    def draw_fit(rng, n, size):
        x, y = RareEvents(y_power)(rng, n, size)
        return fit_regressions(x, y, None, x_model=1 / n, y_model=0, x_family="binomial")

    return draw_fit


def exact_law(fit, shape):
    moments = fit.expand(fit.mean_x), fit.expand(fit.variance_x)
    weights = standardize(fit.r_y, fit.shape[-1] * dcrt_variance(fit)[:, None])
    law = InvertedSum.of(shape, weights, *moments)
    return ExactLaw(fit, law, fourth_moment_of_x(shape, moments[1]))


def given_the_data(name, of, **bands):
    return ConditionalValue(name, of, replicates=FEW, **(bands or {"within": TO_ZERO}))


def critical_gap(level, critical_value=lambda d, level: d.law.critical_value(level), **bands):
    name, z = f"|critical value − z| at level {level:g}", NORMAL.isf(level)
    return given_the_data(name, lambda drawn: critical_value(drawn, level) - z, **bands)


def exact_conclusions(levels=(LEVEL, 0.01)):
    """The distance and the critical values of an `ExactLaw`."""
    distance = given_the_data(EXACT_DISTANCE, lambda drawn: drawn.law.distance_to_normal())
    return distance, *map(critical_gap, levels)


def conditions(shape=None, breaks=""):
    """NDG1, NDG2 and Lyap-1, for an `ExactLaw`, or for a tuple that starts with a fit that is
    resampled in this shape."""

    def lyapunov_sum(drawn):
        fit = drawn[0]
        moments = fourth_moment_of_x(shape, fit.variance_x) if shape else drawn.fourth_moment
        return np.mean(np.square(fit.r_y**2) * moments, axis=-1) / fit.shape[-1]

    def is_degenerate(drawn):
        return (drawn[0].variance_x * drawn[0].r_y ** 2 <= 0).any(axis=-1)

    met = (
        ndg1(itemgetter(0)),
        vanishes("NDG2", "Whether some term is degenerate", is_degenerate),
        vanishes("Lyap-1", "Lyapunov sum, δ = 2", lyapunov_sum),
    )
    return breaking(breaks, met)


def check_conditions(evidence, draw_fit, shape, breaks="", ladder=LADDER):
    evidence.check(lambda *at: (draw_fit(*at),), *conditions(shape, breaks), n=ladder)


def check_exact_law(evidence, draw_fit, shape, *hypotheses, ladder=LADDER):
    def trial(rng, n, size):
        return exact_law(draw_fit(rng, n, size), shape)

    evidence.check(trial, *exact_conclusions(), *hypotheses, n=ladder)


def resamples(draw_fit, normalize=False):
    """The trial that gives the dCRT's own draws of its standardised statistic."""

    def trial(rng, n, size, inner):
        fit = draw_fit(rng, n, size)
        statistics = resampled_statistics(fit, inner, rng, normalize=normalize)
        return statistics if normalize else standardize(statistics, dcrt_variance(fit)[:, None])

    return trial


def check_resamples(evidence, draw_fit, normalize=False, **bands):
    distance = ConditionalDistance(DISTANCE, to=NORMAL, **(bands or {"within": TO_ZERO}))
    evidence.check(resamples(draw_fit, normalize), distance, n=RESAMPLING_LADDER)


def check_against_exact_law(evidence, draw_fit, shape, resample=None, ladder=(100, 400, 1600)):
    """The dCRT's own draws given one data set at each n, against that data set's exact law."""

    def data_set(n):
        fit = evidence.sample(draw_fit, n=n, size=1)
        levels = (1 - LEVEL, LEVEL)
        if shape == "gaussian":
            return fit, NORMAL.isf(levels)
        return fit, [exact_law(fit, shape).law.critical_value(level) for level in levels]

    data_sets = {n: data_set(n) for n in ladder}

    def trial(rng, n, size):
        fit, (low, high) = data_sets[n]
        [statistics] = resampled_statistics(fit, size, rng, resample=resample)
        scaled = statistics / np.sqrt(np.mean(fit.variance_x * fit.r_y**2))
        return {"square": scaled**2, "lower": scaled < low, "upper": scaled > high}

    one = exactly(1, resolution=0.03, because="$S^2$ is the variance of the resampled statistic.")
    tail = exactly(LEVEL, resolution=0.005, because="The critical value is the exact law's.")
    evidence.check(
        trial,
        Mean("Mean square of the dCRT's draws, over S²", itemgetter("square"), within=one),
        *(
            Probability(
                f"Share of the draws in the exact {side} tail", itemgetter(side), within=tail
            )
            for side in ("lower", "upper")
        ),
        n=ladder,
        block=4096,
        climb=False,
    )


def check_enumerated_law(evidence, draw_fit, *hypotheses, normalize=False, level=LEVEL, **bands):
    """For a Bernoulli X with one mean, and two values of Y's residual."""

    def trial(rng, n, size):
        fit = draw_fit(rng, n, size)
        rows = zip(fit.r_y, fit.expand(fit.mean_x)[:, 0], strict=True)
        laws = (enumerated_law(residuals, chance, normalize) for residuals, chance in rows)
        return fit, *np.transpose([distance_and_critical_value(*law, level) for law in laws])

    distance = given_the_data(EXACT_DISTANCE, lambda drawn: drawn[1], **bands)
    critical = critical_gap(level, lambda drawn, _: drawn[2], **bands)
    evidence.check(trial, distance, critical, *hypotheses, n=(64, 256, 1024))


def check_skellam_limit(evidence, y_power):
    """Under `rare_events`, T/S tends to the difference of two Poisson(1/2) variables."""
    jump = tends_to(SIGNED_COUNT_LIMIT.pmf(0) / 2, because="Half the limit's atom at 0.")
    check_resamples(evidence, rare_events(y_power), outside=TO_ZERO, within=jump)
    hypotheses = conditions("binomial", "Lyap-1" if y_power else "NDG1")
    check_enumerated_law(evidence, rare_events(y_power), *hypotheses, **STALLED_CRITICAL_VALUE)
    critical, z = SIGNED_COUNT_LIMIT.isf(0.1), NORMAL.isf(0.1)
    evidence.note(f"At level 0.1 the limit's critical value is {critical:g}, against z = {z:.3f}.")
