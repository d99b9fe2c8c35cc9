"""What a region's laws show, as one measurement and a sentence."""

import decimal
from collections.abc import Mapping

from verify.engine import advice
from verify.engine.estimate import Estimate, overshoot
from verify.engine.evidence import open_ended
from verify.engine.evidence.record import Measurement, RegionOfLaws
from verify.engine.points import in_words
from verify.engine.quota import reachable_ends
from verify.engine.regions.certification import Certification, law_in_words
from verify.engine.regions.families import Observations
from verify.engine.verdicts import RegionDecision, between_corners, judge_region


def decision_on(found: Certification) -> RegionDecision | None:
    if not found.plan.band:
        return None
    decisions = [corner.decision for corner in found.corners if corner.decision]
    afresh = found.afresh.decision if found.afresh else None
    return judge_region(decisions, found.plan.grid.laws, afresh)


def measurement_of(found: Certification) -> Measurement:
    """Of the law that refutes the claim, if one does. Otherwise its interval holds at every law."""
    plan, decision = found.plan, decision_on(found)
    quantity, band, n, grid = plan.quantity, plan.band, plan.n, plan.grid
    refuting = found.afresh if decision and decision.verdict == "refuted" else None
    corners = [refuting] if refuting else found.corners
    estimate = refuting.reading.estimate if refuting else _over_the_region(found)
    certified = grid.part_within(decision.certified if decision else 0)
    measurement = Measurement(
        name=quantity.name + in_words(refuting.law if refuting else {}),
        quantity=quantity.name,
        parameters=dict(refuting.law) if refuting else {},
        law=law_in_words(refuting.law) if refuting else "",
        n=n,
        replicates=sum(corner.replicates for corner in corners),
        degenerate=sum(corner.degenerate for corner in corners),
        estimate=estimate.value if corners else None,
        interval=(estimate.low, estimate.high),
        target=band.target(n) if band else quantity.target,
        kind=quantity.kind,
        purpose="hypothesis" if quantity.hypothesis else "conclusion",
        hypothesis=quantity.hypothesis if isinstance(quantity.hypothesis, str) else "",
        method=quantity.method + ("" if refuting else ", widened to hold between the laws drawn"),
        better=quantity.better,
        advice=_advice(found, decision),
        region=RegionOfLaws(
            between={name: each.between for name, each in plan.region.items()},
            certified=certified,
            laws=grid.laws,
            finding=_finding(found, decision, estimate, certified),
        ),
    )
    if not (band and decision):
        return measurement
    judged = {
        "band": open_ended(*reachable_ends(quantity, band, n)),
        "basis": band.basis,
        "because": band.because,
        "side": band.side,
        "expected": "refuted" if quantity.outside else "supported",
        "verdict": decision.verdict,
    }
    return measurement.model_copy(update=judged)


def _over_the_region(found: Certification) -> Estimate:
    """The worst estimate. Each end rests on the one interval where the true value is extreme."""
    plan, estimates = found.plan, [corner.reading.estimate for corner in found.corners]
    target = plan.band.target(plan.n) if plan.band else plan.quantity.target or 0
    side = plan.band.side if plan.band else "both"
    values = (each.value for each in estimates)
    worst = max(values, key=lambda value: overshoot(value, target, side), default=0.0)
    if len(estimates) < plan.grid.laws:
        return Estimate(worst, 0.0, 1.0)
    low, high = min(each.low for each in estimates), max(each.high for each in estimates)
    return between_corners(Estimate(worst, low, high), plan.grid.loss)


def _advice(found: Certification, decision: RegionDecision | None) -> str:
    said = [corner.remark for corner in found.corners if corner.remark][:1]
    band = found.plan.band
    if band and decision and decision.caveat_at is not None and not found.plan.quantity.outside:
        corner = found.corners[decision.caveat_at]
        assert corner.decision
        said += [f"Take the law where {law_in_words(corner.law)}."] * (
            corner.decision.caveat == "excluded"
        )
        said.append(advice.on_a_value(corner.decision, corner.reading, band))
    if decision and decision.verdict == "inconclusive" and found.afresh:
        short = found.corners[decision.certified]
        said.append(
            f"Where {law_in_words(short.law)}, the estimate is {short.reading.estimate.value:.4g}. "
            "That is not shown to be far enough inside the band to cover the laws nearby, and "
            "fresh draws at the worst law did not refute the claim. Narrow the region, or choose "
            "another n."
        )
    return " ".join(said)


def _finding(
    found: Certification,
    decision: RegionDecision | None,
    estimate: Estimate,
    certified: Mapping[str, tuple[float, float]],
) -> str:
    plan, drawn, band = found.plan, len(found.corners), found.plan.band
    subject = f"“{plan.quantity.name}” at n = {plan.n:,}"
    region = "in which " + " and ".join(map(_parameter, plan.region, plan.region.values()))
    side = band.side if band else "both"
    if drawn == plan.grid.laws and (not decision or decision.verdict == "supported"):
        return f"{subject} is {_range(estimate.low, estimate.high, side)} for every law {region}."
    if found.afresh and decision and decision.verdict == "refuted":
        said = (
            f"The claim fails among the laws {region}: where {law_in_words(found.afresh.law)}, "
            f"{subject} is {_range(estimate.low, estimate.high, 'both')}."
        )
    else:
        cause = f", since the run was cut short after {drawn:,} of {plan.grid.laws:,} laws"
        said = f"{subject} is undecided among the laws {region}{'' if found.afresh else cause}."
    if not (band and certified):
        return f"{said} No part of the region is certified."
    # The draws chose this part, so it is certified for the band and for no narrower range.
    ends = reachable_ends(plan.quantity, band, plan.n)
    name, (low, high) = next(iter(certified.items()))
    return (
        f"{said} It is {_range(*ends, side)} for every law there in which {name} has a mean from "
        f"{low:.12g} to {high:.12g}."
    )


def _parameter(name: str, observations: Observations) -> str:
    family, (low, high) = observations.family, observations.between
    word = family.title() if family in ("bernoulli", "poisson") else family
    return f"{name} is {word} with a mean from {low:.12g} to {high:.12g}"


def _range(low: float, high: float, side: str) -> str:
    """Rounded outwards, so that it still holds.

    >>> _range(0.041239, 0.060001, "both"), _range(0, 0.05 + 0.01, "upper")
    ('between 0.04123 and 0.06001', 'at most 0.06')
    """
    least, most = (
        f"{float(decimal.Context(4, rounding).create_decimal(f'{end:.12g}')):g}"
        for end, rounding in ((low, decimal.ROUND_FLOOR), (high, decimal.ROUND_CEILING))
    )
    words = {"upper": f"at most {most}", "lower": f"at least {least}"}
    return words.get(side, f"between {least} and {most}")
