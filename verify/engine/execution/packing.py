"""Packing work for another process, with the settings under which it would run in this one."""

import io
import pickle
import random
import re
import site
import sys
import sysconfig
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from functools import lru_cache
from importlib import import_module
from pkgutil import resolve_name
from typing import Any, NamedTuple

import cloudpickle
import numpy as np

from verify.errors import one_line

_LIBRARIES = sysconfig.get_path("stdlib"), site.getusersitepackages(), *site.getsitepackages()
# A `.pth` file or PYTHONPATH can add the libraries of another environment.
_BORROWED = re.compile(r"[/\\](site|dist)-packages([/\\]|$)")
_LARGE = 2**20  # bytes
_JOBS_KEPT = 24  # unpacked in a worker; the gate takes turns among about as many
# A copy of one of these would never be seeded.
_GLOBAL_GENERATORS = {
    "numpy.random.mtrand:_rand": np.random.RandomState,
    "random:_inst": random.Random,
}

Store = Callable[[Any], tuple[str, Any]]  # from an array to its name, and what a worker is sent


class CannotTravelError(Exception):
    """The work does not reach another process intact."""


class Work(NamedTuple):
    draw: Callable[[int], Any]
    seeded: bool  # it may use the global generators, since it seeds them
    float_errors: Any
    filters: list[Any]
    sklearn_config: Any

    @contextmanager
    def as_at_home(self) -> Iterator[list[warnings.WarningMessage]]:
        """Gives the warnings that the filters let through."""
        config = self.sklearn_config
        settings = import_module("sklearn").config_context(**config) if config else nullcontext()
        with (
            settings,
            np.errstate(**self.float_errors),
            warnings.catch_warnings(record=True) as log,
        ):
            filters: Any = warnings.filters
            filters[:] = self.filters
            yield log


@dataclass(frozen=True)
class Job:
    """Its large `arrays` are stored apart, by name, so that they travel only once."""

    pickled: bytes
    arrays: dict[str, Any] = field(compare=False)

    def unpacked(self) -> Work:
        return (_one_of_many if len(self.pickled) < _LARGE else _one_of_few)(self)


def packed(draw: Callable[[int], Any], seeded: bool, store: Store, *, by_value: bool) -> Job:
    """Closures and `__main__` always travel whole. `by_value`, so do the user's own modules."""
    sklearn = sys.modules.get("sklearn")
    already = cloudpickle.list_registry_pickle_by_value()
    own = [sys.modules.get(name) for name in own_modules() if by_value]
    modules = [module for module in own if module and module.__name__ not in already]
    rules: Any = warnings.filters
    filters = [(*each[:2], _stand_in(each[2]), *each[3:]) for each in rules]
    try:
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        pickler = _Pickler(file := io.BytesIO(), store)
        pickler.dump(Work(draw, seeded, np.geterr(), filters, sklearn and sklearn.get_config()))
        return Job(file.getvalue(), pickler.arrays)
    except Exception as error:
        raise CannotTravelError(f"it cannot be pickled ({one_line(error)})") from None
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def is_installed(path: str) -> bool:
    return path.startswith(_LIBRARIES) or bool(_BORROWED.search(path))


def own_modules() -> list[str]:
    """Those that were not installed. A worker may be unable to import them, or hold an old copy."""
    return _own_modules(len(sys.modules))


@lru_cache(1)
def _own_modules(_imported: int) -> list[str]:
    return [
        name
        for name, module in list(sys.modules.items())
        if name.partition(".")[0] != "verify" and isinstance(module, type(sys))
        if (file := str(vars(module).get("__file__"))).endswith(".py")
        if not is_installed(file) and vars(module).get("__name__") == name
    ]


class _MatchingByName(type):
    names: set[tuple[str, str]]

    def __subclasscheck__(cls, category: type) -> bool:
        return any((each.__module__, each.__name__) in cls.names for each in category.__mro__)


@lru_cache
def _stand_in(category: Any) -> Any:
    """For a class of warnings in a filter, so that a worker need not import its library."""
    if getattr(category, "__module__", "") == "builtins":
        return category
    classes = category if isinstance(category, tuple) else (category,)
    names = {(each.__module__, each.__name__) for each in classes}
    # Its module's name is one that cannot be imported, so it is pickled whole.
    return _MatchingByName("StandIn", (Warning,), {"names": names, "__module__": "<filters>"})


class _Pickler(cloudpickle.Pickler):
    def __init__(self, file: io.BytesIO, store: Store) -> None:
        super().__init__(file)
        self._store = store
        self.arrays: dict[str, Any] = {}

    def reducer_override(self, obj: Any) -> Any:
        kind = type(obj)
        if kind in (np.ndarray, np.memmap) and obj.nbytes >= _LARGE and not obj.dtype.hasobject:
            name, self.arrays[name] = self._store(obj)
            return _stored_array, (name,)
        for name, generator in _GLOBAL_GENERATORS.items():
            if kind is generator and obj is resolve_name(name):
                return resolve_name, (name,)
        # SciPy's `Normal` would come back as the standard one, which its bare `__new__` gives.
        if kind.__name__ == "Normal" and kind.__module__.startswith("scipy.stats"):
            return object.__new__, (kind,), vars(obj)
        return super().reducer_override(obj)


def _stored_array(stored: Any) -> Any:
    """A file is shared by the workers, and copied only where one of them writes to it."""
    return np.asarray(np.load(stored, mmap_mode="c")) if isinstance(stored, str) else stored


def _unpickled(job: Job) -> Any:
    class Unpickler(pickle.Unpickler):
        def find_class(self, module: str, name: str) -> Any:
            found = super().find_class(module, name)
            return (lambda key: found(job.arrays[key])) if found is _stored_array else found

    return Unpickler(io.BytesIO(job.pickled)).load()


_one_of_many, _one_of_few = (lru_cache(kept)(_unpickled) for kept in (_JOBS_KEPT, 2))
