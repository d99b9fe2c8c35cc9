"""Corollary 2: the dCRT and the GCM test have the same power against local alternatives."""

import math
from functools import partial

from verify.checks import Mean, Probability, control, instance, tends_to

from ..laws.confounded import with_effect
from ..named_hypotheses import (
    HYPOTHESES,
    OF_THEOREM_2,
    named,
)
from ..notation import LEVEL, NORMAL, Z, rejects, result
from .laws import GAUSSIAN, hidden_dependence
from .measures import LARGEST, MEDIUM, SAME_SCORES, disagreement, score_gap
from .trials import BOTH, fitted, trial

SAME_POWER = result(
    "corollary-2",
    ref="cor:asymptotic-equivalence-alternative",
    title="The same power against local alternatives",
    statement=r"""Take null laws that meet the hypotheses of Theorem 2, and alternatives contiguous
    to them: any events whose probabilities tend to 0 under the nulls do so under the alternatives.
    Then under the alternatives the chance that the dCRT and the GCM test disagree tends to 0, and
    so does the difference between their powers.""",
    hypotheses=OF_THEOREM_2
    | named("Endless resamples")
    | {"Contiguity": "The alternatives are contiguous to the null laws."},
    remark=r"Contiguity is meant of the laws of the whole sample of $n$ rows, not of one row.",
    uses=["theorem-2"],
)

SHIFT = 1.5


def difference(run):
    return 1.0 * rejects(run.outcomes["dCRT"]) - rejects(run.outcomes["GCM test"])


power_difference = partial(
    Mean, "Power of the dCRT less that of the GCM test", difference, between=(-1, 1), kind="power"
)


def power(test, **bands):
    name = f"Power of the {test}"
    return Probability(name, lambda run: rejects(run.outcomes[test]), kind="power", **bands)


@instance(SAME_POWER)
def test_a_local_linear_effect(evidence):
    r"""$X = 2Z + e$ and $Y = 2Z + 1.5e/\sqrt n + f$, where $Z, e, f$ are independent standard
    normals, fitted by least squares. The likelihood ratio to the law without the term in $e$ is
    asymptotically log-normal with mean 1, which gives contiguity."""

    def law(rng, n, size):
        return with_effect(GAUSSIAN(rng, n, size), SHIFT / math.sqrt(n))

    runs = trial(law, fitted, BOTH)
    evidence.check(runs, score_gap(within=SAME_SCORES), *HYPOTHESES, n=LARGEST)
    limit = tends_to(NORMAL.sf(Z - SHIFT), because="Both statistics tend to $N(1.5, 1)$.")
    powers = [power(test, within=limit) for test in BOTH]
    evidence.check(runs, power_difference(within=tends_to(0)), *powers, n=MEDIUM)


@control(SAME_POWER, breaks="Contiguity")
def test_dependence_with_no_mean_covariance(evidence):
    r"""$Z = \pm 1$, $X = e$ and $Y = 0.8Ze + 0.6f$. The product $XY$ has mean 0 and variance 2.28,
    which the GCM test estimates and the dCRT takes for 1. An ordinary fixed alternative would be
    no control, since both tests would always reject."""
    known = tends_to(
        NORMAL.sf(Z / math.sqrt(2.28)) - LEVEL,
        because="In the limit the dCRT rejects whenever the GCM test does, and their powers are "
        "0.138 and 0.05.",
    )
    evidence.check(
        trial(hidden_dependence, fitted, BOTH),
        score_gap(outside=SAME_SCORES),
        disagreement(outside=tends_to(0)),
        power_difference(outside=tends_to(0), within=known),
        n=MEDIUM,
    )
