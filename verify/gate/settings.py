"""What the gate was asked to check."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from verify.errors import UsageError
from verify.gate.estimator import load_estimator, require_usable
from verify.gate.laws import LADDER, Law
from verify.gate.own_law import load_law
from verify.gate.units import CHANGES, VARIABLE_SCALES
from verify.whole_test import load_test

_FEWEST_ROWS, _MOST_ROWS = 20, 100_000


@dataclass(frozen=True)
class GateSettings:
    """Exactly one of `estimator` and `test` is given."""

    estimator: str | None = None
    test: str | None = None
    law: str = "linear"
    ns: tuple[int, ...] = LADDER
    folds: int = 0  # for cross-fitting; 0 fits in sample

    @property
    def name(self) -> str:
        return self.estimator or self.test or ""

    def as_options(self) -> dict[str, str]:
        options = {
            "estimator": self.estimator,
            "test": self.test,
            "law": self.law,
            "sizes": self.ns != LADDER and ",".join(map(str, self.ns)),
            "cross-fit": self.folds and str(self.folds),
        }
        return {name: value for name, value in options.items() if isinstance(value, str)}

    @cached_property
    def loaded_law(self) -> Law:
        return load_law(self.law, self.ns)

    @cached_property
    def code(self) -> Any:
        """The `Estimator` or the `WholeTest`. Raises a UsageError unless it suits the law."""
        if self.estimator is None:
            return load_test(self.name)
        estimator, draw = load_estimator(self.estimator), self.loaded_law.specimen()
        for family in dict.fromkeys([draw.x_family, draw.y_family]):
            require_usable(estimator, family, draw.z, self.law)
        return estimator

    @cached_property
    def changes_of_units(self) -> tuple[str, ...]:
        """Those that the code should be indifferent to."""
        if self.estimator is not None and self.code.is_kernel_ridge:
            return (VARIABLE_SCALES,)
        return CHANGES if self.loaded_law.specimen().y_family == "gaussian" else CHANGES[:2]

    def __getstate__(self) -> dict[str, Any]:
        """What was loaded travels too, since a cluster's worker need not have the user's files."""
        return vars(self) | {"loaded_law": self.loaded_law, "code": self.code}


def parse_sizes(text: str) -> tuple[int, ...]:
    """
    >>> parse_sizes("400, 100")
    (100, 400)
    """
    ns = {_whole(word) for word in text.replace(",", " ").split()}
    if not all(_FEWEST_ROWS <= n <= _MOST_ROWS for n in ns):
        raise UsageError(
            f"the sizes must be whole numbers from {_FEWEST_ROWS} to {_MOST_ROWS}, as in 100,400; "
            f"got {text!r}"
        )
    if not ns or max(ns) < 2 * min(ns):
        raise UsageError(
            "a limit is read from two or more sizes, the largest at least twice the smallest, as "
            f"in 100,400; got {text!r}"
        )
    return tuple(sorted(ns))


def parse_folds(text: str, ns: tuple[int, ...]) -> int:
    most = min(ns[0], ns[1] // 4)  # the check of errors also draws n/4 rows
    if not 2 <= _whole(text) <= most:
        raise UsageError(f"cross-fitting takes a number of folds from 2 to {most}, got {text!r}")
    return _whole(text)


def _whole(text: str) -> int:
    """0 for anything else."""
    digits = text.strip()
    return int(digits) if digits.isascii() and digits.isdigit() and len(digits) < 10 else 0
