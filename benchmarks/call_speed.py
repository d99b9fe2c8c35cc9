"""How many times as fast a small public test is as in another copy of the package.

    mkdir old && git archive <commit> verify | tar -x -C old
    python benchmarks/call_speed.py old

Each copy runs in its own process. They take turns, so that both meet the same load.
"""

import multiprocessing
import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

ROWS, COLUMNS, DATA_SETS, TURNS = 400, 5, 30, 25
KINDS = [("gaussian", "gaussian"), ("binary", "gaussian"), ("binary", "binary")]


def load(folder: Path) -> None:
    sys.path.insert(0, str(folder))
    from verify import compiler

    assert Path(compiler.__file__).is_relative_to(folder)
    compiler.compile_at_once()
    warnings.simplefilter("ignore")


def draw(rng: np.random.Generator, kinds: tuple[str, str]) -> tuple[np.ndarray, ...]:
    z = rng.normal(size=(ROWS, COLUMNS))
    pair = 0.3 * z.sum(axis=1) + rng.normal(size=(2, ROWS))
    x, y = (1.0 * (v > 0) if kind == "binary" else v for v, kind in zip(pair, kinds, strict=True))
    return x, y, z


def milliseconds(name: str, kinds: tuple[str, str], seed: int) -> float:
    """The mean CPU time of one call."""
    import verify

    test, rng = getattr(verify, name), np.random.default_rng(seed)
    data = [draw(rng, kinds) for _ in range(DATA_SETS)]
    with threadpool_limits(1):
        test(*data[0], x_model="glm", y_model="glm")
        started = time.process_time()
        for x, y, z in data:
            test(x, y, z, x_model="glm", y_model="glm")
        return 1000 * (time.process_time() - started) / DATA_SETS


def process_for(folder: Path) -> ProcessPoolExecutor:
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), load, (folder.resolve(),))


if __name__ == "__main__":
    with process_for(Path(sys.argv[1])) as old, process_for(Path(__file__).parents[1]) as new:
        for name, kinds in product(sys.argv[2:] or ("gcm", "mx2", "dcrt"), KINDS):
            times = np.array([
                [copy.submit(milliseconds, name, kinds, turn).result() for copy in (old, new)]
                for turn in range(TURNS)
            ])  # fmt: skip
            before, after = np.median(times, axis=0)
            low, ratio, high = np.quantile(times[:, 0] / times[:, 1], [0.25, 0.5, 0.75])
            print(
                f"{name}, {kinds[0]} x, {kinds[1]} y: {before:.2f} ms to {after:.2f} ms, "
                f"{ratio:.2f} times as fast (quartiles {low:.2f} and {high:.2f})",
                flush=True,
            )
