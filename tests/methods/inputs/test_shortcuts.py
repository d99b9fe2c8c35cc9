"""What spares a small call its work must give the answers of the long way round."""

import numpy as np
import pandas as pd
import pytest

import verify
from verify.methods.inputs.rounding import is_linear_in, refuse_if_linear

GLMS = {"x_model": "glm", "y_model": "glm"}


def outcome(x, y, z):
    try:
        return verify.gcm(x, y, z, **GLMS)
    except ValueError as error:
        return str(error)


def spoil(values, flaw):
    if flaw in ("huge", "tiny"):
        return values * (1e70 if flaw == "huge" else 1e-70)
    if flaw in ("float32", ">f8", "int8", "bool"):
        return (3 * values).astype(int).astype(flaw)
    return np.where(np.arange(len(values)) == 4, float(flaw), values.T).T


@pytest.mark.filterwarnings("ignore::verify.ValidityWarning")
@pytest.mark.parametrize("place", range(3), ids=list("xyz"))
@pytest.mark.parametrize("flaw", ["huge", "tiny", "nan", "-inf", "float32", ">f8", "int8", "bool"])
def test_arrays_are_read_as_data_frames_are_and_left_alone(flaw, place):
    rng = np.random.default_rng(0)
    data = [*rng.normal(size=(2, 60)), rng.normal(size=(60, 3))]
    data[place] = spoil(data[place], flaw)
    frames = [pd.DataFrame(v.astype(v.dtype.newbyteorder("="))) for v in data]
    assert outcome(*data) == outcome(*frames)
    for values, frame in zip(data, frames, strict=True):
        np.testing.assert_array_equal(values.reshape(60, -1), frame)


@pytest.mark.parametrize("first", [0.0, 1e-70])
def test_a_column_is_too_small_only_if_all_its_entries_are(first):
    rng = np.random.default_rng(0)
    (x, y), z = rng.normal(size=(2, 60)), rng.normal(size=(60, 3))
    z[0, 1] = first
    assert isinstance(outcome(x, y, z), verify.Result)
    z[1:, 1] *= 1e-70
    assert "z column 1 has values of size" in outcome(x, y, z)


@pytest.mark.parametrize("shape", [(4, 2), (12, 3), (400, 5), (60, 40)])
@pytest.mark.parametrize("design", ["plain", "single", "offset", "units", "redundant"])
def test_the_screen_lets_no_linear_function_through(design, shape):
    rng, refused = np.random.default_rng(0), 0
    for noise in [0, *10.0 ** np.arange(-16, 1)]:
        z, other = rng.normal(size=shape), rng.normal(size=shape[0])
        if design == "redundant":
            z[:, -1], z[:, 1:-1:2] = z[:, 0], 4.0
        z += {"offset": 1e11, "single": 1e3}.get(design, 0)
        values = z.sum(axis=1) + noise * rng.normal(size=len(z))
        if design == "single":
            z, values = (v.astype(np.float32).astype(float) for v in (z, values))
        if design == "units":
            z *= 10.0 ** rng.integers(-50, 50, shape[1])
        for variables in ({"x": values, "y": other}, {"y": other, "x": values}):
            if is_linear_in(z, values):
                refused += 1
                with pytest.raises(ValueError, match="x is an exact linear function of z"):
                    refuse_if_linear(z, variables)
            else:
                refuse_if_linear(z, variables)
    assert 0 < refused < 36
