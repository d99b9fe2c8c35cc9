"""Running jobs on this machine's cores."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Generator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from multiprocessing.connection import Connection

from threadpoolctl import threadpool_limits

from verify.errors import UsageError
from verify.study.running.jobs import Finished, Job, run_job

MOST_ON_WINDOWS = 61  # a larger pool is refused there


def run_locally(jobs: Sequence[Job], workers: int) -> Generator[Finished]:
    """Yield each job as it finishes. A single worker is this process itself."""
    if sys.platform == "win32":
        workers = min(workers, MOST_ON_WINDOWS)
    if min(workers, len(jobs)) <= 1:
        with threadpool_limits(1):
            yield from map(run_job, jobs)
        return
    context = multiprocessing.get_context("spawn")
    lifeline, held = context.Pipe(duplex=False)
    pool = ProcessPoolExecutor(workers, context, initializer=_start_worker, initargs=(lifeline,))
    try:
        for future in as_completed(pool.submit(_run_on_one_thread, job) for job in jobs):
            yield future.result()
        pool.shutdown()
    except BrokenProcessPool:
        raise UsageError(
            "a worker was killed, perhaps for lack of memory. Finished work is kept; "
            "repeat the command, with fewer --workers if it happens again"
        ) from None
    finally:
        held.close()
        pool.shutdown(cancel_futures=True)


def _run_on_one_thread(job: Job) -> Finished:
    with threadpool_limits(1):
        return run_job(job)


def _start_worker(lifeline: Connection) -> None:
    """Leave Ctrl-C to the run, and end when it closes the lifeline or is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def end_with_the_run() -> None:
        try:
            lifeline.poll(None)
        finally:
            os._exit(1)

    threading.Thread(target=end_with_the_run, daemon=True).start()
