"""The updated factor against NumPy's inverse. Called from Python, the kernels run uncompiled."""

import numpy as np
from numpy.testing import assert_allclose

from verify.estimators.kernels import factor


def test_the_factor_follows_additions_and_removals():
    rng = np.random.default_rng(0)
    hessian = np.cov(rng.normal(size=(20, 60)))
    root, members = np.full(factor.room(20), np.nan), []
    out, vector = np.full((2, 24), np.nan)
    for _ in range(80):
        size = len(members)
        if size == 20 or (size > 1 and rng.random() < 0.3):
            place = rng.integers(size)
            column = np.linalg.inv(hessian[np.ix_(members, members)])[place]
            factor.remove(root, size, place, out)
            assert_allclose(out[: size - 1], np.delete(column / column[place], place), atol=1e-8)
            del members[place]
        else:
            members.append(rng.choice(np.setdiff1d(range(20), members)))
            vector[: size + 1] = hessian[members[-1], members]
            factor.append(root, size, vector)
        size = len(members)
        vector[:size] = rng.normal(size=size)
        factor.solve(root, size, vector, out)
        assert_allclose(hessian[np.ix_(members, members)] @ out[:size], vector[:size], atol=1e-8)
