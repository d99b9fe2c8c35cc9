"""The audit as users meet it: the function, the command and the report."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from scipy.stats import pearsonr
from sklearn.model_selection import KFold, PredefinedSplit
from statsmodels.datasets import macrodata

import verify
from verify.auditing.audit import Given, data_in_words, prepare
from verify.cli import main
from verify.engine.evidence import store

GLM = {"x_model": "glm", "y_model": "glm", "rng": 0, "budget": 3600, "workers": 1}
AWKWARD = "<b>$x_1$</b> & 5%"


@pytest.fixture(scope="module")
def noise():
    """z and two independent noises."""
    return np.random.default_rng(0).normal(size=(3, 300))


def test_a_right_model_is_sound_and_that_is_no_guarantee(noise):
    z, a, b = noise
    found = verify.audit(z + a, z + a + b, z, **GLM)
    assert found.verdict == "sound"
    assert found.pvalue == verify.gcm(z + a, z + a + b, z, x_model="glm", y_model="glm").pvalue
    assert "not a guarantee" in found.conclusion
    assert "assume that the rows are independent" in str(found)


def test_unequal_variances_are_blamed_and_the_gcm_test_is_advised(noise):
    """MX(2) pools the variances, which here understates the statistic's by a factor near e."""
    z, a, b = noise
    found = verify.audit(np.exp(z / 2) * a, np.exp(z / 2) * b, z, test=verify.mx2, **GLM)
    assert found.verdict == "inflated"
    assert "unequal variances" in found.cause
    assert found.instead == "gcm(x_model='glm', y_model='glm')"


def test_any_function_is_audited_on_the_users_own_codes_and_table(noise):
    z, a, b = noise
    table = pd.DataFrame({"age": z, "site": np.where(b > 0, "north", "south")})

    def ignores_z(x, y, z, *, power):
        assert set(x) == {1, 2}
        z.pop("site")
        return pearsonr(x, y**power)

    arguments = 1 + (z + a > 0), z + b, table
    found, again = (verify.audit(*arguments, test=ignores_z, power=1, rng=3) for _ in range(2))
    assert found.verdict == "inflated"
    assert not any(null.failures for null in found.nulls)
    assert found.nulls == again.nulls
    assert found.instead.startswith("gcm(")
    assert list(table) == ["age", "site"]


@pytest.fixture(scope="module")
def litters():
    """A coin for each of 40 litters of 6, whose effects make 80% of the variance of y.

    That multiplies the statistic's variance by 1 + 5·0.8, for a size of 0.38.
    """
    rng, labels = np.random.default_rng(0), np.repeat(np.arange(40), 6)
    z = rng.normal(size=240)
    y = rng.normal(z + 2 * rng.normal(size=40)[labels])
    return pd.DataFrame({"x": rng.integers(2, size=40)[labels], "y": y, "z": z, "litter": labels})


def test_dependent_rows_are_blamed_and_declaring_them_helps(litters):
    data = litters.x, litters.y, litters.z
    found = verify.audit(*data, **GLM)
    assert found.cause.startswith("Likely cause: dependent rows")
    assert "as series" in found.rows
    assert "--cluster" in found.notes[0]

    found = verify.audit(*data, cluster=litters.litter, **GLM)
    assert (found.verdict, found.test[-12:]) == ("sound", "cluster=...)")
    assert "each of the 40 clusters" in found.rows


def test_a_test_that_ignores_the_clusters_is_pointed_to_one_that_does_not(litters):
    mixed = litters.sample(frac=1, random_state=0)
    found = verify.audit(mixed.x, mixed.y, mixed.z, cluster=mixed.litter, test=verify.mx2, **GLM)
    assert found.cause.startswith("Likely cause: dependent rows within clusters")
    assert any(null.interval[0] < 0.38 < null.interval[1] for null in found.nulls)
    assert found.instead == "gcm(x_model='glm', y_model='glm', cluster=...)"
    assert "ignores them" in found.rows


def test_a_users_test_gets_the_complete_rows_and_their_own_labels(litters):
    table = litters.assign(
        z=litters.z.mask(litters.index < 7), litter="L" + litters.litter.astype(str)
    )

    def test(x, y, z, cluster):
        assert list(cluster) == list(table.litter[7:])
        assert z.equals(table[["z"]][7:])
        cluster.iloc[0] = "changed"
        return 1.0

    data, options = (table.x, table.y, table[["z"]]), {"cluster": table.litter, "workers": 1}
    with pytest.raises(ValueError, match="missing values"):
        verify.audit(*data, test=test, **options)
    found = verify.audit(*data, test=test, missing="drop", rng=0, **options)
    assert (found.verdict, found.n) == ("sound", 233)
    assert found.notes == ("Dropped 7 of 240 rows for missing values.",)


@pytest.mark.parametrize("predefined", [False, True])
def test_listed_folds_number_the_rows_as_given(noise, predefined):
    z, x, y = noise
    folds = PredefinedSplit(np.arange(len(z)) % 3) if predefined else list(KFold(3).split(z))
    options = {"x_model": "glm", "y_model": "glm", "cross_fit": folds, "missing": "drop"}
    z = np.where(z > 2, np.nan, z)
    _, trial, _ = prepare(Given(x, y, z, missing="drop"), verify.gcm, options)
    x_kept, y_kept = x[~np.isnan(z)], y[~np.isnan(z)]
    assert trial.pvalue(x_kept, y_kept, None) == verify.gcm(x, y, z, **options).pvalue


