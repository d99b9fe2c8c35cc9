"""Laws under which x and y are independent given z, fitted to one data set.

A null fitted by the audited model is easier than the truth. It has lost the part of the confounding
that the model missed, which is the part that does the harm. So the nulls here put that part back.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from verify.arrays import Floats, Ints
from verify.auditing.dependence import Dependence
from verify.auditing.means import (
    FittedMean,
    Ranked,
    constant_fit,
    curved_fits,
    forest_fits,
    linear_fit,
    shared_fits,
)
from verify.auditing.noise import Noise, Resampled, Tilted
from verify.auditing.terms import Response, Terms, choose_for_both
from verify.methods.diagnostics.dependence import dependent_rows
from verify.methods.inputs.variables import Variable
from verify.methods.models import Lassos, conditional_means

LEAST_SPREAD = 0.1  # of the average; a smaller one would blow up that row's residual
LEFT_IN_BOTH = (
    "the fits leave some of z's effect in both residuals, by shrinking it, by missing columns or "
    "by overfitting"
)
WITH_THE_MEAN = "; or the test misses that both variances change with the means"
IN_ORDER = "dependent rows, since both x and y resemble their values in neighbouring rows"
IN_CLUSTERS = "dependent rows within clusters, which the test ignores or has too few clusters for"


@dataclass(frozen=True)
class VariableSampler:
    """Draws x or y, in all rows."""

    noise: Noise
    copula: Dependence

    def draw(self, rng: np.random.Generator) -> Floats:
        return self.copula.repeated(self.noise.draw(rng, self.copula.chances(rng)))


@dataclass(frozen=True)
class Null:
    """`simpler` takes one feature away after another, each with the harm that it can do."""

    name: str
    description: str
    x: VariableSampler
    y: VariableSampler
    simpler: tuple[tuple[str, "Null"], ...] = ()

    @property
    def is_serial(self) -> bool:
        return any(each.copula.is_serial for each in (self.x, self.y))

    def draw(self, rng: np.random.Generator) -> tuple[Floats, Floats]:
        return self.x.draw(rng), self.y.draw(rng)


@dataclass(frozen=True)
class _Scatter:
    """What one variable's best fit leaves, to be put around the mean of any fit."""

    values: Floats
    resampled: Resampled
    uneven: bool
    copula: Dependence

    @classmethod
    def of(cls, fit: FittedMean, spread: Floats) -> Self:
        resampled = Resampled.fitted(fit.values, fit.mean, fit.residuals, spread)
        found = cls(fit.values, resampled, bool(np.ptp(spread)), fit.dependence)
        noise = found.around(fit).noise
        copula = fit.dependence.calibrated(
            lambda rng, c: VariableSampler(noise, c).draw(rng) - noise.mean
        )
        return replace(found, copula=copula)

    def around(self, fit: FittedMean) -> VariableSampler:
        noise = replace(self.resampled, mean=self.copula.averaged(fit.mean))
        if noise.suits(self.values):
            return VariableSampler(noise, self.copula)
        spread = noise.spread if self.uneven else None
        return VariableSampler(Tilted.fitted(self.values, noise.mean, spread), self.copula)

    def even(self) -> Self:
        """With equal variances, as far as the bounds allow."""
        if not self.uneven:
            return self
        spread = np.full(len(self.values), np.sqrt(np.mean(self.resampled.spread**2)))
        resampled = replace(self.resampled, spread=spread)
        return replace(self, resampled=resampled, uneven=False)

    def independent(self) -> Self:
        return replace(self, copula=Dependence(len(self.values)))


def build_nulls(
    x: Variable, y: Variable, z: Floats, names: Sequence[str], clusters: Ints | None = None
) -> list[Null]:
    """One to five nulls. A binary variable is drawn as 0 and 1."""
    varying = np.flatnonzero(np.ptp(z, axis=0))
    z = z[:, varying] - z[:, varying].mean(axis=0)
    z, names = z / z.std(axis=0), [names[j] for j in varying.tolist()]
    constant = [constant_fit(variable.values) for variable in (x, y)]
    if not varying.size:
        fits = _with_dependence(constant, constant, z, clusters)
        return [_shuffled([_Scatter.of(fit, np.ones(len(z))) for fit in fits], constant)]

    lassos = Lassos(z)
    linear = [linear_fit(lassos, z, variable) for variable in (x, y)]
    ranked = Ranked.of(z, names, linear)
    linear, curved, curves = _curves_and_dependence(linear, z, ranked, clusters)
    forest = forest_fits(linear, curved, z, ranked)
    scatters, spreads = _scatters(forest or curved, ranked)

    even = [scatter.even() for scatter in scatters]
    independent = [scatter.independent() for scatter in even]
    dependent = _dependence_as_a_cause(scatters)
    bounded = all(isinstance(s.around(f).noise, Tilted) for s, f in zip(even, linear, strict=True))

    def null(name: str, description: str, fits: Sequence[FittedMean], through: str = "") -> Null:
        steps = [
            (spreads and f"unequal variances, which change with {spreads}", even, fits),
            (through and f"the models miss nonlinear confounding, through {through}", even, linear),
            (dependent, independent, linear if through else fits),
            (LEFT_IN_BOTH + WITH_THE_MEAN * bounded, independent, constant),
        ]
        simpler = tuple(
            (cause, _null(f"{name}, step {k}", "", noises, means))
            for k, (cause, noises, means) in enumerate(steps)
            if cause
        )
        return replace(_null(name, description, scatters, fits), simpler=simpler)

    nulls = [
        _shuffled(even, constant),
        null("linear", "x and y follow their own lasso fits", linear),
    ]
    if shared := shared_fits(linear, z):
        nulls.append(null("shared mean", "x and y follow one lasso fit, as far as both do", shared))
    if curves:
        nulls.append(null("nonlinear", f"the means also follow {curves}", curved, curves))
    if forest:
        found = "a pattern that a random forest finds"
        through = f"{curves}, and {found}" if curves else found
        nulls.append(null("forest", f"the means also follow {found}", forest, through))
    return nulls


