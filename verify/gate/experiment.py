"""One check's use of the estimator: its trials, and an account of how the fits went."""

import math
import shlex
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from verify.arrays import Floats
from verify.engine.checking.recorder import Recorder
from verify.engine.montecarlo.quantities import Quantity
from verify.engine.montecarlo.sequential import BrokenReplicateError, OutOfTimeError, Trial
from verify.gate import replay
from verify.gate.alternative import draw_alternative
from verify.gate.diagnosis import diagnose
from verify.gate.estimator import Estimator
from verify.gate.fitting import Fitter
from verify.gate.laws import LADDER, Law
from verify.laws import Draw
from verify.methods.dcrt import dcrt_test
from verify.methods.fit import Fit, fit_regressions
from verify.methods.gcm import gcm_test
from verify.methods.outcome import Outcome

BLOCK = 8  # the same for every estimator, because each block has its own stream of data


class EstimatorError(Exception):
    """Some fits raised or gave no usable means."""


class Run(NamedTuple):
    """A block of replicates. `soundness` is NaN where a fit failed, which the engine counts."""

    draw: Draw
    fit: Fit
    gcm: Outcome
    dcrt: Outcome
    soundness: Floats


class Experiment:
    """`failure_file` is where to save a fit that fails."""

    def __init__(
        self,
        evidence: Recorder,
        estimator: Estimator,
        law: Law,
        failure_file: Path,
        require_time: Callable[[], None],
    ) -> None:
        self.law, self._evidence, self._failure_file = law, evidence, failure_file
        self._fitter = Fitter(estimator, require_time)

    def null(self, rng: np.random.Generator, n: int, size: int) -> Run:
        """A trial under the null."""
        return self._run(self.law.draw(rng, n, size), rng)

    def alternative(self, rng: np.random.Generator, n: int, size: int) -> Run:
        """A trial under the local alternative."""
        return self._run(draw_alternative(self.law, rng, n, size), rng)

    def check(self, trial: Trial, *quantities: Quantity, n: tuple[int, ...] = LADDER) -> None:
        """As `evidence.check`, explaining any failure by what the estimator did."""
        __tracebackhide__ = True
        try:
            self._evidence.check(trial, *quantities, n=n, block=BLOCK, relaxed=True)
        except (BrokenReplicateError, OutOfTimeError):
            if not self._fitter.failures:
                raise
        finally:
            self._add_notes()
        if self._fitter.failures:
            raise EstimatorError(self._failure_report())

    def _run(self, draw: Draw, rng: np.random.Generator) -> Run:
        # Spawned streams leave the data's own stream where it was, whatever the estimator does.
        for_fits, for_resamples = rng.spawn(2)
        mean_x = self._fitter.means(draw.z, draw.x, draw.x_family, for_fits)
        mean_y = self._fitter.means(draw.z, draw.y, draw.y_family, for_fits)
        soundness = 0 * (mean_x + mean_y).sum(axis=-1)
        failed = np.isnan(soundness)[:, None]
        fit = fit_regressions(
            draw.x,
            draw.y,
            None,
            x_model=np.where(failed, draw.mean_x, mean_x),
            y_model=np.where(failed, draw.mean_y, mean_y),
            x_family=draw.x_family,
        )
        dcrt = dcrt_test(fit, "greater", n_resamples=math.inf, rng=for_resamples)
        return Run(draw, fit, gcm_test(fit, "greater"), dcrt, soundness)

    def _add_notes(self) -> None:
        measurements, fitter = self._evidence._findings()["measurements"], self._fitter
        if any(m.expected == "supported" and m.verdict == "refuted" for m in measurements):
            for sentence in diagnose(measurements):
                self._evidence.note(sentence)
        if fitter.warned:
            self._evidence.note(f"Warnings: {fitter.warned}. The first was {fitter.first_warning}")
            fitter.warned, fitter.first_warning = 0, ""

    def _failure_report(self) -> str:
        fitter = self._fitter
        assert fitter.first_failure is not None
        task, what = fitter.first_failure
        replay.save(self._failure_file, fitter.estimator.name, task)
        kinds = "; ".join(f"{count} {kind}" for kind, count in fitter.failures.most_common())
        first = "" if what in fitter.failures else f" The first {what.rstrip('.')}."
        return (
            f"{fitter.estimator.name} failed in {fitter.failures.total()} of {fitter.fits} fits "
            f"on the law {self.law.name}: {kinds}.{first} No replicate is dropped, so the check "
            f"stopped at n = {len(task.y)}. To make the first of those fits again:\n"
            f"  verify replay {shlex.quote(str(self._failure_file))}"
        )
