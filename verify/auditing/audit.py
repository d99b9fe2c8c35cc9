"""The audit: run a test on nulls built from the data, and if it fails, find out why."""

import math
import numbers
import time
import warnings
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from verify.auditing.diagnosis import (
    BUILT_IN,
    MODELS,
    advice_without_an_alternative,
    call_in_words,
    has_named_models,
    likely_cause,
    sound_alternative,
)
from verify.auditing.findings import Audit
from verify.auditing.nulls import Null, build_nulls
from verify.auditing.sizes import NullSize, NullTrial, measure, overall_verdict, worst_null
from verify.engine import (
    Comparison,
    OutOfTimeError,
    Runner,
    Timekeeper,
    are_alike,
    seed_global_generators,
)
from verify.errors import BadAnswerError
from verify.methods.gcm import gcm
from verify.methods.inputs.cross_fit import without_dropped_rows
from verify.methods.inputs.dataset import Dataset, read_dataset
from verify.methods.inputs.missing import MISSING, keep_rows
from verify.methods.inputs.tables import has_names
from verify.methods.models import is_known
from verify.whole_test import WholeTest

LEVELS = (0.001, 0.25)

FEWEST_ROWS = 20


class Given(NamedTuple):
    """The caller's data, not yet checked."""

    x: Any
    y: Any
    z: Any = None
    cluster: Any = None
    missing: str = "raise"


def audit(
    x: ArrayLike,
    y: ArrayLike,
    z: ArrayLike | None = None,
    *,
    test: Callable[..., Any] = gcm,
    level: float = 0.05,
    budget: float = 60,
    rng: Any = None,
    workers: int | None = None,
    scheduler: str | None = None,
    cluster: ArrayLike | None = None,
    missing: str = "raise",
    **options: Any,
) -> Audit:
    """Ask whether a conditional independence test keeps its level on data like these.

    z is kept. New x and y, independent given z, are drawn from several laws fitted to the data, and
    the test is run on each draw.

    Parameters
    ----------
    x, y, z : array_like
        As for `verify.gcm`, but x and y are each one column of numbers, or have two levels. There
        must be at least 20 rows.
    test : callable
        `test(x, y, z, **options)` returns a p-value, or a result with `.pvalue`. It gets x and y
        as arrays, and z as it was given or as a pandas data frame. An argument `rng` that is
        required, or None by default, is given a generator.
    level : float
        The level at which the test would be used, from 0.001 to 0.25.
    budget : float
        The most seconds to take in all, apart from compiling after an install.
    rng : int or numpy.random.Generator, optional
        A seed gives the same result on any number of cores, unless the budget cuts it short.
    workers, scheduler : optional
        Where the test is run, as for `verify.checks.run`. By default, on every core. A test that
        has an argument of either name is passed it instead.
    cluster : array_like, shape (n,), optional
        A label for each row. The nulls keep the dependence between rows with the same label. A
        test that can take `cluster`, as `gcm` can, is given it too.
    missing : {"raise", "drop"}
        Refuse missing values, or leave out the rows that have any and say how many went.
    **options
        Passed to `test`. Known means, known variances and unlabelled rows are refused.

    Returns
    -------
    Audit
        Its `verdict` is "inflated" if some null's size is shown to exceed 1.5 times the level,
        "sound" if every null's is shown to be under twice the level, and otherwise "undecided".

    Examples
    --------
    >>> z, noise_x, noise_y = np.random.default_rng(0).normal(size=(3, 200))
    >>> audit(z**2 + noise_x, z**2 + noise_y, z, x_model="glm", y_model="glm", rng=0).verdict
    'inflated'
    """
    started, whole = time.monotonic(), WholeTest(test)
    # An argument of the test's own keeps its name.
    if workers is not None and whole.takes("workers"):
        options["workers"], workers = workers, None
    if scheduler is not None and whole.takes("scheduler"):
        options["scheduler"], scheduler = scheduler, None
    if test not in BUILT_IN.values():
        if np.isscalar(cluster) and whole.accepts("cluster"):
            options["cluster"], cluster = cluster, None
        if missing not in MISSING and whole.accepts("missing"):
            options["missing"], missing = missing, "raise"
        elif missing == "drop" and whole.takes("missing"):
            options["missing"] = missing
    given = Given(x, y, z, cluster, missing)
    return audit_since(started, given, test, level, budget, rng, workers, scheduler, options)


