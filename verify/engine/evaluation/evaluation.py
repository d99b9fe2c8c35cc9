"""One call of `evidence.evaluate`: it runs a simulation, and keeps what each scenario showed."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

from verify.engine.evaluation import findings, pictures, table
from verify.engine.evaluation.simulation import Simulated, Simulation
from verify.engine.evidence.pictures import Picture
from verify.engine.evidence.record import Measurement
from verify.engine.execution.runner import Runner


class Evaluation:
    """If the run is cut short, the scenarios that were finished stay. `number` is of its table."""

    def __init__(self, simulation: Simulation, number: int) -> None:
        self._simulation, self._number = simulation, number
        self.measurements: list[Measurement] = []
        self.rows: list[dict[str, Any]] = []
        self._failures: dict[str, list[tuple[str, int, str]]] = {}
        self._worst, self._intervals = -1.0, list[Picture]()

    def run(self, runner: Runner, label: str) -> None:
        __tracebackhide__ = True
        for simulated in self._simulation.run(runner, label):
            self._keep(simulated)

    def notes(self) -> list[str]:
        total = self._simulation.replicates * len(self._simulation.scenarios)
        return [findings.failure_note(*each, total) for each in self._failures.items()]

    def pictures(self) -> list[Picture]:
        return [*filter(None, [pictures.by_scenario(self.measurements)]), *self._intervals]

    def _keep(self, simulated: Simulated) -> None:
        scenario, stream = simulated.scenario, self._simulation.streams.name
        self.measurements += findings.measurements_of(simulated, self._number, stream)
        for method, fits in simulated.fits.items():
            parameters = _as_cells(scenario.point.values, scenario.point.labels)
            self.rows += table.rows_of({"method": method, "n": scenario.n, **parameters}, fits)
        for method, cause in simulated.causes.items():
            count = int((~simulated.fits[method].used).sum())
            self._failures.setdefault(method, []).append((str(scenario), count, cause))
        if (miss := pictures.worst_miss(simulated)) is not None and miss > self._worst:
            is_chosen = len(self._simulation.scenarios) > 1
            picture = pictures.ranked_intervals(simulated, is_chosen=is_chosen)
            self._worst, self._intervals = miss, [picture] if picture else self._intervals


def _as_cells(values: Mapping[str, Any], labels: Mapping[str, Any]) -> dict[str, Any]:
    """Numbers stay as they were given, and anything else goes by its name."""
    return {
        name: value if isinstance(value, Real) else labels[name] for name, value in values.items()
    }
