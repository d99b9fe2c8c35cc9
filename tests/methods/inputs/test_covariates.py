"""Every kind of z reaches every kind of model with its meaning intact."""

import tracemalloc
from types import SimpleNamespace

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse
from sklearn.base import BaseEstimator, clone
from sklearn.compose import ColumnTransformer, TransformedTargetRegressor
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LinearRegression, LogisticRegression, Ridge
from sklearn.model_selection import GridSearchCV, KFold, cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, OneHotEncoder, StandardScaler

import verify
from tests.methods.data import both, every_test
from verify.methods.inputs import covariates

# These data are small or awkward on purpose, so a doubt about validity is no fault.
pytestmark = pytest.mark.filterwarnings("error", "ignore::verify.ValidityWarning")
N, RNG = 240, np.random.default_rng(0)
CODES, (AGE, INCOME) = RNG.integers(3, size=N), RNG.normal(size=(2, N))
LABELS = np.array(["10", "20", "30"])[CODES]
X, Y = RNG.normal(3 * (CODES == 1) + AGE + 2 * INCOME, size=(2, N))
COLUMNS = {"region": np.array(["east", "north", "west"])[CODES], "age": AGE, "income": INCOME}
FRAME = pd.DataFrame(COLUMNS)
CODED = np.column_stack([CODES == 1, CODES == 2, AGE, INCOME])
GAPPY = FRAME.assign(age=np.where(np.arange(N) % 40, AGE, np.nan))


def by_column(factor, numbers, *steps):
    parts = [("factor", OneHotEncoder(), factor), ("numbers", StandardScaler(), numbers)]
    return make_pipeline(ColumnTransformer(parts), *steps, Ridge())


def on_own_table(model, z):
    """The GCM statistic when the caller fits the model."""
    products = np.prod([v - clone(model).fit(z, v).predict(z) for v in (X, Y)], axis=0)
    return pytest.approx(np.sqrt(N) * products.mean() / products.std())


def arrow_backed(table):
    return table.to_pandas(types_mapper=pd.ArrowDtype)


DICTIONARY = pa.table({**COLUMNS, "region": pa.array(LABELS).dictionary_encode()})
CATEGORIES = {
    "pandas": FRAME.assign(region=pd.Categorical(LABELS)),
    "polars": pl.DataFrame({**COLUMNS, "region": pl.Series(LABELS, dtype=pl.Categorical)}),
    "enum": pl.DataFrame(
        {**COLUMNS, "region": pl.Series(LABELS, dtype=pl.Enum(["30", "10", "20"]))}
    ),
    "arrow": DICTIONARY,
    "batch": DICTIONARY.to_batches()[0],
    "integers": pa.table({**COLUMNS, "region": pa.array(CODES).dictionary_encode()}),
    "arrow-backed": arrow_backed(DICTIONARY),
    "dict": {**COLUMNS, "region": pl.Series(LABELS, dtype=pl.Categorical)},
}
every_frame = pytest.mark.parametrize("z", CATEGORIES.values(), ids=CATEGORIES)


@every_frame
@pytest.mark.parametrize("model", ["glm", make_pipeline(StandardScaler(), LinearRegression())])
def test_categories_that_look_like_numbers_stay_categories(z, model):
    assert verify.gcm(X, Y, z, **both(model)).statistic == on_own_table(LinearRegression(), CODED)


@pytest.mark.parametrize(
    "x",
    [
        pl.Series(np.where(X > 0, "1", "2"), dtype=pl.Enum(["2", "1"])),
        pa.DictionaryArray.from_arrays((X > 0).astype("int8"), ["low", "high"]),
        pa.chunked_array([pa.DictionaryArray.from_arrays((X > 0).astype("int8"), ["b", "a"])]),
        pl.Series(X > 0),
    ],
)
def test_the_order_of_levels_gives_the_sign(x):
    assert verify.gcm(x, Y, FRAME).statistic == verify.gcm(X > 0, Y, FRAME).statistic


@pytest.mark.parametrize("library", [pl.DataFrame, pa.table])
def test_other_frames_keep_their_column_names(library):
    with pytest.raises(ValueError, match="z column 'age' has missing values in 6"):
        verify.gcm(X, Y, library({**COLUMNS, "age": GAPPY.age.to_numpy()}))
    first, more = library(COLUMNS)[:150], library(dict(reversed(COLUMNS.items())))[150:]
    for model in ("glm", by_column(["region"], ["age", "income"])):
        found = verify.gcm(X[:150], Y[:150], first, unlabeled=(X[150:], more), **both(model))
        expected = verify.gcm(
            X[:150], Y[:150], FRAME[:150], unlabeled=(X[150:], FRAME[150:]), **both(model)
        )
        assert found.statistic == pytest.approx(expected.statistic)


def test_a_lazy_frame_is_refused():
    with pytest.raises(TypeError, match=r"z is a lazy frame.*collect it"):
        verify.gcm(X, Y, pl.LazyFrame(COLUMNS))


