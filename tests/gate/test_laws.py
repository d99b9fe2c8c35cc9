"""Each law is null and confounded, and its local alternative has the stated drift."""

import numpy as np
import pytest

from tests.gate.helpers import USERS
from verify.gate.alternative import draw_at
from verify.gate.laws import LAWS
from verify.gate.own_law import load_law

NAMES = [*LAWS, USERS + "heavy_tails", USERS + "binary_x"]


def score(terms):
    return terms.sum() / np.sqrt(np.square(terms).sum())


@pytest.mark.parametrize("name", NAMES)
def test_x_and_y_are_related_through_z_alone(name):
    draw = load_law(name).draw(np.random.default_rng(1), 400, 50)
    r_x, r_y = draw.x - draw.mean_x, draw.y - draw.mean_y
    assert max(abs(score(t)) for t in (r_x, r_y, r_x * r_y, r_x * draw.mean_y)) < 5
    assert np.corrcoef(draw.x.ravel(), draw.y.ravel())[0, 1] > 0.1


@pytest.mark.parametrize("name", NAMES)
def test_the_alternative_has_the_stated_drift(name):
    n, size = 400, 600
    draw = draw_at(2, load_law(name), np.random.default_rng(1), n, size)
    r_x, r_y = draw.x - draw.mean_x, draw.y - draw.mean_y
    products = r_x * r_y
    assert np.sqrt(n) * products.mean() / products.std() == pytest.approx(2, abs=5 / size**0.5)
    assert abs(score(r_y * draw.mean_x)) < 5


def test_each_variable_has_its_own_family():
    draw = load_law(USERS + "binary_x").specimen()
    assert (draw.x_family, draw.y_family) == ("binomial", "gaussian")


def test_fingerprints_tell_laws_apart():
    assert len({tuple(load_law(name).fingerprint()) for name in NAMES * 2}) == len(NAMES)


def test_the_help_names_every_law(pytester):
    said = " ".join(pytester.runpytest("--help").stdout.str().split())
    listed = said.partition("the law to check it on:")[2].partition("MODULE:NAME")[0]
    assert [name for name in LAWS if name not in listed] == []
