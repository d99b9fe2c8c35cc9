import numpy as np
import pytest

from theorems.laws.rare_events import SIGNED_COUNT_LIMIT, RareEvents


def test_the_signed_count_is_near_its_limit():
    x, y = RareEvents(y_power=1 / 2)(np.random.default_rng(0), 100, 20_000)
    assert set(np.unique(y)) == {-10, 10}
    counts, values = (x * np.sign(y)).sum(axis=1), np.arange(-3, 4)
    shares = (counts[:, None] == values).mean(axis=0)
    assert shares == pytest.approx(SIGNED_COUNT_LIMIT.pmf(values), abs=0.015)
