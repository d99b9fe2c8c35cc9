"""The MX(2) F-test: the dCRT with a normal law in place of resampling."""

from verify.arrays import Floats
from verify.methods.dcrt import dcrt_statistic
from verify.methods.fit import Fit
from verify.methods.moments import weighted_variance
from verify.methods.outcome import Outcome, normal_test


def dcrt_variance(fit: Fit) -> Floats:
    """(S^dCRT)² = Σ Var[X|Z]·r_y² / n: the variance of the resampled dCRT statistic."""
    return weighted_variance(fit.r_y, fit.expand(fit.variance_x))


def mx2_test(fit: Fit, alternative: str) -> Outcome:
    """Compare T^dCRT / S^dCRT with N(0, 1)."""
    return normal_test(dcrt_statistic(fit), dcrt_variance(fit), alternative)
