"""A check together with its known answer, and what the cases share."""

from collections.abc import Callable
from dataclasses import dataclass
from types import ModuleType
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from verify.checks import Claim, instance

Array: TypeAlias = NDArray[Any]
Rng: TypeAlias = np.random.Generator
Evidence: TypeAlias = Any  # the fixture, whose class the manual does not name
Check: TypeAlias = Callable[[Evidence], None]

LADDER = (100, 400, 1600)  # the manual's, so that no case has an n chosen to suit it
BLOCK = 4096  # for trials whose memory does not grow with n


@dataclass(frozen=True)
class Case:
    id: str
    topic: str
    check: Check
    truth: bool
    in_fact: str | None  # of a false claim: the true value, or the size of the error
    below_tolerance: bool  # false by less than its band can see, so it may be supported


_KNOWN: dict[str, Case] = {}


def known(
    *,
    topic: str,
    title: str,
    statement: str,
    truth: bool,
    source: str = "",
    in_fact: str | None = None,
    below_tolerance: bool = False,
    limit: bool = True,
) -> Callable[[Check], Check]:
    """Mark `test_some_name` as an instance of the claim `some-name`, and record the answer."""
    if truth == (in_fact is not None):
        raise ValueError(f"{title}: give `in_fact` if and only if the claim is false")
    if truth and below_tolerance:
        raise ValueError(f"{title}: a true claim has no error to lie below a tolerance")

    def mark(check: Check) -> Check:
        name = check.__name__.removeprefix("test_").replace("_", "-")
        if name in _KNOWN:
            raise ValueError(f"Two cases are named {name}")
        # The answer stays out of the claim, so the engine cannot see it.
        claim = Claim(
            id=name, topic=topic, title=title, statement=statement, source=source, limit=limit
        )
        marked: Check = instance(claim)(check)
        _KNOWN[name] = Case(name, topic, marked, truth, in_fact, below_tolerance)
        return marked

    return mark


def cases_in(*modules: ModuleType) -> tuple[Case, ...]:
    """The cases of these modules, in the order given and then as written."""
    return tuple(
        case
        for module in modules
        for case in _KNOWN.values()
        if case.check.__module__ == module.__name__
    )
