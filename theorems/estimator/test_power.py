"""With the estimator, both tests have the local power that the formula gives."""

from dataclasses import replace

import pytest

from verify.checks import Probability, instance, tends_to
from verify.gate.oracle import paired_with_oracle
from verify.gate.trials import BothTests

from ..notation import LEVEL, NORMAL, Z
from .measures import HYPOTHESES, dcrt_rejects, gcm_rejects, of_the_estimator

pytestmark = pytest.mark.verify_needs("estimator")

POWER = of_the_estimator(
    "power",
    title="With this estimator, both tests have the formula's local power",
    label="Power",
    statement=r"""Let $s^2 = \mathbb E[\mathrm{Var}(X \mid Z)\,\mathrm{Var}(Y \mid Z)]$ under this
    null law, and move $Y$ so that $\mathbb E[\mathrm{Cov}(X, Y \mid Z)] = 2s/\sqrt n$. With both
    means fitted by this estimator, the power of the one-sided GCM test, and of the dCRT,
    is near $1 - \Phi(z_{1-\alpha} - 2) = 0.639$ at the largest $n$.""",
    remark="Theorem 3 and Corollary 2 promise this in the limit, under their hypotheses.",
)

DRIFT = 2.0  # the limiting mean of the GCM statistic


FORMULA = tends_to(float(NORMAL.sf(Z - DRIFT)))
GLIMPSE = 104  # replicates below the largest n, where nothing is decided


@instance(POWER)
def test_local_power(evidence):
    r"""A multiple of $X - \mathbb E[X \mid Z]$ is added to a continuous $Y$, or, to first order,
    to the log-odds of a binary one or the log of a count's mean. That leaves
    $\mathbb E[Y \mid Z]$ as it was."""
    oracle = paired_with_oracle(evidence.settings.loaded_law, LEVEL, DRIFT, sides=1)
    options = {"kind": "power", "within": FORMULA, "paired_with": oracle, "replicates": GLIMPSE}
    evidence.check(
        BothTests(evidence.settings, DRIFT),
        Probability("Power of the GCM test", gcm_rejects, **options),
        Probability("Power of the dCRT", dcrt_rejects, **options),
        *(replace(each, replicates=GLIMPSE) for each in HYPOTHESES),
    )
