"""What a ladder and its bands must satisfy before anything is simulated."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from numbers import Integral
from typing import Any

from verify.engine.bands import KINDS_WITH_UNITS, Band
from verify.engine.effort import Plan
from verify.engine.evidence.claims import Claim, require_hypothesis
from verify.engine.evidence.record import Role
from verify.engine.quantities.conditional import ConditionalDistance
from verify.engine.quantities.distances import Distance
from verify.engine.quantities.quantity import Quantity
from verify.engine.reading import SPAN, compared_n
from verify.engine.rungs import rungs_at
from verify.engine.settings import PROFILES
from verify.engine.verdicts import Rule, expects_failure, rule_for

# The widest tolerance of an exact value or a bound at the top of a ladder; twice this where each
# replicate fits a noisy model. For a quantile or a mean it is a share of the target or the scale.
WIDEST = {
    "size": 0.015,
    "coverage": 0.015,
    "power": 0.03,
    "disagreement": 0.02,
    "distance": 0.05,
    "ky fan": 0.05,
    "quantile": 0.1,
    "probability": 0.05,
    "mean": 0.05,
    "level ratio": 0.5,
}
_ROUNDING = 1e-9  # relative


def planned(
    quantities: Sequence[Quantity],
    n: int | Iterable[int],
    claim: Claim,
    role: Role,
    profile: str = "standard",
    *,
    up_to: int | None = None,
    relaxed: bool = False,
    climb: bool = True,
    rule: Rule | None = None,
    parameters: Mapping[str, Any] | None = None,
    breaks: str = "",
    min_replicates: int = 0,
) -> Plan:
    """Refuse a check that would mean nothing. Otherwise settle its bands and its sample sizes.

    The `rule` is the role's by default. Sample sizes that a user chose need only two rungs.
    """
    __tracebackhide__ = True
    if not quantities:
        raise ValueError("evidence.check needs a quantity to measure")
    settled = [_settled(quantity, role, parameters or {}, relaxed) for quantity in quantities]
    for quantity in settled:
        _require_purpose(quantity, claim, role, breaks)
    bases = {band.basis for q in settled for band in (q.within, q.outside) if band}
    ns = list(n) if isinstance(n, Iterable) else [n]
    is_read_along_n = bool(bases & {"limit", "slope"})
    short = rule is Rule.AT_LARGEST_N
    if short and is_read_along_n and len(ns) < 2:
        raise ValueError(f"a limit needs two or more n, got {ns}")
    _require_ladder(
        ns, claim.limit and role == "instance" and not short, is_read_along_n and not short
    )
    if up_to is not None:
        if not isinstance(up_to, Integral) or up_to < ns[-1]:
            raise ValueError(f"up_to must be a whole number of at least {ns[-1]}, got {up_to!r}")
        if "limit" not in bases:
            raise ValueError("up_to climbs towards a limit; give a quantity a band with tends_to")
    for quantity in settled:
        for band in filter(None, (quantity.within, quantity.outside)):
            _require_tight(quantity.under(band), band, ns, relaxed)

    further, sharpness = PROFILES[profile].climb, PROFILES[profile].sharpness
    if climb and claim.limit:
        ns += [ns[-1] * step for step in further]
        up_to = up_to and up_to * max(further, default=1)
    earlier = compared_n(ns)
    settled = [_with_bands(q, lambda band: band.between(earlier, ns[-1])) for q in settled]
    if not short:  # A user's own code is dear to call, and is judged by the distance alone.
        settled = [_with_moments(quantity, ns[-1]) for quantity in settled]
    sharpened = [_sharpened(quantity, sharpness, ns, role) for quantity in settled]
    rule, up_to = rule or rule_for(role), up_to and int(up_to)
    return Plan(sharpened, list(map(int, ns)), role, rule, up_to, min_replicates)


def _with_bands(quantity: Quantity, change: Callable[[Band], Band]) -> Quantity:
    within, outside = quantity.within, quantity.outside
    return replace(quantity, within=within and change(within), outside=outside and change(outside))


def _with_moments(quantity: Quantity, n: int) -> Quantity:
    is_a_distance = isinstance(quantity, Distance | ConditionalDistance)
    return _with_bands(quantity, lambda band: band.with_moments(n)) if is_a_distance else quantity


def _sharpened(quantity: Quantity, factor: float, ns: Sequence[int], role: Role) -> Quantity:
    """With a finer resolution, unless no number of replicates could decide that."""
    if factor == 1:
        return quantity
    finer = _with_bands(quantity, lambda band: band.sharpened(factor))
    try:
        for n in ns:
            rungs_at(finer, n, role, n == ns[-1])
    except ValueError:
        return quantity
    return finer


def _require_ladder(ns: Sequence[int], claims_a_limit: bool, is_read_along_n: bool) -> None:
    if not ns or any(not isinstance(n, Integral) or n < 1 for n in ns):
        raise ValueError(f"n must hold positive whole numbers, got {ns}")
    if any(lower >= upper for lower, upper in pairwise(ns)):
        raise ValueError(f"n must increase, got {ns}")
    if (claims_a_limit or is_read_along_n) and (len(ns) < 3 or ns[-1] < SPAN * ns[0]):
        finite = "; for a claim about finite n, write Claim(..., limit=False)"
        raise ValueError(
            f"a claim about a limit needs three or more n spanning a factor of {SPAN}, such as "
            f"{(ns[0], 4 * ns[0], 16 * ns[0])}, got {ns}" + ("" if is_read_along_n else finite)
        )


def _settled(
    quantity: Quantity, role: Role, parameters: Mapping[str, Any], relaxed: bool
) -> Quantity:
    if not isinstance(quantity, Quantity):
        raise TypeError(f"expected a quantity such as Probability(...), got {quantity!r}")
    if quantity.kind not in WIDEST:
        raise ValueError(f"kind must be one of {', '.join(WIDEST)}; got {quantity.kind!r}")
    quantity = quantity.settled(parameters, expects_failure(role))
    if role == "survey" and quantity.has_default_band and quantity.within:
        return replace(quantity, within=None, target=quantity.within.target(1))
    if role == "survey" and (quantity.within or quantity.outside):
        raise ValueError(f"{quantity.name!r}: a survey has no bands")

    def settle(band: Band | None) -> Band | None:
        if band is None:
            return None
        if not isinstance(band, Band):
            raise TypeError(
                f"{quantity.name!r}: expected a band such as exactly(...), got {band!r}"
            )
        kind = quantity.under(band).kind
        scale = quantity.scale if quantity.has_units else 1.0
        try:
            band = band.settled(kind, parameters, relaxed=relaxed, scale=scale)
        except ValueError as error:
            raise ValueError(f"{quantity.name!r}: {error}") from None
        is_a_ky_fan_limit = kind == "ky fan" and band.basis == "limit"
        if is_a_ky_fan_limit and band.centre and not (expects_failure(role) or quantity.outside):
            raise ValueError(
                f"{quantity.name!r} is a distance from 0, so its band is tends_to(0); subtract "
                f"the limit {band.centre:g} from its values"
            )
        return band

    return replace(quantity, within=settle(quantity.within), outside=settle(quantity.outside))


def _require_purpose(quantity: Quantity, claim: Claim, role: Role, breaks: str) -> None:
    if isinstance(name := quantity.hypothesis, str) and name:
        require_hypothesis(claim, name)
    if quantity.outside and not (expects_failure(role) or (breaks and name == breaks)):
        raise ValueError(
            f"{quantity.name!r}: only a control or an erratum takes outside=, or an instance for "
            "the hypothesis that it does without"
        )


def _require_tight(quantity: Quantity, band: Band, ns: Sequence[int], relaxed: bool) -> None:
    if band.basis == "slope":
        return
    top, (least, most) = ns[-1], quantity.range
    low, high = band.ends(top)
    is_on_an_end = band.basis == "strict" and band.target(top) in (least, most)
    if low <= least and most <= high and not is_on_an_end:
        raise ValueError(f"{quantity.name!r}: the band holds every possible value")
    if band.basis in ("limit", "strict"):
        return
    tolerances = [band.tolerance(n) for n in ns]
    has_units = quantity.kind in KINDS_WITH_UNITS
    scale = quantity.scale or 1
    shares = [t / max(scale, abs(band.target(n))) for n, t in zip(ns, tolerances, strict=True)]
    if _widens(tolerances) and (not has_units or _widens(shares)):
        raise ValueError(
            f"{quantity.name!r}: the band widens along n. For a bound that grows and whose "
            "constant is unknown, use big_o"
        )
    # A one-sided bound on a distance is judged by its upper end, since the distance should vanish.
    vanishing = quantity.kind in ("distance", "ky fan", "disagreement") and band.side == "upper"
    width = high if vanishing else tolerances[-1]
    unit = max(scale, abs(band.target(top))) if has_units else 1
    widest = WIDEST[quantity.kind] * unit * (2 if relaxed else 1)
    if width > widest * (1 + _ROUNDING):
        remedy = ", or give the values' usual size as scale=" if quantity.has_units else ""
        raise ValueError(
            f"{quantity.name!r}: the band's tolerance at n = {top} is {width:.3g}, and this "
            f"{quantity.kind} may have at most {widest:.3g}; narrow the band{remedy}"
        )


def _widens(tolerances: Sequence[float]) -> bool:
    return any(later > earlier * (1 + _ROUNDING) for earlier, later in pairwise(tolerances))
