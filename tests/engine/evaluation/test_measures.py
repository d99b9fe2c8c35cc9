"""The measures and their Monte Carlo errors, against formulas and plain arithmetic."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import stats

from verify.checks import performance

from .helpers import evaluated, values, z_test

CRITICAL = stats.norm.isf(0.025)


def fits(count=400, seed=0):
    rng = np.random.default_rng(seed)
    se = np.sqrt(rng.chisquare(9, count) / 9) / 4
    return pd.DataFrame({"method": "m", "estimate": rng.normal(0.55, 0.25, count), "se": se})


def test_a_normal_mean_has_the_values_and_errors_of_its_formulas():
    table, evidence = evaluated({"z": z_test})
    sd, count, power = 0.25, 2000, stats.norm.cdf(2 - CRITICAL) + stats.norm.cdf(-2 - CRITICAL)
    expected = {
        "bias": (0, sd / count**0.5),
        "empirical se": (sd, sd / (2 * count) ** 0.5),
        "rmse": (sd, sd / (2 * count) ** 0.5),
        "model se": (sd, 0),
        "se ratio": (1, 1 / (2 * count) ** 0.5),
        "coverage": (0.95, (0.95 * 0.05 / count) ** 0.5),
        "width": (2 * CRITICAL * sd, 0),
        "rejection rate": (power, (power * (1 - power) / count) ** 0.5),
        "failure rate": (0, 0),
    }
    assert list(table.columns) == ["method", "n", "measure", "value", "mcse"]
    assert list(table["measure"]) == list(expected)
    for name, (value, error) in expected.items():
        assert values(table)[name] == pytest.approx(value, abs=4 * error + 1e-12), name
        assert values(table, "mcse")[name] == pytest.approx(error, rel=0.15, abs=1e-12), name
    assert all(None not in m.interval for m in evidence.checks[0].measurements)


def test_a_data_frame_gives_the_published_definitions():
    frame = fits()
    b, se, k = frame["estimate"], frame["se"], len(frame)
    mse, model, spread = ((b - 0.5) ** 2).mean(), (se**2).mean() ** 0.5, b.std()
    covered = (abs(b - 0.5) <= CRITICAL * se).mean()
    model_error = ((se**2).var() / (4 * k * model**2)) ** 0.5
    ratio_error = model / spread * ((model_error / model) ** 2 + 1 / (2 * k - 2)) ** 0.5
    expected = {
        "bias": (b.mean() - 0.5, spread / k**0.5),
        "empirical se": (spread, spread / (2 * k - 2) ** 0.5),
        "rmse": (mse**0.5, ((b - 0.5) ** 2).sem() / (2 * mse**0.5)),
        "model se": (model, model_error),
        "se ratio": (model / spread, ratio_error),
        "coverage": (covered, (covered * (1 - covered) / k) ** 0.5),
    }
    for given in (frame, pl.DataFrame(frame.to_dict("list"))):
        table = performance(given, truth=0.5).set_index("measure")
        for name, pair in expected.items():
            assert tuple(table.loc[name, ["value", "mcse"]]) == pytest.approx(pair), name


def test_a_missing_row_is_a_failed_fit_and_an_empty_column_is_no_answer():
    whole = fits()
    holed = pd.concat([whole, whole[:100].assign(se=np.nan)]).assign(true=0.5)
    both = pd.concat([holed, holed.assign(method="bare", se=None)])
    table = performance(both, truth="true")
    expected = values(performance(whole, truth=0.5)) | {"failure rate": 0.2}
    assert values(table[table["method"] == "m"]) == pytest.approx(expected)
    bare = values(table[table["method"] == "bare"])
    assert (list(bare), bare["failure rate"]) == (
        ["bias", "empirical se", "rmse", "failure rate"],
        0,
    )


def test_a_difference_has_the_error_of_paired_data():
    _, evidence = evaluated({"all": np.mean, "half": lambda x: x[:8].mean()})
    entries = {m.name: m.entry for m in evidence.checks[0].measurements}
    # The two means differ by a normal of variance 1/8 - 1/16.
    assert entries["bias of half"].difference_mcse == pytest.approx(0.25 / 2000**0.5, rel=0.1)
    rmse = entries["rmse of half"]
    assert rmse.difference == pytest.approx(8**-0.5 - 0.25, abs=4 * rmse.difference_mcse)
    assert entries["bias of all"].difference is None


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda f: f.rename(columns={"se": "std_err"}), {}, "'std_err' is not read"),
        (lambda f: f.assign(low=0), {}, "both low and high"),
        (lambda f: f.assign(se="n/a"), {}, "'se' must hold numbers"),
        (lambda f: f[["method"]], {}, "needs a column named estimate"),
        (lambda f: f[:0], {}, "no replicates"),
        (lambda f: f.to_numpy(), {}, "must be a data frame"),
        (lambda f: f, {"by": "model"}, "no column 'model'"),
        (lambda f: f, {"level": 0.95}, "0.05 gives 95% intervals"),
        (lambda f: f, {"truth": np.nan}, "truth must be a finite number"),
    ],
)
def test_a_bad_data_frame_is_refused(change, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        performance(change(fits(10)), **{"truth": 0.5} | options)
