"""The audit: run a test on nulls built from the data, and if it fails, find out why."""

import inspect
import numbers
import sys
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from verify.gate.audit.findings import Audit, worst_null
from verify.gate.audit.nulls import Null, build_nulls
from verify.gate.audit.sizes import BoundTest, NullSize, Simulator, overall_verdict
from verify.methods.dcrt import dcrt
from verify.methods.gcm import gcm
from verify.methods.inputs.covariates import Covariates, as_covariates
from verify.methods.inputs.dataset import Dataset, read_dataset
from verify.methods.inputs.tables import has_names
from verify.methods.maxway import maxway
from verify.methods.models import is_known
from verify.methods.mx2 import mx2

BUILT_IN = {test.__name__: test for test in (gcm, dcrt, mx2, maxway)}
FEWEST_ROWS = 20
LEVELS = (0.001, 0.25)
FINISHING = 0.05  # of the budget, kept for the replicates under way when time is up
# An alternative that is still undecided after 2,048 replicates is too near the line to recommend.
ROUNDS_FOR_A_CAUSE, ROUNDS_FOR_AN_ALTERNATIVE = 5, 11
MODELS = ("x_model", "y_model")
KEPT_OPTIONS = ("x_family", "y_family", "alternative")  # in every alternative that is tried
PROGRESS = "{desc}: {n} replicates, {elapsed}"


