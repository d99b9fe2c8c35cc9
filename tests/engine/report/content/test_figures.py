"""The choice of figures."""

import pytest

from tests.engine.report import samples
from verify.engine.report.content import plots
from verify.engine.report.content.claims import sections
from verify.engine.report.content.sequences import MeasuredSequence


def section(name, evidence):
    return next(each for each in sections(evidence) if each.claim.id == name)


def rows(name, evidence, **options):
    found = plots.plot_rows(section(name, evidence), **options)
    return [(row.quantity, row.form, len(row.plots)) for row in found]


def test_a_control_is_drawn_beside_the_instances_that_it_mirrors():
    (row,) = plots.plot_rows(section("theorem-8", samples.passing()))
    assert [plot.check.check.role for plot in row.plots] == ["instance", "instance", "control"]


def test_a_map_stands_in_for_its_cells():
    assert rows("corollary-3", samples.passing()) == [("size", "along n", 2)]
    assert len(plots.picture_groups(section("corollary-3", samples.passing()))) == 1


def test_each_kind_of_quantity_gets_its_own_form():
    run = samples.every_kind()
    assert rows("theorem-2", run) == [("Variance ratio − 1", "gap", 3)]
    assert rows("theorem-2", run, hypotheses=True) == [("Lyapunov ratio", "gap", 1)]
    assert rows("theorem-8", run) == [("MSE", "rate", 1), ("Risk saved", "along n", 1)]
    assert rows("welch", run) == [("Welch size", "along a parameter", 1)]


@pytest.mark.parametrize(
    ("side", "gap", "interval"),
    [
        ("both", "0.01", "[0.002, 0.018]"),
        ("upper", "0", "[0, 0]"),
        ("lower", "0.01", "[0.002, 0.018]"),
    ],
)
def test_a_gap_counts_on_its_side_only(side, gap, interval):
    sequence = MeasuredSequence([samples.measured(estimate=0.04, tolerance=0.01, side=side)])
    assert (sequence.gap, sequence.gap_range) == (gap, interval)


def test_a_slope_through_noise_is_in_parentheses():
    assert MeasuredSequence(samples.limit()).slope == "−0.50"
    assert MeasuredSequence(samples.limit(interval=(0.0, 0.2))).slope == "(−0.50)"


@pytest.mark.parametrize("estimate", [0.236, 0.0004949, 12.35, 998.6])
def test_a_gap_is_printed_inside_its_printed_interval(estimate):
    sequence = MeasuredSequence([samples.measured("q", 10, estimate, estimate / 500, target=0.0)])
    low, high = map(float, sequence.gap_range.strip("[]").split(", "))
    assert low <= float(sequence.gap) <= high


@pytest.mark.parametrize(
    ("figure", "first", "n"),
    [
        ("", "Power at h = 18", 384),
        ("test_curve", "Power", 384),
        ("Score gap", "Score gap", 25_600),
    ],
)
def test_the_conclusion_comes_first_and_gives_the_largest_n(figure, first, n):
    checks = [
        samples.check("a", name, "instance", [samples.measured(quantity, top, kind=kind)])
        for name, quantity, top, kind in [
            ("hunt", "Score gap", 25_600, "ky fan"),
            ("skewed", "Power at h = 18", 384, "power"),
            ("curve", "Power", 256, "power"),
        ]
    ]
    found = section("a", samples.run([samples.claim("a", figure=figure)], checks))
    assert (plots.plot_rows(found)[0].quantity, found.largest_n) == (first, n)
