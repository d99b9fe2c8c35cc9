"""Slow, obvious versions of the estimators. They share no code with `verify`."""

import numpy as np
from scipy.optimize import minimize, minimize_scalar
from scipy.special import expit, xlogy

MEAN = {"gaussian": lambda eta: eta, "binomial": expit, "poisson": np.exp}
VARIANCE = {"gaussian": np.ones_like, "binomial": lambda m: m * (1 - m), "poisson": lambda m: m}
CUMULANT = {
    "gaussian": lambda eta: eta**2 / 2,
    "binomial": lambda eta: np.logaddexp(0, eta),
    "poisson": np.exp,
}


def glm(z, y, family, offset=0.0):
    """The linear predictor without the offset, by Newton's method on standardised columns."""
    centre, spread = z.mean(axis=0), z.std(axis=0)

    def design(rows):
        return np.column_stack([np.ones(len(rows)), (rows - centre) / spread])

    x, coef = design(z), np.zeros(z.shape[1] + 1)
    for _ in range(1 if family == "gaussian" else 15):
        mean = MEAN[family](x @ coef + offset)
        coef += np.linalg.solve(x.T * VARIANCE[family](mean) @ x, x.T @ (y - mean))
    return lambda rows: design(rows) @ coef


def kernel_ridge(z, y):
    """With the kernel min(z, z') and the penalty that minimises the bound on its error."""
    kernel = np.minimum(z, z.T)
    m = np.linalg.eigvalsh(kernel / len(y))

    def bound(log_penalty):
        return np.mean((m / (m + np.exp(log_penalty))) ** 2) + np.exp(log_penalty)

    penalty = np.exp(minimize_scalar(bound, bounds=(-30, 1), options={"xatol": 1e-8}).x)
    weights = np.linalg.solve(kernel + len(y) * penalty * np.eye(len(y)), y)
    return lambda rows: np.minimum(rows, z.T) @ weights


def optimality_gap(z, y, mean, coef, alpha):
    """The largest breach of the lasso's optimality conditions on standardised columns."""
    varies = np.ptp(z, axis=0) > 0
    z, coef, residual = z[:, varies], coef[varies], y - mean
    gradient = (z - z.mean(axis=0)).T @ residual / len(y) / z.std(axis=0)
    gaps = np.where(coef != 0, np.abs(gradient - alpha * np.sign(coef)), np.abs(gradient) - alpha)
    return gaps.max(initial=abs(residual.mean()))


def lasso(z, y, family, alpha):
    """The linear predictor, from L-BFGS-B on the coefficients' positive and negative parts."""
    n, p = z.shape
    centre, spread = z.mean(axis=0), z.std(axis=0)

    def design(rows):
        scaled = (rows - centre) / spread
        return np.column_stack([np.ones(len(rows)), scaled, -scaled])

    x, cost = design(z), np.append(0, np.full(2 * p, alpha))

    def objective(parts):
        eta = x @ parts
        value = np.mean(CUMULANT[family](eta) - y * eta) + cost @ parts
        return value, x.T @ (MEAN[family](eta) - y) / n + cost

    bounds = [(None, None)] + [(0, None)] * (2 * p)
    options = {"ftol": 1e-15, "gtol": 1e-9}
    best = minimize(objective, np.zeros(2 * p + 1), jac=True, bounds=bounds, options=options)
    return lambda rows: design(rows) @ best.x


def deviance(y, eta, family):
    if family == "gaussian":
        return (y - eta) ** 2
    perfect = xlogy(y, y) - y if family == "poisson" else 0
    return 2 * (CUMULANT[family](eta) - y * eta + perfect)


def path_ends(explained, family):
    """glmnet's rules for cutting its grid short, given the shares of deviance explained."""
    if len(explained) < 5:
        return False
    now = explained[-1]
    growth = {
        "gaussian": (now - explained[-2]) / now,
        "binomial": now - explained[-2],
        "poisson": (now - explained[-5]) / now / 10,
    }
    return growth[family] < 1e-5 or now > 0.999


def cross_validation(z, y, family, splits):
    """glmnet's penalties, to 15 past the best, with the mean deviances and their errors."""
    n, p = z.shape
    largest = np.abs((z - z.mean(axis=0)).T @ y / z.std(axis=0)).max() / n
    grid = np.geomspace(largest, largest * (1e-2 if n < p else 1e-4), 100)

    def loss(alpha, train, test):
        return deviance(y[test], lasso(z[train], y[train], family, alpha)(z[test]), family).mean()

    sizes, means, errors, unexplained = [len(test) for _, test in splits], [], [], []
    for step, alpha in enumerate(grid):
        losses = np.array([loss(alpha, *split) for split in splits])
        means.append(np.average(losses, weights=sizes))
        spread = np.average((losses - means[-1]) ** 2, weights=sizes)
        errors.append(np.sqrt(spread / (len(splits) - 1)))
        unexplained.append(loss(alpha, slice(None), slice(None)))
        if step - np.argmin(means) >= 15 or path_ends(1 - unexplained / unexplained[0], family):
            break
    return grid[: len(means)], np.array(means), np.array(errors)
