"""What a law's parameters are, how it reads, and which parameter moved the scores."""

import dataclasses
import inspect
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from numbers import Real
from typing import Any, get_type_hints

import numpy as np
from scipy.stats import kruskal

from verify.engine.evidence.record import SearchedLaw

_DEEPEST = 4
_GROUPS = 3  # into which a numerical parameter is cut


def parameters_of(trial: Any) -> dict[str, float | str]:
    """A trial's fields. Those of a field that has its own are named like `noise.shape`."""
    return dict(_flatten("", trial, _DEEPEST))


def words_for(trial: Any, owner: str = "", depth: int = _DEEPEST) -> dict[str, str]:
    """What the fields typed like `Annotated[float, "tail index"]` are called, by parameter."""
    if not (depth and dataclasses.is_dataclass(trial)) or isinstance(trial, type):
        return {}
    try:
        hints = get_type_hints(type(trial), include_extras=True)
    except Exception:  # Postponed annotations may name what exists only for a type checker.
        hints = {}
    found = {}
    for name, value in _fields(trial, is_trial=False).items():
        notes = getattr(hints.get(name), "__metadata__", ())
        own = next((note for note in notes if isinstance(note, str)), "")
        if own or owner:
            found[name] = (own or name.replace("_", " ")) + f" of the {owner}" * bool(owner)
        found |= {f"{name}.{key}": words for key, words in words_for(value, own, depth - 1).items()}
    return found


def describe(trial: Any) -> str:
    """The trial's own `__str__`, or else its name and parameters."""
    if type(trial).__str__ is not object.__str__:
        return " ".join(_text(trial).split())
    listed = ", ".join(
        f"{name} = {value if isinstance(value, str) else format(value, 'g')}"
        for name, value in parameters_of(trial).items()
    )
    return f"{_name(trial)} with {listed}" if listed else _name(trial)


def most_telling(laws: Sequence[SearchedLaw]) -> str:
    """The parameter whose values best separate the scores, by the Kruskal-Wallis test.

    Unlike a correlation, that serves categories, and scores that rise at both ends of a range.
    """
    scored = [law for law in laws if law.score is not None]
    chances = {}
    for name in dict.fromkeys(name for law in scored for name in law.parameters):
        having = [law for law in scored if name in law.parameters]
        groups = _groups([law.parameters[name] for law in having])
        scores = np.array([law.score for law in having])
        if groups.max() > 0:
            samples = [scores[groups == group] for group in np.unique(groups)]
            chances[name] = kruskal(*samples).pvalue if np.ptp(scores) else 1.0
    return min(chances, key=chances.__getitem__, default="")


def _groups(values: list[Any]) -> Any:
    if any(isinstance(value, str) for value in values) or len(set(values)) <= _GROUPS:
        return np.unique(list(map(str, values)), return_inverse=True)[1]
    below = np.searchsorted(np.sort(values), values)  # equal values share a group
    groups = below * _GROUPS // len(values)
    return groups if groups.any() else (below > 0).astype(int)


def _flatten(name: str, value: Any, depth: int) -> Iterator[tuple[str, float | str]]:
    if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
        yield name, float(value)
        return
    fields = _fields(value, is_trial=not name) if depth else {}
    if name and not (fields and isinstance(value, tuple | list | Mapping)):
        yield name, _name(value) if fields or inspect.isroutine(value) else _text(value)
    for key, item in fields.items():
        yield from _flatten(f"{name}.{key}" if name else str(key), item, depth - 1)


def _fields(value: Any, *, is_trial: bool) -> Mapping[Any, Any]:
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return {f.name: getattr(value, f.name) for f in dataclasses.fields(value) if f.repr}
    if isinstance(value, tuple | list):
        return value._asdict() if hasattr(value, "_asdict") else dict(enumerate(value, 1))
    if isinstance(value, Mapping):
        return value
    if isinstance(value, partial):
        return {**dict(enumerate(value.args, 1)), **value.keywords}
    if hasattr(value, "dist") and hasattr(value, "kwds"):  # a frozen SciPy distribution
        return {**dict(enumerate(value.args, 1)), **value.kwds}
    if inspect.isfunction(value):
        return inspect.getclosurevars(value).nonlocals
    public = getattr(value, "__dict__", {}) if is_trial else {}
    return {key: item for key, item in public.items() if not key.startswith("_")}


def _name(value: Any) -> str:
    if isinstance(value, partial):
        return _name(value.func)
    scipy_name = getattr(getattr(value, "dist", None), "name", None)
    return scipy_name or getattr(value, "__name__", type(value).__name__)


def _text(value: Any) -> str:
    """Without addresses in memory, which differ from run to run."""
    if hasattr(value, "dist") and hasattr(value, "kwds"):
        return _name(value)
    return re.sub(r" at 0x[0-9a-fA-F]+", "", str(value))
