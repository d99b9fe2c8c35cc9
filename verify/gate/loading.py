"""The estimator and the law that a run was asked to check."""

from functools import cache

from verify.gate.estimator import Estimator, load_estimator, require_usable
from verify.gate.laws import Law
from verify.gate.own_law import load_law


@cache
def load_estimator_and_law(estimator_name: str, law_name: str) -> tuple[Estimator, Law]:
    """Raises a UsageError unless both load and suit each other."""
    estimator, law = load_estimator(estimator_name), load_law(law_name)
    draw = law.specimen()
    for family in dict.fromkeys([draw.x_family, draw.y_family]):
        require_usable(estimator, family, draw.z, law.name)
    return estimator, law
