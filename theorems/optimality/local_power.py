"""What the checks of local power share: three laws, the fits, and the bands."""

import math

from numpy.polynomial.polynomial import polyvander

from verify.checks import Probability, tends_to
from verify.laws import Draw
from verify.methods.fit import fit_regressions

from ..laws.partially_linear import GAUSSIAN, LOGISTIC, POISSON, Cubic, PartiallyLinear
from ..named_hypotheses import (
    SP1,
    SP2,
)
from ..notation import LEVEL, NORMAL, rejects

LADDER = (16, 64, 256)

GAUSSIAN_LAW = PartiallyLinear(GAUSSIAN, Cubic(0, 0.5), scale_x=Cubic(0.35, 0.2), g_0=Cubic(1, 2))
LOGISTIC_LAW = PartiallyLinear(LOGISTIC, Cubic(0, 0.25), scale_x=Cubic(0.8, 0.4), g_0=Cubic(0, 1))
POISSON_LAW = PartiallyLinear(POISSON, Cubic(0, 0.1), scale_x=Cubic(0.25, 0.1), g_0=Cubic(1, 0.5))
H_G = Cubic(0.2, -1)

AT_LEVEL = tends_to(LEVEL)


def normal_power(drift, level=LEVEL):
    """The power of a one-sided test whose statistic is N(drift, 1)."""
    return float(NORMAL.sf(NORMAL.isf(level) - drift))


def power_at(drift, side="both", level=LEVEL):
    return tends_to(normal_power(drift, level), side=side)


def best_drift(law, h):
    return h.beta * math.sqrt(law.information)


def size(name, of=rejects, **bands):
    return Probability(name, of, kind="size", replicates=1632, **bands)


def power(name, of=rejects, **bands):
    return Probability(name, of, kind="power", replicates=1632, **bands)


def fitted(sample, model="glm", family="gaussian", degree=1):
    """Both regressions, in sample, on the powers of Z up to `degree`."""
    x, y, z = sample
    basis = z[..., None] if degree == 1 else polyvander(z, degree)[..., 1:]
    return fit_regressions(x, y, basis, x_model=model, y_model=model, y_family=family)


def check_fits(evidence, law, null, degree=1):
    """SP1 and SP2, along the null path."""

    def trial(rng, n, replicates):
        sample = x, y, z = law.draw(rng, n, replicates, null)
        variances = law.scale_x(z) ** 2, law.response.variance(law.natural(x, z, null))
        draw = Draw(x, y, z[..., None], law.mean_x(z), law.mean_y(sample, null), *variances)
        return draw, fitted(sample, family=law.response.family, degree=degree)

    evidence.check(trial, *SP1, *SP2, n=(300, 1200, 4800), up_to=76_800)


def rejection_by(test):
    """Reads one test's decision from a trial that returns several by name."""
    return lambda outcomes: rejects(outcomes[test])


def in_sample_error(fitted_mean, true_mean):
    return ((fitted_mean - true_mean) ** 2).mean(axis=-1) ** 0.5
