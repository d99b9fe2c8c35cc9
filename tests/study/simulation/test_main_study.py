"""Sharing fits must change nothing: each result equals that of a cell computed on its own."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.special import expit
from scipy.stats import norm

from verify.engine.sampling.streams import Streams
from verify.estimators.core import LassoDesign
from verify.study.design.grid import DESIGNS, Cell, Setting
from verify.study.design.paper import quick_grid
from verify.study.simulation import MainStudy, Sample, X, Y

N = 120
CELLS = (Cell("null", 1, 0.7, 0.0), Cell("alternative", 1, 0.5, 0.4))
VARIABLES = {
    "null": (X(0.7), Y(0.7, 0.0)),
    "alternative": (X(0.5), Y(0.5, 0.4)),
    "calibration": (X(0.5), Y(0.5, 0.4, calibration=True)),
}


def setting_of(family):
    return Setting(family, N, 12, 3, 0.4, "-++", CELLS)


def lasso(z, y, family):
    return LassoDesign(z.copy(), np.arange(len(y)) % 10).fit(y, family)


def fitted(model, z, y, family):
    if model == "lasso":
        return lasso(z, y, family).predict(z)
    link = sm.families.Binomial() if family == "binomial" else sm.families.Gaussian()
    columns = sm.add_constant(z[:, lasso(z, y, family).selected])
    return sm.GLM(y, columns, family=link).fit().fittedvalues


def plain_statistics(sample, x, y, design):
    """The recipes written out, with every regression fitted afresh."""
    z, family, found = sample.z, sample.family, {}
    rows = N if design == "supervised" else 2 * N
    for model in ("lasso", "post_lasso"):
        r_x = x[:rows] - fitted(model, z[:rows], x[:rows], family)
        r_y = y[:N] - fitted(model, z[:N], y[:N], family)
        total = r_x[:N] @ r_y / np.sqrt(N)
        found[f"gcm_{model}"] = total / np.std(r_x[:N] * r_y)
        found[f"dcrt_{model}"] = total
        found[f"dcrt_{model}_sd"] = np.sqrt(np.mean(r_x**2) * np.mean(r_y**2))
    products = (x[:N] - x[:rows].mean()) * (y[:N] - y[:N].mean())
    found["gcm_marginal"] = np.sqrt(N) * products.mean() / products.std()
    split = design == "supervised"
    more, test = (slice(N // 2), slice(N // 2, N)) if split else (slice(N, None), slice(N))
    for_x, for_y = lasso(z[more], x[more], family), lasso(z[test], y[test], family)
    r_x, r_y = x - for_x.predict(z), y[test] - for_y.predict(z[test])
    if family == "gaussian":
        columns = sm.add_constant(z[:, for_y.selected])
        r_x -= columns @ np.linalg.lstsq(columns[more], r_x[more])[0]
        r_x /= r_x[test].std(ddof=1) * np.sqrt(np.mean(r_y**2))
    found["maxway"] = r_x[test] @ r_y / np.sqrt(len(r_y))
    return found


@pytest.mark.parametrize("family", ["gaussian", "binary"])
@pytest.mark.parametrize("design", DESIGNS)
def test_shared_fits_give_each_cell_its_own_result(family, design):
    setting = setting_of(family)
    values = MainStudy(setting).replicate(3, 7, DESIGNS)[design].values
    sample = Sample(setting, Streams(3, setting.key).block(N, 7))
    for scenario in ("alternative", "calibration"):
        plain = plain_statistics(sample, *map(sample.values, VARIABLES[scenario]), design)
        for method in ("gcm_lasso", "gcm_post_lasso", "dcrt_lasso", "dcrt_post_lasso", "maxway"):
            assert values[f"{scenario}/1/{method}"] == pytest.approx(plain[method], rel=1e-4)
    plain = plain_statistics(sample, *map(sample.values, VARIABLES["null"]), design)
    normal = {name: plain[name] for name in ("gcm_lasso", "gcm_post_lasso", "gcm_marginal")}
    if family == "gaussian":
        normal |= {
            name: plain[name] / plain[f"{name}_sd"] for name in ("dcrt_lasso", "dcrt_post_lasso")
        }
        normal["maxway"] = plain["maxway"]
    for method, statistic in normal.items():
        assert values[f"null/1/{method}"] == pytest.approx(2 * norm.sf(abs(statistic)), rel=1e-4)


def test_the_binary_dcrt_matches_the_authors_resampling():
    setting = setting_of("binary")
    values = MainStudy(setting).replicate(3, 7, DESIGNS)["supervised"].values
    sample = Sample(setting, Streams(3, setting.key).block(N, 7))
    z, x, y = (whole[:N] for whole in (sample.z, *map(sample.values, VARIABLES["null"])))
    chance = expit(lasso(z, x, "binomial").linear_predictor(z))
    r_y = y - fitted("lasso", z, y, "binomial")
    resampled = (np.random.default_rng(0).binomial(1, chance, (20_000, N)) - chance) @ r_y
    expected = np.mean(np.abs(resampled) >= abs((x - chance) @ r_y))
    assert values["null/1/dcrt_lasso"] == pytest.approx(expected, abs=4 * np.sqrt(0.25 / 20_000))


@pytest.mark.parametrize("family", ["gaussian", "binary"])
def test_a_design_alone_gives_what_it_gives_beside_the_other(family):
    study = MainStudy(setting_of(family), figure_one=family == "gaussian")
    together = study.replicate(0, 0, DESIGNS)
    assert {design: study.replicate(0, 0, [design])[design] for design in DESIGNS} == together


def test_seeds_and_replicates_share_no_data():
    study = MainStudy(setting_of("gaussian"))
    draws = [study.replicate(*key, DESIGNS[:1])["supervised"] for key in [(0, 0), (0, 1), (1, 0)]]
    assert len({draw.values["alternative/1/gcm_oracle"] for draw in draws}) == 3


def test_no_regression_is_fitted_twice(monkeypatch):
    responses, fit = [], LassoDesign.fit

    def counted(self, y, family):
        responses.append(y.tobytes())
        return fit(self, y, family)

    monkeypatch.setattr(LassoDesign, "fit", counted)
    MainStudy(quick_grid()[0]).replicate(0, 0, DESIGNS)
    # Six versions of X on four sets of rows, and fourteen of Y on two.
    assert len(responses) == len(set(responses)) == 6 * 4 + 14 * 2
