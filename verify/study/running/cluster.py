"""Running jobs on a Dask scheduler. Results come back to the run, which alone writes to disk."""

import asyncio
import queue
import re
import sys
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from importlib.metadata import version
from typing import TYPE_CHECKING

from threadpoolctl import threadpool_limits

from verify.errors import UsageError
from verify.study.running.jobs import Finished, Job, run_job

if TYPE_CHECKING:
    from distributed import Client, Future

CONNECT_SECONDS = 5
QUIET_SECONDS = 5  # without a result, before the run asks whether any worker is left
ADDRESS = re.compile(r"((tcp|tls|wss?|ucx)://)?([\w.-]+|\[[\w:]+\]):(?P<port>[0-9]{1,5})")
DISTRIBUTION = "dcrt-verify"
KEPT = "Finished work is kept; repeat the command to go on"
DESERTED = "The last worker has left {}. Waiting for another; Ctrl-C keeps the finished work."


@contextmanager
def connected(address: str) -> Iterator["Client"]:
    if not (found := ADDRESS.fullmatch(address)) or int(found["port"]) >= 2**16:
        raise UsageError(f"--scheduler must look like tcp://HOST:PORT; got {address!r}")
    try:
        from distributed import Client
    except ImportError:
        raise UsageError(f"--scheduler needs Dask: pip install '{DISTRIBUTION}[cluster]'") from None
    try:
        asyncio.run(_greet(address))
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except OSError:
        raise UsageError(f"no Dask scheduler answered at {address}") from None
    except (ValueError, TypeError, RuntimeError) as error:  # such as TLS without certificates
        raise UsageError(f"cannot connect to {address}: {error}") from None
    try:
        yield client
    finally:
        client.close()


async def _greet(address: str) -> None:
    """Dask's own timeout ends at the handshake, so a port that stays silent would hang a client."""
    from distributed import Security, connect

    options = Security().get_connection_args("client")
    async with asyncio.timeout(CONNECT_SECONDS):
        await (await connect(address, **options)).close()


def run_on_cluster(jobs: Sequence[Job], client: "Client", address: str) -> Generator[Finished]:
    """Yield each job as it finishes. Dask gives the jobs of a lost worker to another."""
    from distributed import KilledWorker
    from distributed.client import ClosedClientError

    expected = version(DISTRIBUTION)
    try:
        if deserted := not client.nthreads():
            print(f"Waiting for workers to join {address}.", file=sys.stderr)
        done: queue.SimpleQueue[Future] = queue.SimpleQueue()
        pending = set()
        for place, job in enumerate(jobs):
            future = client.submit(_run_remotely, job, expected, pure=False, priority=-place)
            future.add_done_callback(done.put)
            pending.add(future)
        while pending:
            try:
                future = done.get(timeout=QUIET_SECONDS)
            except queue.Empty:
                was_deserted, deserted = deserted, not client.nthreads()
                if deserted and not was_deserted:
                    print(f"\n{DESERTED.format(address)}", file=sys.stderr)
            else:
                pending.remove(future)
                deserted = False
                yield future.result()
    except KilledWorker:
        raise UsageError(
            f"one job ended several workers in turn, perhaps for lack of memory. {KEPT}"
        ) from None
    except (CancelledError, ClosedClientError, OSError):
        raise UsageError(f"lost the scheduler at {address}. {KEPT}") from None
    except (ImportError, RuntimeError) as error:
        cause = str(error).partition("\n")[0]
        raise UsageError(
            f"the cluster could not run a job ({cause}); the scheduler and "
            f"the workers all need {DISTRIBUTION} {expected}"
        ) from None


def _run_remotely(job: Job, expected: str) -> Finished:
    if (found := version(DISTRIBUTION)) != expected:
        raise ImportError(f"a worker has {DISTRIBUTION} {found}")
    # Never restored: the limit holds for the whole process, and other threads run jobs too.
    threadpool_limits(1)
    return run_job(job)
