"""Sampling a trial at one n, a look at a time."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from verify.arrays import Bools
from verify.engine.montecarlo.conditional import InnerSampled
from verify.engine.montecarlo.quantities import Quantity
from verify.engine.montecarlo.screening import screen
from verify.engine.montecarlo.streams import Streams
from verify.engine.montecarlo.tally import Tally
from verify.engine.montecarlo.trials import ForeignRandomnessError, Trial, is_untouched
from verify.engine.run.guard import Calls
from verify.engine.run.pace import OutOfTimeError
from verify.engine.run.runner import Draws, Runner

_BLOCK_NUMBERS = 2**16  # a block's arrays of this many numbers stay in the processor's cache
_LARGEST_BLOCK, _LARGEST_LONG_BLOCK, _INNER_BLOCK = 512, 8192, 8
_ROUNDING = 1e-6  # by which two machines may differ


class BrokenReplicateError(Exception):
    """A replicate gave NaN. None is ever dropped, so the check has no verdict but `error`."""


class Block(NamedTuple):
    """What is kept of one call of a trial. It is plain data, so another process can make it."""

    values: list[Any]  # for each quantity
    selected: list[Bools | None]  # for each, where `given` held
    broken: Bools
    degenerate: Bools
    excused: Bools  # NaN, where no quantity looks
    ignores_rng: bool = False
    sketch: Any = None


class KeptBlocks:
    """`trial(rng, n, size, calls)` makes its calls to the code under test through `calls`.

    Those are dear, so each block is kept, and is drawn once however often it is read.
    """

    def __init__(self, trial: Trial, streams: Streams, per_block: int, runner: Runner) -> None:
        self._runner = runner
        self._draw = partial(_counted_block, trial, streams, per_block)
        self._kept: dict[int, list[tuple[Any, Calls]]] = {}
        self._draws: dict[int, Draws] = {}

    @property
    def calls(self) -> int:
        return sum(calls.count for blocks in self._kept.values() for _, calls in blocks)

    def draws(self, n: int) -> Draws:
        start = len(self._kept.setdefault(n, []))
        if n not in self._draws or self._draws[n].number != start:
            self._draws[n] = Draws(self._runner, partial(self._draw, n), start)
        return self._draws[n]

    def block(
        self, n: int, number: int, needed: int, progress: Callable[[], Any]
    ) -> tuple[Any, Calls]:
        __tracebackhide__ = True
        while (draws := self.draws(n)).number <= number:
            self._kept[n].append(draws.next(needed, progress))
        return self._kept[n][number]


class CountedTrial:
    """A reader of `blocks`, which several may share. `calls` gains those behind what it reads."""

    def __init__(
        self, trial: Trial, streams: Streams, per_block: int, runner: Runner, calls: Calls
    ) -> None:
        self.replicates_per_block, self._calls = per_block, calls
        self.blocks = KeptBlocks(trial, streams, per_block, runner)
        self._read: set[tuple[int, int]] = set()

    def block(self, n: int, number: int, needed: int, progress: Callable[[], Any]) -> Any:
        __tracebackhide__ = True
        drawn, calls = self.blocks.block(n, number, needed, progress)
        if (n, number) not in self._read:
            self._read.add((n, number))
            self._calls.add(calls)
        return drawn


def _counted_block(trial: Trial, streams: Streams, size: int, n: int, number: int) -> Any:
    calls = Calls()
    with calls.counting_warnings():
        return trial(streams.block(n, number), n, size, calls), calls


@dataclass
class Sampler:
    """Draws a trial's replicates at one n, for tallies that share them.

    Block k is the same whenever it is drawn, so a tally that has stopped can go on later.
    `label` opens the lines of progress. `sketched` is what `sketch` made of the first block.
    """

    trial: Trial | CountedTrial
    n: int
    streams: Streams
    runner: Runner
    two_level: bool = False
    block: int | None = None
    label: str = ""
    rungs_left: int = 0
    is_long: bool = False  # many millions of replicates may be needed
    sketch: Callable[[Any], Any] | None = None
    sketched: Any = field(default=None, init=False)
    _marked: dict[int, Bools] = field(default_factory=dict, init=False)  # degenerate, excused
    _first: Block | None = field(default=None, init=False)
    _ahead: tuple[object, Draws] | None = field(default=None, init=False)

    @property
    def per_block(self) -> int:
        fitting = max(_BLOCK_NUMBERS // self.n, 1)
        fitting = min(fitting, _LARGEST_LONG_BLOCK if self.is_long else _LARGEST_BLOCK)
        own = self.block or getattr(self.trial, "replicates_per_block", None)
        return own or (_INNER_BLOCK if self.two_level else fitting)

    def advance(self, tallies: Sequence[Tally]) -> None:
        """Draw up to the next look of tallies that have seen the same blocks, and take the look.

        If the time runs out, the tallies keep what they have.
        """
        __tracebackhide__ = True
        total, per_block = min(tally.next_total for tally in tallies), self.per_block
        inner = max(2, *(t.inner_wanted(total) for t in tallies)) if self.two_level else None
        numbers = range(tallies[0].blocks_seen, math.ceil(total / per_block))
        broken: list[int] = []
        for number in numbers:
            try:
                block = self._next(tallies, inner, number, numbers.stop)
                self._require_fresh(block, number)
            except OutOfTimeError as error:
                if broken:
                    break
                for tally in tallies:
                    tally.cut_short(number * per_block)
                error.add_note(f"after {number * per_block} replicates at n = {self.n}")
                raise
            except Exception as error:
                error.add_note(f"at n = {self.n}, in block {number} of {per_block} replicates")
                raise
            if block.broken.any():
                broken += (number * per_block + np.flatnonzero(block.broken)).tolist()
            if block.degenerate.any() or block.excused.any():
                self._marked[number] = np.stack([block.degenerate, block.excused])
            self.sketched = self.sketched or block.sketch
            for tally, values, selected in zip(tallies, block.values, block.selected, strict=True):
                tally.add(values, selected, inner)
        if broken:
            raise BrokenReplicateError(
                f"{len(broken)} of {tallies[0].blocks_seen * per_block} replicates gave NaN at "
                f"n = {self.n}; the first is replicate {broken[0]}. If a quantity is defined only "
                "on an event, name that event with given="
            )
        for tally in tallies:
            tally.look(total)
            if tally.replicates == total:
                tally.degenerate, tally.excused = self._marked_before(total)

    def _marked_before(self, total: int) -> list[int]:
        counts, per_block = np.zeros(2, int), self.per_block
        for number, marks in self._marked.items():
            counts += marks[:, : max(total - number * per_block, 0)].sum(axis=1)
        return list(map(int, counts))

    def _next(self, tallies: Sequence[Tally], inner: int | None, number: int, needed: int) -> Block:
        __tracebackhide__ = True
        quantities, per_block = [tally.quantity for tally in tallies], self.per_block

        def progress() -> tuple[str, float]:
            drawn = number * per_block
            expected = max(needed * per_block, *(tally.expected() for tally in tallies))
            blocks_left = (expected * (1 + self.rungs_left) - drawn) / per_block
            line = f"{self.label}: {drawn} of about {expected} replicates at n = {self.n}"
            return line, blocks_left * draws.seconds_each

        if isinstance(self.trial, CountedTrial):
            draws = self.trial.blocks.draws(self.n)
            return _read(self.trial.block(self.n, number, needed, progress), quantities, per_block)
        wanted = list(map(id, quantities)), inner
        if not self._ahead or (self._ahead[0], self._ahead[1].number) != (wanted, number):
            place = self.trial, self.streams, self.n, per_block, inner
            draw = partial(_block, *place, quantities, self.sketch)
            self._ahead = wanted, Draws(self.runner, draw, number, alike=_alike)
        draws = self._ahead[1]
        return draws.next(needed, progress)

    def _require_fresh(self, block: Block, number: int) -> None:
        """Values that vary although `rng` is unused came from a generator of the trial's own."""
        if not block.ignores_rng or block.broken.any():
            return
        first = self._first = block if number == 0 else self._first
        pairs = zip((first or block).values, block.values, strict=False)
        if any((values != earlier[0]).any() for earlier, values in pairs if len(earlier)):
            raise ForeignRandomnessError(
                "the trial's values vary although it never used `rng`, so its replicates may "
                "repeat and cannot be replayed. Draw from `rng` alone"
            )


