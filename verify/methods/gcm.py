"""The generalised covariance measure (GCM) test of Shah and Peters."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from verify.arrays import Floats
from verify.methods.clusters import Clustering
from verify.methods.diagnostics.doubts import doubts_about
from verify.methods.fit import Fit
from verify.methods.inputs.dataset import read_dataset
from verify.methods.inputs.fitted_data import fit_dataset
from verify.methods.inputs.options import check_shared_options
from verify.methods.joint_gcm import joint_gcm
from verify.methods.models import Model
from verify.methods.moments import empirical_variance
from verify.methods.outcome import Outcome, normal_test, student_test
from verify.methods.result import Result, with_doubts


def gcm_variance(products: Floats) -> Floats:
    """(S^GCM)²: the empirical variance of the products r_x·r_y, over the last axis."""
    n = products.shape[-1]
    return empirical_variance(products.sum(axis=-1), np.vecdot(products, products), n)


def gcm_test(fit: Fit, alternative: str) -> Outcome:
    """Compare T^GCM = Σ r_x·r_y / (√n·S^GCM) with N(0, 1)."""
    products = fit.r_x * fit.r_y
    total = products.sum(axis=-1) / np.sqrt(fit.shape[-1])
    return normal_test(total, gcm_variance(products), alternative)


def clustered_gcm_test(fit: Fit, clustering: Clustering, alternative: str) -> Outcome:
    """Student's t test that the totals of r_x·r_y within the G clusters have mean 0.

    Under the null a total has mean 0 whatever its cluster's size, so all are centred alike. That
    errs on the safe side where a few clusters dominate.
    """
    totals = clustering.totals(fit.r_x, fit.r_y, power=0.5)
    count = totals.shape[-1]
    total = np.vecdot(fit.r_x, fit.r_y) / np.sqrt(count)
    return student_test(total, gcm_variance(totals) * count / (count - 1), count - 1, alternative)


def gcm(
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
    cluster: ArrayLike | None = None,
    missing: str = "raise",
) -> Result:
    """Test whether x and y are independent given z, by the generalised covariance measure.

    Parameters
    ----------
    x, y : array_like, shape (n,) or (n, k)
        Numbers, booleans, text or categories. With more than two levels or more than one column,
        every pair of residuals is tested at once, against a chi-squared law.
    z : array_like, shape (n, p), optional
        Covariates: an array, a sparse matrix, or a pandas, polars or Arrow table. Text and
        categorical columns become indicators, but a pipeline gets the table itself.
    x_model, y_model : str, scikit-learn estimator or array_like
        How E[x|z] and E[y|z] are found: "intercept", "glm", "lasso", "post-lasso",
        "kernel-ridge", a regressor or classifier, which is cloned, or the known means.
    x_family, y_family : {"auto", "gaussian", "binomial", "poisson"}
        "auto" picks "binomial" if the variable takes just two values, else "gaussian".
    alternative : {"two-sided", "greater", "less"}
        The sign of the conditional covariance to look for.
    unlabeled : (array_like, array_like), optional
        More rows of x and z, without y, for fitting x given z.
    rng : int or numpy.random.Generator, optional
        The source of resamples. This test draws none.
    cross_fit : int, scikit-learn splitter or list of (training rows, test rows), optional
        Predict each row from models fitted without it. Use it for flexible models, such as
        forests and boosting. A number of folds gives the same folds on every run.
    cluster : array_like, shape (n,), optional
        A label for each row, such as its subject or site. Rows with the same label may be
        dependent. Folds keep them together, and the p-value comes from the clusters' totals.
    missing : {"raise", "drop"}
        Refuse missing values, or leave out the rows that have any and say how many went.

    Returns
    -------
    Result
        With `statistic`, `pvalue`, `estimate`, `confidence_interval()`, `method` and `notes`.

    Warns
    -----
    ValidityWarning
        If the data visibly break a hypothesis on which the p-value rests.

    Examples
    --------
    >>> gcm([1, -1, 2, -2], [1, 0, 1, -1], x_model=0, y_model=0)
    GCM test on 4 rows
      statistic  3.015
      p-value    0.00257 (two-sided, normal)
    """
    check_shared_options(alternative, rng)
    rowwise = {"x_model": x_model, "y_model": y_model, "cluster": cluster}
    data = read_dataset(
        x, y, z, unlabeled, x_family, y_family, missing=missing, several=True, **rowwise
    )
    if data.x.columns or data.y.columns:
        return with_doubts(*joint_gcm(data, x_model, y_model, cross_fit, alternative))
    fitted = fit_dataset(data, x_model, y_model, cross_fit)
    doubts = doubts_about(fitted, alternative, trusts_variance=False, normal=True)
    if fitted.clustering is None:
        outcome, method = gcm_test(fitted.fit, alternative), "normal"
    else:
        outcome, method = clustered_gcm_test(fitted.fit, fitted.clustering, alternative), "t"
    return with_doubts(fitted.result("GCM test", outcome, alternative, method), doubts)
