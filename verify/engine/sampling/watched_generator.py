"""A generator that notes how a trial uses it. It gives the same numbers as a plain one."""

import math
from collections import Counter
from collections.abc import Callable
from types import FrameType
from typing import Any, NamedTuple

import numpy as np

from verify.engine.execution.guard import watched
from verify.engine.sampling.streams import words_drawn

_MANY_SEEDS = 1e7  # more than all but the longest measurements could use up
_SEEDING = ("seed", "manual_seed", "generate_state")  # in Python, PyTorch and NumPy


class Seeds(NamedTuple):
    """A trial's own generators get `per_block` seeds, each one of `possible`."""

    possible: float
    per_block: int


class WatchedGenerator(np.random.Generator):
    def __init__(self, bits: np.random.BitGenerator) -> None:
        super().__init__(bits)
        self._calls = Counter[tuple[str, tuple[int, ...]]]()  # by method, and the shape drawn
        self._words = words_drawn(self)  # before any call, and then those spent on integers
        self._integers, self._log_choices = 0, 0.0

    def integers(self, low: Any, high: Any = None, *more: Any, **named: Any) -> Any:  # type: ignore[override]
        is_counting = self._log_choices <= math.log(_MANY_SEEDS) * min(self._integers, 2**13)
        before = words_drawn(self) if is_counting else 0
        drawn = super().integers(low, high, *more, **named)
        self._calls["integers", np.shape(drawn)] += 1
        if is_counting and np.size(drawn):
            span = np.max(np.asarray(low if high is None else np.subtract(high, low), float))
            self._words += words_drawn(self) - before
            self._integers += np.size(drawn)
            self._log_choices += np.size(drawn) * math.log(max(span, 1))
        return drawn

    def may_share_a_draw(self, size: int) -> bool:
        """Whether something was drawn neither for all the replicates at once, nor for each."""
        return any(size not in shape and count < size for (_, shape), count in self._calls.items())

    def few_seeds(self, size: int, again: Callable[[], object]) -> Seeds | None:
        """If the trial took at most small integers from here, and `again` seeds a generator."""
        per_block = max(min(self._integers, size), 1)
        if self._log_choices / per_block > math.log(_MANY_SEEDS):
            return None
        if has_spawned(self) or words_drawn(self) != self._words or not _seeds_a_generator(again):
            return None
        return Seeds(math.exp(self._log_choices / per_block), per_block)


def has_spawned(rng: np.random.Generator) -> bool:
    return bool(getattr(rng.bit_generator.seed_seq, "n_children_spawned", 0))


def _noting(name: str) -> Callable[..., Any]:
    plain = getattr(np.random.Generator, name)

    def method(self: WatchedGenerator, *arguments: Any, **named: Any) -> Any:
        drawn = plain(self, *arguments, **named)
        self._calls[name, getattr(drawn, "shape", ())] += 1
        return drawn

    return method


for _name, _member in vars(np.random.Generator).items():
    if callable(_member) and _name[0] != "_" and _name not in ("integers", "spawn"):
        setattr(WatchedGenerator, _name, _noting(_name))


def _seeds_a_generator(work: Callable[[], object]) -> bool:
    called = set[str]()

    def watch(frame: FrameType, event: str, _: object) -> None:
        if event == "call":
            called.add(frame.f_code.co_name)
            # NumPy's seeding is compiled, and shows only in the wrapper that it has in Python.
            if "func" in frame.f_code.co_freevars:
                called.add(getattr(frame.f_locals.get("func"), "__name__", ""))

    watched(work, watch)
    return not called.isdisjoint(_SEEDING)
