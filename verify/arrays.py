"""Array types, and an allowance for rounding, that are shared across the package."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Bools = NDArray[np.bool_]
Ints = NDArray[np.integer[Any]]

PVALUE_ROUNDING = 1e-6  # by which a sum of chances, even in single precision, may leave [0, 1]