def _null(
    name: str, description: str, scatters: Sequence[_Scatter], fits: Sequence[FittedMean]
) -> Null:
    x, y = (scatter.around(fit) for scatter, fit in zip(scatters, fits, strict=True))
    return Null(name, description, x, y)


def _shuffled(scatters: Sequence[_Scatter], constant: Sequence[FittedMean]) -> Null:
    null = _null("shuffled", "z has no effect on x or y", scatters, constant)
    if not (cause := _dependence_as_a_cause(scatters)):
        return null
    independent = _null("independent", "", [each.independent() for each in scatters], constant)
    return replace(null, simpler=((cause, independent),))


def _dependence_as_a_cause(scatters: Sequence[_Scatter]) -> str:
    copulas = [scatter.copula for scatter in scatters if scatter.copula.share]
    return "" if not copulas else IN_ORDER if copulas[0].is_serial else IN_CLUSTERS


def _curves_and_dependence(
    linear: list[FittedMean], z: Floats, ranked: Ranked, clusters: Ints | None
) -> tuple[list[FittedMean], list[FittedMean], str]:
    """A missed curve in sorted rows looks like dependence, and dependence looks like a curve.

    So the curves get the first turn. If dependence is left, they must hold up against it.
    """
    curved, curves = curved_fits(linear, z, ranked)
    linear = _with_dependence(linear, curved, z, clusters)
    if not any(fit.dependence.share for fit in linear):
        return linear, curved, curves
    if any(fit.dependence.is_serial for fit in linear):
        # Curves in time take up most of a series' dependence, so it is measured without them.
        pairs = zip(linear, _own_residuals(linear), strict=True)
        linear = [replace(fit, dependence=Dependence.along(own)) for fit, own in pairs]
    else:
        linear = _with_dependence(linear, curved_fits(linear, z, ranked)[0], z, clusters)
    return linear, *curved_fits(linear, z, ranked)


def _with_dependence(
    fits: Sequence[FittedMean], best: Sequence[FittedMean], z: Floats, clusters: Ints | None
) -> list[FittedMean]:
    """`fits`, with the dependence that the residuals of the `best` ones show."""
    (x, r_x), (y, r_y) = ((fit.values, fit.residuals) for fit in best)
    if not (r_x.any() and r_y.any()):
        return list(fits)
    own = _own_residuals(best)
    # A series would lose the dependence within clusters whose rows are scattered.
    in_runs = clusters is None or (np.diff(clusters) >= 0).all()
    if in_runs and dependent_rows(x, y, z, r_x, r_y, clusters):
        found = [Dependence.along(residuals) for residuals in own]
    elif clusters is not None:
        found = [Dependence.within(clusters, *pair) for pair in zip((x, y), own, strict=True)]
    else:
        found = [Dependence(len(z))] * 2
    return [replace(fit, dependence=each) for fit, each in zip(fits, found, strict=True)]


def _own_residuals(fits: Sequence[FittedMean]) -> tuple[Floats, Floats]:
    """Each without what the other explains, since a real effect would pass dependence on."""
    r_x, r_y = (fit.residuals for fit in fits)
    return r_x - (r_x @ r_y) / (r_y @ r_y) * r_y, r_y - (r_x @ r_y) / (r_x @ r_x) * r_x


def _scatters(fits: Sequence[FittedMean], ranked: Ranked) -> tuple[list[_Scatter], str]:
    """With a log-linear fit to the residuals' sizes, and in words what those follow."""
    terms = Terms.of(*ranked.with_fits(fits), linear=True)
    n = len(ranked.columns)
    responses = [Response(_sizes(f), np.empty((n, 0)), "poisson", f.dependence) for f in fits]
    chosen, _ = choose_for_both(terms, responses)
    scatters = []
    for fit, sizes, own in zip(fits, responses, chosen, strict=True):
        spread = conditional_means("glm", terms.values[:, own], sizes.values, "poisson") * np.ones(
            n
        )
        scatters.append(_Scatter.of(fit, spread.clip(LEAST_SPREAD)))
    return scatters, terms.in_words(chosen)


def _sizes(fit: FittedMean) -> Floats:
    """A binary variable's spread is fixed by its mean."""
    sizes = np.abs(fit.residuals)
    return sizes / sizes.mean() if fit.family != "binomial" and sizes.any() else np.ones(len(sizes))
