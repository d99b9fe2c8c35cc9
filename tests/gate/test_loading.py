"""What may be named as an estimator or a law, and what is refused in one line."""

import numpy as np
import pytest

from tests.gate.helpers import USERS
from verify.errors import UsageError
from verify.gate.estimator import load_estimator
from verify.gate.settings import GateSettings


@pytest.mark.parametrize(
    "name",
    [
        "glm",
        "sklearn.linear_model:LinearRegression",
        "verify.estimators:GLM",
        USERS + "Remembers",
        USERS + "instance",
        USERS + "same_one",
        USERS + "uncopyable",
        USERS + "by_family",
    ],
)
def test_every_form_gives_a_fresh_fit_each_time(name):
    rng = np.random.default_rng(0)
    z, y = rng.normal(size=(30, 2)), rng.normal(size=30)
    design = np.c_[np.ones(30), z]
    estimator = load_estimator(name)
    for _ in range(2):
        means = estimator.means(z, y, "gaussian")
        np.testing.assert_allclose(means, design @ np.linalg.pinv(design) @ y, atol=1e-9)


@pytest.mark.parametrize(
    "name", [USERS + "by_family", USERS + "classifier", "verify.estimators:GLM"]
)
def test_a_binary_variable_gets_probabilities(name):
    settings = GateSettings(name, law="logistic")
    estimator, law = settings.code, settings.loaded_law
    draw = law.draw(np.random.default_rng(0), 4000, 1)
    means = estimator.means(draw.z[0], draw.x[0], "binomial")
    assert np.abs(means - draw.mean_x[0]).max() < 0.08


def test_a_module_in_the_current_folder_is_found(tmp_path, monkeypatch):
    (tmp_path / "in_this_folder.py").write_text("from verify.estimators import GLM as Mine")
    (tmp_path / "half_written.py").write_text("def (")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend("nowhere")  # so that the path is restored afterwards
    assert type(load_estimator("in_this_folder:Mine").make("gaussian")).__name__ == "GLM"
    with pytest.raises(UsageError, match="SyntaxError"):
        load_estimator("half_written:Mine")


@pytest.mark.parametrize(
    ("estimator", "law", "message"),
    [
        ("lass", "linear", "give MODULE:NAME or one of intercept, glm, lasso"),
        ("", "linear", "unknown estimator ''"),
        ("no_such_module:fit", "linear", "No module named 'no_such_module'"),
        ("models.py:fit", "linear", "names a file"),
        (USERS + "Shrunck", "linear", "did you mean Shrunk"),
        (USERS + "number", "linear", "its type is int"),
        (USERS + "needs_argument", "linear", "TypeError.*'depth'"),
        (USERS + "makes_nothing", "linear", "fit and predict"),
        (USERS + "classifier", "linear", "choose the law logistic"),
        (USERS + "classifier", USERS + "binary_x", "is not binary"),
        (USERS + "labeller", "logistic", "needs predict_proba"),
        ("kernel-ridge", "linear", "choose the law smooth"),
        ("glm", "liner", "one of linear, sparse, smooth, logistic"),
        ("glm", USERS + "number", "a function of"),
        ("glm", USERS + "makes_nothing", "TypeError"),
        ("glm", USERS + "as_tuple", "a dict with the keys"),
        ("glm", USERS + "fixed_size", r"x must have shape \(400,\)"),
        ("glm", USERS + "unseeded", "draw everything from rng"),
        ("glm", USERS + "wrong_mean", "mean_y is not the mean"),
        ("glm", USERS + "dependent", "must be a null law"),
    ],
)
def test_a_bad_choice_gets_one_line(estimator, law, message):
    with pytest.raises(UsageError, match=message) as caught:
        _ = GateSettings(estimator, law=law).code
    assert "\n" not in str(caught.value)
