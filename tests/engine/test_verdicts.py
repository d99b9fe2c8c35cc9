"""The rules for verdicts, from tables of intervals. Nothing here is random."""

import math
from dataclasses import replace

import pytest

from verify.checks import (
    Claim,
    above,
    approaching,
    at_most,
    below,
    big_o,
    bounded_by,
    exactly,
    falls_as,
    tends_to,
)
from verify.engine.estimate import Estimate, gap
from verify.engine.evidence.claims import Erratum
from verify.engine.evidence.record import Check, Measurement
from verify.engine.reading import MomentReading, Reading
from verify.engine.verdicts import (
    Rule,
    at_any_point,
    judge_cases,
    judge_check,
    judge_claim,
    judge_law,
    judge_limit,
    judge_rate,
    judge_unfinished,
    judge_value,
    on_any_law,
    rule_for,
)

NS = (100, 400, 1600)  # 1/√log n keeps 79% of itself from the first to the last
S, R, U = "supported", "refuted", "inconclusive"
LIMIT = tends_to(0).settled("mean", {}, relaxed=False, scale=None)  # its tolerance is 0.05


def near(value, radius=0.001):
    """A number stands for a narrow interval, and a pair for a value and its radius."""
    value, radius = value if isinstance(value, tuple) else (value, radius)
    return Estimate(value, value - radius, value + radius)


def ladder(*values, **fields):
    """Each of `fields` has an entry for each n."""
    readings = []
    for k, (n, value) in enumerate(zip(NS, values, strict=True)):
        own = {name: entries[k] for name, entries in fields.items()}
        summaries = tuple(map(near, own.pop("sharper", ())))
        moments = tuple(
            MomentReading("spread", "normal", near(1), gap(near(each), 0), gap(near(each), 0))
            for each in own.pop("moments", ())
        )
        trend_gap = gap(near(value), 0)
        readings.append(
            Reading(
                n, near(value), moments=moments, trend_gap=trend_gap, summaries=summaries, **own
            )
        )
    return readings


def settled(band, kind="mean"):
    return band.settled(kind, {}, relaxed=False)


ONE = settled(exactly(1, resolution=0.25, because="-"))


@pytest.mark.parametrize(
    ("interval", "band", "verdict"),
    [
        ((0.75, 1.25), ONE, S),
        ((0.74, 1.0), ONE, U),
        ((1.0, 1.26), ONE, U),
        ((1.25, 2.0), ONE, U),
        ((0.0, 0.75), ONE, U),
        ((1.26, 2.0), ONE, R),
        ((0.0, 0.74), ONE, R),
        ((-math.inf, 1.0), settled(at_most(1, resolution=0, because="-")), S),
        ((-math.inf, 0.9), settled(below(1, because="-")), S),
        ((0.5, 1.0), settled(below(1, because="-")), U),
        ((1.0, 1.0), settled(below(1, because="-")), R),
        ((1.0, 1.0), settled(above(1, because="-")), R),
        ((1.1, math.inf), settled(above(1, because="-")), S),
    ],
)
def test_an_interval_against_a_band(interval, band, verdict):
    assert judge_value(Reading(10, Estimate(interval[0], *interval)), band).verdict == verdict


@pytest.mark.parametrize("value", [1, 5])
def test_a_doubted_interval_decides_nothing(value):
    assert judge_value(Reading(10, near(value), "heavy tails"), ONE)[:2] == (U, "doubted")


@pytest.mark.parametrize(
    ("band", "kind", "caveat"),
    [
        (exactly(0.01, resolution=0.02, because="-"), "mean", "blunt"),
        (at_most(0.99, resolution=0.02, because="-"), "probability", "blunt"),
        (at_most(0.99, resolution=0.02, because="-"), "mean", None),
        (exactly(0.01, resolution=0.01, because="-"), "mean", None),
        (exactly(0, resolution=0.02, because="-"), "mean", None),
        (falls_as(lambda n: 1 / n), "mean", None),
    ],
)
def test_a_resolution_larger_than_its_target_is_a_caveat(band, kind, caveat):
    reading = Reading(100, near(band.target(100)))
    assert judge_value(reading, settled(band, kind)).caveat == caveat


