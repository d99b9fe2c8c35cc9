"""What every quantity has, and the plainest of them: a quantile."""

import math
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, replace
from numbers import Real
from typing import Any, ClassVar, Self

import numpy as np

from verify.arrays import Bools, Floats
from verify.engine.bands import Band, Kind, free_of_n, with_parameters
from verify.engine.estimate import Better, Estimate
from verify.engine.quantities import intervals
from verify.engine.reading import MomentReading
from verify.engine.sampling.looks import cap_for_quantile
from verify.engine.sampling.screening import Undefined, missing_in


def itself(drawn: Any) -> Any:
    return drawn


@dataclass(frozen=True)
class Quantity:
    """Something to measure on what a trial draws. Every quantity takes these arguments.

    Parameters
    ----------
    name
        Plain text, unique within the check.
    of
        Maps what the trial returned to one value for each replicate. By default, takes it as it is.
    given
        Maps what the trial returned to an event. The quantity is then conditional on it, and may
        be NaN in the other replicates.
    within
        The band in which the true value should lie.
    outside
        For a control or an erratum, the claim's band, which the true value should miss. `within`
        is then the band of the known wrong value. An instance takes it only for the hypothesis
        that it does `without`.
    hypothesis
        The name of one of the claim's `hypotheses`. The quantity then shows that the law meets it,
        or with `outside` that the law breaks it. `True` says the same without a name.
    target
        Without a band, the value to draw beside the estimates.
    better : {"higher", "lower"}, optional
        Which way is an improvement on a baseline. By default that is towards the target. With no
        target, a power should rise, a disagreement or a distance should fall, and any other move
        is only `changed`.
    replicates
        How many to draw when there is no band to decide.
    scale
        For a `Mean`, a `Quantile` or a `Vanishing`, the usual size of the values, such as a
        standard deviation. A tolerance around 0 is then in these units. It is a number, or a
        function of the parameters in `over` that it names.
    """

    name: str
    of: Callable[[Any], Any] = itself
    _: KW_ONLY
    given: Callable[[Any], Any] | None = None
    within: Band | None = None
    outside: Band | None = None
    hypothesis: bool | str = False
    target: float | None = None
    better: Better | None = None
    replicates: int = 4096
    scale: Any = None
    kind: Kind = "probability"

    method: ClassVar[str]
    has_units: ClassVar[bool] = False

    def __post_init__(self) -> None:
        if self.better not in (None, "higher", "lower"):
            raise ValueError(f'{self.name!r}: better is "higher" or "lower", got {self.better!r}')
        if not (self.given is None or callable(self.given)):
            raise TypeError(
                f"{self.name!r}: given= is a function from what the trial returned to an event, "
                f"got {self.given!r}"
            )

    @property
    def has_default_band(self) -> bool:
        """A survey leaves such a band out."""
        return False

    @property
    def range(self) -> tuple[float, float]:
        return 0.0, 1.0

    @property
    def assumption(self) -> str:
        """What the interval rests on. It is empty if the interval holds for every law."""
        return ""

    def doubt(self, values: Any) -> str:
        """How the draws belie the assumption, if they do."""
        return ""

    def settled(self, parameters: Mapping[str, Any], must_fail: bool) -> Self:
        """The quantity at one point of `over`, in a check whose claim may be meant to fail."""
        if self.scale is None:
            return self
        if not self.has_units:
            raise ValueError(f"{self.name!r} has no units, so it takes no scale=")
        scale = free_of_n(with_parameters(self.scale, parameters), f"{self.name!r}: scale")
        if isinstance(scale, bool) or not (isinstance(scale, Real) and 0 < scale < math.inf):
            raise ValueError(f"{self.name!r}: scale must be a positive number, got {scale!r}")
        return replace(self, scale=float(scale))

    def for_n(self, n: int) -> Self:
        return self

    def under(self, band: Band) -> Self:
        """The quantity as it is measured against this band."""
        return self

    def values(self, drawn: Any, size: int) -> Any:
        """What to keep of a block, with one row for each replicate in which `given` holds."""
        return self._read(drawn, (size,))

    def kept(self, drawn: Any, size: int, inner: int | None) -> Any:
        """As `values`, from a trial that may have made `inner` draws given each F_n."""
        return self.values(drawn, size)

    def selected(self, drawn: Any, size: int) -> Bools | None:
        """Where `given` holds."""
        if self.given is None:
            return None
        events = np.asarray(self.given(drawn))
        if events.shape != (size,) or events.dtype != bool:
            raise TypeError(
                f"{self.name!r}: given= must give True or False for each of {size} replicates, "
                f"got {events.dtype} values of shape {events.shape}"
            )
        return events

    def undefined(self, drawn: Any, size: int) -> Undefined:
        """Where a NaN within `of` may have been lost. One that comes out of it is `broken`."""
        return Undefined()

    def broken(self, values: Any) -> Bools:
        return np.isnan(values).any(axis=tuple(range(1, values.ndim)))

    def outcomes(self, values: Any) -> Any:
        """What each replicate gave, by which two runs can be compared; or None."""
        return values[:, 0] if values.ndim > 1 else values

    def estimate(self, values: Any, miss: float) -> Estimate:
        raise NotImplementedError

    def moments(self, values: Any) -> tuple[MomentReading, ...]:
        """Of a distance that should be 0, the centre and the spread of the values' law."""
        return ()

    def cap(self, low: float, high: float) -> int:
        """The replicates after which a value in the middle half of the band is surely decided."""
        raise NotImplementedError

    def _read(
        self, drawn: Any, shape: tuple[int, ...], of: Callable[..., Any] | None = None
    ) -> Any:
        values = np.asanyarray((of or self.of)(drawn))
        if values.shape != shape:
            hint = "" if values.ndim else "; for a function of one replicate, use one_at_a_time"
            raise ValueError(f"{self.name!r} must give shape {shape}, got {values.shape}{hint}")
        if (selected := self.selected(drawn, shape[0])) is not None:
            values = values[selected]
            if values.dtype == object:  # as it is where the others are None
                values = np.array(values.tolist(), None if len(values) else bool)
        if (np.ma.is_masked(values) or values.dtype == object) and missing_in(values) is not None:
            raise ValueError(f"{self.name!r} gave a missing value")
        return np.asarray(values)

    def _events(self, values: Any) -> Any:
        if values.dtype != bool:
            raise TypeError(f"{self.name!r} must give True or False, got {values.dtype} values")
        return values


@dataclass(frozen=True, kw_only=True)
class Quantile(Quantity):
    """A quantile of any real values.

    Parameters
    ----------
    level
        Which quantile; the median by default.
    """

    level: float = 0.5
    replicates: int = 256
    kind: Kind = "quantile"

    method = "order statistics"
    has_units = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0 < self.level < 1:
            raise ValueError(f"level must lie strictly between 0 and 1, got {self.level}")

    @property
    def range(self) -> tuple[float, float]:
        return -math.inf, math.inf

    def values(self, drawn: Any, size: int) -> Floats:
        return super().values(drawn, size).astype(float)

    def estimate(self, values: Floats, miss: float) -> Estimate:
        return Estimate(
            float(intervals.sample_quantile(values, self.level)),
            float(intervals.quantile_floor(values, self.level, miss)),
            float(intervals.quantile_ceiling(values, self.level, miss)),
        )

    def cap(self, low: float, high: float) -> int:
        return cap_for_quantile(self.level, mass=0.02 * self.level * (1 - self.level) + 0.002)
