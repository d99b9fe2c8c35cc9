"""A study small enough to run many times."""

import time
from pathlib import Path

from verify.cli import main

GRID = """\
family,scenario,n,p,s,rho,level,nu,theta,signs
gaussian,null,40,6,2,0.4,0,0.0,0.0,-+
gaussian,null,40,6,2,0.4,1,0.5,0.0,-+
gaussian,alternative,40,6,2,0.4,0,0.25,0.0,-+
gaussian,alternative,40,6,2,0.4,1,0.25,0.6,-+
binary,null,60,6,3,-0.2,0,0.75,0.0,++-
binary,alternative,60,6,3,-0.2,0,0.5,1.5,++-
"""
SAMPLES = Path(__file__).parent / "samples"


def run_arguments(folder, *options, grid=GRID):
    path = folder.parent / f"{folder.name}-grid.csv"
    path.write_text(grid)
    return ["study", "run", "--out", str(folder), "--grid", str(path), *map(str, options)]


def run(folder, *options, grid=GRID):
    """Run in this process, and return the exit status."""
    return main(run_arguments(folder, "--workers", 1, *options, grid=grid))


def tables_in(folder):
    return {name: (folder / name).read_text() for name in ("rates.csv", "mse.csv", "later.csv")}


def pieces_in(folder):
    return sorted(folder.glob("pieces/*/*/*.json"))


def wait_until(condition, seconds=600):
    """The limit only ends a hang; it is no measure of speed."""
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.005)
