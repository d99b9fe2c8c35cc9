"""What the checks of an estimator share: their claims' form, and what they measure."""

from operator import attrgetter
from typing import Any

from verify.arrays import Bools
from verify.checks import Claim, Quantile
from verify.gate import diagnosis
from verify.gate.trials import Findings

from ..notation import LEVEL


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
