"""The part of the `evidence` fixture that its calls share, and `certify`."""

import warnings
from collections.abc import Mapping
from functools import partial

from verify.engine.checking import planning
from verify.engine.checking.evaluating import Evaluating, require_counts
from verify.engine.evidence.claims import Claim
from verify.engine.evidence.record import Measurement, Role, Search, caveats_of
from verify.engine.execution.runner import Runner
from verify.engine.execution.timekeeper import OutOfTimeError
from verify.engine.quantities.chances import Probability
from verify.engine.regions.certification import Certification
from verify.engine.regions.families import Observations
from verify.engine.regions.findings import measurement_of
from verify.engine.regions.pictures import pictures_of
from verify.engine.regions.planning import RegionPlan, require_certifiable, require_region
from verify.engine.sampling.streams import Streams, Trial
from verify.engine.settings import Settings


class WeakSupportWarning(UserWarning):
    """A check passed with a caveat: its own numbers, or its band, leave room for doubt."""


class Certifying(Evaluating):
    def __init__(
        self,
        check_id: str,
        claim: Claim,
        role: Role,
        settings: Settings,
        runner: Runner | None = None,
        breaks: str = "",
    ) -> None:
        super().__init__(check_id, claim, settings, runner)
        self._role = role
        self._planned = partial(
            planning.planned, claim=claim, role=role, profile=settings.profile, breaks=breaks,
            min_replicates=settings.min_replicates,
        )  # fmt: skip
        self._names: set[str] = set()
        self._calls = self._samples = 0
        self._searches: list[Search] = []

    def certify(
        self,
        trial: Trial,
        probability: Probability,
        *,
        n: int,
        region: Mapping[str, Observations],
        block: int | None = None,
    ) -> Measurement:
        """Bound a probability at every law of a region, and not only at those that are simulated.

        Parameters
        ----------
        trial
            `trial(rng, n, size, x)` receives each parameter's observations by its name, and may
            use `rng` for anything else. It is never told their mean.
        probability
            Its band is `at_most`, `at_least` or `exactly`. A control or an erratum gives that as
            `outside`, and passes if one law refutes it. With no band, each law gets `replicates`
            and the range is reported.
        n
            One sample size.
        region
            One to three `Observations` by name, which are independent of each other. The laws are
            taken from the first one's least mean upwards, so a part that starts there can be
            certified when the whole is not.
        block
            As for `check`. For a quick trial on totals, pass 4096.

        Returns
        -------
        Measurement
            Its `interval` holds at every law, unless it is refuted. It is then that of the law in
            its `parameters`. `region.certified` has the ranges in which the band holds.
        """
        __tracebackhide__ = True
        require_trial(trial)
        require_counts(n=n, block=1 if block is None else block)
        require_region(region)
        require_certifiable(probability, region, n)
        if self._claim.limit and self._role == "instance":
            raise ValueError("a region is certified at one n, so write Claim(..., limit=False)")
        [settled] = self._planned([probability], n, climb=False).quantities
        plan = RegionPlan.of(settled, dict(region), int(n), self._settings.min_replicates)
        self._claim_name(probability.name)

        block = block or getattr(trial, "replicates_per_block", None)
        found = Certification(trial, plan, self._next_streams(), self._runner, block, self._id)
        with self._measuring():
            try:
                found.run()
            except (OutOfTimeError, KeyboardInterrupt):  # After an error, no part is certified.
                self._keep(found)
                raise
        self._keep(found)
        self._warn_from(len(self._measurements) - 1)
        return self._measurements[-1]

    def _keep(self, found: Certification) -> None:
        self._measurements.append(measurement_of(found))
        self._pictures += pictures_of(found)

    def _warn_from(self, start: int) -> None:
        # If the check fails anyway, a warning that is made an error would hide its verdict.
        if all(m.verdict == m.expected for m in self._measurements):
            for caveat in caveats_of(self._measurements[start:]):
                warnings.warn(caveat, WeakSupportWarning, stacklevel=3)

    def _claim_name(self, name: str) -> None:
        if name in self._names:
            raise ValueError(f"two quantities of this check are named {name!r}")
        self._names.add(name)

    def _next_streams(self) -> Streams:
        self._calls += 1
        self._runner.expect_other_code()
        return Streams(self._settings.seed, f"{self._id}#{self._calls}")


def require_trial(trial: object) -> None:
    if not callable(trial):
        raise TypeError(f"the first argument is the trial, a function; got {trial!r}")
