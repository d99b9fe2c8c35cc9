"""With the estimator, the GCM test and the dCRT keep their level, and agree."""

import pytest

from verify.checks import Probability, approaching, control, instance
from verify.gate.laws import LADDER

from ..notation import LEVEL, rejects
from .measures import NOISE_KEPT, PRODUCT, VARIANCE_RATIO, of_the_estimator

pytestmark = pytest.mark.verify_needs("estimator")

SIZE = of_the_estimator(
    "size",
    title="With this estimator, both tests keep their level",
    statement=r"""On this null law, with both means fitted in sample by this estimator, the
    one-sided GCM test and the dCRT each reject with a chance that tends to $\alpha = 0.05$.""",
    remark="Corollary 3 promises this for any estimator that meets its hypotheses.",
)
AGREEMENT = of_the_estimator(
    "agreement",
    title="With this estimator, the two tests agree",
    statement="""On this null law, with both means fitted in sample by this estimator, the chance
    that the GCM test and the dCRT decide differently tends to 0.""",
    remark="Theorem 2 promises this for any estimator that meets its hypotheses.",
)

_ALLOWANCE = (
    "The allowance is the same for every estimator and law. It was set beforehand, and confirmed "
    "by pilot runs of the built-in estimators on a separate seed."
)
AT_LEVEL = approaching(
    LEVEL,
    resolution=0.015,
    allowance=0.6,
    rate=1 / 2,
    because=r"Errors of order $n^{-1/2}$ in both fits shift the statistic by that order. "
    + _ALLOWANCE,
)
RARELY = approaching(
    0,
    resolution=0.02,
    allowance=0.8,
    rate=1 / 2,
    side="upper",
    because=r"The two tests' variances differ by order $n^{-1/2}$. " + _ALLOWANCE,
)


def size_of_gcm(**bands):
    return Probability("Size of the GCM test", lambda run: rejects(run.gcm), kind="size", **bands)


@instance(SIZE)
def test_size(experiment):
    """The dCRT resamples X from its fitted law, in the limit of infinitely many resamples."""
    of_dcrt = Probability(
        "Size of the dCRT", lambda run: rejects(run.dcrt), kind="size", within=AT_LEVEL
    )
    hypotheses = PRODUCT, NOISE_KEPT, VARIANCE_RATIO
    experiment.check(experiment.null, size_of_gcm(within=AT_LEVEL), of_dcrt, *hypotheses)


@control(SIZE, breaks="SP1, as neither fit uses $Z$")
def test_the_law_is_confounded(mean_only):
    """In place of the estimator, both fits are the sample mean. If the size were right even so,
    the law would have too little confounding to tell a good estimator from a bad one."""
    mean_only.check(mean_only.null, size_of_gcm(outside=AT_LEVEL), n=LADDER[-1:])


@instance(AGREEMENT)
def test_agreement(experiment):
    """Both tests see the same sample and the same fits."""
    disagreement = Probability(
        "Disagreement of the dCRT and the GCM test",
        lambda run: rejects(run.dcrt) != rejects(run.gcm),
        kind="disagreement",
        within=RARELY,
    )
    experiment.check(experiment.null, disagreement, PRODUCT, NOISE_KEPT, VARIANCE_RATIO)
