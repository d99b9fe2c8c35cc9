"""The inverse of a positive definite matrix H whose variables come and go.

`root` holds a lower triangular R with H⁻¹ = R.T @ R, row after row, each padded with zeros to
whole cache lines. Solving, adding a variable and removing one each take a single pass over it.
Vectors passed here need room for the same padding.
"""

import math

from verify.arrays import Floats
from verify.estimators.kernels.compiler import inner
from verify.estimators.kernels.memory import LINE
from verify.estimators.kernels.vectors import copy, fill

RIDGE = 1e-11  # Added to the diagonal, so that a singular H still gives a direction.


@inner
def room(size: int) -> int:
    """The numbers that `size` rows take."""
    lines = size // LINE
    return LINE * (lines + 1) * (lines * LINE // 2 + size % LINE)


@inner
def solve(root: Floats, size: int, vector: Floats, out: Floats) -> float:
    """Write H⁻¹ @ vector to `out`, and return vector @ H⁻¹ @ vector."""
    padded = (size + LINE - 1) // LINE * LINE
    fill(out[:padded], 0.0)
    fill(vector[size:padded], 0.0)
    total = 0.0
    for first in range(0, size, 4):
        # Four rows share a pass. Past the last row, the first stands in with no weight.
        left, width, start = size - first, (first // LINE + 1) * LINE, room(first)
        a, b = root[start:], root[start + width * (left > 1) :]
        c, d = root[start + 2 * width * (left > 2) :], root[start + 3 * width * (left > 3) :]
        sa = sb = sc = sd = 0.0
        for i in range(width):
            sa += a[i] * vector[i]
            sb += b[i] * vector[i]
            sc += c[i] * vector[i]
            sd += d[i] * vector[i]
        sb, sc, sd = sb * (left > 1), sc * (left > 2), sd * (left > 3)
        for i in range(width):
            out[i] += sa * a[i] + sb * b[i] + sc * c[i] + sd * d[i]
        total += sa * sa + sb * sb + sc * sc + sd * sd
    return total


@inner
def append(root: Floats, size: int, column: Floats) -> float:
    """Add a last variable, given H's new column; return its variance given the others."""
    row, diagonal = root[room(size) : room(size + 1)], column[size]
    fill(row[-LINE:], 0.0)
    pivot = max(diagonal - solve(root, size, column, row), 0.0) + RIDGE
    scale = 1 / math.sqrt(pivot)
    for i in range(len(row)):
        row[i] *= -scale
    row[size] = scale
    return pivot


@inner
def remove(root: Floats, size: int, place: int, slopes: Floats) -> None:
    """Remove a variable by Givens rotations.

    Writes H⁻¹[:, place] / H⁻¹[place, place], without that variable's own entry, to `slopes`.
    """
    fill(slopes[place:size], 0.0)
    copy(slopes[:place], root[room(place) :])
    gathered = root[room(place) + place]
    for index in range(place + 1, size):
        old, new = root[room(index) :], root[room(index - 1) :]
        length = math.sqrt(gathered * gathered + old[place] * old[place])
        cos, sin = gathered / length, old[place] / length
        gathered = length
        _rotate(cos, sin, slopes[:place], old, new)
        _rotate(cos, sin, slopes[place:index], old[place + 1 :], new[place:])
    for i in range(size - 1):
        slopes[i] /= gathered


@inner
def _rotate(cos: float, sin: float, carried: Floats, old: Floats, new: Floats) -> None:
    for i in range(len(carried)):
        a, b = carried[i], old[i]
        carried[i], new[i] = cos * a + sin * b, cos * b - sin * a
