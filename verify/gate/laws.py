"""The null laws on which an estimator is checked. In each, Z really confounds X and Y."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from verify.laws import Draw, GeneralisedLinear, LinearVariable

LADDER = (100, 400, 1600)


@dataclass(frozen=True)
class Law:
    name: str
    description: str  # prose
    draw: Callable[[np.random.Generator, int, int], Draw]  # (rng, n, size)
    has_normal_noise: bool = False  # standard, in both variables

    def specimen(self) -> Draw:
        """One sample, always the same."""
        return self.draw(np.random.default_rng(0), LADDER[0], 1)

    def fingerprint(self) -> list[float]:
        """Numbers that change if the law does, or its use of the generator."""
        draw = self.specimen()
        parts = (draw.x, draw.y, draw.z, draw.mean_x, draw.mean_y)
        return [float(np.abs(part).mean()) for part in parts]


def _smooth(rng: np.random.Generator, n: int, size: int) -> Draw:
    z = rng.random((size, n))
    mean_x = np.sin(1.5 * np.pi * z)
    mean_y = mean_x + np.sin(0.5 * np.pi * z)
    x, y = (mean + rng.standard_normal(z.shape) for mean in (mean_x, mean_y))
    return Draw(x, y, z[..., None], mean_x, mean_y, 1.0, 1.0)


_NORMAL_NOISE = "Each of $X$ and $Y$ is its mean plus independent standard normal noise."

LAWS = {
    law.name: law
    for law in (
        Law(
            "linear",
            r"$Z$ has 5 standard normal columns, $\mu_x = Z_1 + Z_2 + Z_3 + Z_4 + Z_5/2$ and "
            rf"$\mu_y = Z_1 + Z_2 + Z_3 + Z_4 - Z_5/2$. {_NORMAL_NOISE}",
            GeneralisedLinear(
                LinearVariable("gaussian", (1, 1, 1, 1, 0.5)),
                LinearVariable("gaussian", (1, 1, 1, 1, -0.5)),
                columns=5,
            ),
            has_normal_noise=True,
        ),
        Law(
            "sparse",
            r"$Z$ has 30 standard normal columns, $\mu_x = 2Z_1 + Z_2$ and $\mu_y = 2Z_1 + Z_3$. "
            + _NORMAL_NOISE,
            GeneralisedLinear(
                LinearVariable("gaussian", (2, 1)),
                LinearVariable("gaussian", (2, 0, 1)),
                columns=30,
            ),
            has_normal_noise=True,
        ),
        Law(
            "smooth",
            r"$Z$ is uniform on $[0, 1]$, $\mu_x = \sin(3\pi Z/2)$ and "
            rf"$\mu_y = \mu_x + \sin(\pi Z/2)$. {_NORMAL_NOISE}",
            _smooth,
            has_normal_noise=True,
        ),
        Law(
            "logistic",
            "$Z$ has 3 standard normal columns. Given $Z$, $X$ and $Y$ are independent and binary, "
            "with log-odds $Z_1 + (Z_2 + Z_3)/2$ and $Z_1 + (Z_2 - Z_3)/2$.",
            GeneralisedLinear(
                LinearVariable("binomial", (1, 0.5, 0.5)),
                LinearVariable("binomial", (1, 0.5, -0.5)),
                columns=3,
            ),
        ),
        Law(
            "poisson",
            "$Z$ has 3 standard normal columns. Given $Z$, $X$ and $Y$ are independent Poisson "
            "counts, whose means have the logarithms $1/2 + (2Z_1 + Z_2 + Z_3)/5$ and "
            "$1/2 + (2Z_1 + Z_2 - Z_3)/5$.",
            GeneralisedLinear(
                LinearVariable("poisson", (0.4, 0.2, 0.2), 0.5),
                LinearVariable("poisson", (0.4, 0.2, -0.2), 0.5),
                columns=3,
            ),
        ),
    )
}
