"""The public estimators: input checks and scikit-learn's protocol around the fits."""

from numbers import Integral, Real
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from verify.arrays import Floats
from verify.estimators.families import family_named
from verify.estimators.folds import Folds, from_splits
from verify.estimators.glm import LinearFit, fit_glm
from verify.estimators.kernel_ridge import interpolate, only_column, smooth
from verify.estimators.lasso import LassoDesign, LassoFit, refit


class _LinearModel(RegressorMixin, BaseEstimator):
    family: str

    def _fit(self, z: Floats, y: Floats) -> LinearFit:
        raise NotImplementedError

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Fit the conditional mean of y given the columns of X."""
        low, high = family_named(self.family).support
        z, response = _training_data(self, X, y)
        if response.min() < low or response.max() > high:
            raise ValueError(
                f"y must lie in [{low:g}, {high:g}] for the {self.family} family; "
                f"got values from {response.min():g} to {response.max():g}"
            )
        fit = self._fit(z, response)
        self.intercept_, self.coef_, self.notes_ = fit.intercept, fit.coef, fit.notes
        return self

    def predict(self, X: ArrayLike) -> Floats:
        """The conditional mean: a probability for the binomial family, a rate for the Poisson."""
        check_is_fitted(self, "coef_")
        z = validate_data(self, X, dtype=np.float64, reset=False)
        return family_named(self.family).inverse_link(self.intercept_ + z @ self.coef_)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.positive_only = self.family != "gaussian"
        return tags


class GLM(_LinearModel):
    """A generalised linear model with an intercept and the canonical link.

    It needs more rows than columns. With as many free coefficients as rows, it reproduces the
    response. On separated data it stops when the likelihood levels off, with some means almost at
    the edge of their range.

    Parameters
    ----------
    family : {"gaussian", "binomial", "poisson"}
        The response must lie in [0, 1] for the binomial, and not be negative for the Poisson.

    Attributes
    ----------
    coef_, intercept_
        The maximum likelihood fit. A column that earlier ones explain gets 0, without a note.
    notes_ : tuple of str
        Says if the response was constant, the data were separated, the fit saturated, or the
        solver stopped at its limit of steps. The fit is finite in each case.

    Examples
    --------
    >>> GLM("poisson").fit([[0], [0], [1], [1]], [1, 3, 5, 7]).predict([[0], [1]]).round(6)
    array([2., 6.])
    """

    def __init__(self, family: str = "gaussian") -> None:
        self.family = family

    def _fit(self, z: Floats, y: Floats) -> LinearFit:
        n, p = z.shape
        if p >= n:
            raise ValueError(
                f"a GLM needs more rows than columns; got n_samples={n} and n_features={p}. "
                "The lasso has no such limit."
            )
        return fit_glm(z, y, self.family)


class Lasso(_LinearModel):
    """The lasso, with its penalty chosen by cross-validation as in R's ``cv.glmnet``.

    Columns are standardised on each training set, and the intercept is not penalised. There are
    100 penalties, evenly spaced on a log scale. They run from the least that selects nothing down
    to 0.01 of it when n < p, and to 0.0001 of it otherwise. The grid ends early when the deviance
    explained passes 99.9% or stops growing.

    Parameters
    ----------
    family : {"gaussian", "binomial", "poisson"}
        As for `GLM`.
    cv : int, scikit-learn splitter, or list of (training rows, test rows)
        A number gives the same shuffled folds on every run, stratified for the binomial family.
        With fewer rows than folds, each row is a fold.
    rule : {"min", "1se"}
        The penalty of least deviance, or the largest within one standard error of that. As in
        glmnet, that error is taken over rows when there are under three to a fold.
    patience : int or None
        Stop after this many penalties in a row without a new least deviance. None tries them all.
        Unless it is None, a step three or more past the best is first solved to 5% of the penalty,
        and solved again only if the deviance did not rise.

    Attributes
    ----------
    alpha_ : float
        The penalty, glmnet's ``lambda``.
    coef_, intercept_
        On the scale of the columns given. They meet the optimality conditions to 10⁻⁷ of the
        penalty, and the fits in the folds to 2·10⁻⁴.
    notes_ : tuple of str
        Says if nothing was selected, in which case the fit is the mean.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> z = rng.normal(size=(100, 5))
    >>> np.flatnonzero(Lasso(rule="1se").fit(z, 3 * z[:, 2] + rng.normal(size=100)).coef_)
    array([2])
    """

    def __init__(
        self, family: str = "gaussian", cv: Any = 10, rule: str = "min", patience: int | None = 15
    ) -> None:
        self.family = family
        self.cv = cv
        self.rule = rule
        self.patience = patience

    def _fit(self, z: Floats, y: Floats) -> LassoFit:
        if self.rule not in ("min", "1se"):
            raise ValueError(f"rule must be 'min' or '1se'; got {self.rule!r}")
        if self.patience is not None and not _is_count(self.patience, 1):
            raise ValueError(f"patience must be a positive integer or None; got {self.patience!r}")
        fit = LassoDesign(z, self._folds(z, y)).fit(y, self.family, self.rule, self.patience)
        self.alpha_ = fit.alpha
        return fit

    def _folds(self, z: Floats, y: Floats) -> Folds | int:
        if _is_count(self.cv, 2):
            return min(int(self.cv), len(y))
        if hasattr(self.cv, "get_n_splits") and not isinstance(self.cv, type):
            splits = self.cv.split(z, y)
        elif isinstance(self.cv, list | tuple):
            splits = self.cv
        else:
            raise ValueError(
                "cv must be a number of folds (2 or more), a scikit-learn splitter or a list of "
                f"(training rows, test rows); got {self.cv!r}"
            )
        return from_splits(splits, len(y))


class PostLasso(Lasso):
    """An unpenalised GLM on the columns that `Lasso` selects; it takes the same parameters.

    Attributes
    ----------
    alpha_ : float
        The penalty that made the selection.
    coef_, intercept_
        The refit, with 0 for the other columns.
    notes_ : tuple of str
        Says if nothing was selected, or if the refit saturated or separated.

    Examples
    --------
    >>> z = np.random.default_rng(0).normal(size=(100, 4))
    >>> PostLasso().fit(z, 3 * z[:, 2]).coef_.round(6)
    array([0., 0., 3., 0.])
    """

    def _fit(self, z: Floats, y: Floats) -> LassoFit:
        return refit(z, y, super()._fit(z, y))


class KernelRidge(RegressorMixin, BaseEstimator):
    """Kernel ridge regression on one column in [0, 1], with the kernel min(z, z').

    Minimises mean((y - f(z))²) + alpha·∫f'² over functions with f(0) = 0. There is no intercept,
    so the fit is biased near z = 0 when the true mean there is not 0. The kernel is the covariance
    of Brownian motion, which makes the fit a Kalman smoother: O(n) after sorting, ties allowed.

    Parameters
    ----------
    alpha : float or None
        None minimises (1/n)·Σ m²/(m + alpha)² + alpha over the eigenvalues m of K/n. That
        takes O(n) and does not depend on y. For uniform z it is close to (8n)^(−2/3).

    Attributes
    ----------
    alpha_ : float
        The penalty used.
    notes_ : tuple of str
        Always empty.

    Examples
    --------
    >>> z = np.linspace(0, 1, 100)
    >>> round(KernelRidge().fit(z[:, None], np.sin(z)).alpha_, 3)
    0.012
    """

    def __init__(self, alpha: float | None = None) -> None:
        self.alpha = alpha

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Fit the conditional mean of y given the one column of X."""
        alpha = self.alpha
        if alpha is not None and not (isinstance(alpha, Real) and 1e-100 <= alpha < np.inf):
            raise ValueError(f"alpha must be a positive number or None; got {alpha!r}")
        z, response = _training_data(self, X, y)
        z = self._column(z)
        order, fitted, penalties = smooth(z[None], response[None], alpha)
        self._knots, self._values = z[order[0]], fitted[0]
        self.alpha_ = float(penalties[0])
        self.notes_: tuple[str, ...] = ()
        return self

    def predict(self, X: ArrayLike) -> Floats:
        """The fit is linear between the training points and level beyond them."""
        check_is_fitted(self, "alpha_")
        z = validate_data(self, X, dtype=np.float64, reset=False)
        return interpolate(self._column(z), self._knots, self._values)

    def _column(self, z: Floats) -> Floats:
        return only_column(z)


def _training_data(model: BaseEstimator, X: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
    """Finite numbers with matching rows; records X's columns on the model."""
    if isinstance(X, pd.DataFrame):
        text = [name for name, column in X.items() if _is_text(column)]
        if text:
            raise ValueError(
                f"X must hold numbers, but column {text[0]!r} holds text; "
                "encode it first, for example with pandas.get_dummies"
            )
    z, response = validate_data(model, X, y, dtype=np.float64)
    if _is_text(response):
        raise ValueError(f"y must hold numbers; got text such as {str(response[0])!r}")
    response = response.astype(np.float64)
    if not np.isfinite(response).all():  # None passes scikit-learn's check, then becomes NaN.
        raise ValueError("y must not have missing or infinite values")
    return z, response


def _is_text(values: ArrayLike) -> bool:
    return pd.api.types.infer_dtype(np.asarray(values)) == "string"


def _is_count(value: object, least: int) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= least