def audit_since(
    started: float,
    given: Given,
    test: Callable[..., Any],
    level: float,
    budget: float,
    rng: Any,
    workers: int | None,
    scheduler: str | None,
    options: dict[str, Any],
) -> Audit:
    """The budget runs from `started`, which for a file is before it was read."""
    _check_arguments(test, level, budget, options)
    seed, timekeeper = (
        _seed_from(rng),
        Timekeeper(budget if budget < math.inf else None, started=started),
    )
    data, trial, make_nulls = prepare(given, test, options)
    pvalue, cause, instead, notes, warned = math.nan, "", None, [], []
    sizes: list[NullSize] = []
    nulls: list[Null] = []
    with closing(Runner.chosen(timekeeper, workers, scheduler)) as runner:

        def explore(tried: NullTrial, nulls: Sequence[Null], rounds: int) -> list[NullSize]:
            doing = "Inflated. Looking for the cause and an alternative"
            found = measure(tried, nulls, level, seed, runner, doing, rounds)
            timekeeper.require_time()
            return found

        try:
            with runner.attending():
                doing = "the test on the data themselves"
                real = partial(_on_the_data, trial, data.x.values, data.y.values, seed)
                comparison = Comparison(are_alike, seeded=True)
                pvalue, warned = runner.call(real, f"Auditing: {doing}", comparison)
                doing = "the fitting of the nulls"
                nulls = runner.call(make_nulls, f"Auditing: {doing}")
                doing, sizes = "this", measure(trial, nulls, level, seed, runner)
                if overall_verdict(sizes) == "inflated":
                    doing, worst = "the search for an alternative", worst_null(sizes)
                    failed = nulls[sizes.index(worst)]
                    cause = likely_cause(explore, trial, failed, worst.size)
                    if not (instead := sound_alternative(explore, trial, data, failed, nulls)):
                        notes.append(advice_without_an_alternative(cause))
                elif not all(size.is_settled for size in sizes):
                    timekeeper.require_time()
        except OutOfTimeError:
            notes.append(f"The budget of {budget:g} s cut {doing} short, so a rerun may differ.")
    return Audit(
        test=call_in_words(test, trial.test.options),
        data=data_in_words(given, data),
        rows=assumed_of_rows(data, trial.test, nulls),
        n=data.n,
        pvalue=pvalue,
        level=level,
        nulls=tuple(sizes),
        cause=cause,
        instead=instead,
        notes=(*_failure_notes(sizes), *notes, *runner.notes, *data.notes, *warned),
        seed=seed,
        seconds=time.monotonic() - started,
    )


def _on_the_data(trial: NullTrial, x: Any, y: Any, seed: int) -> tuple[float, list[str]]:
    """The p-value, and what the test warned of. A test that fails here cannot be audited."""
    seed_global_generators(seed % 2**32)
    try:
        with warnings.catch_warnings(record=True, action="always") as caught:
            pvalue = trial.pvalue(x, y, np.random.default_rng(seed))
    except BadAnswerError as error:
        raise ValueError(f"the test {error}") from None
    except Exception as error:
        if trial.test.function not in BUILT_IN.values():
            kind = f"{type(trial.z).__module__.partition('.')[0]}.{type(trial.z).__name__}"
            hint = " For positions, as in z[:, j], use numpy.asarray(z)." * has_names(trial.z)
            error.add_note(f"The test was given x and y as arrays, and z as a {kind}.{hint}")
        raise
    warned = (f"On the data themselves the test warned: {each.message}" for each in caught)
    return pvalue, list(dict.fromkeys(warned))


def _check_arguments(test: Any, level: Any, budget: Any, options: dict[str, Any]) -> None:
    if not callable(test):
        raise TypeError(f"test must be a function, such as verify.gcm; got {test!r:.60}")
    if not (isinstance(level, numbers.Real) and LEVELS[0] <= float(level) <= LEVELS[1]):
        raise ValueError(f"level must be a number from {LEVELS[0]} to {LEVELS[1]}; got {level!r}")
    if not (isinstance(budget, numbers.Real) and float(budget) > 0):
        raise ValueError(f"budget must be a positive number of seconds; got {budget!r}")
    if test not in BUILT_IN.values():
        return
    given = {name: value for name, value in options.items() if value is not None}
    fixed = [name for name in MODELS if name in given and is_known(given[name])]
    fixed += ["variance"] * (not isinstance(given.get("variance", ""), str))
    if fixed := fixed + ["unlabeled"] * ("unlabeled" in given):
        raise ValueError(
            f"{fixed[0]} holds values that belong to the real x and y, which an audit replaces; "
            "audit the test with models that it fits to the labelled rows"
        )


def _seed_from(rng: Any) -> int:
    try:
        generator = np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise ValueError(f"rng must be a seed of 0 or more, or a Generator; got {rng!r}") from None
    return int(rng) if isinstance(rng, numbers.Integral) else int(generator.integers(2**32))


def _failure_notes(sizes: Sequence[NullSize]) -> list[str]:
    if not (failed := [size for size in sizes if size.failures]):
        return []
    count, total = sum(size.failures for size in sizes), sum(size.replicates for size in sizes)
    return [
        f"The test failed in {count:,} of {total:,} replicates, which widens the intervals. The "
        f"first, on the {failed[0].name} null, {failed[0].first_failure}"
    ]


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
    if built_in and "cross_fit" in options:
        options = options | {"cross_fit": without_dropped_rows(options["cross_fit"], data)}
    # The built-in models would turn z into this matrix in every replicate.
    by_name = built_in and has_named_models(options)
    codings = tuple((variable.low, variable.span) for variable in (data.x, data.y))
    trial = NullTrial(WholeTest(test, options), matrix if by_name else z, codings)
    names = _column_names(data)
    return data, trial, partial(build_nulls, data.x, data.y, matrix, names, data.clusters)


def data_in_words(given: Given, data: Dataset) -> str:
    # A data frame has no name, but may have a column called that.
    labels = [None if has_names(v) else getattr(v, "name", None) for v in (given.x, given.y)]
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
