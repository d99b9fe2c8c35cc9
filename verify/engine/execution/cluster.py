"""The workers of a Dask scheduler. Dask gives the tasks of a lost worker to another."""

import asyncio
import random
import re
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from importlib.metadata import version
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from verify.engine.execution.workers import Workers, WorkersLostError
from verify.errors import UsageError
from verify.terminal import to_the_terminal

CONNECT_SECONDS = 5
RECOUNT_SECONDS = 5
ADDRESS = re.compile(r"((tcp|tls|wss?|ucx)://)?([\w.-]+|\[[\w:]+\]):(?P<port>[0-9]{1,5})")
DISTRIBUTION = "dcrt-verify"
_FOR_DASK = random.Random()


class Cluster(Workers):
    is_remote = True

    def __init__(self, address: str, say: Callable[[str], None] = to_the_terminal) -> None:
        super().__init__()
        self._client, self._address, self._say = _connected(address), address, say
        self._executor = self._client.get_executor(pure=False)
        self._version, self._counted_at, self._is_deserted = version(DISTRIBUTION), 0.0, False
        self._count(f"Waiting for workers to join {address}.")

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        with self._explaining():
            return self._executor.submit(_on_a_worker, self._version, function, *arguments)

    def result(self, future: Future[Any]) -> Any:
        with self._explaining():
            return future.result()

    def wait(self, futures: Iterable[Future[Any]]) -> set[Future[Any]]:
        if time.monotonic() - self._counted_at > RECOUNT_SECONDS:
            self._count(f"\nThe last worker has left {self._address}. Waiting for another.")
        return super().wait(futures)

    def close(self) -> None:
        self._client.close()

    def _put(self, array: Any, name: str) -> Any:
        """As a task, which the scheduler keeps. Scattered data would be lost with a worker."""
        with self._explaining(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(np.array, array, key=name)

    def _count(self, if_none: str) -> None:
        with self._explaining():
            threads = sum(self._client.nthreads().values())
        if not (threads or self._is_deserted):
            self._say(if_none)
        self.count, self._is_deserted = max(threads, 1), not threads
        self._counted_at = time.monotonic()

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        from distributed import KilledWorker
        from distributed.client import ClosedClientError

        try:
            yield
        except KilledWorker:
            raise WorkersLostError(
                "one task ended several workers in turn, as it does if compiled code crashes or "
                "memory runs out"
            ) from None
        except (CancelledError, ClosedClientError, OSError):
            raise WorkersLostError(f"lost the scheduler at {self._address}") from None
        except (ImportError, RuntimeError) as error:
            cause = str(error).partition("\n")[0]
            raise WorkersLostError(
                f"the cluster could not run a task ({cause}); the scheduler and the workers all "
                f"need {DISTRIBUTION} {self._version}"
            ) from None


def _connected(address: str) -> Any:
    found = ADDRESS.fullmatch(address) if isinstance(address, str) else None
    if not found or int(found["port"]) >= 2**16:
        raise UsageError(f"the scheduler's address must look like tcp://HOST:PORT; got {address!r}")
    try:
        from distributed import Client, Security, connect
    except ImportError:
        raise UsageError(f"a scheduler needs Dask: pip install '{DISTRIBUTION}[cluster]'") from None

    async def greet() -> None:
        """Dask's own timeout ends at the handshake, so a silent port would hang a client."""
        async with asyncio.timeout(CONNECT_SECONDS):
            await (await connect(address, **Security().get_connection_args("client"))).close()

    try:
        with ThreadPoolExecutor(1) as thread:  # a notebook's own thread has an event loop already
            thread.submit(asyncio.run, greet()).result()
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except OSError:
        raise UsageError(f"no Dask scheduler answered at {address}") from None
    except (ValueError, TypeError, RuntimeError) as error:  # such as TLS without certificates
        raise UsageError(f"cannot connect to {address}: {error}") from None


def _on_a_worker(expected: str, function: Callable[..., Any], *arguments: Any) -> Any:
    if (found := _installed()) != expected:
        raise ImportError(f"a worker has {DISTRIBUTION} {found}")
    # Never restored: the limit holds for the whole process, and other threads run tasks too.
    threadpool_limits(1)
    # Dask samples from Python's generator at each heartbeat, which would disturb seeded code.
    vars(import_module("dask.sizeof"))["random"] = _FOR_DASK
    return function(*arguments)


@cache
def _installed() -> str:
    return version(DISTRIBUTION)