@pytest.mark.parametrize("name", ["x", "y"])
@pytest.mark.parametrize(
    "levels",
    [
        pd.Categorical(CODES),
        pd.Categorical(CODES / 2),
        pl.Series(LABELS, dtype=pl.Categorical),
        pa.array(CODES).dictionary_encode(),
    ],
)
def test_three_unordered_levels_are_not_a_number(name, levels):
    data = {"x": X, "y": Y, name: levels}
    assert verify.gcm(**data).df == 2
    with pytest.raises(ValueError, match=f"{name} must be numeric or have two levels; got 3"):
        verify.mx2(**data)


def test_ordered_numbers_are_numbers():
    x = pd.Categorical(CODES, ordered=True)
    found = verify.gcm(x[:99], Y[:99], unlabeled=(x[99:], None))
    assert found == verify.gcm(CODES[:99], Y[:99], unlabeled=(CODES[99:], None))


PICKERS = {
    "position": by_column([0], [1, 2]),
    "name": by_column(["region"], ["age", "income"]),
    "search": GridSearchCV(by_column([0], [1, 2]), {"ridge__alpha": [1.0]}, cv=2),
    "wrapped": TransformedTargetRegressor(by_column([0], [1, 2])),
    "boosting": HistGradientBoostingRegressor(max_iter=8, categorical_features=[0]),
}


@pytest.mark.parametrize("model", PICKERS.values(), ids=PICKERS)
def test_a_model_that_picks_columns_gets_the_callers_table(model):
    assert verify.gcm(X, Y, FRAME, **both(model)).statistic == on_own_table(model, FRAME)


@every_frame
def test_a_pipeline_is_cross_fitted_on_any_frame(z):
    model = PICKERS["name"]
    means = [cross_val_predict(model, FRAME, values, cv=KFold(2)) for values in (X, Y)]
    found = verify.gcm(X, Y, z, cross_fit=KFold(2), **both(model))
    expected = verify.gcm(X, Y, x_model=means[0], y_model=means[1])
    assert found.statistic == pytest.approx(expected.statistic)


@every_test
def test_every_test_hands_over_the_table(test):
    encode = ColumnTransformer([("factor", OneHotEncoder(), [0])], remainder="passthrough")
    found = test(X, Y, FRAME, **both(make_pipeline(encode, LinearRegression())))
    expected = test(X, Y, CODED, **both(make_pipeline(LinearRegression())))
    assert found.statistic == pytest.approx(expected.statistic)


def test_a_pipeline_may_ignore_columns_that_no_other_model_could_read():
    z = FRAME.assign(day=pd.date_range("2020", periods=N), key=[f"id{i}" for i in range(N)])
    model = PICKERS["name"]
    assert verify.gcm(X, Y, z, **both(model)).statistic == on_own_table(model, FRAME)
    with pytest.raises(TypeError, match="'day' must hold real numbers"):
        verify.gcm(X, Y, z, x_model=model)


def test_missing_values_reach_only_the_models_that_fill_them():
    model, plain = by_column([0], [1, 2], SimpleImputer()), make_pipeline(SimpleImputer(), Ridge())
    assert verify.gcm(X, Y, GAPPY, **both(model)).statistic == on_own_table(model, GAPPY)
    coded = np.column_stack([CODED[:, :2], GAPPY.age, INCOME])
    for z in (GAPPY, coded):
        assert verify.gcm(X, Y, z, **both(plain)).statistic == on_own_table(plain, coded)
    for other in ("lasso", Ridge(), by_column([0], [1, 2])):
        with pytest.raises(ValueError, match="z column 'age' has missing values"):
            verify.gcm(X, Y, GAPPY, x_model=model, y_model=other)


def test_an_imputed_confounder_brings_a_warning():
    z = FRAME.assign(income=np.where(np.arange(N) % 4, INCOME, np.nan))
    with pytest.warns(verify.ValidityWarning, match="60 rows where z has missing values"):
        verify.gcm(X, Y, z, **both(by_column([0], [1, 2], SimpleImputer())))


def test_a_pipeline_written_for_arrays_still_gets_one():
    model = make_pipeline(FunctionTransformer(lambda z: z[:, :4]), Ridge())
    expected = on_own_table(Ridge(), CODED)
    assert verify.gcm(X, Y, pd.DataFrame(CODED), **both(model)).statistic == expected
    with pytest.warns(verify.ValidityWarning, match="could not read z as given"):
        assert verify.gcm(X, Y, FRAME, **both(model)).statistic == expected


def test_a_pipeline_that_picks_columns_never_falls_back_to_indicators():
    scale = ColumnTransformer([("numbers", StandardScaler(), [0, 1, 2])])
    with pytest.raises(ValueError, match="x_model=Pipeline failed: could not convert"):
        verify.gcm(X, Y, FRAME, x_model=make_pipeline(scale, Ridge()))


