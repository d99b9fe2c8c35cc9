"""Two of the paper's findings at one n, made exact over regions of laws."""

import math
from functools import partial

import pytest

from verify.checks import Observations, Probability, at_most, control, instance
from verify.methods.dcrt import dcrt_test
from verify.methods.fit import Fit

from ..laws.binary_tables import every_pvalue
from ..notation import LEVEL, addition, rejects
from . import REGIONS

NEAR_THE_LEVEL = at_most(
    LEVEL + 0.01, resolution=0.01, because="This is the level, plus the usual tolerance of a size."
)

BINARY = addition(
    "region-binary",
    REGIONS,
    title="On binary data, the dCRT keeps its level at rarer events than the GCM test does",
    label="Binary data",
    statement=r"""Let $X$ and $Y$ be independent and binary, with no $Z$ and $n = 100$, and fit each
    by its mean. At level 0.05, the two-sided dCRT has a size of at most 0.06 whenever both event
    rates lie between 0.05 and 0.5. So has the GCM test, if both lie between 0.3 and 0.5.""",
    hypotheses={"Common events": "For the GCM test, both event rates are at least 0.3."},
    remark="""The paper finds by simulation that the dCRT can control its size better when $Y$ is
    discrete. The ranges are ours. Swapping the labels 0 and 1 changes neither test.""",
    limit=False,
)


def rejections(test, rng, n, size, x, y):
    """Given the two totals, the number of rows in which both are 1 is hypergeometric."""
    return every_pvalue(test, n)[x, y, rng.hypergeometric(x, n - x, y)] <= LEVEL


def certify_size(evidence, test, rates, **band):
    events = Observations("bernoulli", between=rates, total=True)
    size = Probability(f"Size of the {test}", kind="size", **band)
    region = {"x": events, "y": events}
    evidence.certify(partial(rejections, test), size, n=100, region=region, block=4096)


@instance(BINARY)
def test_the_dcrt(evidence):
    """The dCRT

    The totals of $X$ and $Y$ are x and y. The p-value is the exact tail of the resampling law."""
    certify_size(evidence, "dCRT", (0.05, 0.5), within=NEAR_THE_LEVEL)


@instance(BINARY)
@pytest.mark.verify_profile("thorough")
def test_the_dcrt_at_nearly_every_rate(evidence):
    """The dCRT at nearly every rate

    The same, with event rates from 0.01 to 0.99."""
    certify_size(evidence, "dCRT", (0.01, 0.99), within=NEAR_THE_LEVEL)


@instance(BINARY)
def test_the_gcm_test_with_common_events(evidence):
    """The GCM test with common events

    Both event rates lie between 0.3 and 0.5."""
    certify_size(evidence, "GCM test", (0.3, 0.5), within=NEAR_THE_LEVEL)


@control(BINARY, breaks="Common events")
def test_the_gcm_test_with_rare_events(evidence):
    """The GCM test with rare events

    The region is that of the dCRT. If no row has both events, the products of the residuals vary
    little, so the statistic is far below 0."""
    certify_size(evidence, "GCM test", (0.05, 0.5), outside=NEAR_THE_LEVEL)


SHRINKAGE = addition(
    "region-shrinkage",
    REGIONS,
    title="Under weak confounding, the shrunken fit of Section 3 does little harm",
    label="Weak confounding",
    statement=r"""Let $Z$ be a random sign, and given $Z$ let $X$ and $Y$ be independent
    $N(\beta Z, 1)$. Resample $X$ with the shrunken $\hat\beta = (1 - 1/\sqrt n)\beta$, and take 0
    as the fit for $Y$. At $n = 25$ and level 0.05, the size of the dCRT is at most 0.06 for every
    $\beta$ from 0 to 0.29.""",
    hypotheses={"Weak confounding": r"$\beta$ is at most 0.29."},
    remark="Section 3 has a normal $Z$. With signs, the data form an exponential family.",
    limit=False,
)


def shrunken_fit(rng, n, size, signal):
    """Flipping the rows in which Z is −1 changes no statistic, so Z is 1 throughout.

    X's residuals are then N(β/√n, 1). They are made from further N(β, 1) draws, without β.
    """
    y, others = signal[:, :n], signal[:, n:]
    residuals = others / math.sqrt(n) + math.sqrt(1 - 1 / n) * rng.standard_normal((size, n))
    return dcrt_test(Fit(residuals, y, 0.0, 0.0, 1.0), "greater", n_resamples=math.inf)


def certify_confounding(evidence, strongest, **band):
    signal = Observations("normal", between=(0, strongest), count=lambda n: 2 * n)
    size = Probability("Size of the dCRT", rejects, kind="size", **band)
    evidence.certify(shrunken_fit, size, n=25, region={"signal": signal})


@instance(SHRINKAGE)
def test_weak_confounding(evidence):
    r"""The signal is $ZY$, whose mean is $\beta$."""
    certify_confounding(evidence, 0.29, within=NEAR_THE_LEVEL)


@control(SHRINKAGE, breaks="Weak confounding")
def test_stronger_confounding(evidence):
    r"""The same, with $\beta$ up to 0.5."""
    certify_confounding(evidence, 0.5, outside=NEAR_THE_LEVEL)
