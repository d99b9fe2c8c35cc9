"""With several levels or columns, the GCM statistic has a chi-squared law."""

from functools import partial

import numpy as np
from scipy import stats
from scipy.special import chdtrc

from verify.checks import control, instance
from verify.methods.joint_gcm import chi_squared, pair_terms

from ..notation import LEVEL, addition
from . import EXTENSIONS
from .rates import away_from, beside_oracle

SEVERAL = addition(
    "extension-levels",
    EXTENSIONS,
    title="With several levels, the GCM statistic is chi-squared",
    label="Several levels",
    statement=r"""This is not in the paper. Let $X$ and $Y$ be vectors, such as the indicators of
    all levels but one, and let $t_i$ hold the $d$ products of a residual of $X$ with one of $Y$.
    Assume SP1 for every pair, and that $t_i$ has a covariance $V$ of full rank and a bounded moment
    of order $2 + \delta$. If $\sqrt n\, E t_i \to m$, then $(\sum t_i)' (\sum t_i t_i')^{-1}
    \sum t_i$ tends in law to $\chi^2_d$ with noncentrality $m' V^{-1} m$. So the size tends to the
    level, and the local power to that law's tail.""",
)
# Two contrasts of three equally likely levels, uncorrelated and of variance 1.
CONTRASTS = np.array([[-1, 0, 1], [1, -2, 1]]) / np.sqrt([[2 / 3], [2]])
DF, LADDER = 4, (100, 400, 1600)


def rejections(shift, rng, n, size, confounding=0.0):
    """The oracle's statistic is exactly chi-squared given X, with noncentrality |shift|²."""
    levels, noise = rng.integers(3, size=(size, 1, n)), rng.standard_normal((size, 2, n))
    contrasts = CONTRASTS[[[0], [1]], levels]
    y = noise + (shift.T / np.sqrt(n) + confounding) @ contrasts
    y[:, 1] += y[:, 0]
    r_x, r_y = (v - v.mean(axis=-1, keepdims=True) for v in (levels == [[0], [1]], y))
    statistic, df = chi_squared(*pair_terms(r_x, r_y, None))
    root = np.linalg.cholesky(contrasts @ contrasts.mT)
    exact = np.square(np.linalg.solve(root, contrasts @ noise.mT) + shift).sum(axis=(1, 2))
    return {"test": chdtrc(df, statistic) <= LEVEL, "oracle": chdtrc(DF, exact) <= LEVEL}


@instance(SEVERAL)
def test_size(evidence):
    """$X$ has three equally likely levels, and $Y$ two correlated normal columns. The means are
    fitted."""
    evidence.check(partial(rejections, np.zeros((2, 2))), beside_oracle("size", LEVEL), n=LADDER)


@instance(SEVERAL)
def test_local_power(evidence):
    """The same, but the means of $Y$ differ between the levels, for a noncentrality of 15."""
    shift = np.array([[3.0, 1.0], [1.0, -2.0]])
    power = float(stats.ncx2.sf(stats.chi2.isf(LEVEL, DF), DF, np.square(shift).sum()))
    evidence.check(partial(rejections, shift), beside_oracle("power", power), n=LADDER)


@control(SEVERAL, breaks="SP1")
def test_a_confounder_left_out(evidence):
    """A covariate that neither fit is given decides the level, and moves $Y$ a little."""
    trial = partial(rejections, np.zeros((2, 2)), confounding=0.05)
    evidence.check(trial, away_from("size", LEVEL), n=LADDER)
