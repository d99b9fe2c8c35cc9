"""Drawing a few blocks in a row, here or in a worker, and what comes back from there."""

import pickle
import time
import traceback
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

import cloudpickle

from verify.compiler import compile_at_once
from verify.engine.execution import opened_files
from verify.engine.execution.guard import ForeignRandomnessError, as_error, guarded
from verify.engine.execution.packing import CannotTravelError, Job, is_installed
from verify.errors import one_line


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


def warm_up() -> None:
    import_module("scipy.stats")  # which takes most of a worker's start


def draw_in_a_worker(pickled: bytes, arrays: dict[str, Any], numbers: range) -> bytes:
    """Nothing that users' code raises or returns may break the worker, or its line to the run."""
    compile_at_once()
    opened_files.watch()
    batch = Batch()
    with guarded():
        try:
            work = Job(pickled, arrays).unpacked()
        except BaseException as error:
            lost = CannotTravelError(f"a worker cannot load it ({one_line(error)})")
            return pickle.dumps((Batch(error=lost), "", [], []))
        with work.as_at_home() as caught:
            try:
                batch = draw_batch(work.draw, numbers, work.seeded)
            except BaseException as error:
                batch.error = error
    trace = "".join(traceback.format_exception(batch.error)) if batch.error else ""
    try:
        pickle.loads(cloudpickle.dumps(batch.error))
    except Exception:
        batch.error = RuntimeError(one_line(batch.error or ""))
    warned = dict.fromkeys((str(w.message), w.category, w.filename, w.lineno) for w in caught)
    read = [path for path in list(opened_files.read) if not is_installed(path)]
    return cloudpickle.dumps((batch, trace, warned, read))


def received(answer: bytes, shown: set[Any]) -> Batch:
    """A worker's warnings have passed this process's filters. `shown` keeps them from repeating."""
    batch, trace, warned, read = pickle.loads(answer)
    opened_files.read.update(read)
    if batch.error:
        batch.error.__cause__ = WorkerTraceback(f"\n{trace}")
    for warning in warned:
        if warning not in shown:
            shown.add(warning)
            warnings.showwarning(*warning)
    return batch
