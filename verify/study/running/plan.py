"""Which jobs a run still needs, and in what order."""

from dataclasses import dataclass

from verify.study.design.grid import DESIGNS, FAMILIES, Grid, Setting
from verify.study.running.jobs import Job, missing_jobs
from verify.study.running.store import Manifest, Store
from verify.study.simulation.later_studies import LATER_STUDIES
from verify.study.simulation.main_study import MainStudy
from verify.study.simulation.names import LATER

REPLICATES_PER_JOB = 5
# The later studies are cheap and their effects small, so they get this many times the replicates.
LATER_FACTOR = 5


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


def remaining_jobs(store: Store, manifest: Manifest, selection: Selection) -> list[Job]:
    """Early replicates of all settings come first, so a stopped run is balanced."""
    seed, wanted, size = manifest.seed, selection.replicates, REPLICATES_PER_JOB
    figure_one = figure_one_setting(manifest.grid)
    queue: list[tuple[int, Job]] = []
    for setting in manifest.grid:
        if setting.family in selection.families:
            study = MainStudy(setting, figure_one=setting == figure_one)
            jobs = missing_jobs(store, study, selection.designs, seed, wanted, size)
            queue += [(job.indices.start * LATER_FACTOR, job) for job in jobs]
    for later in LATER_STUDIES:
        jobs = missing_jobs(store, later, [LATER], seed, wanted * LATER_FACTOR, size * LATER_FACTOR)
        queue += [(job.indices.start, job) for job in jobs]
    return [job for _, job in sorted(queue, key=lambda entry: entry[0])]
