"""Estimators and laws as users might write them, sound and unsound."""

import sys
import threading
import warnings

import numpy as np
from sklearn.linear_model import LogisticRegression, RidgeClassifier


class LeastSquares:
    def rows(self, z, y):
        return z, y

    def solve(self, design, y):
        return np.linalg.solve(design.T @ design, design.T @ y)

    def fit(self, z, y):
        z, y = self.rows(z, y)
        self.coef = self.solve(np.c_[np.ones(len(z)), z], y)

    def predict(self, z):
        return self.coef[0] + z @ self.coef[1:]


class Refactored(LeastSquares):
    def solve(self, design, y):
        return np.linalg.lstsq(design.astype(np.float32), y.astype(np.float32))[0]


class HalfTheRows(LeastSquares):
    def rows(self, z, y):
        return z[: len(z) // 2], y[: len(z) // 2]


class Shrunk(LeastSquares):
    def predict(self, z):
        return 0.9 * super().predict(z)


class Memoriser(LeastSquares):
    def fit(self, z, y):
        self.y = y

    def predict(self, z):
        return self.y


class Vandal(LeastSquares):
    """Least squares that wrecks whatever it is given, and draws global random numbers."""

    def fit(self, z, y):
        super().fit(z, y)
        z[:], y[:] = np.random.random(), 0  # noqa: NPY002

    def predict(self, z):
        means = super().predict(z)
        z[:] = 0
        return means


class Jittery(LeastSquares):
    def predict(self, z):
        return super().predict(z) + 0.01 * np.random.random()  # noqa: NPY002


class RaisesRarely(LeastSquares):
    def fit(self, z, y):
        if np.random.random() < 0.005:  # noqa: NPY002
            raise np.linalg.LinAlgError("unlucky\nmatrix")
        super().fit(z, y)


class NanRarely(LeastSquares):
    def predict(self, z):
        return np.where(z[0, 0] > 2, np.nan, super().predict(z))


class Exits(LeastSquares):
    def fit(self, z, y):
        sys.exit(0)


class Warns(LeastSquares):
    def fit(self, z, y):
        warnings.warn("did not converge", stacklevel=1)
        super().fit(z, y)


class Remembers(LeastSquares):
    """Wrong from its second fit on, as with a warm start."""

    fits = 0

    def fit(self, z, y):
        super().fit(z, y + self.fits)
        self.fits += 1


instance = Remembers()
classifier = LogisticRegression()
labeller = RidgeClassifier()
number = 3


def same_one():
    return instance


def uncopyable():
    model = LeastSquares()
    model.lock = threading.Lock()
    return model


def by_family(family):
    return LogisticRegression() if family == "binomial" else LeastSquares()


def needs_argument(depth):
    return LeastSquares()


def makes_nothing():
    return None


def heavy_tails(rng, n):
    """One covariate, and Student's noise."""
    z = rng.normal(size=n)
    x, y = z + rng.standard_t(8, n), 2 * z + 3 * rng.standard_t(8, n)
    return {"x": x, "y": y, "z": z, "mean_x": z, "mean_y": 2 * z}


def binary_x(rng, n):
    sample = heavy_tails(rng, n)
    chance = 1 / (1 + np.exp(-sample["z"]))
    return sample | {"x": rng.random(n) < chance, "mean_x": chance}


def unseeded(rng, n):
    return heavy_tails(np.random.default_rng(), n)


def wrong_mean(rng, n):
    sample = heavy_tails(rng, n)
    return sample | {"mean_y": sample["z"]}


def dependent(rng, n):
    sample = heavy_tails(rng, n)
    return sample | {"y": sample["y"] + sample["x"] - sample["z"]}


def fixed_size(rng, n):
    return heavy_tails(rng, 100)


def as_tuple(rng, n):
    return tuple(heavy_tails(rng, n).values())
