"""What a ladder and its bands must satisfy before anything is simulated."""

from collections.abc import Sequence
from itertools import pairwise
from numbers import Integral

from verify.engine.checking.roles import expects_failure
from verify.engine.evidence.record import Role
from verify.engine.montecarlo.bands import Band
from verify.engine.montecarlo.quantities import Quantity

# The widest tolerance at the top of a ladder; twice this where each replicate fits a noisy model.
WIDEST = {
    "size": 0.015,
    "power": 0.03,
    "disagreement": 0.02,
    "distance": 0.05,
    "quantile": 0.1,
    "probability": 0.05,
    "mean": 0.05,
}
_ROUNDING = 1e-12


def require_ladder(ladder: Sequence[int], *, for_a_limit: bool) -> None:
    if not ladder or any(not isinstance(n, Integral) or n < 1 for n in ladder):
        raise ValueError(f"n must hold positive whole numbers, got {ladder}")
    if any(lower >= upper for lower, upper in pairwise(ladder)):
        raise ValueError(f"n must increase, got {ladder}")
    if for_a_limit and (len(ladder) < 3 or ladder[-1] < 16 * ladder[0]):
        raise ValueError(
            f"a claim about a limit needs three or more n spanning a factor of 16, got {ladder}; "
            "for a claim about finite n, write Claim(..., limit=False)"
        )


def require_bands(quantity: Quantity, role: Role, ladder: Sequence[int], *, relaxed: bool) -> None:
    if not isinstance(quantity, Quantity):
        raise TypeError(f"expected a quantity such as Probability(...), got {quantity!r}")
    if quantity.kind not in WIDEST:
        raise ValueError(f"kind must be one of {', '.join(WIDEST)}; got {quantity.kind!r}")
    if role == "survey" and (quantity.within or quantity.outside):
        raise ValueError(f"{quantity.name!r}: a survey has no bands")
    if quantity.outside and not expects_failure(role):
        raise ValueError(f"{quantity.name!r}: only a control or an erratum takes outside=")
    for band in filter(None, (quantity.within, quantity.outside)):
        _require_tight(quantity, band, ladder, WIDEST[quantity.kind] * (2 if relaxed else 1))


def _require_tight(quantity: Quantity, band: Band, ladder: Sequence[int], widest: float) -> None:
    if not isinstance(band, Band):
        raise TypeError(f"{quantity.name!r}: expected a band such as exactly(...), got {band!r}")
    tolerances = [band.tolerance(n) for n in ladder]
    if any(later > earlier + _ROUNDING for earlier, later in pairwise(tolerances)):
        raise ValueError(f"{quantity.name!r}: the band widens along n")
    top, (least, most) = ladder[-1], quantity.range
    low, high = band.ends(top)
    if low <= least and most <= high:
        raise ValueError(f"{quantity.name!r}: the band holds every possible value")
    # A one-sided bound on a distance is judged by its upper end, since the distance should vanish.
    vanishing = quantity.kind in ("distance", "disagreement") and band.side == "upper"
    reach = high if vanishing else tolerances[-1]
    if reach > widest + _ROUNDING:
        raise ValueError(
            f"{quantity.name!r}: the band's tolerance at n = {top} is {reach:.3g}, and a "
            f"{quantity.kind} may have at most {widest:g}"
        )
