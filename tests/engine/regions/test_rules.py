"""The rules for a region, from tables of intervals. Nothing here is random."""

import math

import pytest

from verify.checks import at_least, at_most, exactly
from verify.engine.estimate import Estimate
from verify.engine.reading import Reading
from verify.engine.verdicts import Decision, judge_corner, judge_region

HELD, FELL = Decision("supported", "inside"), Decision("refuted", "outside")
OPEN, WEAK = Decision("inconclusive", "across"), Decision("supported", "inside", "excluded")


@pytest.mark.parametrize(
    ("band", "low", "high", "verdict", "caveat"),
    [
        # The band is 0.4 to 0.6, and a corner must lie between 1 − 0.6/1.1 and 0.6/1.1.
        (at_most, 0, 0.5454, "supported", None),
        (at_most, 0, 0.5455, "inconclusive", None),
        (at_most, 0.51, 0.54, "supported", "excluded"),
        (at_most, 0.56, 0.59, "inconclusive", None),
        (at_most, 0.59, 0.7, "inconclusive", None),
        (at_most, 0.601, 0.7, "refuted", None),
        (at_least, 0.4546, 1, "supported", None),
        (at_least, 0.4545, 1, "inconclusive", None),
        (at_least, 0.3, 0.399, "refuted", None),
        (exactly, 0.4546, 0.5454, "supported", None),
        (exactly, 0.4545, 0.5454, "inconclusive", None),
        (exactly, 0.4546, 0.5455, "inconclusive", None),
    ],
)
def test_a_corner_needs_room_for_the_loss(band, low, high, verdict, caveat):
    reading = Reading(10, Estimate((low + high) / 2, low, high))
    decision = judge_corner(reading, band(0.5, resolution=0.1, because="A table."), math.log(1.1))
    assert (decision.verdict, decision.caveat) == (verdict, caveat)


@pytest.mark.parametrize(
    ("corners", "afresh", "expected"),
    [
        ([HELD, HELD, HELD], None, ("supported", 3, None)),
        ([HELD, WEAK, WEAK], None, ("supported", 3, 1)),
        ([], None, ("inconclusive", 0, None)),
        ([HELD, HELD], None, ("inconclusive", 2, None)),
        ([HELD, OPEN, HELD], HELD, ("inconclusive", 1, None)),
        ([HELD, FELL, HELD], None, ("inconclusive", 1, None)),
        ([HELD, FELL, HELD], OPEN, ("inconclusive", 1, None)),
        ([HELD, FELL, HELD], FELL, ("refuted", 1, None)),
        ([OPEN, HELD, HELD], FELL, ("refuted", 0, None)),
    ],
)
def test_a_region_of_three_laws(corners, afresh, expected):
    assert judge_region(corners, 3, afresh) == expected