@pytest.mark.parametrize(
    ("readings", "expected"),
    [
        (ladder(0.08, 0.04, 0.02), (S, "inside", None)),
        (ladder(0.08, 0.06, 0.05), (U, "across", None)),
        # Inside the tolerance
        (ladder(0.03, 0.03, 0.03), (S, "inside", "flat")),
        (ladder(0.03, 0.025, 0.022), (S, "inside", None)),
        (ladder(0.01, 0.02, 0.04), (U, "rising", None)),
        (ladder(0.01, 0.04, 0.04), (U, "rising", None)),
        (ladder(0.08, 0.02, 0.04), (U, "rising", None)),
        (ladder(0.01, 0.045, 0.03), (S, "inside", "flat")),  # it rose, and has turned
        (ladder(*[(e, 1e-17) for e in (1e-15, 2e-15, 4e-15)]), (S, "inside", None)),  # rounding
        (ladder(*[(e, 1e-11) for e in (1e-9, 2e-9, 4e-9)]), (S, "inside", "flat")),
        (ladder((0.03, 0.03), 0.02, (0.02, 0.01)), (S, "inside", "not closing")),
        (ladder((0.03, 0.03), 0.02, (0.02, 0.025)), (S, "inside", None)),  # it may be 0
        (
            ladder((0, 0.03), 0, (0.02, 0.025), sharper=[[(0.01, 0.01)]] * 2 + [[0.01]]),
            (S, "inside", None),
        ),
        (ladder(0.04, 0.03, 0.02, sharper=[[0], [0], [0]]), (S, "inside", None)),
        # The usual error falls, but a rare failure stays.
        (
            ladder(0.09, 0.04, 0.02, sharper=[[0.04, 0.02], [0.02, 0.02], [0.01, 0.02]]),
            (S, "inside", "flat"),
        ),
        (ladder((0.03, 0.03), 0.02, (0.02, 0.01), law=[1, 2, 3]), (S, "inside", "not closing")),
        (
            ladder(0.04, 0.03, 0.02, sharper=[[(0.01, 0.01)]] * 2 + [[0.01]]),
            (S, "inside", "not closing"),
        ),
        # A sharper summary of the error can show a rise, and it alone says what is flat.
        (ladder(0.04, 0.03, 0.02, sharper=[[0.004], [0.008], [0.016]]), (U, "rising", None)),
        (ladder(0.03, 0.03, 0.03, sharper=[[0.02], [0.01], [0.005]]), (S, "inside", None)),
        (
            ladder(0.04, 0.03, 0.02, sharper=[[0.004], [0.008], [0.016]], law=[1, 2, 2]),
            (S, "inside", None),
        ),
        # Outside it
        (ladder(0.2, 0.2, 0.2), (R, "stalled", None)),
        (ladder(0.2, 0.18, 0.165), (R, "stalled", None)),
        (ladder(0.2, 0.17, 0.155), (U, "closing", None)),
        (ladder((0.8, 0.2), 0.4, (0.2, 0.1)), (U, "closing", None)),
        (ladder((0.2, 0.04), 0.17, (0.15, 0.02)), (U, "trend unshown", None)),
        (ladder((0.2, 0.1), 0.2, (0.2, 0.1)), (U, "trend unshown", None)),
        # Noise around a constant error falls, and that is no closing.
        (ladder(0.5, 0.3, 0.22, sharper=[[0.2], [0.2], [0.2]]), (U, "trend unshown", None)),
        (ladder(0.5, 0.3, 0.22, sharper=[[0.4], [0.2], [0.1]]), (U, "closing", None)),
        (ladder(0.5, 0.3, 0.22, sharper=[[0], [0], [0]]), (U, "closing", None)),
        # Every part of the error must have stalled, whatever the gap does.
        (ladder(1, 1, 1, parts=[(near(9), near(1)), (), (near(2), near(1))]), (U, "closing", None)),
        (ladder(0.9, 0.5, 0.2, parts=[(near(2),), (), (near(2),)]), (R, "stalled", None)),
    ],
)
def test_a_theorems_limit(readings, expected):
    assert judge_limit(readings, LIMIT, Rule.THEOREM)[:3] == expected


def test_with_a_scale_a_far_smaller_error_is_rounding():
    assert not judge_limit(ladder(*[(1e-9, 1e-11)] * 3), settled(tends_to(0)), Rule.THEOREM).caveat


