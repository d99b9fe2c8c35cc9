"""Well-known results whose truth is known, half of them false, to test the engine's verdicts.

Each is marked as an instance and stated as someone who believes it would state it. The cases were
written from the manual, and their truths found by other means, before the engine ran any of them.
"""

from . import dependence, exact_values, heavy_tails, rates, slow_limits, tails
from .case import Case, cases_in

CASES: tuple[Case, ...] = cases_in(slow_limits, tails, heavy_tails, rates, dependence, exact_values)

__all__ = ["CASES", "Case"]
