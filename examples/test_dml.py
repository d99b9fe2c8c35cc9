"""A limit, from a function of one replicate: the coverage of a cross-fitted interval."""

from functools import partial

import numpy as np

from verify.checks import Claim, Probability, control, instance, one_at_a_time, tends_to

DML = Claim(
    id="dml",
    title="Double machine learning gives a valid interval",
    statement=r"""Let $Y = \theta X + g(Z) + e$. If $X$ and $Y$ are cross-fitted on $Z$ with errors
    whose product is $o(n^{-1/2})$, the coverage of the 95% interval for $\theta$ tends to 0.95.""",
)


def covers(rng, n, degree=2, theta=1.0):
    z, (e_x, e_y) = rng.uniform(-2, 2, n), rng.normal(size=(2, n))
    both = np.column_stack([z**2 + e_x, theta * (z**2 + e_x) + z**2 + e_y]).reshape(2, -1, 2)
    basis = np.vander(z, degree + 1).reshape(2, -1, degree + 1)  # two folds
    fits = np.linalg.solve(basis.mT @ basis, basis.mT @ both)
    r_x, r_y = (both - basis @ fits[::-1]).reshape(n, 2).T
    estimate = r_x @ r_y / (r_x @ r_x)
    error = np.linalg.norm(r_x * (r_y - estimate * r_x)) / (r_x @ r_x)
    return abs(estimate - theta) <= 1.96 * error


@instance(DML)
def test_quadratic_fits(evidence):
    """$Z^2$ drives both variables, and both fits are quadratic."""
    coverage = Probability("Coverage", kind="coverage", within=tends_to(0.95))
    evidence.check(one_at_a_time(covers), coverage, n=(100, 400, 1600))


@control(DML, breaks="the rate of the fits")
def test_straight_line_fits(evidence):
    """The same law, with straight lines for both fits."""
    coverage = Probability("Coverage", kind="coverage", outside=tends_to(0.95))
    evidence.check(one_at_a_time(partial(covers, degree=1)), coverage, n=(100, 400, 1600))
