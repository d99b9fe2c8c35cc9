"""The rows that the appendix's table has under a claim."""

import pytest

from tests.engine.report import samples
from verify.engine.report.content.claims import sections
from verify.engine.report.content.sharpness import sharpness


def rows(*checks):
    return sharpness(sections(samples.run([samples.claim("a")], list(checks)))[0])


def instance(*measurements):
    return samples.check("a", "b", "instance", list(measurements))


@pytest.mark.parametrize(
    ("basis", "side", "band", "cells"),
    [
        ("exact", "both", (0.04, 0.06), ["= 0.05", "0.051", "0.009", "0.01"]),
        ("exact", "both", (0.0, 0.12), ["= 0.05", "0.051", "0.009", "0.07"]),  # cut off at 0
        ("bound", "upper", (0.0, 0.062), ["≤ 0.05", "0.051", "0.009", "0.012"]),
        ("bound", "upper", (0.0, 0.0623), ["≤ 0.05", "0.051", "0.009", "0.013"]),  # never sharper
        ("bound", "lower", (0.03, 1.0), ["≥ 0.05", "0.051", "0.007", "0.02"]),
        ("bound", "both", (0.02, 0.08), ["near 0.05", "0.051", "0.009", "0.03"]),
        ("strict", "lower", (0.05, None), ["> 0.05", "0.051", "–", "–"]),
    ],
)
def test_every_band_gives_its_estimate_and_resolution(basis, side, band, cells):
    """The interval is [0.043, 0.059]."""
    (row,) = rows(instance(samples.banded(40, 0.051, basis=basis, side=side, band=band)))
    assert row == ("size", ["40", *cells])


def test_each_kind_of_band_has_a_row():
    found = rows(instance(*samples.limit()), samples.rate("a"), samples.exact("a"))
    assert [(row.quantity, row.cells[1:2]) for row in found] == [
        ("Variance ratio − 1 (Ky Fan distance)", ["→ 0"]),
        ("MSE, log-log slope", ["= −0.8"]),
        ("Risk saved", ["< 0"]),
        ("Holds by direct calculation, on 200 cases tried", []),
    ]


def test_the_row_is_the_measurement_nearest_to_failing():
    bound = {"basis": "bound", "side": "upper", "band": (0.0, 0.06)}
    slack, tight = samples.banded(10, 0.01, **bound), samples.banded(20, 0.03, **bound)
    assert rows(instance(slack, tight))[0].cells[0] == "20"
    assert rows(instance(samples.banded(5, 0.2, "refuted", **bound), tight))[0].cells[0] == "5"
