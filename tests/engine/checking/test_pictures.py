"""Drawing replicates for a picture, and naming it as a claim's figure."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
import pytest
from hypothesis import strategies as st

from tests.engine.checking.helpers import FINITE
from verify.checks import Claim, Panel, Picture, Probability, Series, exactly, instance, run
from verify.engine.checking.recorder import Recorder
from verify.engine.settings import Settings

HALF = Probability("Heads", lambda u: u < 0.5, within=exactly(0.5, resolution=0.02, because="Fair"))


def uniforms(rng, n, size):
    return rng.random(size)


def recorder(seed=0):
    return Recorder("claim/test", FINITE, "instance", Settings(seed=seed))


def test_a_sample_follows_the_seed_and_is_fresh_each_time():
    def twice(seed):
        evidence = recorder(seed)
        return [evidence.sample(uniforms, n=5, size=3).tolist() for _ in range(2)]

    assert twice(0) == twice(0)
    assert len(set(np.ravel([twice(0), twice(1000)]))) == 12


def test_a_sample_changes_no_measurement():
    evidence = recorder()
    evidence.sample(uniforms, n=5, size=3)
    assert evidence.check(uniforms, HALF, n=5) == recorder().check(uniforms, HALF, n=5)


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match="size must be a whole number of at least 1, got 0"):
        recorder().sample(uniforms, n=5, size=0)
    with pytest.raises(ValueError, match=r"n must be a whole number .* got \(5, 10\)"):
        recorder().sample(uniforms, n=(5, 10), size=1)
    with pytest.raises(TypeError, match="takes a Picture, got Panel"):
        recorder().show(Panel())


def test_a_claims_own_figure_opens_its_report(tmp_path):
    claim = Claim(id="coin", title="Fair", statement="", limit=False, figure="test_tosses")

    @instance(claim)
    def test_tosses(evidence):
        evidence.check(uniforms, HALF, n=5)
        dots = Series(label="", style="dots", x=[1, 2], y=evidence.sample(uniforms, n=5, size=2))
        evidence.show(
            Picture(caption="Mine", x_label="", y_label="", panels=[Panel(series=[dots])])
        )

    page = run(test_tosses, workers=1).write_report(tmp_path).read_text(encoding="utf-8")
    assert page.index('id="run:main"') < page.index("Mine.") < page.index("<main>")


@dataclass(frozen=True)
class Terms:
    index: Annotated[float, "tail index"]


@dataclass(frozen=True)
class Array:
    rest: Annotated[Terms, "other terms"]

    def __call__(self, rng, n, size):
        return rng.random(size)


def test_a_family_can_name_the_axis_of_its_plot():
    laws = st.builds(Array, st.builds(Terms, st.floats(1, 2)))
    found = recorder().search(laws, HALF, n=5, examples=6, worst=1)
    assert (found.parameter, found.axis) == ("rest.index", "tail index of the other terms")
