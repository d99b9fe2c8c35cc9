"""Code that relies on centred data of unit scale is refuted, and told which change broke it."""

from dataclasses import replace

import pytest

from tests.gate.helpers import USERS, Run, estimator
from verify import cli
from verify.gate import units
from verify.gate.checks import estimator as of_an_estimator
from verify.gate.checks import pvalues as of_a_test
from verify.gate.experiment import UsersCodeError
from verify.gate.settings import GateSettings

SHORT = (100, 400)


def checked(settings, **options):
    checks = of_an_estimator if settings.estimator else of_a_test
    return Run(settings, checks.test_ordinary_units).finish(**options)


@pytest.mark.parametrize(
    ("settings", "guilty"),
    [
        (estimator("NoIntercept"), {units.COLUMN_ORIGINS, units.VARIABLE_ORIGINS}),
        (estimator("LeftScaled"), {units.COLUMN_SCALES}),
        (estimator("LeftScaled", law="sparse", folds=2), {units.COLUMN_SCALES}),
        (estimator("SlightlyScaled"), {units.COLUMN_SCALES}),
        (estimator("ResponseLeftScaled"), {units.VARIABLE_SCALES}),
        (estimator("SometimesUncentred"), {units.COLUMN_ORIGINS}),
        (estimator("Clipped"), set()),
        (
            GateSettings(test=USERS + "without_an_intercept"),
            {units.COLUMN_ORIGINS, units.VARIABLE_ORIGINS},
        ),
    ],
)
def test_the_change_that_breaks_the_code_is_named(settings, guilty):
    check = checked(settings)
    assert check.verdict == "refuted"
    [note] = check.notes
    assert {change for change in units.CHANGES if change in note} == guilty
    assert guilty or "all of them together" in note


@pytest.mark.parametrize(
    "settings",
    [
        GateSettings(estimator="sklearn.linear_model:LinearRegression"),
        GateSettings(estimator="sklearn.linear_model:Ridge"),
        estimator("scaled_ridge"),
        estimator("Jittery"),
        estimator("classifier", law="logistic"),
        GateSettings(estimator="verify.estimators:KernelRidge", law="smooth"),
        GateSettings(test=USERS + "t_test"),
        GateSettings(test=USERS + "globally_random"),
    ],
    ids=lambda settings: settings.name,
)
def test_code_that_the_units_do_not_harm_passes(settings):
    assert checked(replace(settings, ns=SHORT)).verdict == "supported"


def test_a_fit_that_fails_in_other_units_says_in_which(tmp_path):
    cause = (
        f"The first raised ValueError: centre the columns after a change in {units.COLUMN_ORIGINS}"
    )
    with pytest.raises(UsersCodeError, match=cause):
        checked(estimator("RefusesFarColumns", ns=SHORT), folder=tmp_path)
    assert cli.main(["replay", str(tmp_path / "failed-fit-ordinary_units.npz")]) == 1
