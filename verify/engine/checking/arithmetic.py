"""Statements checked by calculation, on listed cases or on cases that Hypothesis draws."""

import sys
from collections.abc import Callable
from typing import Any


class _CounterexampleError(Exception):
    pass


def is_strategy(cases: object) -> bool:
    strategies = sys.modules.get("hypothesis.strategies")
    return strategies is not None and isinstance(cases, strategies.SearchStrategy)


def search(
    holds: Callable[[Any], bool],
    cases: Any,
    examples: int,
    seed: int,
) -> tuple[int, str | None]:
    """The count of cases tried, and the simplest counterexample found."""
    tried = 0

    def attempt(case: Any) -> None:
        nonlocal tried
        outcome = holds(case)
        if outcome not in (True, False):
            raise TypeError(f"the statement must give True or False, got {outcome!r}")
        tried += 1
        if not outcome:
            raise _CounterexampleError(repr(case))

    try:
        if is_strategy(cases):
            from verify.engine.strategies import counterexample_search

            counterexample_search(attempt, cases, examples, seed)
        else:
            for case in cases:
                attempt(case)
    except _CounterexampleError as found:
        return tried, str(found)
    if not tried:
        raise ValueError("there were no cases to check")
    return tried, None
