"""Other processes that take tasks, and those of this machine in particular."""

import math
import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import suppress
from itertools import islice
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from pathlib import Path
from queue import Empty
from typing import Any
from uuid import uuid4

import numpy as np
import psutil
from joblib.externals.loky import ProcessPoolExecutor, process_executor

from verify.compiler import announce_to, print_the_line

# By default glibc hands each block's arrays back to the kernel and faults them in again. That
# took a quarter to two fifths of the time of a typical trial.
MALLOC_BYTES = {"MALLOC_TRIM_THRESHOLD_": 64 * 2**20, "MALLOC_MMAP_THRESHOLD_": 32 * 2**20}
_THREAD_COUNTS = (
    "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)  # fmt: skip
TASKS_AHEAD = 4  # for each worker
_POLL_SECONDS = 0.1


class WorkersLostError(RuntimeError):
    """A worker process died, or the cluster can no longer be used."""


class Workers:
    count: int
    is_remote = False

    def __init__(self) -> None:
        self._stored: dict[int, tuple[Any, str, Any]] = {}  # the array is kept, so its id is too

    def store(self, array: Any) -> tuple[str, Any]:
        """The array's name, and what a task is given in its place."""
        if id(array) not in self._stored:
            name = uuid4().hex
            self._stored[id(array)] = array, name, self._put(array, name)
        return self._stored[id(array)][1:]

    def forget_arrays(self) -> None:
        """Since their owner may now change them."""
        self._stored.clear()

    def _put(self, array: Any, name: str) -> Any:
        raise NotImplementedError

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        raise NotImplementedError

    def result(self, future: Future[Any]) -> Any:
        raise NotImplementedError

    def close(self) -> None:
        raise NotImplementedError

    def wait(self, futures: Iterable[Future[Any]]) -> set[Future[Any]]:
        """Those that are done, after a moment at most."""
        return wait(set(futures), _POLL_SECONDS, FIRST_COMPLETED).done

    def map(self, function: Callable[[Any], Any], tasks: Iterable[Any]) -> Generator[Any]:
        """Start the tasks in order, and yield each result as it comes."""
        waiting, started = iter(tasks), set[Future[Any]]()
        while started := started | {
            self.submit(function, task)
            for task in islice(waiting, max(TASKS_AHEAD * self.count - len(started), 0))
        }:
            done = self.wait(started)
            started -= done
            yield from map(self.result, done)


class Processes(Workers):
    """New for each run, since a reused worker could hold code that has been edited since.

    `listener` hears of the workers' compilations, as in `announce_to`.
    """

    def __init__(self, count: int, listener: Callable[[str], None] = print_the_line) -> None:
        super().__init__()
        self._folder = Path(tempfile.gettempdir(), f"verify-arrays-{uuid4().hex}")
        malloc = {name: os.environ.get(name, str(value)) for name, value in MALLOC_BYTES.items()}
        environment = dict.fromkeys(_THREAD_COUNTS, "1") | malloc
        self.count, self._listener = count, listener
        # pytest would capture what a worker printed.
        self._heard, self._spoken = Pipe(duplex=False)
        start = os.getpid(), self._spoken, self._folder
        self._pool = ProcessPoolExecutor(count, initializer=_start, initargs=start, env=environment)

    def forget_arrays(self) -> None:
        super().forget_arrays()
        shutil.rmtree(self._folder, ignore_errors=True)

    def _put(self, array: Any, name: str) -> str:
        self._folder.mkdir(0o700, exist_ok=True)
        np.save(path := self._folder / f"{name}.npy", array)
        return str(path)

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        try:
            return self._pool.submit(function, *arguments)
        except BrokenExecutor:
            raise _crash() from None

    def result(self, future: Future[Any]) -> Any:
        try:
            return future.result()
        except BrokenExecutor:
            raise _crash() from None

    def wait(self, futures: Iterable[Future[Any]]) -> set[Future[Any]]:
        while self._heard.poll():
            self._listener(self._heard.recv())
        return super().wait(futures)

    def close(self) -> None:
        # loky forgets the tasks that it kills, and then trips over the ids of any still queued.
        with suppress(Empty, AttributeError):
            while True:
                self._pool._work_ids.get_nowait()
        self._pool.shutdown(kill_workers=True)
        self.forget_arrays()


def _crash() -> WorkersLostError:
    return WorkersLostError(
        "a worker process died, as it does if compiled code crashes or memory runs out"
    )


def _start(run: int, line: Connection, arrays: Path) -> None:
    """Leave Ctrl-C to the run, and end if the run is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    announce_to(line.send)
    # loky replaces a worker that grows, and warns from a thread that dies if warnings are errors.
    process_executor._MAX_MEMORY_LEAK_SIZE = math.inf

    def end_with_the_run() -> None:
        try:
            parent, pause = psutil.Process(run), threading.Event()
            while parent.status() != psutil.STATUS_ZOMBIE:
                pause.wait(1)
        finally:
            shutil.rmtree(arrays, ignore_errors=True)
            os._exit(1)

    threading.Thread(target=end_with_the_run, daemon=True).start()
