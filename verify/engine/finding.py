"""What one quantity's rungs show, as the measurements that go into the evidence."""

from collections.abc import Mapping, Sequence
from typing import Any

from verify.engine import advice
from verify.engine.effort import Plan
from verify.engine.estimate import Estimate, fitted_slope, gap
from verify.engine.evidence import finite_or_none, open_ended
from verify.engine.evidence.pairs import pack
from verify.engine.evidence.record import Measurement, Outcomes
from verify.engine.points import in_words
from verify.engine.quantities.conditional import InnerSampled
from verify.engine.quantities.ky_fan import Vanishing
from verify.engine.quota import reachable_ends
from verify.engine.reading import compared, slope_of
from verify.engine.rungs import ALONG_N, Rung, readings_of
from verify.engine.verdicts import Decision, expects_failure, judge_limit, judge_rate

_KNOWN_VALUE = ", against its known value"


class Finding:
    """The last of one quantity's rungs, read together with those below it."""

    def __init__(self, rungs: Sequence[Rung], plan: Plan) -> None:
        self.rungs, self.top, self._plan = rungs, rungs[-1], plan
        self._readings = readings_of(rungs)
        self.decision = self._decide()

    @property
    def _advice(self) -> str:
        """On the quantity itself. A rate has a measurement of its own, with its own advice."""
        top, decision, doubt = self.top, self.decision, self._readings[-1].doubt
        if not (top.band and decision) or top.basis == "slope":
            return doubt
        if top.basis == "limit":
            plan = self._plan
            said = advice.on_a_limit(decision, self._readings, top.band, plan.rule, plan.remedy)
        else:
            said = advice.on_a_value(decision, self._readings[-1], top.band)
        return " ".join(
            filter(None, [doubt, said * (top.basis == "limit" or top.expected == "supported")])
        )

    def _with_remark(self, said: str) -> str:
        """A remark at a smaller n counts only where that n has a part in the verdict."""
        rungs = self.rungs if self.decision and self.top.basis in ALONG_N else [self.top]
        remarks = [rung.remark for rung in rungs if rung.remark]
        return " ".join(filter(None, [*remarks[-1:], said]))

    def measurements(self, labels: Mapping[str, float | str]) -> list[Measurement]:
        top, fields = self.top, self._common_fields(labels)
        if top.basis != "slope":
            return [Measurement(**fields | self._judged_fields())]
        own = [] if top.known_value else [Measurement(**fields)]
        if not self.decision:
            return own
        return [*own, Measurement(**fields | self._fields_of_a_rate(fields["name"]))]

    def _decide(self) -> Decision | None:
        top, plan = self.top, self._plan
        if not (top.expected and top.band):
            return None
        if top.basis == "slope":
            return judge_rate(self._readings, top.band, plan.rule)
        if top.basis == "limit":
            return judge_limit(self._readings, top.band, plan.rule, is_last=not plan.can_climb(top))
        return top.value_decision

    def _common_fields(self, labels: Mapping[str, float | str]) -> dict[str, Any]:
        top, quantity, band = self.top, self.top.quantity, self.top.band
        target = band.target(top.n) if band and top.basis != "slope" else quantity.target
        level = None if quantity.kind == "ky fan" else getattr(quantity, "level", None)
        purpose = "hypothesis" if quantity.hypothesis else "conclusion"
        # Controls are compared by verdict alone, so their replicates need not be stored.
        is_paired = not expects_failure(self._plan.role)
        return _estimate_fields(self._readings[-1].estimate) | {
            "name": quantity.name + in_words(labels) + (_KNOWN_VALUE if top.known_value else ""),
            "quantity": quantity.name,
            "parameters": dict(labels),
            "n": top.n,
            "replicates": top.replicates,
            "target": target,
            "tolerance": band.tolerance(top.n) if band and top.basis == "limit" else None,
            "kind": quantity.kind,
            "level": level,
            "purpose": "known value" if top.known_value else purpose,
            "hypothesis": quantity.hypothesis if isinstance(quantity.hypothesis, str) else "",
            "advice": self._with_remark(self._advice),
            "moments": advice.moments_of(self._readings[-1], band) if band else [],
            "method": self._method(level),
            "assumption": quantity.assumption,
            "inner": top.running.inner,
            "given": top.running.used if quantity.given else None,
            "degenerate": top.degenerate,
            "side": band.side if band else "both",
            "better": quantity.better,
            "outcomes": self._outcomes(level) if is_paired else None,
        }

    def _judged_fields(self) -> dict[str, Any]:
        top, band, decision = self.top, self.top.band, self.decision
        if not band or (top.basis in ALONG_N and not decision):
            return {}
        slope = None
        if top.basis == "limit":
            gaps = [gap(r.estimate, band.target(top.n), band.side).value for r in self._readings]
            slope = fitted_slope([reading.n for reading in self._readings], gaps)
        return {
            "band": open_ended(*reachable_ends(top.quantity, band, top.n)),
            "basis": band.basis,
            "because": band.because,
            "slope": slope,
            "expected": top.expected,
            "verdict": decision.verdict if decision else None,
        }

    def _fields_of_a_rate(self, name: str) -> dict[str, Any]:
        band, n, earlier = self.top.band, self.top.n, compared(self._readings)
        assert band
        assert self.decision
        return _estimate_fields(slope_of(earlier, self._readings[-1])) | {
            "name": f"{name}, log-log slope",
            "band": open_ended(*band.ends(n)),
            "basis": "slope",
            "because": band.because,
            "target": band.target(n),
            "tolerance": band.tolerance(n),
            "kind": "slope",
            "level": None,
            "expected": self.top.expected,
            "verdict": self.decision.verdict,
            "advice": self._with_remark(advice.on_a_rate(self.decision, self._readings, band)),
            "method": f"the intervals at n = {earlier.n} and n = {n}",
            "better": None,
            "outcomes": None,
        }

    def _outcomes(self, level: float | None) -> Outcomes | None:
        quantity = self.top.quantity
        # A Ky Fan distance is no average of its replicates, and `given` may keep others next time.
        if quantity.kind == "ky fan" or quantity.given:
            return None
        outcomes = quantity.outcomes(self.top.running.values)
        return None if outcomes is None else pack(outcomes, level)

    def _method(self, level: float | None) -> str:
        quantity = self.top.quantity
        if quantity.kind == "ky fan":
            inner = ", with the inner error counted" if isinstance(quantity, InnerSampled) else ""
            return Vanishing.method + inner
        return quantity.method if level is None else f"{level:g}-quantile, by {quantity.method}"


def _estimate_fields(estimate: Estimate) -> dict[str, Any]:
    return {"estimate": finite_or_none(estimate.value), "interval": open_ended(*estimate[1:])}
