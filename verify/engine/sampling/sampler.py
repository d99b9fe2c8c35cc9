"""Sampling a trial at one n, a look at a time."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple, Protocol

import numpy as np

from verify.arrays import Bools
from verify.engine.execution.guard import Calls
from verify.engine.execution.runner import Comparison, Draws, Runner
from verify.engine.execution.timekeeper import OutOfTimeError
from verify.engine.sampling.inspection import (
    FINGERPRINTED,
    Inspection,
    Signs,
    fingerprints_of,
)
from verify.engine.sampling.screening import Undefined, arrays_in, screen
from verify.engine.sampling.streams import Streams, Trial, words_drawn
from verify.engine.sampling.watched_generator import WatchedGenerator, has_spawned

_BLOCK_NUMBERS = 2**16  # a block's arrays of this many numbers stay in the processor's cache
_LARGEST_BLOCK, _LARGEST_LONG_BLOCK, _INNER_BLOCK = 512, 8192, 8
_SEARCHED_FOR_NAN = 128  # replicates, from the first
_ROUNDING = 1e-6  # by which two machines may differ


class BrokenReplicateError(Exception):
    """A replicate gave NaN. None is ever dropped, so the check has no verdict but `error`."""


class Reader(Protocol):
    """What the sampler needs of a quantity."""

    def selected(self, drawn: Any, size: int) -> Bools | None: ...
    def kept(self, drawn: Any, size: int, inner: int | None) -> Any: ...
    def broken(self, values: Any) -> Bools: ...
    def undefined(self, drawn: Any, size: int) -> Undefined: ...


class Block(NamedTuple):
    """What is kept of one call of a trial. It is plain data, so another process can make it."""

    values: list[Any]  # for each quantity
    selected: list[Bools | None]  # for each, where `given` held
    broken: Bools
    degenerate: Bools
    excused: Bools  # NaN, where no quantity looks
    signs: Signs = Signs()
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
        self._comparison = Comparison(lambda one, other: are_alike(one[0], other[0]), seeded=True)

    @property
    def calls(self) -> int:
        return sum(calls.count for blocks in self._kept.values() for _, calls in blocks)

    def draws(self, n: int) -> Draws:
        start = len(self._kept.setdefault(n, []))
        if n not in self._draws or self._draws[n].number != start:
            self._draws[n] = Draws(self._runner, partial(self._draw, n), self._comparison, start)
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
    """Draws a trial's replicates at one n, for quantities that share them.

    Block k is the same whenever it is drawn, so a quantity that has stopped can go on later.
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
    width: int = 0  # the numbers in a replicate, if those may be more than n
    sketched: Any = field(default=None, init=False)
    _marked: dict[int, Bools] = field(default_factory=dict, init=False)  # degenerate, excused
    inspection: Inspection = field(default_factory=Inspection, init=False)
    _comparison: Comparison = field(default_factory=lambda: Comparison(_alike), init=False)
    _ahead: tuple[object, Draws] | None = field(default=None, init=False)

    @property
    def per_block(self) -> int:
        fitting = max(_BLOCK_NUMBERS // max(self.n, self.width), 1)
        fitting = min(fitting, _LARGEST_LONG_BLOCK if self.is_long else _LARGEST_BLOCK)
        own = self.block or getattr(self.trial, "replicates_per_block", None)
        return own or (_INNER_BLOCK if self.two_level else fitting)

    def blocks(
        self, quantities: Sequence[Reader], first: int, total: int, inner: int | None, usual: int
    ) -> Iterator[Block]:
        """From block number `first`, until `total` replicates are drawn in all.

        `usual` is how many this n is likely to need in the end, for the lines of progress.
        """
        __tracebackhide__ = True
        per_block, broken = self.per_block, list[int]()
        needed, drawn = math.ceil(total / per_block), first * per_block
        for number in range(first, needed):
            try:
                block = self._next(list(quantities), inner, number, needed, usual)
                if not block.broken.any():
                    self.inspection.add(number, block.signs, quantities, block.values, inner)
            except OutOfTimeError as error:
                if broken:
                    break
                error.add_note(f"after {drawn} replicates at n = {self.n}")
                raise
            except Exception as error:
                error.add_note(f"at n = {self.n}, in block {number} of {per_block} replicates")
                raise
            if block.broken.any():
                broken += (drawn + np.flatnonzero(block.broken)).tolist()
            if block.degenerate.any() or block.excused.any():
                self._marked[number] = np.stack([block.degenerate, block.excused])
            self.sketched = self.sketched or block.sketch
            drawn += per_block
            yield block
        if broken:
            raise BrokenReplicateError(
                f"{len(broken)} of {drawn} replicates gave NaN at n = {self.n}; the first is "
                f"replicate {broken[0]}. If a quantity is defined only on an event, name that "
                "event with given="
            )

    def require_agreement(self, quantities: Sequence[Reader], first: int) -> None:
        """A verdict can come from one block, which cannot show that its replicates share a draw."""
        __tracebackhide__ = True
        for count in () if self.two_level else self.inspection.blocks_to_agree():
            total = count * self.per_block
            first += sum(1 for _ in self.blocks(quantities, first, total, None, total))

    def marked_before(self, total: int) -> list[int]:
        """How many of the first `total` replicates were degenerate, and how many excused."""
        counts, per_block = np.zeros(2, int), self.per_block
        for number, marks in self._marked.items():
            counts += marks[:, : max(total - number * per_block, 0)].sum(axis=1)
        return list(map(int, counts))

    def _next(
        self, quantities: list[Reader], inner: int | None, number: int, needed: int, usual: int
    ) -> Block:
        __tracebackhide__ = True
        per_block = self.per_block

        def progress() -> tuple[str, float]:
            drawn, expected = number * per_block, max(needed * per_block, usual)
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
            self._ahead = wanted, Draws(self.runner, draw, self._comparison, number)
        draws = self._ahead[1]
        return draws.next(needed, progress)


def _block(
    trial: Trial,
    streams: Streams,
    n: int,
    size: int,
    inner: int | None,
    quantities: list[Reader],
    sketch: Callable[[Any], Any] | None,
    number: int,
) -> Block:
    __tracebackhide__ = True
    rng = streams.block(n, number)
    rng = WatchedGenerator(rng.bit_generator) if number == 0 else rng
    start, arguments = words_drawn(rng) if number < 2 else None, (n, size, *[inner] * bool(inner))
    drawn = trial(rng, *arguments)
    block = _read(drawn, quantities, size, inner)
    if block.broken.any() or (number > 1 and number * size >= FINGERPRINTED):
        return block
    if sketch and number == 0:
        block = block._replace(sketch=sketch(drawn))
    is_searched = number * size < _SEARCHED_FOR_NAN
    signs = Signs(
        ignores_rng=number < 2 and words_drawn(rng) == start and not has_spawned(rng),
        fingerprints=fingerprints_of(drawn, n, size),
        undefined=[quantity.undefined(drawn, size) for quantity in quantities if is_searched],
    )
    if isinstance(rng, WatchedGenerator):
        seeds = rng.few_seeds(size, partial(trial, streams.block(n, number), *arguments))
        signs = signs._replace(seeds=seeds, may_share_a_draw=rng.may_share_a_draw(size))
    return block._replace(signs=signs)


def _read(drawn: Any, quantities: list[Reader], size: int, inner: int | None = None) -> Block:
    __tracebackhide__ = True
    values, selections = [], [quantity.selected(drawn, size) for quantity in quantities]
    broken, is_used = np.zeros(size, bool), np.zeros(size, bool)
    for quantity, selected in zip(quantities, selections, strict=True):
        kept = quantity.kept(drawn, size, inner)
        values.append(kept.copy())  # a view would keep the block's whole arrays alive
        rows = slice(None) if selected is None else selected
        broken[rows] |= quantity.broken(kept)
        is_used[rows] = True
    # Afterwards, because some results work out their fields only when these are read.
    missing, degenerate = screen(drawn, size)
    return Block(values, selections, broken | (missing & is_used), degenerate, missing & ~is_used)


def _alike(one: Block, other: Block) -> bool:
    return are_alike(one.values, other.values)


def are_alike(one: Any, other: Any) -> bool:
    """Whether two results hold the same numbers."""
    ours, theirs = (
        [a for _, a in arrays_in([each]) if a.dtype.kind in "fbiu"] for each in (one, other)
    )
    return len(ours) == len(theirs) and all(
        a.shape == b.shape and np.allclose(a, b, _ROUNDING, _ROUNDING**2, equal_nan=True)
        for a, b in zip(ours, theirs, strict=True)
    )
