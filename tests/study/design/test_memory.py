import tracemalloc

import pytest

from verify.study.design.grid import DESIGNS, Cell, Setting, bytes_needed
from verify.study.simulation import MainStudy


@pytest.mark.parametrize(("n", "p"), [(5000, 10), (200, 400), (40, 3000)])
def test_the_estimate_bounds_the_memory_used_without_gross_excess(n, p):
    study = MainStudy(Setting("gaussian", n, p, 2, 0.4, "+-", (Cell("null", 0, 0.5, 0.0),)))
    study.replicate(0, 0, DESIGNS)  # loads the kernels
    tracemalloc.start()
    try:
        study.replicate(0, 0, DESIGNS)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < bytes_needed(n, p) < 6 * peak
