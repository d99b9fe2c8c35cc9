"""Check a claim by simulation, under pytest.

Describe it with `Claim`, mark test functions with a role, and have each one call its `evidence`
fixture with a trial, quantities and bands. docs/claims.md is the tutorial.
"""

from verify.checks.roles import control, erratum, instance, survey
from verify.evidence.record import Claim, Erratum
from verify.montecarlo.bands import approaching, at_least, at_most, bounded_by, exactly
from verify.montecarlo.conditional import (
    ConditionalDistance,
    ConditionalProbability,
    ConditionalQuantileGap,
    ConditionalValue,
)
from verify.montecarlo.quantities import Distance, Mean, Probability, Quantile

__all__ = [
    "Claim",
    "ConditionalDistance",
    "ConditionalProbability",
    "ConditionalQuantileGap",
    "ConditionalValue",
    "Distance",
    "Erratum",
    "Mean",
    "Probability",
    "Quantile",
    "approaching",
    "at_least",
    "at_most",
    "bounded_by",
    "control",
    "erratum",
    "exactly",
    "instance",
    "survey",
]
