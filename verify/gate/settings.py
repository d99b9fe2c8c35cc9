"""What the gate was asked to check. It holds only names, so that any process can load them."""

from dataclasses import dataclass
from functools import cache

from verify.errors import UsageError
from verify.gate.estimator import Estimator, load_estimator, require_usable
from verify.gate.laws import LADDER, Law
from verify.gate.own_law import load_law
from verify.gate.whole_test import WholeTest, load_test

_FEWEST_ROWS, _MOST_ROWS = 20, 100_000


@dataclass(frozen=True)
class GateSettings:
    """Exactly one of `estimator` and `test` is given."""

    estimator: str | None = None
    test: str | None = None
    law: str = "linear"
    sizes: tuple[int, ...] = LADDER
    folds: int = 0  # for cross-fitting; 0 fits in sample

    @property
    def name(self) -> str:
        return self.estimator or self.test or ""

    def as_options(self) -> dict[str, str]:
        options = {
            "estimator": self.estimator,
            "test": self.test,
            "law": self.law,
            "sizes": self.sizes != LADDER and ",".join(map(str, self.sizes)),
            "cross-fit": self.folds and str(self.folds),
        }
        return {name: value for name, value in options.items() if isinstance(value, str)}


@cache
def law_of(settings: GateSettings) -> Law:
    return load_law(settings.law, settings.sizes)


@cache
def estimator_of(settings: GateSettings) -> Estimator:
    """Raises a UsageError unless it loads and suits the law."""
    assert settings.estimator is not None
    estimator, law = load_estimator(settings.estimator), law_of(settings)
    draw = law.specimen()
    for family in dict.fromkeys([draw.x_family, draw.y_family]):
        require_usable(estimator, family, draw.z, law.name)
    return estimator


@cache
def whole_test_of(settings: GateSettings) -> WholeTest:
    assert settings.test is not None
    return load_test(settings.test)


def parse_sizes(text: str) -> tuple[int, ...]:
    """
    >>> parse_sizes("400, 100")
    (100, 400)
    """
    sizes = {_whole(word) for word in text.replace(",", " ").split()}
    if not all(_FEWEST_ROWS <= n <= _MOST_ROWS for n in sizes):
        raise UsageError(
            f"the sizes must be whole numbers from {_FEWEST_ROWS} to {_MOST_ROWS}, as in 100,400; "
            f"got {text!r}"
        )
    if not sizes or max(sizes) < 2 * min(sizes):
        raise UsageError(
            "a limit is read from two or more sizes, the largest at least twice the smallest, as "
            f"in 100,400; got {text!r}"
        )
    return tuple(sorted(sizes))


def parse_folds(text: str, sizes: tuple[int, ...]) -> int:
    most = min(sizes[0], sizes[1] // 4)  # the check of errors also draws n/4 rows
    if not 2 <= _whole(text) <= most:
        raise UsageError(f"cross-fitting takes a number of folds from 2 to {most}, got {text!r}")
    return _whole(text)


def _whole(text: str) -> int:
    """0 for anything else."""
    digits = text.strip()
    return int(digits) if digits.isascii() and digits.isdigit() and len(digits) < 10 else 0
