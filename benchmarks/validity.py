"""How often the tests reject a true null without a warning, and how often they warn for nothing.

    python benchmarks/validity.py [--data-sets 400] [--seed 0] [--match PATTERN]

The level is 0.05. Exits with 1 if a rate that should be at most 8% is above that.
"""

import argparse
import re
import warnings
import zlib
from collections.abc import Callable
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits
from validity_cases import BLIND, CROSS_FITTED, REMEDIES, SOUND, UNSOUND

from verify import ValidityWarning

LEVEL, TARGET = 0.05, 0.08
HEADINGS = "  rejects    warns  rejects in silence"
# Each group's cases, and the column that the target applies to.
GROUPS = {
    "unsound": (UNSOUND, 2),
    "blind": (BLIND, None),
    "remedy": (REMEDIES, None),
    "sound": (SOUND, 1),
    "cross-fitted": (CROSS_FITTED, 1),
}


def one_data_set(test: Callable[..., Any], *data: Any, **options: Any) -> tuple[bool, bool, bool]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        rejects = test(*data, **options).pvalue <= LEVEL
    warns = any(warning.category is ValidityWarning for warning in caught)
    return rejects, warns, rejects and not warns


def show(label: str, rates: np.ndarray, missed: bool) -> None:
    figures = "".join(f"{rate:9.3f}" for rate in rates)
    print(f"{label}{figures}{'  above the target' * int(missed)}", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data-sets", type=int, default=400)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--match", default="", help="only the rows with this regular expression")
    options, missed = parser.parse_args(), False
    print(f"{'':62}data sets{HEADINGS}")
    for group, (cases, judged) in GROUPS.items():
        for name, case in cases.items():
            if not re.search(options.match, row := f"{group}: {name}"):
                continue
            rng = np.random.default_rng([options.seed, zlib.crc32(name.encode())])
            count = max(round(case.share * options.data_sets), 1)
            rates = np.mean([one_data_set(case.test, *case.law(rng)) for _ in range(count)], axis=0)
            over = judged is not None and rates[judged] > TARGET
            missed |= over
            show(f"{row:62}{count:9}", rates, over)
    return int(missed)


if __name__ == "__main__":
    with threadpool_limits(1):
        raise SystemExit(main())
