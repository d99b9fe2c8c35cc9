"""Drawing data sets and fitting every method to each. Only five numbers are kept of a fit."""

import math
from collections.abc import Callable, Iterator
from copy import deepcopy
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from verify.arrays import Floats
from verify.engine.evaluation.answers import FIELDS, read, unusable
from verify.engine.evaluation.design import Method, Scenario
from verify.engine.evaluation.measures import Fits
from verify.engine.execution.guard import ForeignRandomnessError
from verify.engine.execution.runner import Comparison, Draws, Runner
from verify.engine.sampling.inspection import require_enough
from verify.engine.sampling.sampler import BrokenReplicateError, are_alike
from verify.engine.sampling.streams import Streams, words_drawn
from verify.engine.sampling.watched_generator import WatchedGenerator, has_spawned
from verify.errors import one_line

_BLOCK = 16  # replicates; each has its own streams, so this changes no number
_REMEDY = 'To count such fits and go on, pass failures="count"'


class Block(NamedTuple):
    answers: Floats  # by method, field and replicate
    given: set[tuple[int, str]]  # each method with each field that it gave, if only as NaN
    raised: dict[str, str]  # each method's first exception


class Simulated(NamedTuple):
    scenario: Scenario
    fits: dict[str, Fits]
    causes: dict[str, str]  # for each method that failed, one reason


@dataclass(frozen=True)
class Simulation:
    """Its streams name no parameter and no other method, so adding either changes no number."""

    draw: Callable[..., Any]
    methods: list[Method]
    scenarios: list[Scenario]
    streams: Streams
    replicates: int
    level: float
    null: float
    counts_failures: bool

    @property
    def _blocks_each(self) -> int:
        return math.ceil(self.replicates / _BLOCK)

    def run(self, runner: Runner, label: str) -> Iterator[Simulated]:
        """A scenario at a time, while the workers draw ahead. `label` opens lines of progress."""
        __tracebackhide__ = True
        total = self._blocks_each * len(self.scenarios)
        draws = Draws(runner, self._block, Comparison(_alike, period=self._blocks_each), stop=total)

        def progress() -> tuple[str, float]:
            place, block = divmod(draws.number, self._blocks_each)
            line = f"{block * _BLOCK} of {self.replicates} replicates at {self.scenarios[place]}"
            return f"{label}: {line}", (total - draws.number) * draws.seconds_each

        for scenario in self.scenarios:
            answers = np.empty((len(self.methods), len(FIELDS), self.replicates))
            whole = Block(answers, set(), {})
            for start in range(0, self.replicates, _BLOCK):
                block = draws.next(total, progress)
                answers[..., start : start + _BLOCK] = block.answers
                whole = Block(answers, whole.given | block.given, block.raised | whole.raised)
            yield self._concluded(scenario, whole)

    def _concluded(self, scenario: Scenario, whole: Block) -> Simulated:
        __tracebackhide__ = True
        found = Simulated(scenario, {}, {})
        for row, (name, _, _) in enumerate(self.methods):
            columns = {
                f: whole.answers[row, k] for k, f in enumerate(FIELDS) if (row, f) in whole.given
            }
            fits = Fits(columns, self.replicates, scenario.truth, self.level, self.null)
            found.fits[name] = fits
            if not len(failed := np.flatnonzero(~fits.used)):
                continue
            faults = (kind for kind, rows in unusable(columns).items() if rows[failed[0]])
            cause = found.causes[name] = whole.raised.get(name) or f"gave {next(faults, 'nothing')}"
            if not self.counts_failures:
                raise BrokenReplicateError(
                    f"{name} failed in {len(failed)} of {self.replicates} replicates at "
                    f"{scenario}. In replicate {failed[0]} it {cause}. {_REMEDY}"
                )
        return found

    def _block(self, number: int) -> Block:
        __tracebackhide__ = True
        place, start = divmod(number, self._blocks_each)
        scenario, seed, name = self.scenarios[place], self.streams.seed, self.streams.name
        numbers = range(start * _BLOCK, min((start + 1) * _BLOCK, self.replicates))

        def generators(streams: Streams) -> dict[int, np.random.Generator]:
            """Made together, which is several times as fast as one between every two fits."""
            return {replicate: streams.block(scenario.n, replicate) for replicate in numbers}

        own = [
            generators(Streams(seed, f"{name}, fitted by {method.name}"))
            if method.takes_rng
            else {}
            for method in self.methods
        ]
        found: list[list[dict[str, float]]] = [[] for _ in self.methods]
        raised: dict[str, str] = {}
        for replicate, rng in generators(self.streams).items():
            data = self._data(rng, scenario, replicate)
            for method, rngs, answers in zip(self.methods, own, found, strict=True):
                # A method may sort or centre its data in place, which the next must not see.
                copy = data if method is self.methods[-1] else _copied(data)
                where = scenario, replicate
                answers.append(self._answer(method, copy, rngs.get(replicate), where, raised))
        table = [[[each.get(f, math.nan) for each in answers] for f in FIELDS] for answers in found]
        given = {(row, field) for row, answers in enumerate(found) for a in answers for field in a}
        return Block(np.array(table), given, raised)

    def _data(self, rng: np.random.Generator, scenario: Scenario, replicate: int) -> Any:
        __tracebackhide__ = True
        rng = WatchedGenerator(rng.bit_generator) if replicate == 0 else rng
        try:
            data = self.draw(rng, scenario.n, **scenario.point.values)
        except Exception as error:
            error.add_note(f"in draw, at {scenario}, in replicate {replicate}")
            raise
        if isinstance(rng, WatchedGenerator):
            fresh = self.streams.block(scenario.n, 0)
            if not has_spawned(rng) and words_drawn(rng) == words_drawn(fresh):
                raise ForeignRandomnessError(
                    f"draw never used `rng` at {scenario}, so its data sets may repeat and cannot "
                    "be replayed. Draw from `rng` alone"
                )
            again = partial(self.draw, fresh, scenario.n, **scenario.point.values)
            if seeds := rng.few_seeds(1, again):
                require_enough(seeds, self.replicates)
        return data

    def _answer(
        self,
        method: Method,
        data: Any,
        rng: np.random.Generator | None,
        where: tuple[Scenario, int],
        raised: dict[str, str],
    ) -> dict[str, float]:
        """Empty if the fit raised and that is counted. What cannot be read is always an error."""
        __tracebackhide__ = True
        name, fit, takes_rng = method
        is_fitted = False
        try:
            result = (
                fit(data, rng=rng) if takes_rng == "by name" else fit(data, *filter(None, [rng]))
            )
            is_fitted = True
            return read(result, self.level) if result is not None else {}
        except Exception as error:
            # Results work out their fields when they are read, so a fit can still fail there.
            is_countable = not isinstance(
                error, (MemoryError, TypeError) if is_fitted else MemoryError
            )
            if is_countable and self.counts_failures:
                raised.setdefault(name, f"raised {one_line(error)}")
                return {}
            note = f"in the method {name}, at {where[0]}, in replicate {where[1]}"
            error.add_note(f"{note}. {_REMEDY}" if is_countable else note)
            raise


def _copied(data: Any) -> Any:
    if type(data) is np.ndarray and not data.dtype.hasobject:  # `deepcopy` is slow on the usual
        return data.copy("K")
    if type(data) is tuple:
        return tuple(map(_copied, data))
    try:
        return deepcopy(data)
    except (TypeError, NotImplementedError):  # It holds what cannot be copied, such as a lock.
        return data


def _alike(one: Block, other: Block) -> bool:
    return are_alike(one.answers, other.answers)
