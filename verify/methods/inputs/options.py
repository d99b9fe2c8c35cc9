"""The keyword arguments that are not data or models."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from verify.arrays import Floats
from verify.methods.outcome import ALTERNATIVES


def check_choice(name: str, value: Any, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(
            f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r:.60}"
        )


def check_flag(name: str, value: Any) -> None:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False; got {value!r:.60}")


def check_resamples(count: Any) -> None:
    number = isinstance(count, Real) and not isinstance(count, bool)
    if not (number and count >= 1 and (count == math.inf or count == int(count))):
        raise ValueError(f"n_resamples must be a positive integer or math.inf; got {count!r:.60}")


def check_shared_options(alternative: Any, rng: Any) -> None:
    check_choice("alternative", alternative, ALTERNATIVES)
    if rng is None:  # Seeding a generator only to check it is slow beside a small test.
        return
    try:
        np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise type(error)(
            f"rng must be None, a non-negative integer or a numpy Generator; got {rng!r:.60}"
        ) from error


@dataclass(frozen=True)
class CheckedResampler:
    """A caller's law, whose answers are checked before the test relies on them."""

    law: Any

    def __post_init__(self) -> None:
        if isinstance(self.law, type):
            raise TypeError(f"resample must be an instance; got the class {self.law.__name__}")
        if not callable(getattr(self.law, "draw", None)):
            raise TypeError(
                f"resample must have a method draw(mean, variance, size, rng); got {self.law!r:.60}"
            )

    def draw(self, mean: Floats, variance: Floats, size: int, rng: np.random.Generator) -> Floats:
        draws = np.asarray(self.law.draw(mean, variance, size, rng), dtype=float)
        if draws.shape != (size, len(mean)):
            raise ValueError(
                f"resample.draw must return shape {size, len(mean)}; got {draws.shape}"
            )
        if not np.isfinite(draws).all():
            raise ValueError("resample.draw returned NaN or infinite values")
        return draws

    def tail(self, *arguments: Any) -> Floats:
        if getattr(self.law, "tail", None) is None:
            return np.array(np.nan)
        tail = np.asarray(self.law.tail(*arguments), dtype=float)
        if tail.size != 1 or tail < -1e-12 or tail > 1 + 1e-12:
            raise ValueError(f"resample.tail must return one probability; got {tail!r:.60}")
        return tail.reshape(())
