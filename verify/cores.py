"""How many processes can run at once."""

import math
import os
from pathlib import Path

_QUOTA = Path("/sys/fs/cgroup/cpu.max")


def usable_cores() -> int:
    """The cores that this process may use, which a scheduler or a container can limit.

    joblib counts them too, but imports NumPy, which the pytest plugin must not.
    """
    has_affinity = hasattr(os, "sched_getaffinity")
    cores = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
    try:
        allowed, period = map(int, _QUOTA.read_text(encoding="ascii").split())
    except (OSError, ValueError):  # no quota, which the file spells "max"
        return cores
    return min(cores, math.ceil(allowed / period))
