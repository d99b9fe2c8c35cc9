"""One law gets one verdict, whether it is checked, searched or searched uniformly."""

import math
import warnings
from dataclasses import dataclass

import pytest
from hypothesis import strategies as st

from verify.checks import Claim, Quantile, Vanishing, tends_to
from verify.engine.checking.recorder import Recorder
from verify.engine.settings import Settings

CLAIM = Claim(id="c", title="A limit", statement="It converges.")


@dataclass(frozen=True)
class Error:
    first: float  # at n = 100
    kept: float  # the share that is left when n grows 16 times
    gone_from: float = math.inf

    def __call__(self, rng, n, size):
        error = self.first * self.kept ** math.log(n / 100, 16) * (n < self.gone_from)
        return error * rng.uniform(0.99, 1.01, size)


@pytest.mark.parametrize(
    ("role", "law", "quantity", "up_to", "verdict"),
    [
        ("instance", Error(0.5, 0.82), Quantile, None, "refuted"),
        ("instance", Error(0.5, 0.7), Quantile, None, "inconclusive"),
        ("instance", Error(0.001, 2), Vanishing, None, "inconclusive"),
        ("erratum", Error(0.5, 0.82), Quantile, None, "refuted"),
        ("control", Error(0.5, 0.7), Quantile, None, "refuted"),
        ("control", Error(0.5, 0.4), Quantile, None, "inconclusive"),
        ("control", Error(0.5, 1, gone_from=20_000), Quantile, 10**5, "supported"),
    ],
)
def test_the_entry_point_makes_no_difference(role, law, quantity, up_to, verdict):
    gap = quantity("gap", **{"within" if role == "instance" else "outside": tends_to(0)})
    options = {"n": (100, 400, 1600), "up_to": up_to}
    for call in (
        lambda evidence: evidence.check(law, gap, **options),
        lambda evidence: evidence.search(st.just(law), gap, **options),
        lambda evidence: evidence.search(st.just(law), gap, uniform=True, **options),
    ):
        recorder = Recorder("c/test", CLAIM, role, Settings())
        with warnings.catch_warnings(action="ignore"):
            call(recorder)
        found = recorder._findings()["measurements"]
        assert {m.verdict for m in found if m.expected} == {verdict}
