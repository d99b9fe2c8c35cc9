"""The warnings on real covariates, in designs whose nulls are true by construction.

    python benchmarks/validity_real.py [--held-out] [--data-sets 400] [--seed 0]

Exits with 1 if a design whose size is at most 7% gets a warning on more than 10% of data sets.
"""

import argparse
import zlib

import numpy as np
from real_designs import DEVELOPMENT, HELD_OUT
from threadpoolctl import threadpool_limits
from validity import HEADINGS, one_data_set, show

SOUND_SIZE, TARGET = 0.07, 0.1


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--held-out", action="store_true")
    parser.add_argument("--data-sets", type=int, default=400)
    parser.add_argument("--seed", type=int, default=0)
    options, missed = parser.parse_args(), False
    print(f"{'':48}{HEADINGS}")
    for design in HELD_OUT if options.held_out else DEVELOPMENT:
        rng = np.random.default_rng([options.seed, zlib.crc32(design.name.encode())])
        samples = (design.draw(rng) for _ in range(options.data_sets))
        found = [one_data_set(design.test, *s[:3], **design.keywords(s)) for s in samples]
        size, warned, _ = rates = np.mean(found, axis=0)
        over = size <= SOUND_SIZE and warned > TARGET
        missed |= over
        show(f"{design.name:48}", rates, over)
    return int(missed)


if __name__ == "__main__":
    with threadpool_limits(1):
        raise SystemExit(main())