def _block(
    trial: Trial,
    streams: Streams,
    n: int,
    size: int,
    inner: int | None,
    quantities: list[Quantity],
    sketch: Callable[[Any], Any] | None,
    number: int,
) -> Block:
    __tracebackhide__ = True
    rng = streams.block(n, number)
    drawn = trial(rng, n, size, *([inner] if inner else []))
    block = _read(drawn, quantities, size, inner)
    return block._replace(
        ignores_rng=number < 2 and is_untouched(rng, streams.block(n, number)),
        sketch=sketch(drawn) if sketch and number == 0 and not block.broken.any() else None,
    )


def _read(drawn: Any, quantities: list[Quantity], size: int, inner: int | None = None) -> Block:
    __tracebackhide__ = True
    values, selections = [], [quantity.selected(drawn, size) for quantity in quantities]
    broken, is_used = np.zeros(size, bool), np.zeros(size, bool)
    for quantity, selected in zip(quantities, selections, strict=True):
        if isinstance(quantity, InnerSampled) and inner:
            kept = quantity.inner_values(drawn, size, inner)
        else:
            kept = quantity.values(drawn, size)
        values.append(kept.copy())  # a view would keep the block's whole arrays alive
        rows = slice(None) if selected is None else selected
        broken[rows] |= quantity.broken(kept)
        is_used[rows] = True
    # Afterwards, because some results work out their fields only when these are read.
    missing, degenerate = screen(drawn, size)
    return Block(values, selections, broken | (missing & is_used), degenerate, missing & ~is_used)


def _alike(one: Block, other: Block) -> bool:
    return all(
        a.shape == b.shape and np.allclose(a, b, _ROUNDING, _ROUNDING**2, equal_nan=True)
        for a, b in zip(one.values, other.values, strict=True)
    )
