"""A data set, and DoubleML's out-of-fold residuals, estimate and interval on it.

With the package doubleml installed, `python -m tests.methods.doubleml_residuals` writes them anew.
The learners draw no random numbers, so the residuals do not depend on scikit-learn's version.
"""

import json
from pathlib import Path

import numpy as np
from sklearn.model_selection import KFold
from sklearn.neighbors import KNeighborsClassifier, KNeighborsRegressor

FILE = Path(__file__).with_suffix(".json")
X_MODELS = {"gaussian": KNeighborsRegressor(9), "binomial": KNeighborsClassifier(15)}
Y_MODEL, FOLDS = KNeighborsRegressor(7), KFold(4, shuffle=True, random_state=0)


def data(family):
    rng = np.random.RandomState(0)
    z = rng.normal(size=(90, 2))
    x = np.sin(z[:, 0]) + rng.normal(size=90)
    x = (x > 0).astype(float) if family == "binomial" else x
    return x, z[:, 0] ** 2 + 0.4 * x + rng.normal(size=90), z


if __name__ == "__main__":
    import doubleml

    found = {"version": doubleml.__version__}
    for family, x_model in X_MODELS.items():
        x, y, z = data(family)
        table = doubleml.DoubleMLData.from_arrays(z, y, x)
        model = doubleml.DoubleMLPLR(table, Y_MODEL, x_model, draw_sample_splitting=False)
        means = model.set_sample_splitting(list(FOLDS.split(z))).fit().predictions
        found[family] = [
            (values - means[name].ravel()).round(10).tolist()
            for values, name in ((x, "ml_m"), (y, "ml_l"))
        ]
        found[f"{family} effect"] = [model.coef[0], *model.confint(level=0.9).iloc[0]]
    FILE.write_text(json.dumps(found) + "\n", encoding="utf-8")
