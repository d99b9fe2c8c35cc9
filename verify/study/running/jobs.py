"""Jobs: the few replicates that a worker computes and hands back at a time."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from verify.compiler import compile_at_once
from verify.study.running.environment import Environment, this_environment
from verify.study.running.folder import StoredPiece, StudyFolder
from verify.study.simulation.replicate import Simulation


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
