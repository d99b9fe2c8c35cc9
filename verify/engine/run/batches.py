"""Drawing a few blocks in a row, here or in a worker, and what travels there and back."""

import pickle
import site
import sys
import sysconfig
import time
import traceback
import warnings
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import lru_cache
from importlib import import_module
from typing import Any

import cloudpickle
import numpy as np

from verify.compiler import compile_at_once
from verify.engine.montecarlo.trials import ForeignRandomnessError
from verify.engine.run.guard import as_error, guarded
from verify.errors import one_line

_JOBS_KEPT = 24  # unpacked in a worker; the gate takes turns among about as many


class CannotTravelError(Exception):
    """The work does not reach another process intact."""


class WorkerTraceback(Exception):
    """The text of a traceback in another process."""


@dataclass
class Batch:
    """The blocks up to the first that raised, which is an error only if it is asked for."""

    blocks: list[Any] = field(default_factory=list)
    error: BaseException | None = None
    seconds: float = 0.0


def draw_batch(
    draw: Callable[[int], Any],
    numbers: range,
    seeded: bool,
    clock: Callable[[], float] = time.monotonic,
) -> Batch:
    __tracebackhide__ = True
    batch, started = Batch(), clock()
    try:
        with guarded(None if seeded else lambda: list(map(draw, numbers))):
            try:
                for number in numbers:
                    batch.blocks.append(draw(number))
            except (Exception, SystemExit) as error:
                batch.error = as_error(error)
    except ForeignRandomnessError as error:
        return Batch(error=batch.error or error)
    batch.seconds = clock() - started
    return batch


def packed(draw: Callable[[int], Any], seeded: bool, *, by_value: bool) -> bytes:
    """Closures and `__main__` always travel whole. `by_value`, so do the user's own modules."""
    sklearn = sys.modules.get("sklearn")
    already = cloudpickle.list_registry_pickle_by_value()
    own = [sys.modules.get(name) for name in _own_modules(len(sys.modules)) if by_value]
    modules = [module for module in own if module and module.__name__ not in already]
    try:
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        return cloudpickle.dumps((draw, seeded, np.geterr(), sklearn and sklearn.get_config()))
    except Exception as error:
        raise CannotTravelError(f"it cannot be pickled ({one_line(error)})") from None
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


@lru_cache(1)
def _own_modules(_imported: int) -> list[str]:
    """Those that were not installed. A worker may be unable to import them, or hold an old copy."""
    installed = sysconfig.get_path("stdlib"), site.getusersitepackages(), *site.getsitepackages()
    return [
        name
        for name, module in list(sys.modules.items())
        if name.partition(".")[0] != "verify" and isinstance(module, type(sys))
        if (file := str(vars(module).get("__file__"))).endswith(".py")
        if not file.startswith(installed) and vars(module).get("__name__") == name
    ]


_loaded = lru_cache(_JOBS_KEPT)(pickle.loads)


def warm_up() -> None:
    import_module("scipy.stats")  # which takes most of a worker's start


def draw_in_a_worker(job: bytes, numbers: range) -> bytes:
    """Nothing that users' code raises or returns may break the worker, or its line to the run."""
    compile_at_once()
    batch = Batch()
    with guarded():
        try:
            draw, seeded, float_errors, config = _loaded(job)
            settings = import_module("sklearn").config_context(**config) if config else None
        except BaseException as error:
            lost = CannotTravelError(f"a worker cannot load it ({one_line(error)})")
            return pickle.dumps((Batch(error=lost), "", []))
        with warnings.catch_warnings(record=True, action="default") as caught:
            try:
                with settings or nullcontext(), np.errstate(**float_errors):
                    batch = draw_batch(draw, numbers, seeded)
            except BaseException as error:
                batch.error = error
    trace = "".join(traceback.format_exception(batch.error)) if batch.error else ""
    try:
        pickle.loads(cloudpickle.dumps(batch.error))
    except Exception:
        batch.error = RuntimeError(one_line(batch.error or ""))
    warned = [(str(w.message), w.category, w.filename, w.lineno) for w in caught]
    return cloudpickle.dumps((batch, trace, warned))


def unpacked(answer: bytes, shown: dict[Any, Any]) -> Batch:
    """A worker's warnings meet this process's filters. `shown` keeps them from repeating."""
    batch, trace, warned = pickle.loads(answer)
    if batch.error:
        batch.error.__cause__ = WorkerTraceback(f"\n{trace}")
    for message, category, file, line in warned:
        warnings.warn_explicit(message, category, file, line, registry=shown)
    return batch
