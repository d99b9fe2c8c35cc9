import numpy as np
import pytest
from scipy import stats

from theorems.laws.perturbed import LIMITS, Approximation, Perturbed


def draw(law, n, size, inner):
    return law(np.random.default_rng(0), n, size, inner)


@pytest.mark.parametrize("limit", LIMITS)
def test_without_faults_every_limit_becomes_uniform(limit):
    assert stats.kstest(draw(Approximation(limit), 10, 1, 20_000)[0], "uniform").pvalue > 1e-4


def test_each_fault_has_the_stated_size():
    rounded = draw(Approximation("uniform", rate=1 / 2, mesh=2.5), 100, 1, 1000)
    assert set(rounded[0]) == {0, 0.25, 0.5, 0.75, 1}
    replaced = draw(Approximation("uniform", stray=2), 10, 20_000, 3) == 1
    assert (replaced.all(axis=1) == replaced.any(axis=1)).all()
    assert replaced.mean() == pytest.approx(0.2, abs=0.012)
    means = draw(Approximation("normal", drift=3).draw, 10, 200, 20_000).mean(axis=1)
    assert (means.min(), means.max()) == pytest.approx((-0.3, 0.3), abs=0.03)


def test_the_perturbations_follow_their_source():
    def parts(source, **sizes):
        return draw(Perturbed(Approximation("uniform"), source, **sizes).parts, 10, 50, 400)

    a, w, b = parts("Wₙ", scale=2, shift=3)
    assert np.allclose(a, 1 + w / 5)
    assert np.allclose(b, 0.3 * w)
    assert parts("Fₙ", shift=1)[2].shape == (50, 1)
    assert parts("fresh noise", shift=1)[2].std(axis=1).mean() == pytest.approx(0.1, rel=0.03)
    assert (parts("Wₙ", wild=1)[2] == 10).mean() == pytest.approx(0.2, abs=0.012)
