"""The laws that several results of this folder share."""

import math

from verify.laws import GeneralisedLinear, LinearVariable

from ..laws.confounded import Heteroskedastic

GAUSSIAN = GeneralisedLinear(
    LinearVariable("gaussian", (2, 1)), LinearVariable("gaussian", (2, -1)), columns=2
)
BINARY = GeneralisedLinear(
    LinearVariable("binomial", (1,), -0.5), LinearVariable("binomial", (1,), 0.5)
)
POISSON = GeneralisedLinear(
    LinearVariable("poisson", (0.3,), 0.5), LinearVariable("gaussian", (1,))
)
OVERDISPERSED = GeneralisedLinear(
    LinearVariable("negative-binomial", (), math.log(2)), LinearVariable("gaussian", (1,))
)
HETEROSKEDASTIC = Heteroskedastic(0.8, 0.8)
NOISE = Heteroskedastic(0, 0, slope=0)
GROWING = GeneralisedLinear(
    LinearVariable("gaussian", (3,)),
    LinearVariable("gaussian", (0, 3)),
    columns=lambda n: round(2 * math.sqrt(n)),
    correlation=0.2,
)
