"""The part of the `evidence` fixture that needs no bands: what it keeps, and `evaluate`."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from numbers import Integral
from typing import TYPE_CHECKING, Any, Literal

from verify.engine.evaluation.design import methods_of, scenarios_of
from verify.engine.evaluation.evaluation import Evaluation
from verify.engine.evaluation.measures import require_settings
from verify.engine.evaluation.simulation import Simulation
from verify.engine.evaluation.table import as_frame
from verify.engine.evidence.claims import Claim
from verify.engine.evidence.pictures import Picture
from verify.engine.evidence.record import Measurement
from verify.engine.execution.runner import Runner
from verify.engine.sampling.streams import Streams
from verify.engine.settings import Settings

if TYPE_CHECKING:
    import pandas as pd


class Evaluating:
    def __init__(
        self, check_id: str, claim: Claim, settings: Settings, runner: Runner | None
    ) -> None:
        self._id, self._claim, self._settings = check_id, claim, settings
        self._runner = runner or Runner()
        self._raised: BaseException | None = None
        self._tables = 0
        self._measurements: list[Measurement] = []
        self._pictures: list[Picture] = []
        self._notes: list[str] = []

    def evaluate(
        self,
        draw: Callable[..., Any],
        methods: Mapping[str, Callable[..., Any]],
        *,
        truth: float | str | Callable[..., float],
        n: int | Iterable[int],
        over: Any = None,
        replicates: int = 2000,
        level: float = 0.05,
        null: float = 0,
        failures: Literal["error", "count"] = "error",
    ) -> "pd.DataFrame":
        """Fit methods to the same simulated data sets, and tabulate how each performs.

        It gives no verdict. The report prints the table, and a run with a baseline fails if a
        measure became worse.

        Parameters
        ----------
        draw
            `draw(rng, n, **parameters)` gives one data set, of any type, using `rng` alone.
        methods
            Functions by name, each `method(data)` or `method(data, rng)`, which get a copy of the
            data. The report compares the others with the first. Each returns a mapping or a record
            with any of `estimate`, `se`, `low`, `high` and `pvalue`, or a bare estimate. A missing
            interval or p-value is the normal one, and with no `se` the interval is the test.
            These results are read too: those of this package's tests; SciPy's from its t tests,
            `pearsonr`, `linregress`, `theilslopes`, `binomtest` and `bootstrap`, and the p-value of
            any other; and statsmodels' `fit.t_test("x")`, or a fit with one parameter. An interval
            that the method has already computed must have the right level.
        truth
            The true value: a number, the name of a parameter, or a function of those parameters
            that it names, which may include `n`.
        n, over
            The sample sizes and further parameters, as for `check`. Each combination is a scenario.
        replicates
            How many data sets to draw in each scenario.
        level
            Tests reject at this level, and intervals should cover with chance 1 − `level`.
        null
            The value that the methods test.
        failures
            A fit fails if it raises an exception or gives NaN, None or an impossible value. By
            default that is an error. With "count" it adds to the `failure rate`, and the other
            measures leave it out.

        Returns
        -------
        pandas.DataFrame
            The columns `method`, `n` and the parameters, then `measure`, `value` and its Monte
            Carlo standard error `mcse`.

        Notes
        -----
        The measures and their errors are those of Morris, White and Crowther (2019).

        | Measure | Meaning | Worse than a baseline if |
        | --- | --- | --- |
        | `bias` | The mean error | Further from 0, by 5% of the `empirical se` |
        | `empirical se` | The standard deviation of the estimates | |
        | `rmse` | The root mean squared error | Larger by 5% |
        | `model se` | The root mean squared `se` | |
        | `se ratio` | `model se` over `empirical se` | Further from 1, by about 0.05 |
        | `coverage` | How often the interval holds the truth | Further from nominal, by 0.01 |
        | `width` | The interval's mean width | Larger by 5%, unless the coverage was repaired |
        | `rejection rate` | The size, where the truth is `null` | Further from `level`, by 0.005 |
        | `rejection rate` | Elsewhere, the power | Smaller by 0.01, unless the size was repaired |
        | `failure rate` | How often the fit failed | Larger by 0.01 |

        Where no scenario is null, repaired coverage also excuses a loss of power.

        In each replicate, the data and each method have generators of their own, which derive from
        the seed, the claim's id and n. So a method meets the same data whatever it draws and
        whatever its check is called. Data sets are not kept: memory holds five numbers for each
        fit of one scenario.
        """
        __tracebackhide__ = True
        with self._measuring():
            if not callable(draw):
                raise TypeError(f"the first argument is draw(rng, n), a function; got {draw!r:.80}")
            if failures not in ("error", "count"):
                raise ValueError(f'failures is "error" or "count", got {failures!r}')
            require_counts(2, replicates=replicates)
            require_settings(level, null)
            replicates = max(replicates, self._settings.min_replicates)
            design = draw, methods_of(methods), scenarios_of(n, over, truth)
            streams = Streams(self._settings.seed, f"data of {self._claim.id}")
            simulation = Simulation(*design, streams, replicates, level, null, failures == "count")
            self._tables += 1
            self._runner.expect_other_code()
            evaluation = Evaluation(simulation, self._tables)
            try:
                evaluation.run(self._runner, self._id)
            finally:
                self._measurements += evaluation.measurements
        self._notes += evaluation.notes()
        self._pictures += evaluation.pictures()
        return as_frame(evaluation.rows)

    @contextmanager
    def _measuring(self) -> Iterator[None]:
        """An error is remembered, so that a check which catches it cannot pass on the rest."""
        __tracebackhide__ = True
        try:
            yield
        except BaseException as error:
            self._raised = self._raised or error
            raise


def require_counts(least: int = 1, /, **counts: object) -> None:
    for name, count in counts.items():
        if not isinstance(count, Integral) or count < least:
            raise ValueError(f"{name} must be a whole number of at least {least}, got {count!r}")
