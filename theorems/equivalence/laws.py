"""The laws that several results of this folder share."""

import math

from verify.laws.confounded import GeneralisedLinear, Heteroskedastic, Response

GAUSSIAN = GeneralisedLinear(Response("gaussian", (2, 1)), Response("gaussian", (2, -1)), columns=2)
BINARY = GeneralisedLinear(Response("binomial", (1,), -0.5), Response("binomial", (1,), 0.5))
POISSON = GeneralisedLinear(Response("poisson", (0.3,), 0.5), Response("gaussian", (1,)))
OVERDISPERSED = GeneralisedLinear(
    Response("negative-binomial", (), math.log(2)), Response("gaussian", (1,))
)
HETEROSKEDASTIC = Heteroskedastic(0.8, 0.8)
NOISE = Heteroskedastic(0, 0, slope=0)
GROWING = GeneralisedLinear(
    Response("gaussian", (3,)),
    Response("gaussian", (0, 3)),
    columns=lambda n: round(2 * math.sqrt(n)),
    correlation=0.2,
)
