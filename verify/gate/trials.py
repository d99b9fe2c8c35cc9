"""The gate's trials. Each is plain data and gives a few numbers, so any process can run it."""

import math
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri
from scipy.stats import pearsonr

from verify.arrays import Floats, Ints
from verify.engine import Calls
from verify.gate.alternative import draw_at
from verify.gate.calls import FitCall, PValueCall
from verify.gate.oracle import oracle_score, retried_scores
from verify.gate.settings import GateSettings
from verify.gate.units import OWN_UNITS, Units
from verify.laws import Draw
from verify.methods.dcrt import dcrt_test
from verify.methods.fit import Fit, fit_regressions
from verify.methods.gcm import gcm_test, gcm_variance
from verify.methods.mx2 import dcrt_variance

NOTICEABLE = 0.1  # a shift of a normal score that moves a size of 0.05 by 0.01
_SMALLEST_PVALUE = 1e-12


class Findings(NamedTuple):
    """One value for each replicate. Where a fit failed the errors are NaN, which is counted."""

    gcm_pvalue: Floats
    dcrt_pvalue: Floats
    error_x: Floats
    error_y: Floats
    error_product: Floats  # √n·E_x·E_y
    noise_kept: Floats  # the mean square of X's residuals over that of its true noise
    variance_ratio: Floats  # the dCRT's over the GCM's
    oracle: Floats  # its normal score
    retried: Floats  # its scores on fresh samples, if any


class Answers(NamedTuple):
    """A whole test's p-values, with NaN where it failed. The rest is as in `Findings`."""

    pvalue: Floats
    oracle: Floats
    retried: Floats


class Losses(NamedTuple):
    """How much further a normal score lies from the oracle's than it does in the law's own units.

    A loss that cannot be noticeable is given as 0.
    """

    together: Floats  # with every change of units
    alone: Floats  # a column for each change


@dataclass(frozen=True)
class BothTests:
    """The one-sided GCM test and dCRT on the estimator's fits. A drift of 0 is the null."""

    settings: GateSettings
    drift: float = 0.0
    is_paired: bool = True  # with the oracle, which may then need samples of its own

    def __call__(self, rng: np.random.Generator, n: int, size: int, calls: Calls) -> Findings:
        law = self.settings.loaded_law
        draw = draw_at(self.drift, law, rng, n, size)
        # Spawned streams leave the data's own stream where it was, whatever the estimator does.
        for_fits, for_resamples = rng.spawn(2)
        seeds = np.stack([for_fits.integers(2**32, size=size) for _ in "xy"], axis=1)
        mean_x, mean_y = _means(self.settings, draw, OWN_UNITS, seeds, calls)
        error_x = np.sqrt(_mean_square(mean_x - draw.mean_x))
        error_y = np.sqrt(_mean_square(mean_y - draw.mean_y))
        fit = _fit(draw, mean_x, mean_y)
        return Findings(
            gcm_test(fit, "greater").pvalue,
            dcrt_test(fit, "greater", n_resamples=math.inf, rng=for_resamples).pvalue,
            error_x,
            error_y,
            math.sqrt(n) * error_x * error_y,
            _ratio(_mean_square(fit.r_x), _mean_square(draw.x - draw.mean_x)),
            _ratio(dcrt_variance(fit), gcm_variance(fit.r_x * fit.r_y)),
            oracle_score(law, draw),
            retried_scores(law, self.drift, for_fits, n, size) if self.is_paired else np.empty(0),
        )


