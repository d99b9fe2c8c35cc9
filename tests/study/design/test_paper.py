import math

import numpy as np
import pytest
from scipy.special import expit
from scipy.stats import norm

from verify.cli import main
from verify.study.design.grid import read_grid
from verify.study.design.paper import paper_grid

GRID = paper_grid()


def default_setting(family, grid=GRID):
    return next(x for x in grid if x.key == f"{family}-n200-p400-s5-rho0.4")


def sampled_shift(family, nu, theta, oracle):
    """√n·mean(R)/sd(R) for the default setting, from a large sample drawn the plain way."""
    rng = np.random.default_rng(0)
    covariance = 0.4 ** np.abs(np.subtract.outer(range(5), range(5)))
    z = rng.multivariate_normal(np.zeros(5), covariance, 400_000)
    w = z @ (nu * np.array([-1, 1, 1, -1, -1]))
    if family == "gaussian":
        x = rng.normal(w)
        y, mean_x, mean_y = rng.normal(theta * x + w), w, (1 + theta) * w
    else:
        x = rng.binomial(1, mean_x := expit(w))
        y = rng.binomial(1, expit(theta * x + w))
        mean_y = mean_x * expit(theta + w) + (1 - mean_x) * mean_x
    products = (x - mean_x) * (y - mean_y) if oracle else (x - x.mean()) * (y - y.mean())
    return math.sqrt(200) * products.mean() / products.std()


@pytest.mark.parametrize("family", ["gaussian", "binary"])
def test_the_strengths_give_the_stated_rates(family):
    setting = default_setting(family)
    top, alternative = setting.cells_of("null")[-1], setting.cells_of("alternative")[-1]
    # Four standard errors of the sampled shift, which are √(200/400000) each.
    median, high = (pytest.approx(norm.ppf(0.975) + norm.ppf(r), abs=0.09) for r in (0.5, 0.99))
    assert sampled_shift(family, top.nu, 0, oracle=False) == high
    assert sampled_shift(family, alternative.nu, 0, oracle=False) == median
    assert sampled_shift(family, alternative.nu, alternative.theta, oracle=True) == high


def test_the_gaussian_effect_matches_its_closed_form():
    shift = norm.ppf(0.975) + norm.ppf(0.99)
    for setting in GRID[:17]:
        expected = shift / math.sqrt(setting.n - 2 * shift**2)
        assert setting.cells[-1].theta == pytest.approx(expected, abs=1e-6)


def test_as_printed_has_equal_coefficients_and_half_the_confounding():
    for setting in paper_grid(as_printed=True):
        assert setting.signs == "+" * setting.s
        half = setting.cells_of("null")[-1].nu / 2
        assert [c.nu for c in setting.cells_of("alternative")] == pytest.approx(
            [half] * 5, abs=1e-6
        )


def test_the_authors_noisy_search_ended_near_the_solution(authors_results):
    authors = read_grid(authors_results / "grid.csv")
    assert [(x.key, x.signs) for x in authors] == [(x.key, x.signs) for x in GRID]
    for theirs, ours in zip(authors, GRID, strict=True):
        for a, b in zip(theirs.cells, ours.cells, strict=True):
            # Two steps of their search, or its sampling error on the largest binary effects.
            assert (a.nu, a.theta) == pytest.approx((b.nu, b.theta), abs=0.04, rel=0.05)


def test_the_printed_grid_reads_back_unchanged(tmp_path, capsys):
    assert main(["study", "grid"]) == 0
    text = capsys.readouterr().out
    assert text.splitlines()[0] == "family,scenario,n,p,s,rho,level,nu,theta,signs"
    assert len(text.splitlines()) == 1 + 2 * 17 * 10
    (tmp_path / "grid.csv").write_text(text)
    assert read_grid(tmp_path / "grid.csv") == GRID
