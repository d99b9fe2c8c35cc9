"""Distances to every discrete law of SciPy's, and to laws of vectors."""

import numpy as np
import pytest
from scipy import stats
from scipy.stats._distr_params import distdiscrete

from tests.engine.checking.helpers import FINITE, check
from verify.checks import ConditionalDistance, Distance, exactly, tends_to
from verify.engine.quantities.distributions import cdf_with_left_limit

NAMED = {name: shapes for name, shapes in distdiscrete if isinstance(name, str)}
SAME = exactly(0, resolution=0.03, because="It is that law.")


def test_the_list_holds_every_discrete_law():
    every = {name for name in dir(stats) if isinstance(getattr(stats, name), stats.rv_discrete)}
    assert every == set(NAMED)


@pytest.mark.parametrize("loc", [0, 0.1])
@pytest.mark.parametrize("name", NAMED)
def test_both_sides_of_each_atom_are_sums_of_the_pmf(name, loc):
    plain, law = (getattr(stats, name)(*NAMED[name], loc=each) for each in (0, loc))
    start = int(max(plain.support()[0], -200))
    atoms = np.arange(start, int(plain.ppf(0.99)) + 2)
    total = np.cumsum(plain.pmf(atoms))
    at, before = cdf_with_left_limit(law, atoms + float(loc))
    np.testing.assert_allclose([at, before], [total, total - plain.pmf(atoms)], atol=1e-7)
    np.testing.assert_allclose(cdf_with_left_limit(law, atoms + loc + 0.5), [total] * 2, atol=1e-7)


@pytest.mark.parametrize(("drawn", "verdict"), [(12, "supported"), (13, "refuted")])
def test_the_hypergeometric_law_is_decided(drawn, verdict):
    def trial(rng, n, size):
        return rng.hypergeometric(drawn, 30 - drawn, 6, size)

    distance = Distance("D", to=stats.hypergeom(30, 12, 6), within=SAME)
    assert check(trial, distance, n=1, claim=FINITE)[0] == verdict


def test_nan_in_a_reference_is_an_error_at_once():
    class Holed:
        def cdf(self, t):
            return np.where(t > 0.9, np.nan, t)

    for quantity in (Distance, ConditionalDistance):
        with pytest.raises(ValueError, match="check its parameters"):
            quantity("D", to=stats.norm(0, -1))
    with pytest.raises(ValueError, match=r"NaN for the cdf at 0\.9"):
        check(lambda rng, n, size: rng.random(size), Distance("D", to=Holed()), n=1, role="survey")


def normals(rng, size, correlation=0.0):
    return rng.multivariate_normal([0, 0], [[1, correlation], [correlation, 1]], size)


def with_a_random_sign(rng, n, size):
    x = rng.standard_normal(size)
    return x, x * rng.choice([-1, 1], size)


@pytest.mark.parametrize(
    "law",
    [stats.multivariate_normal([0, 0]), (stats.norm(), stats.norm())],
    ids=["exact", "simulated"],
)
@pytest.mark.parametrize(
    ("trial", "verdict"),
    [
        (lambda rng, n, size: normals(rng, size), "supported"),
        (lambda rng, n, size: normals(rng, size, 0.35), "refuted"),
        (with_a_random_sign, "refuted"),  # uncorrelated, with the right margins
    ],
)
def test_joint_laws(law, trial, verdict):
    assert check(trial, Distance("D", to=law, within=SAME), n=1, claim=FINITE)[0] == verdict


def test_a_shift_gives_the_distance_of_the_half_space_that_faces_it():
    distance = Distance("D", to=stats.multivariate_normal([0, 0]), replicates=10**5)
    [found] = check(lambda rng, n, size: normals(rng, size) + 0.5, distance, n=1, role="survey")[2]
    assert found.estimate == pytest.approx(2 * stats.norm.cdf(0.5**0.5 / 2) - 1, abs=0.005)


def test_a_singular_limit_can_be_approached_from_outside_its_support():
    law = stats.multivariate_normal([0, 0], np.ones((2, 2)), allow_singular=True)
    distance = Distance("D", to=law, within=tends_to(0))
    found = check(lambda rng, n, size: normals(rng, size, 1 - n**-2), distance, n=(100, 400, 1600))
    assert found[0] == "supported"


def test_a_discrete_joint_law_keeps_its_atoms():
    distance = Distance("D", to=stats.multinomial(5, [0.2, 0.3, 0.5]), within=SAME)
    found = check(
        lambda rng, n, size: rng.multinomial(5, [0.2, 0.3, 0.5], size), distance, n=1, claim=FINITE
    )
    assert found[0] == "supported"


def shifted(shift, noise, stated=None):
    """Normals that lie 2Φ(shift/2) − 1 from the standard law, beside standard ones."""

    def trial(rng, n, size):
        exact, other = rng.standard_normal((2, size))
        return np.sqrt(1 - noise**2) * exact + noise * other + shift, exact

    distance = Distance("D", lambda d: d[0], to=stats.norm(), paired_with=stated, within=SAME)
    verdict, _, measurements = check(trial, distance, n=1, claim=FINITE)
    return verdict, measurements[-1]


@pytest.mark.parametrize("noise", [0.05, 1])
@pytest.mark.parametrize(("shift", "verdict"), [(0.02, "supported"), (0.1, "refuted")])
def test_a_paired_distance_is_right_however_the_two_agree(shift, noise, verdict):
    found, measurement = shifted(shift, noise, lambda d: d[1])
    low, high = measurement.interval
    assert found == verdict
    assert low <= 2 * stats.norm.cdf(shift / 2) - 1 <= high


def test_pairing_a_distance_saves_replicates():
    assert 3 * shifted(0, 0.05, lambda d: d[1])[1].replicates < shifted(0, 0.05)[1].replicates


def test_paired_values_of_another_law_are_an_error():
    with pytest.raises(ValueError, match="said to have the law"):
        shifted(0, 0.05, lambda d: d[1] + 2)
