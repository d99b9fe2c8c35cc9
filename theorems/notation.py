"""What every check of the paper shares."""

from typing import Any

from scipy.stats import norm

from verify import paper
from verify.checks import Claim, bounded_by

LEVEL = paper.LEVEL
Z = paper.CRITICAL_VALUE
NORMAL = norm()
BERRY_ESSEEN = 0.56  # Shevtsova's constant for independent terms with unlike laws


def result(claim_id: str, **description: Any) -> Claim:
    """A result of the paper, by its id."""
    return Claim(id=claim_id, topic=paper.TOPIC_OF[claim_id], source=paper.CITATION, **description)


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
