"""The generalised covariance measure (GCM) test of Shah and Peters."""

import math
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
    total = products.sum(axis=-1) / math.sqrt(fit.shape[-1])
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

    x and y are each regressed on z. The statistic is the sum of the products of their residuals,
    divided by √n and by the standard deviation (divisor n) of those products. It is compared with
    the standard normal law.

    Parameters
    ----------
    x, y : array_like, shape (n,) or (n, k)
        Numbers, booleans, text or categories, in a list, an array, or a pandas, polars or Arrow
        object. Rows are matched by position, and numbers stored as text are read as numbers. Of
        two numbers the larger is the success; known means, variances and the statistic stay in
        the data's units. Two words or categories are coded 0 and 1, in alphabetical or category
        order. Only this test takes more levels, ordered or not, or several columns.
    z : array_like, shape (n, p), optional
        Covariates: an array, a sparse matrix, or a pandas, polars or Arrow table. A text or
        categorical column becomes an indicator for each level but the first, and spaces around
        text are ignored. A sparse z stays sparse for models that take it, and for others is made
        dense, up to 10⁸ entries. Without z, every model but known means is the sample mean.
    x_model, y_model : str, scikit-learn estimator or array_like
        How E[x|z] and E[y|z] are found: "intercept", "glm", "lasso", "post-lasso",
        "kernel-ridge", a regressor, a classifier with `predict_proba`, or the known means as an
        array or one number. An estimator is cloned, so set its `random_state` if it has one. It
        gets z as numbers and a two-valued response as 0 and 1. One that may pick or encode columns,
        such as a pipeline with a `ColumnTransformer`, gets your own table instead. An object
        without `get_params` is copied with all that it has learnt, so pass it unfitted.
    x_family, y_family : {"auto", "gaussian", "binomial", "poisson"}
        "auto" picks "binomial" if the variable takes just two values, else "gaussian".
    alternative : {"two-sided", "greater", "less"}
        The sign of the conditional covariance to look for. "two-sided" compares absolute values.
    unlabeled : (array_like, array_like), optional
        More rows of x and z, without y, for fitting x given z. They count towards a pooled
        variance. The columns of a data frame are matched to those of z by name.
    rng : int or numpy.random.Generator, optional
        The source of resamples. This test draws none.
    cross_fit : int, scikit-learn splitter or list of (training rows, test rows), optional
        Predict each row from models fitted without it. Each row must be in exactly one test set.
        A number of folds gives the same folds on every run.
    cluster : array_like, shape (n,), optional
        A label for each row, such as its subject or site. Rows with the same label may be
        dependent. It does not adjust for confounding, so a site that affects both x and y belongs
        in z too. Labels are read as z's text is, and labels such as "07" and "7" are refused.
    missing : {"raise", "drop"}
        Refuse missing values, or leave out the rows that have any and say how many went. Known
        means, lists of folds and a `PredefinedSplit` refer to the rows as given. Masked values and
        text such as "NA" count as missing. z may have missing values if both models accept them.

    Returns
    -------
    Result
        With `statistic`, `pvalue`, `estimate`, `confidence_interval()`, `method` and `notes`.

    Raises
    ------
    ValueError or TypeError
        The message names the argument. These are refused:

        - unequal lengths, fewer than 3 rows, or pandas objects with one index in different orders;
        - infinite values, dates, identifiers, or a variable of magnitude above 1e60 or below 1e-60;
        - text that mixes numbers and words or differs only in case, unless its type is pandas'
          `category`, whose values are always taken as they are;
        - an x or y that is constant, or an exact linear function of z (if z has as many columns
          as rows, this is found only among the columns that the model selects);
        - a GLM with no more rows than coefficients;
        - a model that is a class, fails, interpolates the data, or returns NaN, the wrong shape
          or impossible means. Impossible means on at most half of the rows get only a note, if
          the family is "auto" and the test needs only residuals.

    Warns
    -----
    ValidityWarning
        If the data visibly break a hypothesis on which the p-value rests.

    Notes
    -----
    **Clusters.** With G clusters, the variance comes from the clusters' totals of the products,
    with Bell and McCaffrey's correction for the variance that the fits absorbed. The statistic is
    compared with Student's law on G − 1 degrees of freedom, and the confidence interval uses the
    jackknife over clusters. The folds of `cross_fit` and of the lasso keep clusters whole, unless z
    has a level for each cluster.

    **Several levels or columns.** Each column is fitted apart. Unordered levels become indicators,
    whose fitted chances are rescaled to sum to 1. Ordered levels become indicators of exceeding
    each level, but ordered numbers stay numbers. Known means need a column, or one number, for
    each column or level. They are matched by name if they have those names, and otherwise by
    position, with text levels in alphabetical order. Names that only hint at another order are
    refused.

    Let t hold the products of x's residuals with y's in one row, or their totals in one cluster.
    The statistic is (Σt)′(Σtt′)⁻¹(Σt), and its law is chi-squared, with a degree of freedom for
    each product that is not redundant. The test is then two-sided.

    **Degenerate fits.** If a built-in fit saturates or separates completely, the statistic is 0
    and the p-value is 1, with a warning.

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
