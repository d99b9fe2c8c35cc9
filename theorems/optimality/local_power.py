"""What the checks of local power share: three laws, the fits, and the bands."""

from verify.checks import Probability, approaching
from verify.methods.fit import fit_regressions

from ..laws.partially_linear import GAUSSIAN, LOGISTIC, POISSON, Line, PartiallyLinear
from ..notation import LEVEL, NORMAL, Z, rejects

LADDER = (40, 160, 640)

GAUSSIAN_LAW = PartiallyLinear(GAUSSIAN, Line(0, 1), scale_x=Line(0.7, 0.4), g_0=Line(1, 2))
LOGISTIC_LAW = PartiallyLinear(LOGISTIC, Line(0, 1), scale_x=Line(3, 1.5), g_0=Line(0, 1))
POISSON_LAW = PartiallyLinear(POISSON, Line(0, 0.5), scale_x=Line(1, 0.4), g_0=Line(0.5, 0.7))
H_G = Line(0.5, -1)

_BECAUSE = (
    r"Skewness, and the drift of the law itself, each leave a term of order $n^{-1/2}$. The "
    "allowance comes from a pilot run on a separate seed."
)
AT_LEVEL = approaching(LEVEL, resolution=0.005, allowance=0.25, rate=0.5, because=_BECAUSE)


def normal_power(drift):
    """The power of a one-sided test whose statistic is N(drift, 1)."""
    return float(NORMAL.sf(Z - drift))


def power_at(drift, side="both"):
    return approaching(
        normal_power(drift), resolution=0.01, allowance=0.5, rate=0.5, because=_BECAUSE, side=side
    )


def size(name, of=rejects, **bands):
    return Probability(name, of, kind="size", **bands)


def power(name, of=rejects, **bands):
    return Probability(name, of, kind="power", **bands)


def fitted(sample, model="glm", family="gaussian"):
    """Both regressions, in sample."""
    x, y, z = sample
    return fit_regressions(x, y, z[..., None], x_model=model, y_model=model, y_family=family)


def rejection_by(test):
    """Reads one test's decision from a trial that returns several by name."""
    return lambda outcomes: rejects(outcomes[test])


def in_sample_error(fitted_mean, true_mean):
    return ((fitted_mean - true_mean) ** 2).mean(axis=-1) ** 0.5
