"""What every check of the paper shares."""

from statistics import NormalDist
from typing import Any

from scipy.stats import norm

from verify.checks import Claim, bounded_by

from .paper import PAPER

LEVEL = 0.05  # the checks test one-sided, as the theorems do
Z = NormalDist().inv_cdf(1 - LEVEL)
NORMAL = norm()
BERRY_ESSEEN = 0.56  # Shevtsova's constant for independent terms with unlike laws


def result(claim_id: str, **description: Any) -> Claim:
    """A result of the paper, by its id. The main ones name a figure."""
    return Claim(id=claim_id, paper=PAPER, **description)


def addition(claim_id: str, topic: str, **description: Any) -> Claim:
    """A claim that is reported beside the paper's results, and is not one of them."""
    return Claim(id=claim_id, paper=PAPER, topic=topic, source="", **description)


def rejects(outcome: Any) -> Any:
    """Whether a test rejects at `LEVEL`, for each replicate."""
    return outcome.pvalue <= LEVEL


def berry_esseen(law: Any) -> Any:
    """The band for the Kolmogorov distance of a weighted array's standardised sum."""
    return bounded_by(
        lambda n: BERRY_ESSEEN * law.largest_lyapunov_ratio(n),
        because=r"The Berry-Esseen inequality, at the largest Lyapunov ratio that $\mathcal F_n$ "
        "can give.",
    )