LAW = replace(LIMIT, moment_tolerance=0.05)
FITS, NEAR_THE_END, FAR = [(0, 0.02)] * 3, [0.05] * 3, [0.8, 0.4, 0.2]


@pytest.mark.parametrize(
    ("distances", "centres", "spreads", "is_last", "expected"),
    [
        (FITS, FITS, FITS, True, (S, "inside", None, None)),
        (FITS, FITS, [0.1] * 3, True, (R, "stalled", None, 1)),
        (FITS, [0.07] * 3, FAR, True, (R, "stalled", None, 0)),
        (NEAR_THE_END, FITS, [0.1] * 3, True, (R, "stalled", None, 1)),
        (NEAR_THE_END, FITS, FITS, True, (U, "across", None, None)),
        (FAR, FITS, [0.1] * 3, True, (U, "closing", None, None)),
        (FITS, FITS, [0.1] * 3, False, (U, "trend unshown", None, 1)),
        (FITS, FITS, [0.2, 0.13, 0.1], True, (S, "closing", "moment", 1)),
        (FITS, FITS, NEAR_THE_END, True, (S, "across", "moment", 1)),
        (FITS, [0.03] * 3, FITS, False, (S, "inside", "moment", 0)),
        (FITS, FITS, [0.12, 0.06, 0.03], True, (S, "inside", None, None)),
        ([0.02] * 3, [0.03] * 3, FITS, True, (S, "inside", "flat", None)),
        (FITS, [(0.1, 0.03)] * 3, FAR, True, (S, "trend unshown", "moment", 0)),
    ],
)
def test_the_centre_and_the_spread(distances, centres, spreads, is_last, expected):
    readings = ladder(*distances, moments=list(zip(centres, spreads, strict=True)))
    decision = judge_limit(readings, LAW, Rule.THEOREM, is_last=is_last)
    assert (*decision[:3], decision.moment) == expected


@pytest.mark.parametrize(("spread", "is_pursued"), [((0.1, 0.03), True), ((0.02, 0.01), False)])
def test_a_spread_may_yet_refute_an_undecided_distance(spread, is_pursued):
    decision = judge_limit(ladder(*NEAR_THE_END, moments=[[spread]] * 3), LAW, Rule.THEOREM)
    assert bool(decision.unshown) == is_pursued


def test_a_spread_that_was_not_measured_at_every_n_is_no_plain_pass():
    readings = ladder(*FITS, moments=[[], [0], [0]])
    assert judge_limit(readings, LAW, Rule.THEOREM)[:3] == (S, "across", "moment")


@pytest.mark.parametrize(
    ("value", "band", "spread", "caveat"),
    [
        ((1.1, 0.05), ONE, [], "excluded"),
        ((1.1, 0.11), ONE, [], None),
        ((1.001, 0), ONE, [], None),  # a computed value may be a little off
        ((0.9, 0.05), settled(at_most(1, resolution=0.25, because="-")), [], None),
        ((1.1, 0.05), settled(bounded_by(lambda n: 0.2, around=1, because="-")), [], None),
        (
            (1.1, 0.05),
            settled(approaching(1, resolution=0.2, allowance=0, rate=1, because="-")),
            [],
            None,
        ),
        ((1.5, 0.05), ONE, [], None),
        (1, replace(ONE, moment_tolerance=0.05), [(0.01, 0.02)], None),
        (1, replace(ONE, moment_tolerance=0.05), [(0.03, 0.01)], "moment"),
        (1, replace(ONE, moment_tolerance=0.05), [(0.03, 0.04)], "moment"),
    ],
)
def test_an_exact_claim_that_the_interval_excludes(value, band, spread, caveat):
    [*_, reading] = ladder(value, value, value, moments=[spread] * 3)
    assert judge_value(reading, band).caveat == caveat


def with_main_part(before, after):
    return [(near(value),) for value in (before, 0, after)]


