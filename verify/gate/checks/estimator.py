"""The checks of an estimator: its errors, and the size, agreement and power of the tests."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from operator import attrgetter
from statistics import NormalDist
from typing import Any

from verify.arrays import Bools
from verify.checks import Claim, Probability, Quantile, at_most, control, instance, tends_to
from verify.gate import diagnosis
from verify.gate.checks import LEVEL, NORMAL
from verify.gate.checks.units import check_units, in_ordinary_units
from verify.gate.experiment import Experiment
from verify.gate.oracle import paired_with_oracle
from verify.gate.trials import BothTests, Findings, TwoSamples


def of_the_estimator(name: str, **description: Any) -> Claim:
    """These claims are about an estimator on one law. None is a result of the paper."""
    return Claim(id=f"estimator-{name}", topic="The estimator", **description)


def gcm_rejects(found: Findings) -> Bools:
    return found.gcm_pvalue <= LEVEL


def dcrt_rejects(found: Findings) -> Bools:
    return found.dcrt_pvalue <= LEVEL


def _median(name: str, field: str, target: float | None) -> Quantile:
    return Quantile(name, attrgetter(field), hypothesis=True, target=target, replicates=288)


ERROR_X = _median(diagnosis.ERROR_X, "error_x", 0)
ERROR_Y = _median(diagnosis.ERROR_Y, "error_y", 0)
PRODUCT = _median(diagnosis.PRODUCT, "error_product", 0)
# These two only explain a failure. Without a target, no comparison calls them better or worse.
NOISE_KEPT = _median(diagnosis.NOISE_KEPT, "noise_kept", None)
VARIANCE_RATIO = _median(diagnosis.VARIANCE_RATIO, "variance_ratio", None)
HYPOTHESES = PRODUCT, NOISE_KEPT, VARIANCE_RATIO


ERROR = of_the_estimator(
    "error",
    title="This estimator's errors shrink fast enough",
    label="Error of the fits",
    statement=r"""Let $E_x$ and $E_y$ be the root mean square errors, at the sample's own rows, of
    this estimator's fits of $\mathbb E[X \mid Z]$ and $\mathbb E[Y \mid Z]$. On this law
    $\sqrt n\,E_x E_y$ falls as $n$ grows.""",
    remark=r"Hypothesis SP1, on which the size of both tests rests, needs it to fall to 0.",
    limit=False,
)

NEGLIGIBLE = 0.01  # a shift of the statistic this small moves the size by 0.001


def grew(samples: Sequence[Findings]) -> Bools:
    smaller, larger = (found.error_product for found in samples)
    return (larger > smaller) & (larger > NEGLIGIBLE)


@instance(ERROR)
def test_estimation_error(experiment: Experiment) -> None:
    r"""The errors are measured under the null. Then each replicate draws two independent samples,
    of $n/4$ and $n$ rows, and asks which has the larger $\sqrt n\,E_x E_y$. That needs no constant,
    so it suits parametric and nonparametric rates alike."""
    settings = experiment.settings
    experiment.check(BothTests(settings), PRODUCT, ERROR_X, ERROR_Y, NOISE_KEPT)
    falling = at_most(
        1 / 2,
        resolution=0,
        because="Of two independent values, the stochastically smaller one is the larger at most "
        "half of the time.",
    )
    growth = Probability("√n·E_x·E_y is larger than at n/4", grew, within=falling)
    experiment.check(TwoSamples(settings), growth, n=settings.ns[1:])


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


def size(name: str, rejects: Callable[[Findings], Bools], **band: Any) -> Probability:
    return Probability(f"Size of the {name}", rejects, kind="size", replicates=288, **band)


@instance(SIZE)
def test_size(experiment: Experiment) -> None:
    """The dCRT resamples X from its fitted law, in the limit of infinitely many resamples."""
    oracle = paired_with_oracle(experiment.settings.loaded_law, LEVEL, sides=1)
    experiment.check(
        BothTests(experiment.settings),
        size("GCM test", gcm_rejects, within=tends_to(LEVEL), paired_with=oracle),
        size("dCRT", dcrt_rejects, within=tends_to(LEVEL), paired_with=oracle),
        *HYPOTHESES,
    )


@control(SIZE, breaks="SP1, as neither fit uses $Z$")
def test_the_law_is_confounded(experiment: Experiment) -> None:
    """In place of the estimator, both fits are the sample mean. If the size were right even so,
    the law would have too little confounding to tell a good estimator from a bad one."""
    mean_only = BothTests(
        replace(experiment.settings, estimator="intercept", folds=0), is_paired=False
    )
    experiment.check(mean_only, size("GCM test", gcm_rejects, outside=tends_to(LEVEL)))


@instance(AGREEMENT)
def test_agreement(experiment: Experiment) -> None:
    """Both tests see the same sample and the same fits."""
    disagreement = Probability(
        "Disagreement of the dCRT and the GCM test",
        lambda found: dcrt_rejects(found) != gcm_rejects(found),
        kind="disagreement",
        within=tends_to(0, side="upper"),
        replicates=288,
    )
    experiment.check(BothTests(experiment.settings), disagreement, *HYPOTHESES)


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


FORMULA = tends_to(float(NORMAL.sf(NormalDist().inv_cdf(1 - LEVEL) - DRIFT)))
GLIMPSE = 104  # replicates below the largest n, where nothing is decided


@instance(POWER)
def test_local_power(experiment: Experiment) -> None:
    r"""A multiple of $X - \mathbb E[X \mid Z]$ is added to a continuous $Y$, or, to first order,
    to the log-odds of a binary one or the log of a count's mean. That leaves
    $\mathbb E[Y \mid Z]$ as it was."""
    oracle = paired_with_oracle(experiment.settings.loaded_law, LEVEL, DRIFT, sides=1)
    options: dict[str, Any] = {
        "kind": "power",
        "within": FORMULA,
        "paired_with": oracle,
        "replicates": GLIMPSE,
    }
    experiment.check(
        BothTests(experiment.settings, DRIFT),
        Probability("Power of the GCM test", gcm_rejects, **options),
        Probability("Power of the dCRT", dcrt_rejects, **options),
        *(replace(each, replicates=GLIMPSE) for each in HYPOTHESES),
    )


@instance(in_ordinary_units("estimator", "the GCM test with this estimator"))
def test_ordinary_units(experiment: Experiment) -> None:
    """Each sample is fitted in both units. Where it does worse, each change is also tried alone."""
    check_units(experiment)
