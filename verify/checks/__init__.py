"""Check a claim by simulation, under pytest.

Describe it with `Claim`, mark test functions with a role, and have each one call its `evidence`
fixture with a trial, quantities and bands. docs/claims.md is the tutorial.
"""

from verify.engine.checking.pictures import curve_picture
from verify.engine.checking.roles import control, erratum, instance, survey
from verify.engine.evidence.record import Cells, Claim, Erratum, Panel, Paper, Picture, Series
from verify.engine.montecarlo.bands import approaching, at_least, at_most, bounded_by, exactly
from verify.engine.montecarlo.conditional import (
    ConditionalDistance,
    ConditionalProbability,
    ConditionalQuantileGap,
    ConditionalValue,
)
from verify.engine.montecarlo.quantities import Distance, Mean, Probability, Quantile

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
    "Panel",
    "Paper",
    "Picture",
    "Probability",
    "Quantile",
    "Series",
    "approaching",
    "at_least",
    "at_most",
    "bounded_by",
    "control",
    "curve_picture",
    "erratum",
    "exactly",
    "instance",
    "survey",
]