def audit(
    x: ArrayLike,
    y: ArrayLike,
    z: ArrayLike | None = None,
    *,
    test: Callable[..., Any] = gcm,
    level: float = 0.05,
    budget: float = 60,
    rng: Any = None,
    **options: Any,
) -> Audit:
    """Ask whether a conditional independence test keeps its level on data like these.

    z is kept. New x and y, independent given z, are drawn from several laws fitted to the data, and
    the test is run on each draw.

    Parameters
    ----------
    x, y, z : array_like
        As for `verify.gcm`.
    test : callable
        `test(x, y, z, **options)` returns a p-value, or a result with `.pvalue`. If it has an
        argument `rng`, it is given a generator.
    level : float
        The level at which the test would be used.
    budget : float
        The most seconds to take.
    rng : int or numpy.random.Generator, optional
        A seed gives the same result on any number of cores, unless the budget cuts it short.
    **options
        Passed to `test`.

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
    started = time.time()
    _check_arguments(test, level, budget, options)
    seed = _seed_from(rng)
    data, bound, nulls = prepare(x, y, z, test, options)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        pvalue = bound.pvalue(data.x.values, data.y.values, np.random.default_rng(seed))
    warned = dict.fromkeys(f"On the data themselves the test warned: {w.message}" for w in caught)

    pause = 0.2 if sys.stderr and sys.stderr.isatty() else 10
    bar = tqdm(desc="Auditing", bar_format=PROGRESS, mininterval=pause, miniters=1, leave=False)
    with bar:
        deadline = started + (1 - FINISHING) * budget
        simulator = Simulator(level, seed, deadline, progress=bar.update)
        sizes = simulator.decide(bound, nulls)
        cause, instead, notes = "", None, _failure_notes(sizes)
        if overall_verdict(sizes) == "inflated":
            worst = worst_null(sizes)
            failed = nulls[sizes.index(worst)]
            bar.set_description_str("Inflated. Looking for the cause and an alternative")
            cause = _likely_cause(simulator, bound, failed, worst.size)
            instead = _sound_alternative(simulator, bound, data, failed, nulls)
            if instead is None and not simulator.out_of_time:
                notes.append(
                    "No built-in alternative was shown to be sound. A model that suits the cause "
                    "may be: audit it in the same way."
                )
    if simulator.out_of_time:
        doing = "the search for an alternative" if overall_verdict(sizes) == "inflated" else "this"
        notes.append(f"The budget of {budget:g} s cut {doing} short, so a rerun may differ.")
    return Audit(
        test=_call_in_words(test, options),
        data=_data_in_words(x, y, data),
        n=data.n,
        pvalue=pvalue,
        level=level,
        nulls=tuple(sizes),
        cause=cause,
        instead=instead,
        notes=(*notes, *simulator.notes, *warned),
        seed=seed,
        seconds=time.time() - started,
    )


def prepare(
    x: Any, y: Any, z: Any, test: Callable[..., Any], options: dict[str, Any]
) -> tuple[Dataset, BoundTest, list[Null]]:
    """The data, checked; the test, bound to z; and the nulls."""
    built_in = test in BUILT_IN.values()
    families = [options.get(f"{name}_family", "auto") if built_in else "auto" for name in "xy"]
    data = read_dataset(x, y, z, None, *families)
    if data.n < FEWEST_ROWS:
        raise ValueError(f"an audit needs at least {FEWEST_ROWS} rows; got {data.n}")
    matrix = data.z.matrix()
    # The built-in models would turn z into this matrix in every replicate.
    by_name = built_in and all(isinstance(options.get(model, ""), str) for model in MODELS)
    codings = tuple((variable.low, variable.span) for variable in (data.x, data.y))
    bound = BoundTest(test, matrix if by_name else z, options, codings, _takes_rng(test))
    with threadpool_limits(1):  # More threads could round differently.
        return data, bound, build_nulls(data.x, data.y, matrix, _column_names(data.z))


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


def _takes_rng(test: Callable[..., Any]) -> bool:
    try:
        return "rng" in inspect.signature(test).parameters
    except (TypeError, ValueError):
        return False


def _likely_cause(simulator: Simulator, test: BoundTest, failed: Null, size: float) -> str:
    """The first feature of the null without which most of the excess goes."""
    for cause, simpler in failed.simpler:
        (found,) = simulator.decide(test, [simpler], ROUNDS_FOR_A_CAUSE)
        if simulator.out_of_time:
            return ""
        if found.size < (size + simulator.level) / 2:
            return f"Likely cause: {cause}."
    return (
        "Likely cause: it fails even where z has no effect, as with overfitted models, strong "
        "skew, rare values or too few rows."
    )


def _sound_alternative(
    simulator: Simulator, test: BoundTest, data: Dataset, failed: Null, nulls: Sequence[Null]
) -> str | None:
    """Most candidates fail where the test did, so they meet that null first."""
    audited = _call_in_words(test.function, _with_models(test.options))
    for function, options in _candidates(test, data):
        if _call_in_words(function, _with_models(options)) == audited:
            continue
        own_models = not all(isinstance(options.get(model, ""), str) for model in MODELS)
        z = test.z if own_models else data.z.matrix()
        candidate = replace(test, function=function, z=z, options=options, takes_rng=True)
        stages = [failed], [null for null in nulls if null is not failed]
        verdicts = (
            overall_verdict(simulator.decide(candidate, stage, ROUNDS_FOR_AN_ALTERNATIVE))
            for stage in stages
            if stage
        )
        if all(verdict == "sound" for verdict in verdicts):
            return _call_in_words(function, options)
    return None


def _candidates(
    test: BoundTest, data: Dataset
) -> Iterator[tuple[Callable[..., Any], dict[str, Any]]]:
    """The smallest changes first."""
    given = test.options if test.function in BUILT_IN.values() else {}
    kept: dict[str, Any] = {key: given[key] for key in KEPT_OPTIONS if key in given}
    models = {key: given[key] for key in (*MODELS, "cross_fit") if key in given}
    z = data.z.matrix()
    if given:
        yield gcm, models | kept
    if not all(isinstance(given.get(model, ""), str) for model in MODELS):
        yield gcm, {"cross_fit": 5} | models | kept
    names = ["glm"] * (z.shape[1] < data.n / 4) + ["post-lasso", "lasso"]
    names += ["kernel-ridge"] * bool(z.shape[1] == 1 and z.min() >= 0 and z.max() <= 1)
    for name in names:
        if _with_models(models) != dict.fromkeys(MODELS, name):
            yield gcm, dict.fromkeys(MODELS, name) | kept
    if not given:
        yield gcm, kept
    # Resampling helps where the statistic is far from normal, as it is for rare events.
    if data.x.family != "gaussian":
        yield dcrt, dict.fromkeys(MODELS, names[0]) | kept


def _with_models(options: dict[str, Any]) -> dict[str, Any]:
    return dict(sorted((dict.fromkeys(MODELS, "lasso") | options).items()))


def _failure_notes(sizes: Sequence[NullSize]) -> list[str]:
    if not (failed := [size for size in sizes if size.failures]):
        return []
    count, total = sum(size.failures for size in sizes), sum(size.replicates for size in sizes)
    return [
        f"The test failed in {count:,} of {total:,} replicates, which widens the intervals. The "
        f"first, on the {failed[0].name} null: {failed[0].first_failure}"
    ]


def _column_names(z: Covariates) -> list[str]:
    """One for each column of the matrix. A factor's indicators all take its name."""
    given, table = z.parts[0]
    if not (has_names(given) or z.has_factors):
        return ["z"] if z.shape[1] == 1 else [f"z[:, {j}]" for j in range(z.shape[1])]
    if not z.has_factors:
        return [repr(label) for label in table.columns]
    parts = [as_covariates("z", table.iloc[:, [j]], len(table)) for j in range(table.shape[1])]
    return [repr(p.table.columns[0]) for p in parts for _ in range(Covariates.read([p]).shape[1])]


def _call_in_words(test: Callable[..., Any], options: dict[str, Any]) -> str:
    name = getattr(test, "__name__", type(test).__name__)
    words = ", ".join(
        f"{key}={' '.join(repr(value).split()):.80}" for key, value in options.items()
    )
    return f"{name}({words})" if words else name


def _data_in_words(x: Any, y: Any, data: Dataset) -> str:
    labels = [getattr(values, "name", None) for values in (x, y)]
    x, y = (repr(label) if label else name for label, name in zip(labels, "xy", strict=True))
    names = list(dict.fromkeys(_column_names(data.z)))
    given = f"{len(names)} columns" if len(names) > 6 else ", ".join(names) or "nothing"
    return f"The data: {x} against {y} given {given}, in {data.n:,} rows"
