"""The caller's data: checked, bound to the test, and described."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from verify.auditing.diagnosis import BUILT_IN, has_named_models
from verify.auditing.nulls import Null, build_nulls
from verify.auditing.sizes import NullTrial
from verify.methods.inputs.cross_fit import read_splits
from verify.methods.inputs.dataset import Dataset, read_dataset
from verify.methods.inputs.missing import keep_rows
from verify.whole_test import WholeTest

FEWEST_ROWS = 20


class Given(NamedTuple):
    x: Any
    y: Any
    z: Any = None
    cluster: Any = None
    missing: str = "raise"


def prepare(
    given: Given, test: Callable[..., Any], options: dict[str, Any]
) -> tuple[Dataset, NullTrial, Callable[[], list[Null]]]:
    """The data, checked; the test, bound to z; and the call that fits the nulls, which is slow."""
    built_in = test in BUILT_IN.values()
    families = [options.get(f"{name}_family", "auto") if built_in else "auto" for name in "xy"]
    rowwise = {"cluster": given.cluster, "missing": given.missing}
    data = read_dataset(*given[:3], None, *families, several=True, **rowwise)
    for variable in (data.x, data.y):
        if variable.columns:
            has = (
                f"{len(variable.levels)} levels"
                if variable.levels
                else f"{len(variable.columns)} columns"
            )
            raise ValueError(
                f"an audit needs {variable.name} to be one column of numbers, or to have two "
                f"levels; it has {has}. Audit one column, or one level against the rest, at a time"
            )
    if data.n < FEWEST_ROWS:
        complete = "" if data.kept is None else " without a missing value"
        raise ValueError(f"an audit needs at least {FEWEST_ROWS} rows; got {data.n}{complete}")
    matrix, z = data.z.matrix(), keep_rows(given.z, data.kept)
    if data.clusters is not None and WholeTest(test).accepts("cluster"):
        labels = data.clusters if built_in else keep_rows(given.cluster, data.kept)
        options = options | {"cluster": labels}
    if built_in and data.kept is not None and isinstance(options.get("cross_fit"), list | tuple):
        # Such a list numbers the rows as they were before any were dropped.
        options = options | {"cross_fit": read_splits(options["cross_fit"], data, None)}
    # The built-in models would turn z into this matrix in every replicate.
    by_name = built_in and has_named_models(options)
    codings = tuple((variable.low, variable.span) for variable in (data.x, data.y))
    trial = NullTrial(WholeTest(test, options), matrix if by_name else z, codings)
    names = _column_names(data)
    return data, trial, partial(build_nulls, data.x, data.y, matrix, names, data.clusters)


def data_in_words(given: Given, data: Dataset) -> str:
    labels = [getattr(values, "name", None) for values in (given.x, given.y)]
    x, y = (repr(label) if label else name for label, name in zip(labels, "xy", strict=True))
    names = list(dict.fromkeys(_column_names(data)))
    z = f"{len(names)} columns" if len(names) > 6 else ", ".join(names) or "nothing"
    return f"The data: {x} against {y} given {z}, in {data.n:,} rows"


def assumed_of_rows(data: Dataset, test: WholeTest, nulls: Sequence[Null]) -> str:
    if any(null.is_serial for null in nulls):
        beyond = "" if data.clusters is None else ", even across clusters"
        return (
            f"Neighbouring rows resemble each other{beyond}, so the nulls draw x and y as series, "
            "in the stored order."
        )
    if data.clusters is None:
        return (
            "The nulls assume that the rows are independent. If some share a subject, a site or "
            "the like, give its labels as cluster (--cluster)."
        )
    ignored = (
        "" if "cluster" in test.options else " The test takes no clusters, so it ignores them."
    )
    return (
        f"The nulls keep the dependence within each of the {data.clusters.max() + 1:,} clusters, "
        f"and assume that different clusters are independent.{ignored}"
    )


def _column_names(data: Dataset) -> list[str]:
    return [data.z.name(column) for column in range(data.z.shape[1])]
