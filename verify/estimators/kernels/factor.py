"""The inverse of a positive definite matrix H whose variables come and go.

`root` is lower triangular, zero just above the diagonal, with H⁻¹ = root.T @ root. Solving,
adding a variable and removing one each take a single pass over it.
"""

import math

from verify.arrays import Floats
from verify.estimators.kernels.compiler import inner
from verify.estimators.kernels.vectors import add_multiple, dot, fill

RIDGE = 1e-11  # Added to the diagonal, so that a singular H still gives a direction.


@inner
def solve(root: Floats, size: int, vector: Floats, out: Floats) -> float:
    """Write H⁻¹ @ vector to `out`, and return vector @ H⁻¹ @ vector."""
    fill(out[:size], 0.0)
    total = 0.0
    whole = size - size % 4
    for row in range(0, whole, 4):
        a, b, c, d = root[row], root[row + 1], root[row + 2], root[row + 3]
        sa = sb = sc = sd = 0.0
        for i in range(row + 4):
            sa += a[i] * vector[i]
            sb += b[i] * vector[i]
            sc += c[i] * vector[i]
            sd += d[i] * vector[i]
        for i in range(row + 4):
            out[i] += sa * a[i] + sb * b[i] + sc * c[i] + sd * d[i]
        total += sa * sa + sb * sb + sc * sc + sd * sd
    for row in range(whole, size):
        along = dot(root[row][: row + 1], vector)
        add_multiple(out[: row + 1], along, root[row])
        total += along * along
    return total


@inner
def append(root: Floats, size: int, column: Floats) -> float:
    """Add a last variable, given H's new column; return its variance given the others."""
    row = root[size]
    pivot = max(column[size] - solve(root, size, column, row), 0.0) + RIDGE
    scale = 1 / math.sqrt(pivot)
    for i in range(size):
        row[i] *= -scale
    row[size] = scale
    fill(row[size + 1 : size + 4], 0.0)
    return pivot


@inner
def remove(root: Floats, size: int, place: int, slopes: Floats) -> None:
    """Remove a variable by Givens rotations.

    Writes H⁻¹[:, place] / H⁻¹[place, place], without that variable's own entry, to `slopes`.
    """
    fill(slopes[:size], 0.0)
    add_multiple(slopes[:place], 1.0, root[place])
    gathered = root[place, place]
    for row in range(place + 1, size):
        old, new = root[row], root[row - 1]
        length = math.sqrt(gathered * gathered + old[place] * old[place])
        cos, sin = gathered / length, old[place] / length
        gathered = length
        _rotate(cos, sin, slopes[:place], old, new)
        _rotate(cos, sin, slopes[place:row], old[place + 1 :], new[place:])
    for i in range(size - 1):
        slopes[i] /= gathered


@inner
def _rotate(cos: float, sin: float, carried: Floats, old: Floats, new: Floats) -> None:
    for i in range(len(carried)):
        a, b = carried[i], old[i]
        carried[i], new[i] = cos * a + sin * b, cos * b - sin * a
