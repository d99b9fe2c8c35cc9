"""The GCM test for an x or a y with several levels or columns: all pairs of residuals at once."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import chdtrc

from verify.arrays import Floats, Ints
from verify.methods.clusters import Clustering
from verify.methods.diagnostics.doubts import doubts_about_several
from verify.methods.inputs.dataset import Dataset
from verify.methods.inputs.several import fit_several
from verify.methods.models import Model
from verify.methods.moments import standardize
from verify.methods.outcome import SMALLEST_PVALUE
from verify.methods.result import Result

RANK_TOLERANCE = 1e-12  # of the eigenvalues of a correlation matrix


def pair_terms(r_x: Floats, r_y: Floats, clustering: Clustering | None) -> tuple[Floats, Floats]:
    """Σ r_x·r_y for each pair of rows of the residuals, and the terms that show its variance.

    The residuals have shape (..., columns, n). The terms are products, or their clusters' totals.
    """
    first, second = r_x[..., :, None, :], r_y[..., None, :, :]
    terms = first * second if clustering is None else clustering.totals(first, second, power=0.5)
    axes = terms.shape[:-3]
    return np.vecdot(first, second).reshape(*axes, -1), terms.reshape(*axes, -1, terms.shape[-1])


def chi_squared(sums: Floats, terms: Floats) -> tuple[Floats, Ints]:
    """s'V⁻¹s and the rank of V, where V = Σ t·t' over the last axis of the terms.

    V is not centred, since the terms have mean 0 under the null. Centring would make the test
    reject too often when there are many pairs.
    """
    variance = terms @ terms.mT
    scales = standardize(np.ones_like(sums), np.linalg.diagonal(variance))
    spreads, directions = np.linalg.eigh(scales[..., :, None] * variance * scales[..., None, :])
    kept = spreads > RANK_TOLERANCE * spreads[..., -1:]
    scores = np.vecdot(directions.mT, (scales * sums)[..., None, :])
    return (scores**2 / np.where(kept, spreads, np.inf)).sum(axis=-1), kept.sum(axis=-1)


def joint_gcm(
    data: Dataset, x_model: Model, y_model: Model, cross_fit: Any, alternative: str
) -> tuple[Result, list[str]]:
    """The result, and the doubts about it."""
    if alternative != "two-sided":
        raise ValueError(
            "alternative must be 'two-sided' when x or y has several levels or columns, since "
            f"their dependence has no one sign; got {alternative!r}"
        )
    fitted = fit_several(data, x_model, y_model, cross_fit)
    sums, terms = pair_terms(fitted.r_x, fitted.r_y, fitted.clustering)
    # The checks look at the pair that speaks most for dependence.
    strength = np.abs(standardize(sums, np.vecdot(terms, terms)))
    doubts = doubts_about_several(fitted, fitted.pair(int(strength.argmax())))
    result = Result("GCM test", 0.0, 1.0, alternative, "degenerate", 0, data.n, fitted.notes)
    if not terms.any():
        return result, doubts
    found, rank = chi_squared(sums, terms)
    statistic, df = float(found), int(rank)
    pvalue = max(float(chdtrc(df, statistic)), SMALLEST_PVALUE)
    return replace(result, statistic=statistic, pvalue=pvalue, method="chi-squared", df=df), doubts
