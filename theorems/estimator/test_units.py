"""The estimator does not rely on centred data of unit scale."""

import pytest

from verify.checks import instance

from ..units import check_units, in_ordinary_units

pytestmark = pytest.mark.verify_needs("estimator", "built-in law")


@instance(in_ordinary_units("estimator", "the GCM test with this estimator"))
def test_ordinary_units(evidence):
    """Each sample is fitted in both units. Where it does worse, each change is also tried alone."""
    check_units(evidence)
