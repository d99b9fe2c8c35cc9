"""What a region and its probability must satisfy before anything is simulated."""

import inspect
import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Self

from verify.engine.bands import Band
from verify.engine.execution.timekeeper import roughly
from verify.engine.quantities.chances import Probability
from verify.engine.quantities.quantity import Quantity
from verify.engine.quota import Quota
from verify.engine.regions.families import Observations
from verify.engine.regions.grid import (
    Grid,
    Region,
    allowed_loss,
    fewest_means,
    share_of_the_resolution,
)

_MOST_PARAMETERS = 3
# The engine's own rough costs on one core. No clock is read, so every machine refuses alike.
_SECONDS_A_LAW, _SECONDS_A_REPLICATE, _SECONDS_A_NUMBER = 3e-3, 2e-7, 1e-8
_MOST_SECONDS = 3600
_EXAMPLE = '{"x": Observations("bernoulli", between=(0.1, 0.9))}'


@dataclass(frozen=True)
class RegionPlan:
    region: Region
    n: int
    band: Band | None
    quota: Quota  # of each law
    grid: Grid
    numbers: int  # that are drawn for each replicate

    @property
    def quantity(self) -> Quantity:
        return self.quota.quantity

    @classmethod
    def of(cls, quantity: Quantity, region: Region, n: int, min_replicates: int = 0) -> Self:
        """For a quantity whose bands are settled."""
        quantity, band = quantity.for_n(n), quantity.outside or quantity.within
        quota = Quota(quantity, quantity.replicates)
        if band:
            left = band.tolerance(n) * (1 - share_of_the_resolution(len(region)))
            quota = Quota.to_decide(quantity, replace(band, resolution=left, allowance=0.0), n)
        quota, loss = quota.at_least(min_replicates), allowed_loss(band, n, len(region))
        numbers = sum(1 if each.total else each.count_at(n) for each in region.values())
        _require_affordable(region, n, loss, quota, numbers)
        return cls(region, n, band, quota, Grid.over(region, n, loss), numbers)


def require_region(region: object) -> None:
    if not isinstance(region, Mapping) or not all(
        isinstance(name, str) and isinstance(each, Observations) for name, each in region.items()
    ):
        raise TypeError(f"region maps names to Observations, as in {_EXAMPLE}; got {region!r:.200}")
    if not 1 <= len(region) <= _MOST_PARAMETERS:
        raise ValueError(f"a region has one to three parameters, got {len(region)}")
    for name in region.keys() & {"rng", "n", "size"}:
        raise ValueError(f"a region cannot have a parameter named {name!r}")


def require_certifiable(probability: object, region: Region, n: int) -> None:
    if not isinstance(probability, Probability):
        raise TypeError(f"only a Probability can be certified, got {type(probability).__name__}")
    name, band = probability.name, probability.outside or probability.within
    if probability.given:
        raise ValueError(f"{name!r}: the bound does not hold for a probability with given=")
    if probability.outside and probability.within:
        raise ValueError(
            f"{name!r}: over a region give either outside= or within=. Certify a known wrong value "
            "in a call of its own"
        )
    if not isinstance(band, Band):
        return
    if band.basis not in ("exact", "bound"):
        raise ValueError(f"{name!r}: over a region the band is at_most, at_least or exactly")
    for value in (
        band.centre,
        band.resolution,
        band.allowance,
        *(probability.paired_with or ())[1:],
    ):
        if named := region.keys() & _arguments(value):
            raise ValueError(
                f"{name!r}: the claim is the same for every law of a region, so it cannot depend "
                f"on {min(named)!r}"
            )
    if not band.tolerance(n) > 0:
        raise ValueError(f"{name!r}: the band needs a resolution above 0, which sets the grid")


def _arguments(value: object) -> set[str]:
    if callable(value):
        with suppress(ValueError):  # a built-in function
            return set(inspect.signature(value).parameters)
    return set()


def _require_affordable(region: Region, n: int, loss: float, quota: Quota, numbers: int) -> None:
    means = {name: fewest_means(each, n, loss / len(region)) for name, each in region.items()}
    laws, replicates = math.prod(means.values()), max(quota.usual_need(), quota.least)
    each_law = _SECONDS_A_LAW + replicates * (_SECONDS_A_REPLICATE + numbers * _SECONDS_A_NUMBER)
    if laws * each_law <= _MOST_SECONDS:
        return
    widest = max(means, key=means.__getitem__)
    remedies = [f"Narrow the range of {widest!r}, which needs {means[widest]:,} means", "lower n"]
    remedies += ["widen the resolution"] * bool(quota.ends)
    remedies += ["lower min-replicates"] * (quota.least == replicates)
    remedies += ["pass total=True where a sum will do"] * (numbers > len(region))
    raise ValueError(
        f"{quota.quantity.name!r}: the region needs {laws:,} laws of about {replicates:,} "
        f"replicates each, which would take about {roughly(laws * each_law)} on one core. "
        f"{', or '.join(remedies)}"
    )
