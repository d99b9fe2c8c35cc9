"""The CPU time of one replicate of each setting, and the whole study's cost projected from it.

    python benchmarks/study_cost.py [--grid FILE] [--replicates 3]

A replicate here is every cell, scenario, design and method of its setting.
"""

import argparse
from pathlib import Path

from threadpoolctl import threadpool_limits

from verify.study.commands import REPLICATES
from verify.study.design.grid import DESIGNS, LATER, read_grid
from verify.study.design.paper import paper_grid
from verify.study.later_studies import LATER_STUDIES
from verify.study.runner import LATER_FACTOR, Job, figure_one_setting, run_job
from verify.study.simulation import MainStudy

AUTHORS_CORE_HOURS = 1840


def seconds_per_replicate(experiment, parts, replicates):
    pieces = run_job(Job(experiment, parts, seed=0, indices=range(replicates))).pieces
    return sum(piece.cpu_seconds for piece in pieces.values()) / replicates


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--grid", type=Path)
    parser.add_argument("--replicates", type=int, default=3)
    args = parser.parse_args()
    grid = read_grid(args.grid) if args.grid else paper_grid()
    work = [(MainStudy(x, x == figure_one_setting(grid)), DESIGNS, 1) for x in grid]
    work += [(study, (LATER,), LATER_FACTOR) for study in LATER_STUDIES]
    warm, total = set(), 0.0
    print(f"{'experiment':<32}{'s/replicate':>12}{'core-hours':>12}")
    for experiment, parts, factor in work:
        if (kind := experiment.key.partition("-")[0]) not in warm:
            seconds_per_replicate(experiment, parts, 1)  # loads the compiled kernels
            warm.add(kind)
        seconds = seconds_per_replicate(experiment, parts, args.replicates * factor)
        total += (hours := seconds * REPLICATES * factor / 3600)
        print(f"{experiment.key:<32}{seconds:>12.3f}{hours:>12.3f}", flush=True)
    print(
        f"Projected for {REPLICATES} replicates: {total:.2f} core-hours; "
        f"the authors needed about {AUTHORS_CORE_HOURS}."
    )


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
