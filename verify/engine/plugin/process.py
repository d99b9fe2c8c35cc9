"""Settings for the whole process, made only when it runs checks and nothing else."""

import ctypes
import os
import platform
import tempfile

import pytest
from hypothesis.configuration import set_hypothesis_home_dir

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # from malloc.h
_TRIM_BYTES, _MMAP_BYTES = 64 * 2**20, 32 * 2**20
# The same, for a process that is yet to start.
MALLOC_ENVIRONMENT = {
    "MALLOC_TRIM_THRESHOLD_": str(_TRIM_BYTES),
    "MALLOC_MMAP_THRESHOLD_": str(_MMAP_BYTES),
}
_USERS_TUNING = (*MALLOC_ENVIRONMENT, "GLIBC_TUNABLES")
_NOTICE = "For speed, malloc was set to keep freed memory (setting GLIBC_TUNABLES prevents it)."


def adapt(config: pytest.Config) -> str:
    """Returns what to tell the user, whose process this is unless `verify run` started it."""
    if "HYPOTHESIS_STORAGE_DIRECTORY" not in os.environ:
        # Hypothesis would leave its caches in the current folder.
        folder = tempfile.TemporaryDirectory()
        set_hypothesis_home_dir(folder.name)
        config.add_cleanup(folder.cleanup)
        config.add_cleanup(lambda: set_hypothesis_home_dir(None))
    return _NOTICE if keep_freed_memory() and not config.getoption("verify_command") else ""


def keep_freed_memory() -> bool:
    """By default glibc hands each block's arrays back to the kernel and faults them in again.

    That took a quarter to two fifths of the time of a typical trial. It cannot be undone.
    """
    if platform.libc_ver()[0] != "glibc" or any(name in os.environ for name in _USERS_TUNING):
        return False
    mallopt = ctypes.CDLL(None).mallopt
    mallopt(_MMAP_THRESHOLD, _MMAP_BYTES)
    mallopt(_TRIM_THRESHOLD, _TRIM_BYTES)
    return True
