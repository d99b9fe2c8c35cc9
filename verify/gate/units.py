"""Ordinary units for a law whose own are standard: origins other than 0, scales other than 1."""

from dataclasses import dataclass

import numpy as np

from verify.arrays import Floats
from verify.laws import Draw

# The columns take these in turn. No scale is so small that a light ridge penalty would matter.
_COLUMN_ORIGINS, _COLUMN_SCALES = (50, 3, 170, -8, 20), (12, 0.5, 9, 2, 40)
_ORIGINS, _SCALES = {"x": 120, "y": -4}, {"x": 15, "y": 0.25}

COLUMN_ORIGINS, COLUMN_SCALES = "the origins of Z's columns", "the scales of Z's columns"
VARIABLE_ORIGINS, VARIABLE_SCALES = "the origins of X and Y", "the scales of X and Y"
CHANGES = COLUMN_ORIGINS, COLUMN_SCALES, VARIABLE_ORIGINS, VARIABLE_SCALES

IN_WORDS = (
    f"The columns of $Z$ take the origins {_COLUMN_ORIGINS} and the scales {_COLUMN_SCALES} in "
    f"turn. A continuous $X$ becomes ${_ORIGINS['x']} + {_SCALES['x']}X$, and a continuous $Y$ "
    f"becomes ${_ORIGINS['y']} + {_SCALES['y']}Y$."
)


@dataclass(frozen=True)
class Units:
    """Some of the `CHANGES`. With none, these are the law's own units."""

    changes: tuple[str, ...] = ()

    def columns(self, z: Floats) -> Floats:
        if COLUMN_SCALES in self.changes:
            z = z * np.resize(_COLUMN_SCALES, z.shape[-1])
        return z + np.resize(_COLUMN_ORIGINS, z.shape[-1]) if COLUMN_ORIGINS in self.changes else z

    def of(self, name: str, draw: Draw) -> tuple[float, float]:
        """The origin and the scale of "x" or "y". Counts and binary variables have no units."""
        changes = self.changes if getattr(draw, f"{name}_family") == "gaussian" else ()
        return (
            _ORIGINS[name] if VARIABLE_ORIGINS in changes else 0,
            _SCALES[name] if VARIABLE_SCALES in changes else 1,
        )

    def variable(self, name: str, draw: Draw) -> Floats:
        origin, scale = self.of(name, draw)
        return origin + scale * getattr(draw, name)


OWN_UNITS = Units()
