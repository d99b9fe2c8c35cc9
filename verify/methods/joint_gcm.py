"""The GCM test for an x or a y with several levels or columns: all pairs of residuals at once."""

from dataclasses import replace

import numpy as np
from scipy.special import chdtrc

from verify.arrays import Floats
from verify.methods.clusters import Clustering
from verify.methods.diagnostics.doubts import doubts_about_several
from verify.methods.inputs.dataset import Dataset
from verify.methods.inputs.several import fit_several
from verify.methods.models import Model
from verify.methods.outcome import SMALLEST_PVALUE
from verify.methods.result import Result

RANK_TOLERANCE = 1e-7


def chi_squared(sums: Floats, terms: Floats) -> tuple[float, int]:
    """s'V⁻¹s and the rank of V, where V = Σ t·t' over the columns t of `terms`.

    V is not centred, since the terms have mean 0 under the null. Centring would make the test
    reject too often when there are many pairs.
    """
    lengths = np.linalg.norm(terms, axis=1)
    lengths[lengths == 0] = 1
    directions, spreads, _ = np.linalg.svd(terms / lengths[:, None], full_matrices=False)
    kept = spreads > RANK_TOLERANCE * spreads[0]
    scores = (sums / lengths) @ directions[:, kept] / spreads[kept]
    return float(scores @ scores), int(kept.sum())


def pair_terms(r_x: Floats, r_y: Floats, clustering: Clustering | None) -> Floats:
    """The products, or their clusters' totals, with a row for each row of r_x with each of r_y."""
    first, second = r_x[:, None], r_y[None]
    terms = first * second if clustering is None else clustering.totals(first, second, power=0.5)
    return terms.reshape(len(r_x) * len(r_y), -1)


def joint_gcm(
    data: Dataset, x_model: Model, y_model: Model, cross_fit: object, alternative: str
) -> tuple[Result, list[str]]:
    """The result, and the doubts about it."""
    if alternative != "two-sided":
        raise ValueError(
            "alternative must be 'two-sided' when x or y has several levels or columns, since "
            f"their dependence has no one sign; got {alternative!r}"
        )
    fitted = fit_several(data, x_model, y_model, cross_fit)
    sums = (fitted.r_x @ fitted.r_y.T).ravel()
    terms = pair_terms(fitted.r_x, fitted.r_y, fitted.clustering)
    # The checks look at the pair that speaks most for dependence.
    strength = np.abs(sums) / np.linalg.norm(terms, axis=1).clip(SMALLEST_PVALUE)
    doubts = doubts_about_several(fitted, fitted.pair(int(strength.argmax())))
    result = Result("GCM test", 0.0, 1.0, alternative, "degenerate", 0, data.n, fitted.notes)
    if not terms.any():
        return result, doubts
    statistic, df = chi_squared(sums, terms)
    pvalue = max(float(chdtrc(df, statistic)), SMALLEST_PVALUE)
    return replace(result, statistic=statistic, pvalue=pvalue, method="chi-squared", df=df), doubts
