"""What `evidence.evaluate` was asked for, checked before anything is drawn."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral
from typing import Any, NamedTuple

from verify.engine.bands import with_parameters
from verify.engine.evaluation.measures import require_finite
from verify.engine.evaluation.table import COLUMNS, require_free_names
from verify.engine.points import Point, in_words, points_of


class Method(NamedTuple):
    name: str
    fit: Callable[..., Any]
    takes_rng: str  # "by name", "by place" or ""


class Scenario(NamedTuple):
    n: int
    point: Point
    truth: float

    def __str__(self) -> str:
        return f"n = {self.n}{in_words(self.point.labels)}"


def methods_of(methods: Mapping[str, Callable[..., Any]]) -> list[Method]:
    if not (isinstance(methods, Mapping) and methods):
        raise TypeError(
            f'methods maps names to functions, as in {{"mean": fit}}; got {methods!r:.80}'
        )
    for name, fit in methods.items():
        if not (isinstance(name, str) and name.strip() and callable(fit)):
            raise TypeError(f"a method is a function with a name; got {name!r}: {fit!r:.80}")
    return [Method(name, fit, _takes_rng(fit)) for name, fit in methods.items()]


def scenarios_of(n: int | Iterable[int], over: Any, truth: Any) -> list[Scenario]:
    ns = list(n) if isinstance(n, Iterable) else [n]
    if not all(isinstance(each, Integral) and each > 0 for each in ns) or not ns:
        raise ValueError(f"n must hold positive whole numbers, got {n!r}")
    if len(set(ns)) < len(ns):
        raise ValueError(f"n repeats a sample size: {ns}")
    points = points_of(over)
    require_free_names({name for point in points for name in point.values}, ("method", *COLUMNS))
    return [Scenario(int(n), point, _truth(truth, n, point)) for point in points for n in ns]


def _truth(truth: Any, n: int, point: Point) -> float:
    known = {"n": n, **point.values}
    if isinstance(truth, str):
        if truth not in known:
            raise ValueError(f"truth names {truth!r}, which is no parameter in over")
        return require_finite(f"the truth {truth!r}", known[truth])
    if not callable(truth):
        return require_finite("truth", truth)
    given = with_parameters(truth, known)
    try:
        inspect.signature(given).bind()
    except TypeError as error:
        raise ValueError(f"truth may name only {', '.join(known)}; it is {error}") from None
    return require_finite(f"truth at n = {n}{in_words(point.labels)}", given())


def _takes_rng(fit: Callable[..., Any]) -> str:
    """A second argument with a default is the method's own business, unless it is named rng."""
    try:
        rest = list(inspect.signature(fit).parameters.values())[1:]
    except ValueError:  # a built-in function
        return ""
    if any(each.name == "rng" and each.kind != each.POSITIONAL_ONLY for each in rest):
        return "by name"
    needed = [p for p in rest if p.default is p.empty and p.kind < p.VAR_POSITIONAL]
    return "by place" if needed else ""
