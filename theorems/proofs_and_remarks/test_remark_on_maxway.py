"""The study's conclusion that the Maxway CRT always errs less often than the lasso dCRT."""

import math

import pytest

import verify
from verify.checks import Erratum, Probability, above, erratum, instance, one_at_a_time
from verify.laws import GeneralisedLinear, LinearVariable

from ..notation import addition, rejects
from . import PROOFS_AND_REMARKS

FOR_GAUSSIAN_DATA = addition(
    "remark-maxway",
    PROOFS_AND_REMARKS,
    title="On Gaussian data, the Maxway CRT can err less often than the lasso dCRT",
    label="Remark on the Maxway CRT",
    statement="""Under strong confounding, the Maxway CRT can have a smaller size
    than the dCRT with lasso fits if the data are Gaussian, and a larger one if they are binary.""",
    limit=False,
    erratum=Erratum(
        weight="remark",
        summary="For binary data, the Maxway CRT often errs more than the lasso dCRT.",
        printed="The study's fourth conclusion on Type-I error always ranks Maxway first.",
        correction="Limit it to Gaussian data.",
        counterexample="""With binary data, 100 labelled and 100 unlabelled rows and the strongest
        confounding, the Maxway CRT rejects a true null more often. The authors' rates agree.""",
        consequences="None for the theory.",
    ),
)

pytestmark = pytest.mark.filterwarnings("ignore::verify.ValidityWarning")

SIGNS = (-1.0, 1.0, 1.0, -1.0, -1.0)
# The sizes differ as the chances of the two ways to disagree do.
MORE_OFTEN = above(1 / 2, because="The test with the larger size is more often the one to reject.")


def check_ranking(evidence, family, coefficients, **band):
    variable = LinearVariable(family, coefficients)
    law = GeneralisedLinear(variable, variable, columns=100, correlation=0.4)

    def replicate(rng, n):
        draw = law(rng, 2 * n, 1)
        [x], [y], [z] = draw.x, draw.y, draw.z
        options = {"unlabeled": (x[n:], z[n:]), "n_resamples": math.inf, "rng": rng}
        tests = (verify.dcrt, verify.maxway)
        return tuple(rejects(test(x[:n], y[:n], z[:n], **options)) for test in tests)

    name = "Chance that the dCRT is the one to reject, where the two differ"
    share = Probability(name, lambda both: both[0], given=lambda both: both[0] != both[1], **band)
    evidence.check(one_at_a_time(replicate), share, n=100, block=24)


@instance(FOR_GAUSSIAN_DATA)
def test_gaussian_data(evidence):
    r"""$Z$ has 100 normal columns, with correlation 0.4 between neighbours. $X$ and $Y$ are
    $N(Z^\top\beta, 1)$, where ten coefficients are $\pm 0.4$ and the rest are 0. There are $n$
    more rows without $Y$, and both tests are two-sided and use the lasso."""
    check_ranking(evidence, "gaussian", tuple(0.4 * sign for sign in SIGNS * 2), within=MORE_OFTEN)


@erratum(FOR_GAUSSIAN_DATA)
def test_binary_data(evidence):
    r"""The same, where $X$ and $Y$ are binary with log odds $Z^\top\beta$, and five
    coefficients are $\pm 1$."""
    check_ranking(evidence, "binomial", SIGNS, outside=MORE_OFTEN)
