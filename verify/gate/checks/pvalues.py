"""A whole test keeps its level, has uniform p-values, and has the optimal local power."""

from dataclasses import replace
from typing import Any

from scipy.stats import uniform

from verify.checks import Claim, Distance, Probability, control, instance, tends_to
from verify.gate.checks import LEVEL, NORMAL
from verify.gate.checks.units import check_units, in_ordinary_units
from verify.gate.experiment import Experiment
from verify.gate.oracle import paired_with_oracle
from verify.gate.trials import PValues

SIZE = Claim(
    id="test-size",
    topic="The test",
    title="This test keeps its level",
    label="Size",
    statement=r"""On this null law, the chance that this test's p-value is at most
    $\alpha = 0.05$ is, at the largest $n$, near $\alpha$ or less.""",
)
UNIFORMITY = Claim(
    id="test-uniformity",
    topic="The test",
    title="This test's p-values are uniform",
    label="Uniformity",
    statement="On this null law, this test's p-value is nearly uniform at the largest $n$.",
    remark="A test that is valid but conservative keeps its level and fails this.",
)
POWER = Claim(
    id="test-power",
    topic="The test",
    title="This test has the optimal local power",
    label="Power",
    statement=r"""Let $s^2 = \mathbb E[\mathrm{Var}(X \mid Z)\,\mathrm{Var}(Y \mid Z)]$ under this
    null law, and move $Y$ so that $\mathbb E[\mathrm{Cov}(X, Y \mid Z)] = ds/\sqrt n$. At each
    drift $d$ of 1, 2, 3 and $-2$, the power of this test at the largest $n$ is near
    $\Phi(d - z_{1-\alpha/2}) + \Phi(-d - z_{1-\alpha/2})$ or more.""",
    remark="""This is the two-sided form of the curve that Theorem 3 shows to be the best for tests
    that are valid on a whole class of laws. A test that assumes more can exceed it. Power means
    little unless the test keeps its level.""",
)


def rejection(name: str, kind: Any, replicates: int = 408, **options: Any) -> Probability:
    return Probability(
        name, lambda found: found.pvalue <= LEVEL, kind=kind, replicates=replicates, **options
    )


@instance(SIZE)
def test_size(experiment: Experiment) -> None:
    """The test gives a two-sided p-value."""
    oracle = paired_with_oracle(experiment.settings.loaded_law, LEVEL, sides=2)
    size = rejection("Size", "size", within=tends_to(LEVEL, side="upper"), paired_with=oracle)
    experiment.check(PValues(experiment.settings), size)


@control(SIZE, breaks="the conditioning, as $Z$ is ignored")
def test_the_law_is_confounded(experiment: Experiment) -> None:
    """In place of the test, Pearson's correlation test of X and Y. If its size were right, the law
    would have too little confounding to tell a good test from a bad one."""
    marginal = PValues(replace(experiment.settings, test="verify.gate.trials:ignoring_z"))
    experiment.check(marginal, rejection("Size", "size", outside=tends_to(LEVEL, side="upper")))


@instance(UNIFORMITY)
def test_uniformity(experiment: Experiment) -> None:
    """The Kolmogorov distance covers every level at once."""
    is_exact = experiment.settings.loaded_law.has_normal_noise
    distance = Distance(
        "Distance of the p-values from the uniform law",
        lambda found: found.pvalue,
        to=uniform(),
        paired_with=(lambda found: 2 * NORMAL.sf(abs(found.oracle))) if is_exact else None,
        within=tends_to(0, side="upper"),
        replicates=408,
    )
    experiment.check(PValues(experiment.settings), distance)


@instance(POWER)
def test_local_power(experiment: Experiment) -> None:
    r"""A multiple of $X - \mathbb E[X \mid Z]$ is added to a continuous $Y$, or, to first order,
    to the log-odds of a binary one or the log of a count's mean. That leaves
    $\mathbb E[Y \mid Z]$ as it was."""
    critical = NORMAL.isf(LEVEL / 2)
    for drift in (1, 2, 3, -2):  # the last exposes a p-value that is one-sided
        best = float(NORMAL.cdf(drift - critical) + NORMAL.cdf(-drift - critical))
        oracle = paired_with_oracle(experiment.settings.loaded_law, LEVEL, drift, sides=2)
        band = tends_to(best, side="lower")
        power = rejection("Power", "power", 144, within=band, paired_with=oracle)
        experiment.check(PValues(experiment.settings, drift), power, drift=drift)


@instance(in_ordinary_units("test", "this test"))
def test_ordinary_units(experiment: Experiment) -> None:
    """Each sample is tested in both units. Where it does worse, each change is also tried alone."""
    check_units(experiment)
