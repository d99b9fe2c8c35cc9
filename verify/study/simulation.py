"""One replicate of the main study: every cell, scenario, method and design from one draw.

    Z ~ N(0, AR(1)),    X ~ family(ν·w),    Y ~ family(θ·X + ν·w),    w = Z'signs

Rows 0 to n - 1 are labelled and the next n are not. Each cell has exactly its own law; only the
cells' dependence on one another comes from sharing the draw of Z and of the noise. Nothing here
touches a disk or another process.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Protocol, SupportsFloat

import numpy as np
from scipy.signal import lfilter
from scipy.special import expit

from verify.arrays import Floats
from verify.engine import Streams
from verify.estimators.lasso import LassoFit
from verify.methods.dcrt import dcrt_statistic, dcrt_test
from verify.methods.fit import Fit, fit_from_means
from verify.methods.gcm import gcm_test
from verify.methods.maxway import adjust, maxway_test
from verify.methods.models import Lassos, conditional_means
from verify.methods.outcome import Outcome
from verify.study.design.grid import (
    ERROR_KINDS,
    FIGURE_ONE_METHODS,
    METHODS,
    MODELS,
    REGRESSIONS,
    Cell,
    Setting,
    error_name,
    result_name,
    sign_vector,
)

FOLDS = 10
# The models as stored, and as the tests name them.
_PUBLIC_NAMES = {"lasso": "lasso", "post_lasso": "post-lasso"}

TWO_SIDED = "two-sided"
# The normalised dCRT has no formula for its tail, so it resamples.
NORMALISED_RESAMPLES = 999
# Each method's test, model for X and model for Y.
RECIPES = {
    "gcm_lasso": ("gcm", "lasso", "lasso"),
    "gcm_post_lasso": ("gcm", "post_lasso", "post_lasso"),
    "gcm_marginal": ("gcm", "intercept", "intercept"),
    "gcm_oracle": ("gcm", "truth", "truth"),
    "dcrt_lasso": ("dcrt", "lasso", "lasso"),
    "dcrt_post_lasso": ("dcrt", "post_lasso", "post_lasso"),
    "ndcrt_lasso": ("ndcrt", "lasso", "lasso"),
    "ndcrt_lasso_intercept": ("ndcrt", "lasso", "intercept"),
    "maxway": ("maxway", "lasso", "lasso"),
}


@dataclass
class Replicate:
    """Named numbers. One that could not be computed is None, and `failures` says why."""

    values: dict[str, float | None] = field(default_factory=dict)
    failures: list[str] = field(default_factory=list)

    def record(self, name: str, compute: Callable[..., SupportsFloat], *arguments: object) -> None:
        try:
            value = float(compute(*arguments))
            if not math.isfinite(value):
                raise ArithmeticError(f"the result is {value}")
        except MemoryError:
            raise  # says nothing about the replicate, so it must not be stored as its result
        except Exception as error:
            self.values[name] = None
            self.failures.append(f"{type(error).__name__}: {error}")
        else:
            self.values[name] = float(f"{value:.7g}")


class Simulation(Protocol):
    """A source of independent replicates. Its parts are stored apart but may share work."""

    @property
    def key(self) -> str: ...

    def replicate(self, seed: int, index: int, parts: Sequence[str]) -> dict[str, Replicate]: ...


@dataclass(frozen=True)
class X:
    nu: float


@dataclass(frozen=True)
class Y:
    """With `calibration`, E[X|Z] stands in for X, which gives the null nearest the alternative."""

    nu: float
    theta: float
    calibration: bool = False


class Sample:
    def __init__(self, setting: Setting, rng: np.random.Generator) -> None:
        rows, rho = 2 * setting.n, setting.rho
        self.binary = setting.family == "binary"
        self.family = "binomial" if self.binary else "gaussian"
        innovations = rng.standard_normal((rows, setting.p))
        innovations[:, 1:] *= math.sqrt(1 - rho**2)
        self.z: Floats = lfilter([1.0], [1.0, -rho], innovations, axis=1)
        self._signal = self.z[:, : setting.s] @ sign_vector(setting.signs)
        draw = rng.random if self.binary else rng.standard_normal
        self._noise_x, self._noise_y = draw((2, rows))

    def values(self, variable: X | Y) -> Floats:
        linear = variable.nu * self._signal
        if isinstance(variable, X):
            return self._respond(linear, self._noise_x)
        x = (self.true_mean if variable.calibration else self.values)(X(variable.nu))
        return self._respond(linear + variable.theta * x, self._noise_y)

    def true_mean(self, variable: X | Y) -> Floats:
        """The mean given Z."""
        linear = variable.nu * self._signal
        mean_x = self._mean_at(linear)
        if isinstance(variable, X):
            return mean_x
        if self.binary and not variable.calibration:
            return mean_x * expit(linear + variable.theta) + (1 - mean_x) * expit(linear)
        return self._mean_at(linear + variable.theta * mean_x)

    def _mean_at(self, linear: Floats) -> Floats:
        return expit(linear) if self.binary else linear

    def _respond(self, linear: Floats, noise: Floats) -> Floats:
        return (noise < expit(linear)).astype(float) if self.binary else linear + noise


class Regressions:
    """Those on one set of rows, each fitted once however many cells and methods use it."""

    def __init__(self, sample: Sample, rows: slice, variables: Iterable[X | Y]) -> None:
        self.rows, self.z, self._sample = rows, sample.z[rows], sample
        self._means: dict[tuple[str, X | Y], Floats] = {}
        self._failures: dict[X | Y, Exception] = {}
        # The rows are exchangeable, so fixed folds have the law of the authors' random ones.
        self._lassos = Lassos(self.z, folds=np.arange(len(self.z)) % FOLDS)
        # All lassos are fitted now, so that only one set-up exists at a time.
        for variable in dict.fromkeys(variables):
            try:
                self.fit("lasso", variable)
            except Exception as error:  # raised again for each result that needs this fit
                self._failures[variable] = error
        self._lassos.free_set_up()

    def values(self, variable: X | Y) -> Floats:
        return self._sample.values(variable)[self.rows]

    def fit(self, model: str, variable: X | Y) -> LassoFit:
        if variable in self._failures:
            raise self._failures[variable]
        return self._lassos.fit(_PUBLIC_NAMES[model], self.values(variable), self._sample.family)

    def means(self, model: str, variable: X | Y) -> Floats:
        """The fitted means on these rows."""
        if (model, variable) not in self._means:
            self._means[model, variable] = self.fit(model, variable).predict(self.z)
        return self._means[model, variable]


@dataclass(frozen=True)
class Methods:
    """The study's methods, applied to the shared regressions of one design.

    The rows of `for_x` start with those of `for_y`. The Maxway CRT's two sets do not meet.
    """

    sample: Sample
    for_x: Regressions
    for_y: Regressions
    maxway_x: Regressions
    maxway_y: Regressions

    def pvalue(self, method: str, x: X, y: Y, rng: np.random.Generator) -> Floats:
        return self._test(method, x, y, rng).pvalue

    def statistic(self, method: str, x: X, y: Y, rng: np.random.Generator) -> Floats:
        if RECIPES[method][0] == "dcrt":
            return dcrt_statistic(self._fit(method, x, y))
        return self._test(method, x, y, rng).statistic

    def _test(self, method: str, x: X, y: Y, rng: np.random.Generator) -> Outcome:
        test = RECIPES[method][0]
        if test == "maxway":
            return self._maxway(x, y, rng)
        fit = self._fit(method, x, y)
        if test == "gcm":
            return gcm_test(fit, TWO_SIDED)
        if test == "dcrt":
            return dcrt_test(fit, TWO_SIDED, n_resamples=math.inf, rng=rng)
        return dcrt_test(fit, TWO_SIDED, normalize=True, n_resamples=NORMALISED_RESAMPLES, rng=rng)

    def _fit(self, method: str, x: X, y: Y) -> Fit:
        _, x_model, y_model = RECIPES[method]
        mean_x, mean_y = self._means(self.for_x, x_model, x), self._means(self.for_y, y_model, y)
        data = self.for_x.values(x), self.for_y.values(y)
        return fit_from_means(*data, mean_x, mean_y, "auto", self.sample.family)

    def _means(self, regressions: Regressions, model: str, variable: X | Y) -> Floats:
        if model == "truth":
            return self.sample.true_mean(variable)[regressions.rows]
        if model == "intercept":
            return conditional_means(model, None, regressions.values(variable), self.sample.family)
        return regressions.means(model, variable)

    def _maxway(self, x: X, y: Y, rng: np.random.Generator) -> Outcome:
        labelled, unlabelled = self.maxway_y, self.maxway_x
        x_lasso, y_lasso = unlabelled.fit("lasso", x), labelled.fit("lasso", y)
        parts = labelled, unlabelled
        adjusted = adjust(
            np.concatenate([part.values(x) for part in parts]),
            labelled.values(y),
            np.concatenate([x_lasso.predict(part.z) for part in parts]),
            labelled.means("lasso", y),
            np.vstack([part.z[:, y_lasso.selected] for part in parts]),
            self.sample.family,
        )
        return maxway_test(adjusted, TWO_SIDED, n_resamples=math.inf, rng=rng)


def total_error(z: Floats, truth: Floats, coef: Floats) -> float:
    """Figure 5's mean squared error of Z'coef: in sample, and without the intercept.

    `truth` holds the leading, non-zero coefficients.
    """
    return float(np.mean((z[:, : len(truth)] @ truth - z @ coef) ** 2))


def shared_error(z: Floats, truth: Floats, coef: Floats, rho: float) -> float:
    """The same error after averaging the fit over the columns that do not confound."""
    s = len(truth)
    # Under AR(1), a column k places past the last confounder has mean ρ^k times that confounder.
    carried = coef[s:] @ rho ** np.arange(1, len(coef) - s + 1)
    return float(np.mean((z[:, :s] @ (truth - coef[:s]) - carried * z[:, s - 1]) ** 2))


@dataclass(frozen=True)
class MainStudy:
    """Its parts are the designs. With `figure_one`, the normalised dCRT is run as well."""

    setting: Setting
    figure_one: bool = False

    @property
    def key(self) -> str:
        return self.setting.key

    def replicate(self, seed: int, index: int, parts: Sequence[str]) -> dict[str, Replicate]:
        n = self.setting.n
        sample = Sample(self.setting, Streams(seed, self.key).block(n, index))
        xs, ys = zip(*((x, y) for _, _, x, y in self._problems()), strict=True)
        labelled = Regressions(sample, slice(n), xs + ys if "supervised" in parts else ys)
        replicates = {}
        for design in parts:
            if design == "supervised":
                for_x = labelled
                maxway_x = Regressions(sample, slice(n // 2), xs)
                maxway_y = Regressions(sample, slice(n // 2, n), ys)
            else:
                for_x = Regressions(sample, slice(2 * n), xs)
                maxway_x, maxway_y = Regressions(sample, slice(n, 2 * n), xs), labelled
            methods = Methods(sample, for_x, labelled, maxway_x, maxway_y)
            replicates[design] = self._apply(methods, design, seed, index)
            if design == "supervised" and not sample.binary:
                self._measure_fits(labelled, replicates[design])
        return replicates

    def _problems(self) -> Iterator[tuple[str, Cell, X, Y]]:
        for cell in self.setting.cells:
            yield cell.scenario, cell, X(cell.nu), Y(cell.nu, cell.theta)
            if cell.scenario == "alternative":
                # At θ = 0 the two responses are equal, and equal names make them share their fits.
                yield "calibration", cell, X(cell.nu), Y(cell.nu, cell.theta, cell.theta != 0)

    def _apply(self, methods: Methods, design: str, seed: int, index: int) -> Replicate:
        replicate = Replicate()
        rng = Streams(seed, f"{self.key}/{design}").block(self.setting.n, index)
        for scenario, cell, x, y in self._problems():
            chosen: tuple[str, ...] = METHODS[scenario]
            if self.figure_one and (design, scenario) == ("supervised", "null"):
                chosen += FIGURE_ONE_METHODS
            compute = methods.pvalue if scenario == "null" else methods.statistic
            for method in chosen:
                replicate.record(result_name(scenario, cell, method), compute, method, x, y, rng)
        return replicate

    def _measure_fits(self, fits: Regressions, replicate: Replicate) -> None:
        def error(cell: Cell, model: str, regression: str) -> float:
            truth = cell.nu * sign_vector(self.setting.signs)
            variable: X | Y = X(cell.nu)
            if regression == "y_on_z":
                variable, truth = Y(cell.nu, cell.theta), (1 + cell.theta) * truth
            coef = fits.fit(model, variable).coef
            if ERROR_KINDS[cell.scenario] == "shared":
                return shared_error(fits.z, truth, coef, self.setting.rho)
            return total_error(fits.z, truth, coef)

        for case in product(self.setting.cells, MODELS, REGRESSIONS):
            replicate.record(error_name(*case), error, *case)
