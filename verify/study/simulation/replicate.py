"""What every simulation provides, and what one replicate of it yields."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Protocol, SupportsFloat


@dataclass
class Replicate:
    """Named numbers. One that could not be computed is None, and `failures` says why."""

    values: dict[str, float | None] = field(default_factory=dict)
    failures: list[str] = field(default_factory=list)

    def record(self, name: str, compute: Callable[..., SupportsFloat], *arguments: object) -> None:
        try:
            value = float(compute(*arguments))
            if not math.isfinite(value):
                raise ArithmeticError(f"the result is {value}")
        except MemoryError:
            raise  # says nothing about the replicate, so it must not be stored as its result
        except Exception as error:
            self.values[name] = None
            self.failures.append(f"{type(error).__name__}: {error}")
        else:
            self.values[name] = float(f"{value:.7g}")


class Simulation(Protocol):
    """A source of independent replicates. Its parts are stored apart but may share work."""

    @property
    def key(self) -> str: ...

    def replicate(self, seed: int, index: int, parts: Sequence[str]) -> dict[str, Replicate]: ...
