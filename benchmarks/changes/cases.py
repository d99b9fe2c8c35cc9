"""The 24 changes. They were written and committed before any was run.

Four re-create bugs that a library has fixed, from the description in the thread that each cites.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import statsmodels.api as sm
from scipy import stats
from statsmodels.stats.nonparametric import rank_compare_2indep
from statsmodels.stats.proportion import proportion_confint
from statsmodels.stats.weightstats import DescrStatsW


class Study(NamedTuple):
    """A law, and the estimator as it was."""

    draw: Callable
    method: Callable
    truth: float
    n: int
    null: float = 0.0


class Change(NamedTuple):
    title: str
    study: Study
    method: Callable


def normal_sample(rng, n):
    return rng.normal(0.5, 1, n)


def two_groups(rng, n):
    return rng.normal(0.8, 2, n // 3), rng.normal(0, 1, n)


def shifted_groups(rng, n):
    return rng.normal(0.5, 1, n), rng.normal(0, 1, n)


def uneven_line(rng, n):
    x = rng.normal(size=n)
    return x, 0.4 * x + (0.5 + np.abs(x)) * rng.normal(size=n)


def correlated(rng, n):
    x = rng.normal(size=n)
    return x, 0.4 * x + np.sqrt(1 - 0.4**2) * rng.normal(size=n)


def rare_successes(rng, n):
    return rng.binomial(n, 0.08), n


def t_test(x):
    return stats.ttest_1samp(x, 0)


def described(x):
    found = DescrStatsW(x)
    (low, high), pvalue = found.tconfint_mean(), found.ttest_mean()[1]
    return {
        "estimate": found.mean,
        "se": found.std_mean,
        "low": low,
        "high": high,
        "pvalue": pvalue,
    }


def welch(data, **options):
    return stats.ttest_ind(*data, **{"equal_var": False} | options)


def robust_slope(data, errors="HC3", solver="pinv", scale=1.0):
    x, y = data
    fit = sm.OLS(y, np.c_[np.ones(len(x)), scale * x]).fit(solver, cov_type=errors)
    return {"estimate": scale * fit.params[1], "se": scale * fit.bse[1]}


def with_interval(data, reach):
    found = robust_slope(data)
    half = reach(found["se"])
    return found | {"low": found["estimate"] - half, "high": found["estimate"] + half}


def shrunken_slope(data):
    return {name: 0.8 * value for name, value in robust_slope(data).items()}


def bootstrap(x, rng, resamples=999, level=0.95, spare_draws=0):
    rng.random(spare_draws)
    means = x[rng.integers(len(x), size=(resamples, len(x)))].mean(axis=1)
    low, high = np.quantile(means, [(1 - level) / 2, (1 + level) / 2])
    return {"estimate": x.mean(), "se": means.std(ddof=1), "low": low, "high": high}


def exact_proportion(data):
    low, high = proportion_confint(*data, method="beta")
    return {"estimate": data[0] / data[1], "low": low, "high": high}


def beta_quantiles(data):
    count, n = data
    low, high = stats.beta.ppf([0.025, 0.975], [count, count + 1], [n - count + 1, n - count])
    return {"estimate": count / n, "low": low, "high": high}


def beta_quantiles_with_ends(data):
    found = beta_quantiles(data)
    return found | {"low": found["low"] if data[0] else 0.0}


def superiority(data, by_place=False):
    found = rank_compare_2indep(*data)
    low, high = found.conf_int(0.05) if by_place else found.conf_int(alpha=0.05)
    return {"estimate": found.prob1, "low": low, "high": high, "pvalue": found.pvalue}


def pearson(data):
    return stats.pearsonr(*data)


def fisher(data):
    r, reach = np.corrcoef(*data)[0, 1], stats.norm.isf(0.025) / np.sqrt(len(data[0]) - 3)
    low, high = np.tanh(np.arctanh(r) + np.array([-reach, reach]))
    return {"estimate": r, "low": low, "high": high, "pvalue": pearson(data).pvalue}


MEAN = Study(normal_sample, t_test, 0.5, 15)
WELCH = Study(two_groups, welch, 0.8, 45)
SLOPE = Study(uneven_line, robust_slope, 0.4, 60)
BOOTSTRAP = Study(normal_sample, bootstrap, 0.5, 40)
PROPORTION = Study(rare_successes, exact_proportion, 0.08, 30, null=0.3)
RANKS = Study(shifted_groups, superiority, float(stats.norm.cdf(0.5 / 2**0.5)), 30, null=0.5)
CORRELATION = Study(correlated, pearson, 0.4, 30)

HARMLESS = [
    Change("SciPy's t test gives way to statsmodels'", MEAN, described),
    Change("The sample is sorted first", MEAN, lambda x: t_test(np.sort(x))),
    Change("The sample is held in single precision", MEAN, lambda x: t_test(x.astype("f4"))),
    Change(
        "Welch's test gets data rounded to 0.001", WELCH, lambda d: welch([g.round(3) for g in d])
    ),
    Change("Least squares is solved by QR", SLOPE, partial(robust_slope, solver="qr")),
    Change("The regressor is rescaled inside the fit", SLOPE, partial(robust_slope, scale=1e3)),
    Change(
        "1.96 stands for the normal quantile",
        SLOPE,
        partial(with_interval, reach=lambda se: 1.96 * se),
    ),
    Change("The bootstrap draws once more from rng", BOOTSTRAP, partial(bootstrap, spare_draws=1)),
    Change("The bootstrap doubles its resamples", BOOTSTRAP, partial(bootstrap, resamples=1999)),
    Change("The exact interval comes from beta quantiles", PROPORTION, beta_quantiles_with_ends),
    Change(
        "The rank test gets each group reversed", RANKS, lambda d: superiority([g[::-1] for g in d])
    ),
    Change("Fisher's interval is written out", CORRELATION, fisher),
]
HARMFUL = [
    # https://github.com/statsmodels/statsmodels/issues/8425
    Change(
        "alpha is passed in the place of the null value", RANKS, partial(superiority, by_place=True)
    ),
    # https://github.com/statsmodels/statsmodels/issues/2742
    Change("The exact interval is NaN with no successes", PROPORTION, beta_quantiles),
    # https://github.com/better/convoys/pull/8
    Change(
        "A variance stands for a standard deviation",
        SLOPE,
        partial(with_interval, reach=lambda se: 1.96 * se**2),
    ),
    # https://github.com/AdaemmerP/lpirfs/issues/50
    Change(
        "The robust interval forgets its critical value",
        SLOPE,
        partial(with_interval, reach=lambda se: se),
    ),
    Change(
        "The normal quantile stands for Student's",
        MEAN,
        lambda x: {"estimate": x.mean(), "se": stats.sem(x)},
    ),
    Change("The last two rows are dropped", MEAN, lambda x: t_test(x[:-2])),
    Change("Values are clipped at 1.5", MEAN, lambda x: t_test(x.clip(-1.5, 1.5))),
    Change("Welch's test pools the variances", WELCH, partial(welch, equal_var=True)),
    Change("HC3 becomes HC0", SLOPE, partial(robust_slope, errors="HC0")),
    Change("The slope is shrunk by a fifth", SLOPE, shrunken_slope),
    Change("The bootstrap keeps 39 resamples", BOOTSTRAP, partial(bootstrap, resamples=39)),
    Change(
        "Pearson's p-value is doubled",
        CORRELATION,
        lambda d: (f := fisher(d)) | {"pvalue": min(2 * f["pvalue"], 1)},
    ),
]
