"""Check a claim by simulation, under pytest or with `run`.

Describe it with `Claim`, mark test functions with a role, and have each one call its `evidence`
fixture with a trial, quantities and bands. docs/claims.md is the tutorial.
"""

import sys

from verify.engine.bands import (
    above,
    approaching,
    at_least,
    at_most,
    below,
    big_o,
    bounded_by,
    exactly,
    falls_as,
    tends_to,
)
from verify.engine.checking.certifying import WeakSupportWarning
from verify.engine.checking.marks import control, erratum, instance, survey
from verify.engine.checking.pictures import curve_picture
from verify.engine.checking.script import run
from verify.engine.evaluation.table import performance
from verify.engine.evidence.claims import Claim, Erratum, Paper
from verify.engine.evidence.pictures import Cells, Panel, Picture, Series
from verify.engine.execution import opened_files
from verify.engine.quantities.chances import Probability, ValidPValue
from verify.engine.quantities.conditional import (
    ConditionalDistance,
    ConditionalProbability,
    ConditionalQuantileGap,
    ConditionalValue,
)
from verify.engine.quantities.distances import Distance
from verify.engine.quantities.ky_fan import Vanishing
from verify.engine.quantities.means import Mean, Ratio
from verify.engine.quantities.quantity import Quantile
from verify.engine.regions.families import Observations
from verify.engine.sampling.stacking import one_at_a_time

# Files of checks import this first, so it hears of the data that they go on to read.
if "pytest_dcrt_verify" in sys.modules:
    opened_files.watch()

__all__ = [
    "Cells",
    "Claim",
    "ConditionalDistance",
    "ConditionalProbability",
    "ConditionalQuantileGap",
    "ConditionalValue",
    "Distance",
    "Erratum",
    "Mean",
    "Observations",
    "Panel",
    "Paper",
    "Picture",
    "Probability",
    "Quantile",
    "Ratio",
    "Series",
    "ValidPValue",
    "Vanishing",
    "WeakSupportWarning",
    "above",
    "approaching",
    "at_least",
    "at_most",
    "below",
    "big_o",
    "bounded_by",
    "control",
    "curve_picture",
    "erratum",
    "exactly",
    "falls_as",
    "instance",
    "one_at_a_time",
    "performance",
    "run",
    "survey",
    "tends_to",
]
