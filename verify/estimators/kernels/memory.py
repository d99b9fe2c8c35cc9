"""Arrays laid out for vector instructions, which are much slower across a cache line."""

import math

import numpy as np

from verify.arrays import Floats

LINE = 8  # numbers in a cache line


def whole_lines(count: int) -> int:
    return -(-count // LINE) * LINE


def aligned(*shape: int) -> Floats:
    """An uninitialised array that starts on a cache line."""
    size = math.prod(shape)
    buffer = np.empty(size + LINE)
    start = -buffer.ctypes.data // buffer.itemsize % LINE
    return buffer[start : start + size].reshape(shape)
