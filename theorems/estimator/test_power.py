"""With the estimator, both tests have the local power that the formula gives."""

import pytest

from verify.checks import Probability, approaching, instance
from verify.gate.alternative import DRIFT

from ..notation import NORMAL, Z, rejects
from .measures import NOISE_KEPT, PRODUCT, VARIANCE_RATIO, of_the_estimator

pytestmark = pytest.mark.verify_needs("estimator")

POWER = of_the_estimator(
    "power",
    title="With this estimator, both tests have the formula's local power",
    statement=r"""Let $s^2 = \mathbb E[\mathrm{Var}(X \mid Z)\,\mathrm{Var}(Y \mid Z)]$ under this
    null law, and move $Y$ so that $\mathbb E[\mathrm{Cov}(X, Y \mid Z)] = 2s/\sqrt n$. With both
    means fitted in sample by this estimator, the power of the one-sided GCM test, and of the dCRT,
    tends to $1 - \Phi(z_{1-\alpha} - 2) = 0.639$.""",
    remark="Theorem 3 and Corollary 2 promise this for any estimator that meets their hypotheses.",
)

BY_THE_FORMULA = approaching(
    float(NORMAL.sf(Z - DRIFT)),
    resolution=0.025,
    allowance=1.4,
    rate=1 / 2,
    because=r"Errors of order $n^{-1/2}$ in both fits shift the statistic by that order. The "
    "allowance is the same for every estimator and law. It was set beforehand, and confirmed by "
    "pilot runs of the built-in estimators on a separate seed.",
)


def power(name, of):
    return Probability(f"Power of the {name}", of, kind="power", within=BY_THE_FORMULA)


@instance(POWER)
def test_local_power(experiment):
    r"""A multiple of $X - \mathbb E[X \mid Z]$ is added to a continuous $Y$, or, to first order,
    to the log-odds of a binary one. That leaves $\mathbb E[Y \mid Z]$ as it was."""
    experiment.check(
        experiment.alternative,
        power("GCM test", lambda run: rejects(run.gcm)),
        power("dCRT", lambda run: rejects(run.dcrt)),
        PRODUCT,
        NOISE_KEPT,
        VARIANCE_RATIO,
    )
