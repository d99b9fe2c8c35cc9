"""With the estimator, the GCM test and the dCRT keep their level, and agree."""

from dataclasses import replace

import pytest

from verify.checks import Probability, control, instance, tends_to
from verify.gate.oracle import paired_with_oracle
from verify.gate.trials import BothTests

from ..notation import LEVEL
from .measures import HYPOTHESES, dcrt_rejects, gcm_rejects, of_the_estimator

pytestmark = pytest.mark.verify_needs("estimator")

SIZE = of_the_estimator(
    "size",
    title="With this estimator, both tests keep their level",
    label="Size",
    statement=r"""On this null law, with both means fitted by this estimator, the one-sided GCM
    test and the dCRT each reject with a chance near $\alpha = 0.05$ at the largest $n$.""",
    remark="Corollary 3 promises this in the limit, for any estimator that meets its hypotheses.",
)
AGREEMENT = of_the_estimator(
    "agreement",
    title="With this estimator, the two tests agree",
    label="Agreement",
    statement="""On this null law, with both means fitted by this estimator, the chance that the
    GCM test and the dCRT decide differently is near 0 at the largest $n$.""",
    remark="Theorem 2 promises this in the limit, for any estimator that meets its hypotheses.",
)


def size(name, rejects, **band):
    return Probability(f"Size of the {name}", rejects, kind="size", replicates=288, **band)


@instance(SIZE)
def test_size(evidence):
    """The dCRT resamples X from its fitted law, in the limit of infinitely many resamples."""
    oracle = paired_with_oracle(evidence.settings.loaded_law, LEVEL, sides=1)
    evidence.check(
        BothTests(evidence.settings),
        size("GCM test", gcm_rejects, within=tends_to(LEVEL), paired_with=oracle),
        size("dCRT", dcrt_rejects, within=tends_to(LEVEL), paired_with=oracle),
        *HYPOTHESES,
    )


@control(SIZE, breaks="SP1, as neither fit uses $Z$")
def test_the_law_is_confounded(evidence):
    """In place of the estimator, both fits are the sample mean. If the size were right even so,
    the law would have too little confounding to tell a good estimator from a bad one."""
    mean_only = BothTests(
        replace(evidence.settings, estimator="intercept", folds=0), is_paired=False
    )
    evidence.check(mean_only, size("GCM test", gcm_rejects, outside=tends_to(LEVEL)))


@instance(AGREEMENT)
def test_agreement(evidence):
    """Both tests see the same sample and the same fits."""
    disagreement = Probability(
        "Disagreement of the dCRT and the GCM test",
        lambda found: dcrt_rejects(found) != gcm_rejects(found),
        kind="disagreement",
        within=tends_to(0, side="upper"),
        replicates=288,
    )
    evidence.check(BothTests(evidence.settings), disagreement, *HYPOTHESES)