@dataclass(frozen=True)
class TwoSamples:
    """`BothTests` under the null on independent samples, of n/4 rows and of n."""

    settings: GateSettings

    def __call__(
        self, rng: np.random.Generator, n: int, size: int, calls: Calls
    ) -> tuple[Findings, Findings]:
        null = BothTests(self.settings, is_paired=False)
        return null(rng, n // 4, size, calls), null(rng, n, size, calls)


@dataclass(frozen=True)
class PValues:
    """A whole test's answers. A drift of 0 is the null."""

    settings: GateSettings
    drift: float = 0.0

    def __call__(self, rng: np.random.Generator, n: int, size: int, calls: Calls) -> Answers:
        law = self.settings.loaded_law
        draw, [spawned] = draw_at(self.drift, law, rng, n, size), rng.spawn(1)
        seeds = spawned.integers(2**32, size=size)
        return Answers(
            _pvalues(self.settings, draw, OWN_UNITS, seeds, calls),
            oracle_score(law, draw),
            retried_scores(law, self.drift, spawned, n, size),
        )


@dataclass(frozen=True)
class InOrdinaryUnits:
    """The whole test, or the GCM test on the estimator's fits, on one null sample in two units.

    The code gets the same seed each time, and is called only where its answer could matter.
    """

    settings: GateSettings

    def __call__(self, rng: np.random.Generator, n: int, size: int, calls: Calls) -> Losses:
        draw, changes = self.settings.loaded_law.draw(rng, n, size), self.settings.changes_of_units
        seeds = rng.integers(2**32, size=(size, 2))

        def gaps(rows: Ints, *made: str) -> Floats:
            own = Calls()
            found = self._gaps(_of_replicates(draw, rows), Units(made), seeds[rows], own)
            calls.add(own.under(f"after a change in {' and '.join(made)}" if made else ""))
            return found

        losses = Losses(np.zeros(size), np.zeros((size, len(changes))))
        changed = self._gaps(draw, Units(changes), seeds, together := Calls())
        if len(rows := np.flatnonzero(~(changed <= NOTICEABLE))):
            before = gaps(rows)
            losses.together[rows] = changed[rows] - before
            is_worse = ~(losses.together[rows] <= NOTICEABLE) & ~np.isnan(before)
            for column, change in enumerate(changes if is_worse.any() else ()):
                losses.alone[rows[is_worse], column] = (
                    gaps(rows[is_worse], change) - before[is_worse]
                )
        # Last, so that the failure which is shown and saved has the simplest cause.
        calls.add(together.under("in ordinary units"))
        return losses

    def _gaps(self, draw: Draw, units: Units, seeds: Ints, calls: Calls) -> Floats:
        settings, oracle = self.settings, oracle_score(self.settings.loaded_law, draw)
        if settings.estimator is None:
            pvalues = _pvalues(settings, draw, units, seeds[:, 0], calls)
            return np.abs(-ndtri(pvalues.clip(_SMALLEST_PVALUE) / 2) - np.abs(oracle))
        means = _means(settings, draw, units, seeds, calls)
        statistic = gcm_test(_fit(draw, *means), "greater").statistic
        return np.where(np.isnan(sum(means)).any(axis=-1), np.nan, np.abs(statistic - oracle))


def ignoring_z(x: Floats, y: Floats, z: Floats) -> float:
    """Pearson's test, which any confounded law must mislead."""
    return float(pearsonr(x, y).pvalue) if np.ptp(x) and np.ptp(y) else 1.0


def _pvalues(settings: GateSettings, draw: Draw, units: Units, seeds: Ints, calls: Calls) -> Floats:
    x, y, z = units.variable("x", draw), units.variable("y", draw), units.columns(draw.z)
    each = map(PValueCall, x, y, z, map(int, seeds))
    return np.array([calls.attempt(call, settings.code, seed=call.seed) for call in each])


def _means(
    settings: GateSettings, draw: Draw, units: Units, seeds: Ints, calls: Calls
) -> list[Floats]:
    """Of x and of y, fitted in these units and given back in the law's own."""
    z, found = units.columns(draw.z), []
    for name, family, own_seeds in zip("xy", (draw.x_family, draw.y_family), seeds.T, strict=True):
        origin, scale = units.of(name, draw)
        means = _fitted(settings, z, units.variable(name, draw), family, own_seeds, calls)
        found.append((means - origin) / scale)
    return found


def _fitted(
    settings: GateSettings, z: Floats, y: Floats, family: str, seeds: Ints, calls: Calls
) -> Floats:
    estimator, folds = settings.code, settings.folds
    if estimator.make is None:
        # A built-in fits a whole block at once. If that fails, the loop finds which fits did.
        with suppress(Exception):
            means = FitCall(z, y, family, 0, folds)(estimator)
            calls.count += len(y)
            return np.broadcast_to(means, y.shape)
    means = np.empty(y.shape)
    for row, seed in enumerate(map(int, seeds)):
        call = FitCall(z[row], y[row], family, seed, folds)
        means[row] = calls.attempt(call, estimator, seed=seed)
    return means


def _fit(draw: Draw, mean_x: Floats, mean_y: Floats) -> Fit:
    """The true means stand in where a fit failed, so that the tests can run on the block."""
    failed = np.isnan(mean_x + mean_y).any(axis=-1, keepdims=True)
    return fit_regressions(
        draw.x,
        draw.y,
        None,
        x_model=np.where(failed, draw.mean_x, mean_x),
        y_model=np.where(failed, draw.mean_y, mean_y),
        x_family=draw.x_family,
    )


def _of_replicates(draw: Draw, rows: Ints) -> Draw:
    parts = {field.name: getattr(draw, field.name) for field in fields(draw)}
    return replace(draw, **{name: part[rows] for name, part in parts.items() if np.ndim(part)})


def _mean_square(values: Floats) -> Floats:
    return np.square(values).mean(axis=-1)


def _ratio(top: Floats, bottom: Floats) -> Floats:
    """1 for a sample with no variation, where both are 0."""
    return np.divide(top, bottom, out=np.ones_like(top), where=bottom > 0)
