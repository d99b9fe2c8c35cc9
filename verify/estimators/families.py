"""The response families, each with its canonical link."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit, xlogy

from verify.arrays import Floats
from verify.estimators.kernels.likelihood import BINOMIAL, GAUSSIAN, POISSON


@dataclass(frozen=True)
class Family:
    """Every function works element by element; `deviance` takes the response, then the mean."""

    name: str
    code: int  # how the kernels know it
    support: tuple[float, float]
    link: Callable[[Floats], Floats]
    inverse_link: Callable[[Floats], Floats]
    variance: Callable[[Floats], Floats]
    deviance: Callable[[Floats, Floats], Floats]


def _divergence(y: Floats, mean: Floats) -> Floats:
    return xlogy(y, y) - xlogy(y, mean)


FAMILIES = {
    "gaussian": Family(
        name="gaussian",
        code=GAUSSIAN,
        support=(-np.inf, np.inf),
        link=np.asarray,
        inverse_link=np.asarray,
        variance=np.ones_like,
        deviance=lambda y, mean: (y - mean) ** 2,
    ),
    "binomial": Family(
        name="binomial",
        code=BINOMIAL,
        support=(0.0, 1.0),
        link=logit,
        inverse_link=expit,
        variance=lambda mean: mean * (1 - mean),
        deviance=lambda y, mean: 2 * (_divergence(y, mean) + _divergence(1 - y, 1 - mean)),
    ),
    "poisson": Family(
        name="poisson",
        code=POISSON,
        support=(0.0, np.inf),
        link=np.log,
        inverse_link=lambda eta: np.exp(np.minimum(eta, 700.0)),
        variance=np.asarray,
        deviance=lambda y, mean: 2 * (_divergence(y, mean) - y + mean),
    ),
}


def family_named(name: str) -> Family:
    if not isinstance(name, str) or name not in FAMILIES:
        raise ValueError(f"family must be one of {', '.join(map(repr, FAMILIES))}; got {name!r}")
    return FAMILIES[name]
