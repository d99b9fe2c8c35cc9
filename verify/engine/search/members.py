"""Building laws from a Hypothesis strategy, by answering the choices that it asks for.

A law is then a list of numbers, its recipe, which can be nudged, simplified and typed back in.
"""

import inspect
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from hypothesis.strategies import SearchStrategy

from verify.engine.sampling.streams import Trial
from verify.engine.search.choices import Choice, Number, Range
from verify.engine.strategies import REJECTIONS, PrimitiveProvider, answered

_LONGEST_TEXT = 8  # characters beyond the fewest allowed
_PATHS_PER_LAW = 8  # through the choices, that listing a family may try

Fill = Callable[[int, Range], Number]  # answers a choice, given its place among the law's


@dataclass(frozen=True, eq=False)
class Member:
    """One law of a family, and the choices that made it."""

    trial: Trial
    choices: tuple[Choice, ...]

    @property
    def values(self) -> list[Number]:
        return [choice.value for choice in self.choices]

    @property
    def identity(self) -> object:
        """Equal for the same law. Where trials cannot be compared, their choices stand in."""
        if type(self.trial).__eq__ is not object.__eq__:
            try:
                hash(self.trial)
                return self.trial
            except TypeError:
                pass
        return tuple(self.values)

    def resembles(self, other: "Member") -> bool:
        """Whether two thirds of their choices are alike."""
        alike = sum(a.resembles(b) for a, b in zip(self.choices, other.choices, strict=False))
        return 3 * alike >= 2 * max(len(self.choices), len(other.choices))


class _Answers(PrimitiveProvider):
    """Gives the planned values in turn. Where none fits, `fill` gives one."""

    def __init__(
        self, data: Any, /, plan: Sequence[Number], fill: Fill, made: list[Choice]
    ) -> None:
        super().__init__(data)
        self._plan, self._fill, self._made = plan, fill, made

    def _choose(self, span: Range) -> Any:
        index = len(self._made)
        is_planned = index < len(self._plan) and span.holds(self._plan[index])
        self._made.append(
            Choice(self._plan[index] if is_planned else self._fill(index, span), span)
        )
        return self._made[-1].value

    def draw_boolean(self, p: float = 0.5) -> bool:
        return bool(self._choose(Range(0, 1, whole=True, chance=p))) if 0 < p < 1 else p >= 1

    def draw_integer(
        self, min_value: int | None = None, max_value: int | None = None, **_: Any
    ) -> int:
        return self._choose(Range.between(min_value, max_value, whole=True))

    def draw_float(self, *, min_value: float = -np.inf, max_value: float = np.inf, **_: Any) -> Any:
        return self._choose(Range.between(min_value, max_value, whole=False))

    def draw_string(self, intervals: Any, *, min_size: int = 0, max_size: int = 10**10) -> str:
        places = self._draw_places(len(intervals), min_size, max_size)
        return "".join(map(intervals.char_in_shrink_order, places))

    def draw_bytes(self, min_size: int = 0, max_size: int = 10**10) -> bytes:
        return bytes(self._draw_places(256, min_size, max_size))

    def _draw_places(self, count: int, min_size: int, max_size: int) -> list[int]:
        longest = min(max_size, min_size + _LONGEST_TEXT)
        length = self._choose(Range(min_size, longest, True, longest < max_size)) if count else 0
        return [self.draw_integer(0, count - 1) for _ in range(length)]


def require_strategy(trials: object) -> None:
    if not isinstance(trials, SearchStrategy):
        hint = "; for one trial, use evidence.check" if callable(trials) else ""
        if isinstance(trials, list | tuple):
            hint = "; for a list of trials, use st.sampled_from(trials)"
        raise TypeError(
            f"trials must be a Hypothesis strategy, such as st.builds(MyTrial, ...), "
            f"got {trials!r}{hint}"
        )


def build(
    trials: SearchStrategy[Any],
    plan: Sequence[Number] = (),
    fill: Fill = lambda index, span: span.simplest,
    made: list[Choice] | None = None,
) -> Member | None:
    """The law that follows `plan` as far as it can, or None if the strategy rejects it.

    `made` receives the choices, even then.
    """
    made = [] if made is None else made
    try:
        trial = answered(trials, _Answers, plan=plan, fill=fill, made=made)
    except REJECTIONS:
        return None
    except Exception as error:
        values = [choice.value for choice in made]
        error.add_note(f"while the strategy was building a trial from the values {values}")
        raise
    _require_trial(trial)
    return Member(trial, tuple(made))


def every_member(trials: SearchStrategy[Any], most: int) -> list[Member]:
    """The whole family, if it can be listed and has at most this many laws; otherwise none."""
    members: dict[object, Member] = {}
    plan: list[Number] = []
    for _ in range(_PATHS_PER_LAW * most):
        made: list[Choice] = []
        member = build(
            trials, plan, lambda index, span: span.evenly(0) if span.chance is None else 0, made
        )
        spans = [choice.range for choice in made]
        if any(span.is_cut or not (span.whole or span.low == span.high) for span in spans):
            return []
        if member:
            members.setdefault(member.identity, member)
        paths = math.prod(span.high - span.low + 1 for span in spans)
        if len(members) > most or (member and paths > _PATHS_PER_LAW * most):
            return []
        # As on an odometer, the last choice that can go up does.
        while made and made[-1].value >= made[-1].range.high:
            made.pop()
        if not made:
            return list(members.values())
        plan = [*(choice.value for choice in made[:-1]), made[-1].value + 1]
    return []


def _require_trial(trial: Any) -> None:
    problem = (
        f"the strategy must give trials, each called as trial(rng, n, size); it gave {trial!r}"
    )
    if not callable(trial) or isinstance(trial, type):
        raise TypeError(problem)
    try:
        signature = inspect.signature(trial)
    except ValueError:  # a compiled function may have none
        return
    for count in (3, 4):
        try:
            signature.bind(*range(count))
            return
        except TypeError:
            continue
    raise TypeError(f"{problem}, which takes {signature}")


def recipe_of(member: Member, call: int) -> str:
    """Text that any shell leaves alone: which call of its check the search is, then the choices."""
    return "_".join(map(repr, [call, *member.values]))


def read_recipe(recipe: str) -> tuple[int, list[Number]]:
    """
    >>> read_recipe("1_0.5_3_-1e-05")
    (1, [0.5, 3, -1e-05])
    """
    call, *parts = recipe.strip().split("_")
    try:
        return int(call), [int(p) if p.lstrip("-").isdigit() else float(p) for p in parts]
    except ValueError:
        raise ValueError(
            f"a recipe is numbers joined by underscores, as in the evidence; got {recipe!r}"
        ) from None


def rebuild(trials: SearchStrategy[Any], recipe: str) -> Member:
    _, values = read_recipe(recipe)
    member = build(trials, values)
    if member is None or member.values != values:
        raise ValueError(
            f"the recipe {recipe!r} makes no law of this family: it belongs to another check, "
            "or the strategy has changed since it was recorded"
        )
    return member