@pytest.mark.parametrize(
    ("readings", "expected"),
    [
        (ladder(0.01, 0.02, 0.04), (S, "inside")),
        (ladder(0.2, 0.15, 0.11), (R, "not halving")),
        (ladder(0.2, 0.14, 0.09), (U, "closing")),
        (ladder((0.2, 0.1), 0.14, (0.12, 0.01)), (U, "trend unshown")),
        (ladder(1, 1, 1, main_part=with_main_part(4, 4)), (R, "not halving")),
        (ladder(1, 1, 1, main_part=with_main_part(8, 2)), (U, "trend unshown")),
        (ladder(0.9, 0.5, 0.2, main_part=with_main_part(4, 4)), (U, "closing")),
    ],
)
def test_a_controls_limit(readings, expected):
    assert judge_limit(readings, LIMIT, Rule.CONTROL)[:2] == expected


@pytest.mark.parametrize(
    ("readings", "expected"),
    [
        (ladder(0.01, 0.02, 0.04), (S, "inside")),
        (ladder(0.8, 0.4, 0.2), (R, "outside and closing")),
        (ladder(0.1, 0.15, 0.2), (R, "outside and widening")),
        (ladder((0.22, 0.05), 0.2, 0.2), (R, "outside and level")),
    ],
)
def test_a_limit_at_the_largest_n(readings, expected):
    assert judge_limit(readings, LIMIT, Rule.AT_LARGEST_N)[:2] == expected


@pytest.mark.parametrize("rule", [Rule.THEOREM, Rule.CONTROL])
def test_no_limit_is_refuted_while_a_larger_n_is_allowed(rule):
    assert judge_limit(ladder(0.2, 0.2, 0.2), LIMIT, rule, is_last=False).verdict == U


def test_only_a_control_has_the_quicker_rule():
    roles = ("instance", "erratum", "control")
    assert [rule_for(role) for role in roles] == [Rule.THEOREM, Rule.THEOREM, Rule.CONTROL]


@pytest.mark.parametrize(
    ("readings", "rule", "expected"),
    [
        (ladder(8, 4, 2), Rule.THEOREM, (S, "inside")),
        (ladder(8, 4, (2, 0.5)), Rule.THEOREM, (U, "across")),
        (ladder(8, 6, 4), Rule.THEOREM, (R, "outside")),
        (ladder(16, 4, 1), Rule.THEOREM, (R, "outside")),
        (ladder(8, 8, 4), Rule.THEOREM, (U, "setting in")),
        (ladder(16, 2, 1), Rule.THEOREM, (U, "setting in")),
        (ladder(8, 8, 4), Rule.CONTROL, (R, "outside")),
        (ladder(8, 4, 2, doubt=["tails", "", ""]), Rule.THEOREM, (U, "doubted")),
        (ladder(8, 4, 2, doubt=["", "", "tails"]), Rule.THEOREM, (U, "doubted")),
    ],
)
def test_a_rate(readings, rule, expected):
    assert judge_rate(readings, settled(falls_as(0.5)), rule)[:2] == expected


@pytest.mark.parametrize(
    ("size", "band", "rule", "expected"),
    [
        (lambda n: math.log(n) ** 0.2 / n**0.5, falls_as(0.5), Rule.THEOREM, (S, "logarithm")),
        (lambda n: math.log(n) ** -0.2 / n**0.5, falls_as(0.5), Rule.THEOREM, (S, "logarithm")),
        (lambda n: math.log(n) ** 0.2 / n**0.5, falls_as(0.5), Rule.CONTROL, (S, None)),
        (lambda n: math.log(n) ** -0.2 / n**0.5, big_o(lambda n: n**-0.5), Rule.THEOREM, (S, None)),
        (lambda n: n**-0.5 - 1 / n, falls_as(0.5), Rule.THEOREM, (S, None)),
        (
            lambda n: math.log(n) - 0.5 * math.log(n) / n**0.5,
            big_o(math.log),
            Rule.THEOREM,
            (S, None),
        ),
        (math.log, big_o(), Rule.THEOREM, (R, None)),
        (lambda n: 0, big_o(), Rule.THEOREM, (S, None)),
        (lambda n: 0, falls_as(0.5), Rule.THEOREM, (U, None)),
    ],
)
def test_a_slope_that_excludes_the_claim(size, band, rule, expected):
    readings = ladder(*((size(n), 1e-6 * size(n)) for n in NS))
    decision = judge_rate(readings, settled(band).between(NS[0], NS[-1]), rule)
    assert (decision.verdict, decision.caveat) == expected


def test_one_counterexample_refutes_a_calculation():
    assert (judge_cases(None), judge_cases("0")) == (S, R)


