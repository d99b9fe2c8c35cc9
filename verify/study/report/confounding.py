"""Figure 2: how strongly Z confounds X and Y in the simulations of three earlier papers.

The measure is the Type-I error of the GCM test that ignores Z, from the normal approximation in
`design.strengths`. The authors sampled the moments; they have closed forms, so nothing is
simulated here.
"""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.special import expit

from verify.arrays import Floats, Ints
from verify.study.design.grid import sign_vector
from verify.study.design.strengths import NODES, WEIGHTS, rejection_rate, signal_spread


@dataclass(frozen=True)
class SelectionStudy:
    """Y depends on 50 of p AR(1) variables, and each of the others is tested in turn."""

    title: str
    n: int
    p: int
    rho: float
    magnitude: float
    support: Ints  # counted from 1
    signs: str
    logistic: bool = False

    def type_one_errors(self) -> tuple[Ints, Floats]:
        """The null variables' positions, and the error at each."""
        positions = np.arange(1, self.p + 1)
        beta = self.magnitude * sign_vector(self.signs)
        with_predictor = self.rho ** np.abs(positions[:, None] - self.support) @ beta
        variance = with_predictor[self.support - 1] @ beta
        if self.logistic:
            chance = expit(math.sqrt(variance) * NODES)
            covariance = with_predictor * (WEIGHTS @ (chance * (1 - chance)))  # Stein's lemma
            ratio = covariance / np.sqrt(1 / 4 - covariance**2)
        else:
            ratio = with_predictor / np.sqrt(variance + 1 + with_predictor**2)
        null = ~np.isin(positions, self.support)
        return positions[null], rejection_rate(math.sqrt(self.n) * ratio[null])


# The supports and signs are those that the authors drew.
SCATTERED = """22 39 40 84 193 248 252 287 329 375 378 435 465 487 499 526 537 557 576 582 614 619
    620 642 733 810 843 851 855 858 983 990 996 1023 1053 1069 1128 1134 1145 1165 1169 1200 1222
    1304 1328 1350 1369 1395 1414 1426"""
SELECTION_STUDIES = (
    SelectionStudy(
        "Candès et al., scattered signals",
        n=800,
        p=1500,
        rho=0.3,
        magnitude=20 / math.sqrt(800),  # their columns have norm 1
        support=np.array(SCATTERED.split(), dtype=int),
        signs="-+-+--++--+++++++++--+--+-+++--+-+----+-++---+-+++",
        logistic=True,
    ),
    SelectionStudy(
        "Liu et al., evenly spaced signals",
        n=800,
        p=800,
        rho=0.5,
        magnitude=0.175,
        support=np.arange(1, 800, 16),
        signs="-+-----++-+---+--+-+-+---++-++-+--+-+-----++++--++",
    ),
    SelectionStudy(
        "Liu et al., adjacent signals",
        n=800,
        p=800,
        rho=0.5,
        magnitude=0.175,
        support=np.arange(1, 51),
        signs="--++-++++---+-+-++-++-+-----+--+--+++-+-++++++--++",
    ),
)


def shared_support_error(n: int = 250, s: int = 5, rho: float = 0.5, nu: float = 0.3) -> float:
    """Li and Liu's design, where X and Y share coefficients, at the mean shift over all signs."""
    spreads = np.array([signal_spread("".join(signs), rho) for signs in product("+-", repeat=s)])
    correlation = (nu * spreads) ** 2 / (1 + (nu * spreads) ** 2)
    return float(rejection_rate(math.sqrt(n) * np.mean(correlation / np.hypot(1, correlation))))
