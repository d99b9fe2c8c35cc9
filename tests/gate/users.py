"""Estimators, laws and tests as users might write them, sound and unsound."""

import os
import random
import sys
import threading
import warnings

import numpy as np
import pytest
from scipy.special import stdtr
from sklearn.linear_model import LogisticRegression, Ridge, RidgeClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler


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


class NoIntercept:
    def fit(self, z, y):
        self.coef = np.linalg.lstsq(z, y)[0]

    def predict(self, z):
        return z @ self.coef


class LeftScaled(LeastSquares):
    """Its slopes are for standardised columns, and are used on the centred ones."""

    def fit(self, z, y):
        self.centre = z.mean(axis=0)
        super().fit((z - self.centre) / z.std(axis=0), y)

    def predict(self, z):
        return super().predict(z - self.centre)


class ResponseLeftScaled(LeastSquares):
    def fit(self, z, y):
        super().fit(z, y.mean() + (y - y.mean()) / max(y.std() / 3, 1))


class Clipped(LeastSquares):
    """Far out of reach in standard units, and at either scale alone."""

    def predict(self, z):
        return super().predict(z).clip(max=140)


class SlightlyScaled(LeastSquares):
    """With wide columns it shrinks by 4%, which takes the size at n = 1,600 to 0.08."""

    def fit(self, z, y):
        super().fit(z, y.mean() + (y - y.mean()) * (0.96 if z[:, 0].std() > 2 else 1))


class SometimesUncentred(LeastSquares):
    def predict(self, z):
        is_lost = z.mean() > 5 and z[0, 0] > np.quantile(z[:, 0], 0.88)
        return super().predict(z) + is_lost * z[:, 0].std()


class RefusesFarColumns(LeastSquares):
    def fit(self, z, y):
        if np.abs(z.mean(axis=0)).max() > 20:
            raise ValueError("centre the columns")
        super().fit(z, y)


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


class Dies(LeastSquares):
    def fit(self, z, y):
        os._exit(1)


class InterruptedAtTheTop(LeastSquares):
    def rows(self, z, y):
        if len(y) > 100:
            raise KeyboardInterrupt
        return z, y


class TimedOutOnce(LeastSquares):
    has_failed = False

    def rows(self, z, y):
        if len(y) == 100 and not TimedOutOnce.has_failed:
            TimedOutOnce.has_failed = True
            pytest.fail("Timeout")
        return z, y


class Counted(LeastSquares):
    fits = 0

    def fit(self, z, y):
        Counted.fits += 1
        super().fit(z, y)


class CountedMean(Counted):
    def predict(self, z):
        return np.full(len(z), self.coef[0])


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
scaled_ridge = make_pipeline(StandardScaler(), Ridge())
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


def t_test(x, y, z):
    """Of x's coefficient in least squares, by way of the partial correlation."""
    design, both = np.c_[np.ones(len(z)), z], np.c_[x, y]
    r_x, r_y = (both - design @ np.linalg.solve(design.T @ design, design.T @ both)).T
    r, freedom = r_x @ r_y / np.sqrt((r_x @ r_x) * (r_y @ r_y)), len(z) - design.shape[1] - 1
    return 2 * stdtr(freedom, -abs(r) * np.sqrt(freedom / (1 - r**2)))


def upper_tail(x, y, z):
    design = np.c_[np.ones(len(z)), z, x]
    is_positive = np.linalg.lstsq(design, y)[0][-1] > 0
    half = t_test(x, y, z) / 2
    return half if is_positive else 1 - half


def without_an_intercept(x, y, z):
    r_x, r_y = (v - z @ np.linalg.lstsq(z, v)[0] for v in (x, y))
    return 2 * stdtr(len(z), -abs(r_x @ r_y) / np.sqrt(np.sum((r_x * r_y) ** 2)))


def closing_slowly(x, y, z):
    """Its size is 0.05 + 3/√n."""
    return t_test(x, y, z) * 0.05 / (0.05 + 3 / np.sqrt(len(x)))


def a_third_of_the_pvalue(x, y, z):
    return t_test(x, y, z) / 3


def twice_the_pvalue(x, y, z):
    return min(2 * t_test(x, y, z), 1)


def twice_as_sure(x, y, z):
    return t_test(x, y, z) / 2


def on_half(x, y, z):
    return t_test(x[::2], y[::2], z[::2])


def above_one(x, y, z):
    return 1.5


def rarely_nan(x, y, z):
    return np.nan if z[0, 0] > 1.5 else t_test(x, y, z)


def rarely_raises(x, y, z):
    return t_test(x, y, z) * (1 / (np.random.random() > 0.05))  # noqa: NPY002


def statistic_too(x, y, z):
    return 2.0, 0.5


def decision(x, y, z):
    return True


def globally_random(x, y, z):
    return random.random() * np.random.random()  # noqa: NPY002


def takes_rng(x, y, z, rng=None):
    return np.random.default_rng(rng).random()
