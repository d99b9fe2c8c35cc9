"""A run: compute what the folder lacks, keeping each result as it arrives."""

import sys
from collections.abc import Callable, Generator, Sequence
from contextlib import closing

from tqdm import tqdm

from verify.study.running.jobs import Finished, Job
from verify.study.running.plan import Selection, remaining_jobs
from verify.study.running.store import Manifest, Store

Backend = Callable[[Sequence[Job]], Generator[Finished]]
PROGRESS = (
    "{percentage:3.0f}% |{bar:20}| {n}/{total} jobs, {elapsed} gone, {remaining} left{postfix}"
)


def complete(store: Store, manifest: Manifest, selection: Selection, backend: Backend) -> None:
    """Fill a claimed folder up to the selection."""
    jobs = remaining_jobs(store, manifest, selection)
    if not jobs:
        return
    # Jobs differ in cost but cycle through the settings, so the plain mean predicts best.
    pause = 0.2 if sys.stderr.isatty() else 10
    progress = tqdm(
        total=len(jobs), bar_format=PROGRESS, smoothing=0, mininterval=pause, miniters=1
    )
    failed = 0
    with progress, closing(backend(jobs)) as results:
        for job, pieces in results:
            for part, piece in pieces.items():
                store.add(job.experiment.key, part, piece)
                failed += sum(map(bool, piece.failures))
            if failed:
                progress.set_postfix_str(f"{failed} replicates with a failure", refresh=False)
            progress.update()
