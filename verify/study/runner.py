"""A run: find the jobs that the folder lacks, and keep each result as it arrives.

A job is the few replicates that a worker, here or on a cluster, computes and hands back at a time.
"""

import sys
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from joblib import cpu_count
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from verify.compiler import compile_at_once
from verify.engine import Cluster, Processes, Workers, WorkersLostError
from verify.errors import UsageError
from verify.study.design.grid import DESIGNS, FAMILIES, LATER, Grid, Setting
from verify.study.folder import Environment, Manifest, StoredPiece, StudyFolder, this_environment
from verify.study.later_studies import LATER_STUDIES
from verify.study.simulation import MainStudy, Simulation

REPLICATES_PER_JOB = 5
# The later studies are cheap and their effects small, so they get this many times the replicates.
LATER_FACTOR = 5
PROGRESS = (
    "{percentage:3.0f}% |{bar:20}| {n}/{total} jobs, {elapsed} gone, {remaining} left{postfix}"
)


@dataclass(frozen=True)
class Job:
    """Carries all that a worker needs, so workers share no disk with the run."""

    experiment: Simulation
    parts: tuple[str, ...]
    seed: int
    indices: range


class Finished(NamedTuple):
    job: Job
    pieces: dict[str, StoredPiece]
    environment: Environment  # the worker's, which on a cluster need not be the run's


def run_job(job: Job) -> Finished:
    compile_at_once()
    started = time.thread_time()
    outcomes = [job.experiment.replicate(job.seed, index, job.parts) for index in job.indices]
    share = (time.thread_time() - started) / len(job.parts)
    pieces = {
        part: StoredPiece(
            start=job.indices.start,
            cpu_seconds=round(share, 4),
            failures=[sorted(set(outcome[part].failures)) for outcome in outcomes],
            values={
                name: [outcome[part].values[name] for outcome in outcomes]
                for name in outcomes[0][part].values
            },
        )
        for part in job.parts
    }
    return Finished(job, pieces, this_environment())


def missing_jobs(
    folder: StudyFolder,
    experiment: Simulation,
    parts: Sequence[str],
    seed: int,
    wanted: int,
    size: int,
) -> Iterator[Job]:
    """Jobs of at most `size` replicates that complete the first `wanted` of each part."""
    stored = {
        part: {index for piece in folder.pieces(experiment.key, part) for index in piece.indices}
        for part in parts
    }

    def job_of(index: int) -> tuple[int, tuple[str, ...]]:
        return index // size, tuple(part for part in parts if index not in stored[part])

    for (_, lacking), group in groupby(range(wanted), job_of):
        if lacking:
            indices = list(group)
            yield Job(experiment, lacking, seed, range(indices[0], indices[-1] + 1))


@dataclass(frozen=True)
class Selection:
    """The share of a study that one command asks for. Shares add up in one folder."""

    replicates: int
    families: tuple[str, ...] = FAMILIES
    designs: tuple[str, ...] = DESIGNS


def figure_one_setting(grid: Grid) -> Setting | None:
    """The Gaussian setting with the most rows, which is the paper's choice on its own grid."""
    candidates = [x for x in grid if x.family == "gaussian" and x.cells_of("null")]
    return max(candidates, key=lambda setting: setting.n, default=None)


def remaining_jobs(folder: StudyFolder, manifest: Manifest, selection: Selection) -> list[Job]:
    """Early replicates of all settings come first, so a stopped run is balanced."""
    seed, wanted, size = manifest.seed, selection.replicates, REPLICATES_PER_JOB
    figure_one = figure_one_setting(manifest.grid)
    queue: list[tuple[int, Job]] = []
    for setting in manifest.grid:
        if setting.family in selection.families:
            study = MainStudy(setting, figure_one=setting == figure_one)
            jobs = missing_jobs(folder, study, selection.designs, seed, wanted, size)
            queue += [(job.indices.start * LATER_FACTOR, job) for job in jobs]
    for later in LATER_STUDIES:
        jobs = missing_jobs(
            folder, later, [LATER], seed, wanted * LATER_FACTOR, size * LATER_FACTOR
        )
        queue += [(job.indices.start, job) for job in jobs]
    return [job for _, job in sorted(queue, key=lambda entry: entry[0])]


def workers_for(count: int | None, scheduler: str | None) -> Workers | None:
    """None stands for this process."""
    if scheduler is not None:
        return Cluster(scheduler)
    return Processes(count) if (count := count or cpu_count()) > 1 else None


def complete(
    folder: StudyFolder, manifest: Manifest, selection: Selection, workers: Workers | None
) -> None:
    """Fill a claimed folder up to the selection."""
    jobs = remaining_jobs(folder, manifest, selection)
    if not jobs:
        return
    # Jobs differ in cost but cycle through the settings, so the plain mean predicts best.
    pause = 0.2 if sys.stderr.isatty() else 10
    progress = tqdm(
        total=len(jobs), bar_format=PROGRESS, smoothing=0, mininterval=pause, miniters=1
    )
    failed = 0
    with progress, threadpool_limits(1):
        for job, pieces, environment in _finished(jobs, workers):
            if warning := folder.record(environment):
                progress.write(warning, file=sys.stderr)
            for part, piece in pieces.items():
                folder.add(job.experiment.key, part, piece)
                failed += sum(map(bool, piece.failures))
            if failed:
                progress.set_postfix_str(f"{failed} replicates with a failure", refresh=False)
            progress.update()


def _finished(jobs: list[Job], workers: Workers | None) -> Iterator[Finished]:
    try:
        yield from workers.map(run_job, jobs) if workers else map(run_job, jobs)
    except WorkersLostError as error:
        raise UsageError(f"{error}. Finished work is kept; repeat the command to go on") from None
