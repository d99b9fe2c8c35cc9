"""One scenario's measures, as the measurements and notes that go into the evidence."""

import math
from typing import Any

import numpy as np
from scipy.stats import t as student

from verify.engine.evaluation.measures import Fits, Measure, standard_error
from verify.engine.evaluation.simulation import Simulated
from verify.engine.evidence import finite_or_none, open_ended
from verify.engine.evidence.pairs import MOST_NUMBERS, pack
from verify.engine.evidence.record import Measurement, TableEntry
from verify.engine.points import in_words
from verify.engine.quantities.intervals import clopper_pearson
from verify.engine.sampling.looks import MISS

_ASSUMPTION = (
    "The fits' answers have finite fourth moments, and their averages are close to normal."
)
_MOST_SQUARED_ERRORS = 2048  # They are the noisiest outcomes, so more of them are paired.


def measurements_of(simulated: Simulated, table: int, stream: str) -> list[Measurement]:
    """`table` counts the check's calls of `evaluate`, and `stream` names its data."""
    scenario, first, found = simulated.scenario, next(iter(simulated.fits.values())), []
    for method, fits in simulated.fits.items():
        for name, measure in fits.measures.items():
            used = np.ones_like(fits.used) if name == "failure rate" else fits.used
            entry = {"table": table, "method": method, "measure": name}
            entry |= _errors(name, fits, None if fits is first else first.measures.get(name))
            most = _MOST_SQUARED_ERRORS if name == "rmse" else MOST_NUMBERS
            outcomes = pack(np.nan_to_num(measure.outcomes), most_numbers=most, used=used)
            is_paired = name not in ("empirical se", "model se")
            quantity = f"{name} of {method}" + f", in table {table}" * (table > 1)
            found.append(
                Measurement(
                    name=quantity + in_words(scenario.point.labels),
                    quantity=quantity,
                    parameters=scenario.point.labels,
                    n=scenario.n,
                    replicates=fits.replicates,
                    given=None if used.all() else int(used.sum()),
                    estimate=finite_or_none(measure.value),
                    entry=TableEntry.model_validate(entry),
                    outcomes=outcomes.model_copy(update={"stream": stream}) if is_paired else None,
                    **_aim(name, fits),
                    **_interval(measure, int(used.sum())),
                )
            )
    return found


def failure_note(method: str, scenarios: list[tuple[str, int, str]], total: int) -> str:
    """From each scenario in which the method failed, with how often, and one cause."""
    where, _, cause = scenarios[0]
    return (
        f"{method} failed in {sum(count for _, count, _ in scenarios):,} of {total:,} fits, which "
        f"its other measures leave out. At {where}, one {cause.rstrip('.')}."
    )


def _errors(name: str, fits: Fits, first: Measure | None) -> dict[str, float | None]:
    measure = fits.measures[name]
    found = {"mcse": measure.mcse}
    if name == "bias":
        found["spread"] = fits.measures["empirical se"].value
    if first:
        with np.errstate(all="ignore"):
            found["difference"] = measure.value - first.value
            found["difference_mcse"] = standard_error(measure.influence - first.influence)
    return {field: finite_or_none(value) for field, value in found.items()}


def _aim(name: str, fits: Fits) -> dict[str, Any]:
    """What a comparison with a baseline goes by."""
    is_null = math.isclose(fits.truth, fits.null, rel_tol=1e-12)
    size, power = {"kind": "size", "target": fits.level}, {"kind": "power", "better": "higher"}
    aims: dict[str, dict[str, Any]] = {
        "bias": {"kind": "mean", "target": 0},
        "rmse": {"kind": "mean", "better": "lower"},
        "se ratio": {"kind": "mean", "target": 1},
        "coverage": {"kind": "coverage", "target": 1 - fits.level},
        "width": {"kind": "mean", "better": "lower"},
        "rejection rate": size if is_null else power,
        "failure rate": {"kind": "probability", "better": "lower"},
    }
    return aims.get(name, {"kind": "mean"})


def _interval(measure: Measure, count: int) -> dict[str, Any]:
    if measure.outcomes.dtype == bool:
        ends = clopper_pearson(int(measure.outcomes.sum()), count, MISS)
        return {"interval": open_ended(*map(float, ends)), "method": "Clopper-Pearson"}
    with np.errstate(all="ignore"):
        # The usual standard error of a spread is too small where the estimates have heavy tails.
        error = np.maximum(measure.mcse, standard_error(measure.influence))
        reach = student.isf(MISS / 2, count - 1) * error
        interval = open_ended(measure.value - reach, measure.value + reach)
    return {"interval": interval, "method": "the delta method", "assumption": _ASSUMPTION}
