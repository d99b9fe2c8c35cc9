"""Statements checked in exact arithmetic, on listed cases or on cases that Hypothesis draws."""

from collections.abc import Callable, Iterable
from typing import Any

import hypothesis
from hypothesis.strategies import SearchStrategy

from verify.engine.checking.isolation import isolated_hypothesis


class _CounterexampleError(Exception):
    pass


def search(
    holds: Callable[[Any], bool],
    cases: SearchStrategy[Any] | Iterable[Any],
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
        if isinstance(cases, SearchStrategy):
            # A profile of its own, so that neither CI nor a user's profile changes the cases.
            settings = hypothesis.settings(
                hypothesis.settings.get_profile("default"),
                max_examples=examples,
                derandomize=False,
                database=None,
                deadline=None,
                report_multiple_bugs=False,
                suppress_health_check=list(hypothesis.HealthCheck),
            )
            with isolated_hypothesis():
                hypothesis.seed(seed)(settings(hypothesis.given(cases)(attempt)))()
        else:
            for case in cases:
                attempt(case)
    except _CounterexampleError as found:
        return tried, str(found)
    if not tried:
        raise ValueError("there were no cases to check")
    return tried, None
