"""Sampling at one n until every band is decided."""

import math
from collections.abc import Callable, Iterable, Sequence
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
from verify.engine.montecarlo.trials import (
    ForeignRandomnessError,
    Trial,
    global_generators_forbidden,
    is_untouched,
)

_BLOCK_NUMBERS = 2**16  # a block's arrays of this many numbers stay in the processor's cache
_INNER_BLOCK = 8


class BrokenReplicateError(Exception):
    """A replicate gave NaN. None is ever dropped, so the check has no verdict but `error`."""


class OutOfTimeError(Exception):
    """The time budget is spent. What is undecided by now stays inconclusive."""


class Block(NamedTuple):
    """What is kept of one call of a trial. It is plain data, so another process can make it."""

    values: list[Any]  # for each quantity
    broken: Bools
    degenerate: Bools
    ignores_rng: bool


# Like `map`: gives the blocks with these numbers, in order. It may draw them in parallel.
MapBlocks = Callable[[Callable[[int], Block], Sequence[int]], Iterable[Block]]


@dataclass
class Sampler:
    """Draws a trial's replicates at one n, for tallies that share them.

    Block k is the same whenever it is drawn, so a tally that has stopped can go on later.
    Before each block, `pace` hears how many replicates are drawn and about how many are needed.
    `watch` sees what the first block drew.
    """

    trial: Trial
    n: int
    streams: Streams
    two_level: bool
    block: int | None = None
    watch: Callable[[Any], None] | None = None
    pace: Callable[[int, int], None] | None = None
    map_blocks: MapBlocks = map
    _degenerate: list[Bools] = field(default_factory=list, init=False)
    _first: Block | None = field(default=None, init=False)

    @property
    def size(self) -> int:
        usual = _INNER_BLOCK if self.two_level else min(max(_BLOCK_NUMBERS // self.n, 1), 512)
        return self.block or usual

    @global_generators_forbidden()
    def advance(self, tallies: Sequence[Tally]) -> None:
        """Draw up to the next look of tallies that have seen the same blocks, and take the look.

        If `pace` or the trial raises OutOfTimeError, the tallies keep what they have.
        """
        __tracebackhide__ = True
        total, size = min(tally.next_total for tally in tallies), self.size
        inner = max(2, *(t.inner_wanted(total) for t in tallies)) if self.two_level else None
        numbers = range(len(tallies[0].blocks), math.ceil(total / size))
        draw = partial(self._draw, [tally.quantity for tally in tallies], inner)
        blocks = iter(self.map_blocks(draw, numbers))
        broken: list[Any] = []
        for number in numbers:
            try:
                if self.pace:
                    self.pace(number * size, max(total, *(t.expected() for t in tallies)))
                block = next(blocks)
                self._require_fresh(block, number)
            except OutOfTimeError as error:
                if np.any(broken):
                    break
                for tally in tallies:
                    tally.cut_short(number * size)
                raise OutOfTimeError(
                    f"{error} after {number * size} replicates at n = {self.n}"
                ) from None
            except Exception as error:
                error.add_note(f"at n = {self.n}, in block {number} of {size} replicates")
                raise
            broken.append(block.broken)
            self._degenerate[number : number + 1] = [block.degenerate]
            for tally, values in zip(tallies, block.values, strict=True):
                tally.add(values, inner)
        if np.any(broken):
            places = np.flatnonzero(broken)
            raise BrokenReplicateError(
                f"{len(places)} of {(numbers[0] + len(broken)) * size} replicates gave NaN at "
                f"n = {self.n}; the first is replicate {numbers[0] * size + places[0]}"
            )
        degenerate = np.concatenate(self._degenerate)
        for tally in tallies:
            tally.look(total)
            tally.degenerate = int(degenerate[: tally.replicates].sum())

    def _draw(self, quantities: list[Quantity], inner: int | None, number: int) -> Block:
        __tracebackhide__ = True
        rng, size = self.streams.block(self.n, number), self.size
        drawn = self.trial(rng, self.n, size, *([inner] if inner else []))
        broken, degenerate = screen(drawn, size)
        values = []
        for quantity in quantities:
            if isinstance(quantity, InnerSampled) and inner:
                kept = quantity.inner_values(drawn, size, inner)
            else:
                kept = quantity.values(drawn, size)
            values.append(kept.copy())  # a view would keep the block's whole arrays alive
            broken |= np.isnan(kept).reshape(size, -1).any(axis=1)
        if self.watch and number == 0 and not broken.any():
            self.watch(drawn)
        ignores_rng = number < 2 and is_untouched(rng, self.streams.block(self.n, number))
        return Block(values, broken, degenerate, ignores_rng)

    def _require_fresh(self, block: Block, number: int) -> None:
        """Values that vary although `rng` is unused came from a generator of the trial's own."""
        if not block.ignores_rng or block.broken.any():
            return
        first = self._first = block if number == 0 else self._first
        pairs = zip((first or block).values, block.values, strict=False)
        if any((values != earlier[0]).any() for earlier, values in pairs):
            raise ForeignRandomnessError(
                "the trial's values vary although it never used `rng`, so its replicates may "
                "repeat and cannot be replayed. Draw from `rng` alone"
            )


def sample(
    trial: Trial, tallies: Sequence[Tally], n: int, streams: Streams, *, block: int | None = None
) -> None:
    """Fill in `tallies`, which share their replicates, until each is done."""
    two_level = any(isinstance(tally.quantity, InnerSampled) for tally in tallies)
    sampler = Sampler(trial, n, streams, two_level, block)
    while waiting := [tally for tally in tallies if not tally.done]:
        sampler.advance(waiting)
