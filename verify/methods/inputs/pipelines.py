"""What a scikit-learn model can be given as z, and what it remembers, judged from its parts."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from verify.methods.models import is_estimator

# Steps that tell columns apart by name or position, or that read labels.
_ENCODERS = {"OneHotEncoder", "OrdinalEncoder", "TargetEncoder"}
_TABLE_STEPS = {"ColumnTransformer", "FunctionTransformer", *_ENCODERS}
# Parameters that point at columns, in scikit-learn and the boosting libraries.
_COLUMN_PARAMETERS = (
    "cat_features",
    "categorical_feature",
    "categorical_features",
    "enable_categorical",
    "interaction_cst",
    "monotonic_cst",
)
_DEEPEST = 8  # of nested models; it also ends any cycle


def reads_table(model: Any, depth: int = 0) -> bool:
    """Whether the model may pick or encode columns, and so must see them as the caller has them.

    A pipeline that starts by scaling all columns, say, cannot tell, and needs factors encoded.
    """
    if _kinds(model) & _TABLE_STEPS or _points_at_columns(model):
        return True
    if depth > _DEEPEST:
        return False
    parts = list(_parts(model))
    if _kinds(model) & {"Pipeline", "FeatureUnion"}:
        parts = [part for part in parts if not _is_imputer(part) or _is_foreign(part)]
        parts = parts[:1] if "Pipeline" in _kinds(model) else parts
        if any(map(_is_foreign, parts)):
            return True
    return any(reads_table(part, depth + 1) for part in parts)


def picks_columns(model: Any) -> bool:
    """Whether the model would drop or misread columns if indicators took the place of factors."""
    return any(
        _kinds(part) & _ENCODERS
        or getattr(part, "remainder", None) == "drop"
        or _points_at_columns(part)
        for part in _walk(model)
    )


def resumes_an_earlier_fit(model: Any) -> bool:
    """Whether a clone goes on from a fit, since cloning copies an object without `get_params`."""
    if not _holds_a_warm_fit(model):
        return False
    from sklearn.base import clone

    with suppress(Exception):  # The fit itself reports a model that cannot be cloned.
        return _holds_a_warm_fit(clone(model, safe=False))
    return False


def _holds_a_warm_fit(model: Any) -> bool:
    for part in _walk(model):
        called = getattr(getattr(getattr(part, "fit", None), "__code__", None), "co_names", ())
        # scikit-learn's own estimators reset themselves before they call partial_fit.
        is_incremental = "partial_fit" in called and _is_foreign(part)
        is_warm = getattr(part, "warm_start", False) or is_incremental
        if is_warm and any(map(_is_fitted, _walk(part))):
            return True
    return False


def _is_fitted(model: Any) -> bool:
    """By scikit-learn's convention, what was learnt has a name that ends in an underscore."""
    learnt = getattr(model, "__dict__", {}).items()
    return any(k.endswith("_") and not k.startswith("_") and v is not None for k, v in learnt)


def takes_missing(model: Any) -> bool:
    return any(map(_is_imputer, _walk(model))) or _allows_nan(model, 0)


def _allows_nan(model: Any, depth: int) -> bool:
    """Pipelines and searches do not pass on the tag, so a wrapper is judged by its parts."""
    if _has_input_tag(model, "allow_nan"):
        return True
    parts = list(_parts(model)) if depth <= _DEEPEST else []
    return bool(parts) and all(_allows_nan(part, depth + 1) for part in parts)


def takes_sparse(model: Any) -> bool:
    return _has_input_tag(model, "sparse")


def _points_at_columns(model: Any) -> bool:
    values = (getattr(model, name, None) for name in _COLUMN_PARAMETERS)
    # Text, such as "auto", names a rule and not a column.
    return any(not (v is None or v is False or isinstance(v, str)) for v in values)


def _has_input_tag(model: Any, name: str) -> bool:
    try:
        return bool(getattr(model.__sklearn_tags__().input_tags, name))
    except AttributeError:
        return False


def _kinds(model: Any) -> set[str]:
    return {kind.__name__ for kind in type(model).__mro__}


def _is_imputer(model: Any) -> bool:
    return "Imputer" in type(model).__name__


def _is_foreign(model: Any) -> bool:
    return not type(model).__module__.startswith(("sklearn.", "verify.estimators."))


def _walk(model: Any, depth: int = 0) -> Iterator[Any]:
    yield model
    if depth <= _DEEPEST:
        for part in _parts(model):
            yield from _walk(part, depth + 1)


def _parts(model: Any) -> Iterator[Any]:
    """The models directly inside this one, in order."""
    return _models_in(getattr(model, "__dict__", {}), 0)


def _models_in(value: Any, depth: int) -> Iterator[Any]:
    if is_estimator(value) and not isinstance(value, type):
        yield value
    elif isinstance(value, dict | list | tuple) and depth < 4:
        for item in value.values() if isinstance(value, dict) else value:
            yield from _models_in(item, depth + 1)