class BareClassifier:
    def __init__(self, columns):
        self.columns = columns

    def fit(self, z, y):
        inner = LogisticRegression().fit(z, y)
        self.inner = SimpleNamespace(predict=inner.predict, chances=inner.predict_proba)

    def predict(self, z):
        return self.inner.predict(z)

    def predict_proba(self, z):
        return self.inner.chances(z)[:, self.columns]


@pytest.mark.parametrize(
    ("y", "columns"), [(Y > 0, [0, 1]), (Y > 0, 1), (Y > 0, [1]), (CODES**2, [0, 1, 2])]
)
def test_a_classifier_without_classes_gives_its_chances(y, columns):
    found = verify.gcm(X, y, CODED[:, 2:], y_model=BareClassifier(columns))
    expected = verify.gcm(X, y, CODED[:, 2:], y_model=LogisticRegression())
    assert found.statistic == pytest.approx(expected.statistic)


def test_chances_that_match_no_classes_are_refused():
    with pytest.raises(ValueError, match=r"predict_proba gave shape \(240, 2\) for 3 classes"):
        verify.gcm(X, CODES, CODED[:, 2:], y_model=BareClassifier([0, 1]))


def wide_and_sparse(n=100_000, p=20_000):
    rng = np.random.default_rng(0)
    z = sparse.coo_array((np.ones(n), (np.arange(n), rng.integers(p, size=n))), (n, p))
    return *rng.normal(size=(2, n)), z


@pytest.mark.parametrize("as_factor", [False, True])
def test_a_large_sparse_z_stays_sparse_or_is_refused(as_factor):
    x, y, z = wide_and_sparse()
    numbers = z.tocsr()
    if as_factor:
        z = pd.Categorical(z.col)
        numbers = OneHotEncoder(drop="first").fit_transform(z.codes[:, None])
    products = np.prod([v - Ridge().fit(numbers, v).predict(numbers) for v in (x, y)], axis=0)
    tracemalloc.start()
    try:
        found = verify.gcm(x, y, z, **both(Ridge()))
        for model in ("lasso", "glm", HistGradientBoostingRegressor()):
            with pytest.raises(ValueError, match=r"when made dense, and the limit is 100,000,000"):
                verify.gcm(x, y, z, x_model=Ridge(), y_model=model)
        assert tracemalloc.get_traced_memory()[1] < 1e8
    finally:
        tracemalloc.stop()
    assert found.statistic == pytest.approx(products.sum() / np.sqrt(len(x)) / products.std())


@every_test
@pytest.mark.parametrize("form", [sparse.csr_array, sparse.lil_matrix, sparse.csc_array])
def test_sparse_and_dense_agree(test, form):
    model = Ridge(1e-6, tol=1e-12)
    found, expected = (test(X, Y, z, **both(model)) for z in (form(CODED), CODED))
    assert found.statistic == pytest.approx(expected.statistic, rel=1e-5)


def test_only_a_model_that_takes_a_sparse_matrix_gets_one():
    class Dense(BaseEstimator):
        def fit(self, z, y):
            assert isinstance(z, np.ndarray)
            self.inner_ = Ridge().fit(z, y)

        def predict(self, z):
            return self.inner_.predict(z)

    found = verify.gcm(X, Y, sparse.csr_array(CODED), **both(Dense()))
    assert found.statistic == on_own_table(Ridge(), CODED)


@pytest.mark.parametrize(
    ("entry", "message"),
    [(np.nan, "z has 1 missing values"), (np.inf, "infinite"), (1j, "must hold real numbers")],
)
def test_bad_entries_of_a_sparse_z_are_refused(entry, message):
    z = CODED.astype(type(entry))
    z[0, 0] = entry
    with pytest.raises((ValueError, TypeError), match=message):
        verify.gcm(X, Y, sparse.csr_array(z), **both(Ridge()))


def test_x_among_the_columns_of_a_large_sparse_z_is_refused(monkeypatch):
    monkeypatch.setattr(covariates, "CHECK_LIMIT", 10)
    with pytest.raises(ValueError, match="x is an exact linear function of z"):
        verify.gcm(2 * AGE + 1, Y, sparse.csr_array(CODED), **both(Ridge()))


@pytest.mark.parametrize("index", [["a"], ["a", "b"], None])
@pytest.mark.parametrize("kind", [pa.Table, pa.RecordBatch])
def test_an_arrow_column_that_was_a_named_index_is_data(index, kind):
    x, y, *columns = np.random.default_rng(0).normal(size=(5, 80))
    z = np.column_stack(columns)
    frame = pd.DataFrame(z, columns=list("abc"), index=np.arange(80) ** 2)
    table = kind.from_pandas(frame.set_index(index) if index else frame)
    expected = verify.gcm(x, y, z, **both("glm")).pvalue
    assert verify.gcm(x, y, table, **both("glm")).pvalue == pytest.approx(expected)
