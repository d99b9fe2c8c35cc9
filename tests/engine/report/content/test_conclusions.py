"""The checks and the rows that the appendix's tables have under a claim."""

import pytest

from tests.engine.report import samples
from verify.engine.report.content.claims import sections
from verify.engine.report.content.conclusions import shown_checks
from verify.engine.report.content.main_results import main_results


def section(*checks, **fields):
    return sections(samples.run([samples.claim("a", **fields)], list(checks)))[0]


def rows(*checks, **fields):
    return [row for each in shown_checks(section(*checks, **fields)) for row in each.rows]


def instance(*measurements, name="b", **fields):
    return samples.check("a", name, "instance", list(measurements), **fields)


@pytest.mark.parametrize(
    ("basis", "side", "band", "cells"),
    [
        ("exact", "both", (0.04, 0.06), ("= 0.05", "0.01")),
        ("exact", "both", (0.0, 0.12), ("= 0.05", "0.07")),  # cut off at 0
        ("bound", "upper", (0.0, 0.062), ("≤ 0.05", "0.012")),
        ("bound", "upper", (0.0, 0.0623), ("≤ 0.05", "0.013")),  # never sharper
        ("bound", "lower", (0.03, 1.0), ("≥ 0.05", "0.02")),
        ("bound", "both", (0.02, 0.08), ("near 0.05", "0.03")),
        ("strict", "lower", (0.05, None), ("> 0.05", "–")),
    ],
)
def test_every_band_gives_its_tolerance_beside_the_estimate_and_the_interval(
    basis, side, band, cells
):
    (row,) = rows(instance(samples.banded(40, 0.051, basis=basis, side=side, band=band)))
    assert row == ("size", "40", "16,000", *cells, "0.0510", "[0.0430, 0.0590]", "")


def test_a_rate_a_strict_band_and_direct_calculation_are_told():
    found = [(row.quantity, row.claimed) for row in rows(samples.rate("a"))]
    assert found == [("MSE, log-log slope", "= −0.8"), ("Risk saved", "< 0")]
    (exact,) = shown_checks(section(samples.exact("a")))
    assert exact.sentences == ["Holds by direct calculation, on 200 cases tried."]


def test_a_power_leads_a_step_towards_it_unless_the_claim_names_that():
    step = instance(*samples.limit(name="Score"), name="step")
    powers = [
        instance(*samples.limit(name=f"Power at {h}", kind="power"), name=f"h{h}") for h in (2, 4)
    ]
    checks = step, step.model_copy(update={"id": "a/again"}), *powers
    assert [row.quantity for row in rows(*checks)] == ["Power at 2"]
    assert [row.quantity for row in rows(*checks, figure="test_h4")] == ["Power at 4"]
    assert [row.quantity for row in rows(*checks, figure="Score")] == ["Score (Ky Fan)"]
    (result,) = main_results([section(*checks)])
    assert [line.limit.top.quantity for line in result.measured.key] == ["Power at 2", "Power at 4"]


def test_the_row_is_the_worst_setting_at_the_largest_n_unless_another_failed():
    def at(n, estimate, verdict="supported"):
        return samples.banded(n, estimate, verdict, basis="bound", side="upper", band=(0.0, 0.06))

    passing = at(10, 0.05), at(20, 0.03), at(20, 0.01)
    assert [row.estimate for row in rows(instance(*passing))] == ["0.0300"]
    (row,) = rows(instance(at(5, 0.2, "refuted"), *passing))
    assert (row.n, row.remark) == ("5", "refuted")


def test_a_failure_and_a_caveat_are_shown_beside_the_leading_check():
    broken = samples.limit(name="Moment", purpose="hypothesis", top={"verdict": "refuted"})
    doubted = samples.limit(name="Offset", top={"advice": "It stays put."})
    found = rows(
        samples.instance("a"),
        instance(*samples.limit(), name="quiet"),
        instance(*samples.limit(), *doubted, name="doubted"),
        instance(*samples.limit(), *broken, name="broken", verdict="refuted", passed=False),
    )
    assert [(row.quantity, row.remark) for row in found] == [
        ("Moment, hypothesis (Ky Fan)", "refuted"),
        ("size", ""),
        ("Offset (Ky Fan)", "with a caveat"),
    ]