def measured(*pairs, name="q"):
    """From (expected, verdict)."""
    return [Measurement(name=name, replicates=1, expected=e, verdict=v) for e, v in pairs]


def verdicts(measurements):
    return [m.verdict for m in measurements]


@pytest.mark.parametrize(
    ("role", "pairs", "of_the_check", "of_a_law"),
    [
        ("instance", [(None, None), (S, S)], (S, True), S),
        ("instance", [(S, S), (S, U)], (U, False), U),
        ("instance", [(S, U), (S, R)], (R, False), R),
        ("control", [(R, R), (S, S)], (R, True), R),
        ("erratum", [(R, R)], (R, True), R),
        ("control", [(R, R), (S, R)], (R, False), U),  # it misses its known value
        ("control", [(R, S), (S, R)], (S, False), S),
        ("control", [(R, U)], (U, False), U),
    ],
)
def test_what_each_role_needs(role, pairs, of_the_check, of_a_law):
    assert judge_check(role, measured(*pairs)) == of_the_check
    assert judge_law(role, measured(*pairs)) == of_a_law


def test_a_survey_passes_with_no_verdict():
    assert judge_check("survey", measured((None, None))) == (None, True)


@pytest.mark.parametrize(
    ("role", "pairs", "message"),
    [
        ("survey", [], "measured nothing"),
        ("instance", [(None, None)], "could never fail.*within="),
        ("control", [(S, S)], "could never fail.*outside="),
    ],
)
def test_a_check_that_cannot_fail_is_refused(role, pairs, message):
    with pytest.raises(ValueError, match=message):
        judge_check(role, measured(*pairs))


@pytest.mark.parametrize(
    ("role", "pair", "verdict"),
    [("instance", (S, R), R), ("instance", (S, S), U), ("control", (R, R), U)],
)
def test_a_check_that_ran_out_of_time(role, pair, verdict):
    assert judge_unfinished(role, measured(pair)) == (verdict, False)


def test_a_control_need_fail_at_only_one_point():
    fallen = measured((R, S), (R, R), (S, R))
    standing = measured((R, S), (R, U), (S, R), name="other")
    assert verdicts(at_any_point(fallen + standing)) == [None, R, R, S, U, R]


@pytest.mark.parametrize(
    ("laws", "expected"),
    [
        ([[(R, S)], [(R, R)]], [None, R]),
        ([[(R, S)], [(R, R), (S, R)]], [S, R, R]),
        ([[(R, S)], [(None, None)]], [S, None]),
        ([[(S, U)], [(S, R)], [(S, S)]], [U, R, S]),
    ],
)
def test_a_control_needs_only_one_counterexample(laws, expected):
    assert verdicts(on_any_law([measured(*pairs) for pairs in laws])) == expected


CLAIM = Claim(id="c", title="A claim", statement="It holds.")


def check(role, verdict, passed, claim="c", **fields):
    return Check(
        id="c/x", claim=claim, role=role, verdict=verdict, passed=passed, measurements=[], **fields
    )


HELD, BROKE = check("instance", S, True), check("control", R, True)


@pytest.mark.parametrize(
    ("checks", "unfinished", "verdict"),
    [
        ([HELD, BROKE, check("instance", R, False, "other")], ["other/x"], S),
        ([HELD, check("instance", "error", False), check("instance", R, False)], [], R),
        ([check("instance", U, False), check("control", "error", False)], [], "error"),
        ([HELD, check("control", R, False)], [], U),
        ([check("instance", U, False, cut_short=True)], [], "undecided"),
        ([check("instance", U, False, cut_short=True), check("control", S, False)], [], U),
        ([HELD], ["c/y"], "incomplete"),
        ([BROKE], [], "incomplete"),
        ([check("survey", None, True)], [], "surveyed"),
        ([HELD, check("erratum", R, True)], [], "corrected"),
    ],
)
def test_a_claim(checks, unfinished, verdict):
    assert judge_claim(CLAIM, checks, unfinished) == verdict


def test_a_claim_with_an_erratum_is_corrected_even_if_that_was_not_run():
    erratum = Erratum(
        summary="-", printed="-", correction="-", counterexample="-", consequences="-"
    )
    assert judge_claim(CLAIM.model_copy(update={"erratum": erratum}), [HELD]) == "corrected"
