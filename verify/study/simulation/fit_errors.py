"""Figure 5's errors of a Gaussian fit: in sample, and without the intercept."""

import numpy as np

from verify.arrays import Floats


def total_error(z: Floats, truth: Floats, coef: Floats) -> float:
    """The mean squared error of Z'coef. `truth` holds the leading, non-zero coefficients."""
    return float(np.mean((z[:, : len(truth)] @ truth - z @ coef) ** 2))


def shared_error(z: Floats, truth: Floats, coef: Floats, rho: float) -> float:
    """The same error after averaging the fit over the columns that do not confound."""
    s = len(truth)
    # Under AR(1), a column k places past the last confounder has mean ρ^k times that confounder.
    carried = coef[s:] @ rho ** np.arange(1, len(coef) - s + 1)
    return float(np.mean((z[:, :s] @ (truth - coef[:s]) - carried * z[:, s - 1]) ** 2))
