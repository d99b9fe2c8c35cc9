"""Running jobs on a Dask scheduler. Results come back to the run, which alone writes to disk."""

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
    from distributed import Client

CONNECT_SECONDS = 5
DISTRIBUTION = "dcrt-verify"
KEPT = "Finished work is kept; repeat the command to go on"


@contextmanager
def connected(address: str) -> Iterator["Client"]:
    try:
        from distributed import Client
    except ImportError:
        raise UsageError(f"--scheduler needs Dask: pip install '{DISTRIBUTION}[cluster]'") from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except OSError:
        raise UsageError(
            f"no Dask scheduler answered at {address} within {CONNECT_SECONDS} s"
        ) from None
    except (ValueError, TypeError, OverflowError) as error:
        raise UsageError(f"--scheduler must look like tcp://HOST:PORT; {error}") from None
    try:
        yield client
    finally:
        client.close()


def run_on_cluster(jobs: Sequence[Job], client: "Client") -> Generator[Finished]:
    """Yield each job as it finishes. Dask gives the jobs of a lost worker to another."""
    from distributed import KilledWorker, as_completed

    address, expected = client.scheduler.address, version(DISTRIBUTION)
    try:
        if jobs and not client.nthreads():
            print(f"Waiting for workers to join {address}.", file=sys.stderr)
        futures = as_completed(loop=client.loop)
        for place, job in enumerate(jobs):
            futures.add(client.submit(_run_remotely, job, expected, pure=False, priority=-place))
        for future in futures:
            yield future.result()
    except KilledWorker:
        raise UsageError(
            f"one job ended several workers in turn, perhaps for lack of memory. {KEPT}"
        ) from None
    except (CancelledError, OSError):
        raise UsageError(f"lost the scheduler at {address}. {KEPT}") from None
    except (ImportError, RuntimeError) as error:
        raise UsageError(
            f"the cluster could not run a job ({str(error).splitlines()[0]}); the scheduler and "
            f"the workers all need {DISTRIBUTION} {expected}"
        ) from None


def _run_remotely(job: Job, expected: str) -> Finished:
    if (found := version(DISTRIBUTION)) != expected:
        raise ImportError(f"a worker has {DISTRIBUTION} {found}")
    # Never restored: the limit holds for the whole process, and other threads run jobs too.
    threadpool_limits(1)
    return run_job(job)