def test_columns_may_be_called_name_and_fit(noise):
    z, x, y = noise
    z = pd.DataFrame({"fit": np.append(np.nan, z[1:])})
    given = Given(pd.DataFrame({"name": x}), y, z, missing="drop")
    said = data_in_words(given, prepare(given, verify.gcm, {})[0])
    assert said == f"The data: x against y given 'fit', in {len(x) - 1} rows"


def test_a_series_unrelated_to_real_inflation_is_blamed_on_dependent_rows():
    table = macrodata.load_pandas().data
    x = lfilter([1], [1, -table.unemp.autocorr()], np.random.default_rng(0).normal(size=len(table)))
    found = verify.audit(x, table.infl, table.realgdp, **GLM)
    assert found.cause.startswith("Likely cause: dependent rows")


def test_a_test_with_its_own_meaning_for_cluster_or_missing_keeps_it(noise):
    def test(x, y, z, **options):
        return float(options == {"cluster": True, "missing": "omit"})

    assert verify.audit(*noise[:2], test=test, cluster=True, missing="omit", workers=1).pvalue == 1


def test_several_levels_or_columns_are_refused(noise):
    z, a, _ = noise
    with pytest.raises(ValueError, match=r"an audit needs y .* it has 3 levels"):
        verify.audit(a, np.tile(list("abc"), 100), z)
    with pytest.raises(ValueError, match=r"an audit needs x .* it has 3 columns"):
        verify.audit(noise.T, a, z)


def test_the_command_takes_clusters_codes_and_released_abbreviations(litters, tmp_path, capsys):
    litters.assign(y=[-99, -98, *litters.y[2:]]).to_csv(path := tmp_path / "a.csv", index=False)
    options = "--cluster litter --missing -99,-98 --drop-missing --m glm --d point --workers 1"
    assert main(["audit", str(path), "--x", "x", "--y", "y", *options.split()]) == 0
    rest = litters[2:]
    expected = verify.gcm(rest.x, rest.y, rest.z, cluster=rest.litter, x_model="glm", y_model="glm")
    printed = " ".join(capsys.readouterr().out.split())
    assert f"given 'z', in 238 rows. The p-value is {expected.pvalue:.3g}." in printed


def test_without_time_it_is_undecided_and_says_why(noise, tmp_path):
    found = verify.audit(*noise, budget=1e-9)
    assert found.verdict == "undecided"
    assert "budget" in str(found)
    assert found.write_report(tmp_path).exists()


def test_without_covariates_there_is_one_null(noise):
    found = verify.audit(*noise[:2], rng=0, budget=3600)
    assert (found.verdict, len(found.nulls)) == ("sound", 1)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"test": "gcm"}, "test must be a function"),
        ({"level": 5}, "level must be"),
        ({"budget": float("nan")}, "budget must be"),
        ({"cluster": [1, 2]}, "x and cluster must have the same length"),
        ({"missing": "omit"}, "missing must be"),
        ({"rng": -1}, "rng must be"),
        ({"x_model": 0}, "x_model holds values that belong to the real"),
        ({"unlabeled": ([1], [1])}, "unlabeled holds"),
        ({"x_model": "laso"}, "x_model must be"),
        ({"modle": "glm"}, "modle"),
        ({"test": lambda x, y, z: 2}, r"outside \[0, 1\]: 2"),
        ({"test": lambda x, y, z: x[0] > 0}, "a decision, True or False"),
        ({"workers": -1}, "workers must be"),
        ({"scheduler": "tcp://127.0.0.1:1"}, "cannot go with a scheduler"),
    ],
)
def test_bad_arguments_are_refused(noise, options, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        verify.audit(*noise, **{"workers": 1} | options)


def test_the_command_finds_quadratic_confounding_and_names_stay_text(noise, tmp_path, capsys):
    z, a, b = noise
    path, out = tmp_path / "data.csv", tmp_path / "report"
    pd.DataFrame({"dose": z**2 + a, "score": z**2 + b, AWKWARD: z}).to_csv(
        path, sep=";", decimal=","
    )
    words = ["audit", path, "--x", "dose", "--y", "score", "--model", "glm", "--out", out]
    assert main([*map(str, words), "--budget", "3600"]) == 1
    printed = " ".join(capsys.readouterr().out.split())
    assert f"nonlinear confounding, through the square of '{AWKWARD}'" in printed
    assert "No built-in alternative" in printed

    page = (out / "index.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;$x_1$&lt;/b&gt; &amp; 5%" in page
    assert "<b>$x" not in page
    checks = store.load(out).checks
    assert [check.id for check in checks if not check.passed] == ["audit/nonlinear"]
    assert "On the data themselves the test warned: " in printed
    assert page.count("QQ plot of the") >= len(checks) == sum(len(c.pictures) for c in checks)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--test", "gmc"], "unknown test 'gmc'"),
        (["--model", "forest"], "unknown model 'forest'"),
        (["--z", "c,d"], "no column 'd'"),
        ([], "at least 20 rows"),
    ],
)
def test_a_bad_command_is_a_usage_error(tmp_path, capsys, options, cause):
    (path := tmp_path / "data.csv").write_text("a,b,c\n1,2,3\n2,5,3\n4,1,1\n")
    assert main(["audit", str(path), "--x", "a", "--y", "b", *options]) == 2
    assert cause in capsys.readouterr().err


def test_the_arguments_import_nothing_heavy():
    script = "import sys, verify.auditing.commands; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
