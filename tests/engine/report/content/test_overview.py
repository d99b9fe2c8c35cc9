"""The summary of a run, and the choice of figures."""

import pytest

from tests.engine.report import samples
from verify.engine.report.content import plots
from verify.engine.report.content.claims import sections
from verify.engine.report.content.overview import Overview


def overview(evidence):
    return Overview(evidence, sections(evidence))


def section(name):
    return next(each for each in sections(samples.passing()) if each.claim.id == name)


def test_the_headline_puts_trouble_first():
    assert overview(samples.troubled()).headline == (
        "Of 3 claims, 1 was refuted, 1 ended in an error and 1 was not fully checked."
    )


@pytest.mark.parametrize(("intervals", "bound"), [(1201, "0.0013"), (1200, "0.0012")])
def test_the_error_bound_is_rounded_up(intervals, bound):
    check = samples.check("a", "b", "survey", [samples.measured()] * intervals)
    assert overview(samples.run([], [check])).error_bound == bound


def test_a_control_is_drawn_beside_the_instances_that_it_mirrors():
    (strip,) = plots.strips(section("theorem-8"))
    assert [entry.check.role for entry, _ in strip.plots] == ["instance", "instance", "control"]


def test_a_map_stands_in_for_its_cells():
    assert [strip.name for strip in plots.strips(section("corollary-3"))] == ["size"]
    assert len(plots.plates(section("corollary-3"))) == 1
