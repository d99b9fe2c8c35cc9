"""Too few terms for a normal law: rare events, long tails, rare levels and few clusters."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import stdtrit

from verify.arrays import Floats, Ints
from verify.methods.clusters import cluster_totals
from verify.methods.diagnostics.residuals import BEYOND_SKEWED_CHANCE, Residuals
from verify.methods.inputs.dataset import Dataset
from verify.methods.inputs.regression import CheckedModel
from verify.methods.inputs.variables import Variable
from verify.methods.moments import empirical_variance, standardize
from verify.methods.outcome import oriented

SP2 = "(Hypothesis SP2: the statistic must be nearly normal.)"
LEVEL, LARGEST_SIZE = 0.05, 0.1
NEIGHBOURS = 25  # rows that count as having the same law of x
FEWEST_CLUSTERS, FEWEST_IN_A_LEVEL, FEWEST_IN_A_CELL = 10, 10, 3


def skewed_statistic(
    r: Residuals, models: Sequence[CheckedModel], *, studentised: bool
) -> str | None:
    """Shuffles show how often the test would reject, once the moments have raised a suspicion."""
    x, y, mean_x = r.x, r.y, models[0].means[: r.n]
    values = (checked.variable.values[: r.n] for checked in models)
    if r.clusters is not None and any(_is_constant_within(v, r.clusters) for v in values):
        # Such a variable has one value for each cluster, so the clusters are what is shuffled.
        sizes = np.bincount(r.clusters)
        x, y, mean_x = cluster_totals(np.stack([x, y, mean_x]), r.clusters) / sizes
        y = y * sizes
    if not _may_be_skewed(x, y):
        return None
    size = _shuffled_size(x, y, mean_x, r.alternative, studentised)
    if not size > LARGEST_SIZE:
        return None
    variables = sorted((m.variable for m in models), key=lambda v: -abs(_skewness(v.values)))
    return (
        f"{' and '.join(map(_shape_in_words, variables))}, so a few rows decide the statistic. On "
        f"shuffled residuals the test rejects {size:.0%} of the time at level {LEVEL}. "
        f"{_remedy(variables, clustered=r.clusters is not None)} {SP2}"
    )


def few_clusters(data: Dataset) -> str | None:
    if data.clusters is None or (count := data.clusters.max() + 1) >= FEWEST_CLUSTERS:
        return None
    return (
        f"There are only {count} clusters, so the test has little power, and relies on their "
        "totals being normal. If x and y vary within clusters, and rows are otherwise independent, "
        f"leave out cluster, add the labels to z as a category, and fit it with 'glm'. {SP2}"
    )


def rare_levels(data: Dataset) -> str | None:
    """The rarest level of each variable, alone and together with the other's."""
    rarest = [min(_levels(v, data.n), default=None) for v in (data.x, data.y)]
    found = sorted(level for level in rarest if level is not None)
    if len(found) == 2 and (cell := found[0][0] * found[1][0] / data.n) < FEWEST_IN_A_CELL:
        seen = f"Only about {cell:.2g} rows are expected with both {found[0][1]} and {found[1][1]}"
    elif found and found[0][0] < FEWEST_IN_A_LEVEL:
        seen = f"{found[0][1]} in only {found[0][0]} of {data.n} rows"
    else:
        return None
    return f"{seen}, which is too few for the chi-squared law. Merge rare levels with others. {SP2}"


def _levels(variable: Variable, n: int) -> Iterator[tuple[int, str]]:
    """The number of rows in each level, and its name."""
    if variable.levels:
        counts = np.bincount(variable.values[:n].astype(int)).tolist()
        yield from zip(counts, (f"{variable.title} == {v!r}" for v in variable.levels), strict=True)
    elif variable.columns:
        for column in variable.columns:
            yield from _levels(column, n)
    elif variable.family == "binomial":
        ones = int(variable.values[:n].sum())
        yield min(ones, n - ones), f"the rarer value of {variable.title}"


def _is_constant_within(values: Floats, clusters: Ints) -> bool:
    some = np.empty(clusters.max() + 1)
    some[clusters] = values
    return bool((values == some[clusters]).all())


def _skewness(values: Floats) -> float:
    return float(np.mean(((values - values.mean()) / values.std()) ** 3))


def _may_be_skewed(x: Floats, y: Floats) -> bool:
    """Whether Σ x·y would have a skewness of 0.2, below which no tail is off by much.

    Rare events that never coincide hide from the products, so it comes from each factor alone.
    """
    cubes = (x * x).dot(x) * (y * y).dot(y)
    return bool(abs(cubes) * len(x) ** 0.5 > 0.2 * (x.dot(x) * y.dot(y)) ** 1.5)


def _shuffled_size(
    x: Floats, y: Floats, mean_x: Floats, alternative: str, studentised: bool
) -> float:
    """The rejection rate when x is shuffled among rows with much the same fitted mean."""
    n, rng = len(x), np.random.default_rng(0)
    # Ties are broken at random, since neighbouring rows may share more than their mean.
    order = np.lexsort([rng.random(n), mean_x])
    groups = np.array_split(order, max(n // NEIGHBOURS, 1))
    count = int(np.clip(2e6 // n, 200, 1000))
    totals, squares = np.zeros((2, count))
    between, chance = 0.0, 0.0
    for rows in groups:
        shuffled = rng.permuted(np.broadcast_to(x[rows], (count, len(rows))), axis=1)
        totals += shuffled @ y[rows]
        squares += np.square(shuffled) @ np.square(y[rows])
        between += x[rows].mean() * y[rows].sum()
        chance += x[rows].var() * y[rows].sum() ** 2 / len(rows)
    variance = n * empirical_variance(totals, squares, n) if studentised else squares.mean()
    # No shuffle moves the part between the groups. Beyond chance, it is dependence and not skew.
    if between**2 > BEYOND_SKEWED_CHANCE**2 * chance:
        totals -= between
    statistics = oriented(standardize(totals, variance), alternative)
    tail = LEVEL / 2 if alternative == "two-sided" else LEVEL
    return float(np.mean(statistics > -stdtrit(n - 1, tail)))


def _is_sparse(variable: Variable) -> bool:
    return bool(variable.values.min() == 0 and np.mean(variable.values == 0) > 0.5)


def _shape_in_words(variable: Variable) -> str:
    values, name = variable.values, variable.name
    if variable.family == "binomial":
        rare = int(min(values.sum(), len(values) - values.sum()))
        return f"{name} has its rarer value in {rare} of {len(values)} rows"
    if _is_sparse(variable):
        return f"{name} is 0 in {np.mean(values == 0):.0%} of the rows"
    return f"{name} has a skewness of {_skewness(values):.2g}"


def _remedy(variables: Sequence[Variable], *, clustered: bool) -> str:
    """Resampling is safe only for two values, whose mean fixes their law."""
    for variable in () if clustered else sorted(variables, key=lambda v: v.family != "binomial"):
        name, other = variable.name, "y" if variable.name == "x" else "x"
        if variable.family == "binomial":
            return f"Call dcrt({name}, {other}, z) with the same models."
        if _is_sparse(variable):
            return f"Call dcrt({name} > 0, {other}, z) with the same models and x_family='auto'."
    for variable in variables:
        if variable.family != "binomial" and not _is_sparse(variable):
            return f"Pass scipy.stats.rankdata({variable.name}) as {variable.name}."
    return "With clusters, no test here is reliable on so few events."
