"""Compiling a folder's loops with numba when that pays, and caching the result.

Compiling takes seconds, and Python runs the same source on small data in less. So a kernel that is
not yet in the cache runs uncompiled until it has used up an allowance of work.
"""

import hashlib
import inspect
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from verify.terminal import to_the_terminal

UNCOMPILED_SECONDS = 3.0  # for each kernel, in each process
_QUIET_SECONDS, _BEAT_SECONDS = 2.0, 0.25
_LONGEST_WAIT = 120.0  # for another process, which may have been suspended


def print_the_line(line: str) -> None:
    if line:
        to_the_terminal(line)


@dataclass
class _Policy:
    at_once: bool = False
    listener: Callable[[str], None] = print_the_line


_POLICY = _Policy()


def compile_at_once() -> None:
    """For a process that runs simulations, whose last digits must not depend on the cache."""
    _POLICY.at_once = True


def announce_to(listener: Callable[[str], None]) -> Callable[[str], None]:
    """Choose who hears of compilations. Returns the last choice.

    While one lasts, the listener is called a few times a second. It gets "", except for one line
    to print if the compilation is slow.
    """
    usual, _POLICY.listener = _POLICY.listener, listener
    return usual


class Kernel:
    """A function that Python calls. `seconds` estimates a call's time when it is not compiled.

    The allowance counts these estimates and not the clock, so a script always takes one route.
    """

    def __init__(self, compiled: Any, title: str, seconds: Callable[..., float]) -> None:
        self.compiled, self._title, self._seconds = compiled, title, seconds
        self._spent, self._is_ready = 0.0, not hasattr(compiled, "py_func")  # NUMBA_DISABLE_JIT

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if self._is_ready:
            return self.compiled(*arguments, **named)
        is_cached = self._is_cached()
        self._spent += self._seconds(*arguments, **named)
        if self._spent <= UNCOMPILED_SECONDS and not (is_cached or _POLICY.at_once):
            return self.uncompiled(*arguments, **named)
        self._compile(arguments, named, is_cached)
        self._is_ready = True
        return self.compiled(*arguments, **named)

    def uncompiled(self, *arguments: Any, **named: Any) -> Any:
        with np.errstate(all="ignore"):
            return self.compiled.py_func(*arguments, **named)

    def _is_cached(self) -> bool:
        return self.compiled.stats.cache_path is not None and self.compiled._cache.has_code()

    def _compile(self, arguments: tuple[Any, ...], named: dict[str, Any], is_cached: bool) -> None:
        """Processes that start together take turns, so that all but one find it in the cache."""
        import filelock
        import numba

        bound = inspect.signature(self.compiled.py_func).bind(*arguments, **named)
        folder = self.compiled.stats.cache_path
        kept = "It is kept for later runs." if folder else "Set NUMBA_CACHE_DIR to keep it."
        with ExitStack() as stack:
            if folder and not is_cached:
                lock = filelock.FileLock(Path(folder, f"{self.compiled.__name__}.lock"))
                waiting = f"dcrt-verify is waiting for another process to compile {self._title}."
                with _announced(waiting), suppress(OSError, NotImplementedError):
                    stack.enter_context(lock.acquire(_LONGEST_WAIT))
            compiling = f"dcrt-verify is compiling {self._title}. {kept}"
            # Until numba has missed its cache, it may only be loading.
            with _announced(compiling, once=lambda: self.compiled.stats.cache_misses):
                self.compiled.compile(tuple(map(numba.typeof, bound.args)))


@contextmanager
def _announced(line: str, once: Callable[[], object] = lambda: True) -> Iterator[None]:
    is_over = threading.Event()

    def watch() -> None:
        due, unsaid = time.monotonic() + _QUIET_SECONDS, [line]
        while not is_over.wait(_BEAT_SECONDS):
            if once():
                _POLICY.listener(unsaid.pop() if unsaid and time.monotonic() >= due else "")

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        is_over.set()
        watcher.join(_BEAT_SECONDS)  # It may be writing to a pipe that nobody is reading yet.


class Compiler:
    """`options` are numba's. An edit to any module in `folder` expires the cache."""

    def __init__(self, folder: Path, **options: Any) -> None:
        import numba  # slow to load, and the engine needs only this module's policy

        # Division by zero gives NaN or infinity, as in NumPy.
        self._options = {"error_model": "numpy", **options}
        shared = [Path(__file__), Path(__file__).with_name("loops.py")]
        sources = b"".join(map(Path.read_bytes, [*shared, *sorted(folder.glob("*.py"))]))
        self._digest = hashlib.sha256(sources + numba.__version__.encode()).hexdigest()[:12]

    def inner(self, function: Callable[..., Any]) -> Callable[..., Any]:
        """Mark a function that only other kernels call."""
        from numba.extending import register_jitable

        return register_jitable(**self._options)(function)

    def entry(
        self, title: str, seconds: Callable[..., float]
    ) -> Callable[[Callable[..., Any]], Kernel]:
        """Mark a function that Python calls. `seconds` takes the same arguments."""
        import numba

        from verify.compile_cache import ForgivingCache

        def mark(function: Callable[..., Any]) -> Kernel:
            # Numba notices edits only to the function's own file. The name keys its cache, so a
            # digest in the name makes it notice edits to the functions called, too.
            function.__qualname__ += f"_{self._digest}"
            compiled = numba.njit(nogil=True, **self._options)(function)
            # It raises if neither the install nor the user's cache folder can be written.
            with suppress(RuntimeError):
                compiled._cache = ForgivingCache(function)  # where cache=True puts numba's own
            return Kernel(compiled, title, seconds)

        return mark
