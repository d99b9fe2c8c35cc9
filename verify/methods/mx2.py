"""The MX(2) F-test: the dCRT with a normal law in place of resampling."""

from typing import Any

from numpy.typing import ArrayLike

from verify.arrays import Floats
from verify.methods.dcrt import dcrt_statistic
from verify.methods.diagnostics.doubts import doubts_about
from verify.methods.fit import Fit
from verify.methods.inputs.dataset import read_dataset
from verify.methods.inputs.fitted_data import fit_dataset
from verify.methods.inputs.options import check_shared_options
from verify.methods.models import Model
from verify.methods.moments import weighted_variance
from verify.methods.outcome import Outcome, normal_test
from verify.methods.result import Result, with_doubts


def dcrt_variance(fit: Fit) -> Floats:
    """(S^dCRT)² = Σ Var[X|Z]·r_y² / n: the variance of the resampled dCRT statistic."""
    return weighted_variance(fit.r_y, fit.expand(fit.variance_x))


def mx2_test(fit: Fit, alternative: str) -> Outcome:
    """Compare T^dCRT / S^dCRT with N(0, 1)."""
    return normal_test(dcrt_statistic(fit), dcrt_variance(fit), alternative)


def mx2(
    x: ArrayLike,
    y: ArrayLike,
    z: ArrayLike | None = None,
    *,
    x_model: Model = "lasso",
    y_model: Model = "lasso",
    x_family: str = "auto",
    y_family: str = "auto",
    alternative: str = "two-sided",
    unlabeled: tuple[ArrayLike, ArrayLike | None] | None = None,
    rng: Any = None,
    cross_fit: Any = None,
    variance: str | ArrayLike = "auto",
    missing: str = "raise",
) -> Result:
    """Test whether x and y are independent given z, from two fitted moments of x given z.

    The statistic is that of `verify.dcrt`, divided by its standard deviation under resampling,
    and it is compared with the standard normal law. The other parameters and the result are those
    of `verify.gcm`. x and y are each one column of numbers, or have two levels.

    Parameters
    ----------
    variance : {"auto", "pooled", "squared-residual", "family"} or array_like
        The fitted Var[x|z]: the mean squared residual, each row's own squared residual, the
        family's function of the mean, or known values. "auto" is the same as "family", which is
        μ(1 − μ) for a binary x, μ for a Poisson x and pooled for a Gaussian x. The dCRT does not
        use it when it resamples from a Bernoulli or a Poisson law.

    Examples
    --------
    >>> mx2([1, -1, 2, -2], [1, 0, 1, -1], x_model=0, y_model=0, variance=3)
    MX(2) F-test on 4 rows
      statistic  1.667
      p-value    0.0956 (two-sided, normal)
    """
    check_shared_options(alternative, rng)
    rowwise = {"x_model": x_model, "y_model": y_model, "variance": variance}
    data = read_dataset(x, y, z, unlabeled, x_family, y_family, missing=missing, **rowwise)
    linked = isinstance(variance, str) and variance in ("auto", "family")
    fitted = fit_dataset(data, x_model, y_model, cross_fit, variance, needs_law=linked)
    own_squares = isinstance(variance, str) and variance == "squared-residual"
    doubts = doubts_about(fitted, alternative, trusts_variance=not own_squares, normal=True)
    result = fitted.result("MX(2) F-test", mx2_test(fitted.fit, alternative), alternative)
    return with_doubts(result, doubts)
