"""The `evidence` fixture: it measures what a check asks for and keeps the results."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from verify.engine.checking import arithmetic, pictures
from verify.engine.checking.certifying import Certifying, require_trial
from verify.engine.checking.evaluating import require_counts
from verify.engine.evidence.pictures import Panel, Picture
from verify.engine.evidence.record import Measurement, Search
from verify.engine.ladder import Ladder, at_every_n
from verify.engine.points import Over, points_of
from verify.engine.quantities.conditional import ConditionalDistance
from verify.engine.quantities.quantity import Quantity
from verify.engine.sampling.streams import Streams, Trial
from verify.engine.settings import PROFILES
from verify.engine.verdicts import at_any_point, expects_failure, judge_cases

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy


class Recorder(Certifying):
    """The `evidence` object, which every check receives as an argument of that name."""

    def check(
        self,
        trial: Trial,
        *quantities: Quantity,
        n: int | Sequence[int],
        up_to: int | None = None,
        over: Over | None = None,
        block: int | None = None,
        relaxed: bool = False,
        climb: bool = True,
    ) -> dict[str, list[Measurement]]:
        """Measure quantities at each sample size, on replicates that they share.

        The engine chooses how many replicates to draw. It stops when each interval lies inside
        its band or clear of it.

        Parameters
        ----------
        trial
            `trial(rng, n, size)` draws `size` independent replicates at sample size n, using `rng`
            alone. It returns an array, a data frame, a SciPy result, or a tuple, dict or record
            of those, with replicates on the first axis. With a quantity that samples given F_n it
            also receives `inner`, the number of draws to make given each F_n.
        *quantities
            What to measure, such as a `Probability` or a `Mean`. Their names must differ.
        n
            One sample size, or an increasing sequence of them, which is called a ladder.
        up_to
            While a limit is not reached, or its error is rising, try larger n as far as this.
        over
            Further parameters and their values, as in `{"ratio": (0.25, 1, 4)}`. The trial
            receives each combination by keyword, and a control needs to fail at only one. For a
            design that is no full grid, give a list of dicts, or a data frame with a row for each
            setting. Values that read alike, such as two lambdas, are numbered in the order given.
        block
            The `size` of each call of `trial`. The default suits arrays of shape (size, n), so it
            shrinks as n grows. If the trial costs the same at any n, pass 512.
        relaxed
            Double the tolerances and the widest bands allowed, for a trial that is slow, such as
            one that fits a lasso.
        climb
            Pass False to keep the ladder as it is in the thorough profile, which extends it.

        Returns
        -------
        dict
            Each quantity's measurements along the ladder, by its name. A measurement has an `n`,
            an `estimate`, an `interval`, a `band` and a `verdict`.

        Notes
        -----
        A NaN or a missing value anywhere in what the trial returns makes the verdict `error`,
        unless `given` leaves that replicate out of every quantity. An object that cannot be
        searched for one is refused. A boolean field named `degenerate` is counted and reported.
        """
        __tracebackhide__ = True
        require_trial(trial)
        ns = tuple(n) if isinstance(n, Iterable) else n
        prepare = partial(self._planned, quantities, ns, up_to=up_to, relaxed=relaxed, climb=climb)
        plans = [(point, prepare(parameters=point.values)) for point in points_of(over)]
        for quantity in quantities:
            self._claim_name(quantity.name)

        streams, start = self._next_streams(), len(self._measurements)
        panels: dict[int, Panel] = {}
        for point, plan in plans:
            pictured = next(
                (q for q in plan.quantities if isinstance(q, ConditionalDistance)), None
            )
            ladder = Ladder(
                at_every_n(partial(trial, **point.values) if point.values else trial),
                plan,
                streams,  # shared by the points, which makes their curve smooth
                self._runner,
                block=block or getattr(trial, "replicates_per_block", None),
                labels=point.labels,
                label=self._id,
                sketch=partial(_panel, pictured) if pictured else None,
            )
            try:
                with self._measuring():
                    ladder.run()
            finally:
                self._measurements += ladder.measurements()
            self._notes += ladder.notes()
            panels |= {n: panel for n, panel in ladder.sketches().items() if n not in panels}
        if plans[0][0].values:
            self._measurements[start:] = at_any_point(self._measurements[start:])
        if panels and not self._pictures:
            self.show(pictures.distributions_picture(list(panels.values())))
        self._warn_from(start)

        found: dict[str, list[Measurement]] = {quantity.name: [] for quantity in quantities}
        for m in self._measurements[start:]:
            found.setdefault(m.name if m.purpose == "known value" else m.quantity, []).append(m)
        return found

    def search(
        self,
        trials: "SearchStrategy[Trial]",
        *quantities: Quantity,
        n: int | Sequence[int],
        up_to: int | None = None,
        examples: int | None = None,
        worst: int = 3,
        uniform: bool = False,
        family: str = "",
        block: int | None = None,
        relaxed: bool = False,
        climb: bool = True,
    ) -> Search:
        """Hunt for a counterexample among the trials that a Hypothesis strategy gives.

        Many laws are scored on a few replicates, and the worst are then judged on fresh random
        numbers. An instance passes if those are supported, which says nothing of the laws that
        were not tried. A control or an erratum passes if a counterexample is found. A law on
        which the trial raises an exception, or gives NaN, ends the search with an error.

        Parameters
        ----------
        trials
            A strategy that gives trials. It is best built from a frozen dataclass whose fields
            are the law's parameters, whose `__str__` is a short sentence, and whose
            `__call__(rng, n, size)` draws. A field typed like `Annotated[float, "tail index"]`
            has that name on the axis of the report's plot.
        *quantities
            What to measure on each law. Those with a `hypothesis` do not count in its score.
        n
            The sample sizes, as for `check`.
        up_to
            A law outside the tolerance of a limit climbs as far as this n before it is refuted.
        examples
            How many different laws to score. The thorough profile tries ten times as many. The
            default is 120, and 360 in the thorough profile.
        worst
            How many of them to judge.
        uniform
            Pass True if the claim is about the worst law at each n, and not about each law as n
            grows. The family is then searched again at every n, and the worst gaps are judged as
            one sequence.
        family
            A sentence about the family, for the report. It may hold TeX between dollar signs.
        block, relaxed, climb
            As for `check`.

        Returns
        -------
        Search
            Its `laws` are those tried, with their scores, and `hardest` is the one that did worst,
            with its verdict.
        """
        __tracebackhide__ = True
        from verify.engine.search.law_search import LawSearch
        from verify.engine.search.members import read_recipe, require_strategy
        from verify.engine.search.uniform import UniformSearch

        require_strategy(trials)
        require_counts(examples=1 if examples is None else examples, worst=worst)
        if not isinstance(family, str):
            raise TypeError(f"family is a sentence that describes the laws, got {family!r}")
        if not quantities:
            raise ValueError("evidence.search needs a quantity to measure")
        plan = self._planned(quantities, n, up_to=up_to, relaxed=relaxed, climb=climb)
        for quantity in quantities:
            self._claim_name(quantity.name)

        streams, recipe = self._next_streams(), self._settings.recipe
        replayed = recipe if recipe is not None and read_recipe(recipe)[0] == self._calls else None
        start = len(self._measurements)
        kind = UniformSearch if uniform and replayed is None else LawSearch
        search = kind(trials, plan, streams, self._calls, self._runner, self._id, block)
        try:
            with self._measuring():
                if replayed is not None:
                    search.replay(replayed)
                else:
                    profile = PROFILES[self._settings.profile]
                    search.run(examples * profile.examples if examples else profile.laws, worst)
        finally:
            self._measurements += search.measurements()
            if (found := search.record(family)).laws or found.worst_by_n:
                self._searches.append(found)
        if surprise := search.surprise():
            self.note(surprise)
        self._notes += search.notes
        self._warn_from(start)
        return found

    def check_exactly(
        self,
        name: str,
        holds: Callable[[Any], bool],
        cases: "SearchStrategy[Any] | Iterable[Any]",
        *,
        examples: int = 200,
    ) -> None:
        """Check a statement by direct calculation, one case at a time.

        Parameters
        ----------
        name
            What the report calls the statement.
        holds
            `holds(case)` says whether the statement is true of one case.
        cases
            A list of cases, or a Hypothesis strategy that gives them. A control or an erratum
            must list its counterexample, so that passing never rests on a search.
        examples
            How many cases to take from a strategy.
        """
        __tracebackhide__ = True
        self._claim_name(name)
        must_fail = expects_failure(self._role)
        if must_fail and arithmetic.is_strategy(cases):
            raise ValueError(f"{name!r}: list the counterexample instead of searching for one")
        seed = int(self._next_streams().block(0, 0).integers(2**63))
        with self._measuring():
            tried, counterexample = arithmetic.search(holds, cases, examples, seed)
        self._measurements.append(
            Measurement(
                name=name,
                replicates=tried,
                basis="arithmetic",
                expected="refuted" if must_fail else "supported",
                verdict=judge_cases(counterexample),
                counterexample=counterexample,
            )
        )

    def note(self, text: object) -> None:
        """Add a line to the report, and to the message if the check fails.

        Parameters
        ----------
        text
            The line, in plain text. Anything else is written as `print` would write it.
        """
        self._notes.append(str(text).encode(errors="backslashreplace").decode())

    def sample(self, trial: Trial, *, n: int, size: int, inner: int | None = None) -> Any:
        """Call a trial once, to get replicates for a picture. Nothing is measured or judged.

        The random numbers depend on the seed and the check's id, and are apart from those of
        `check` and `search`. So adding a picture changes no measurement.

        Parameters
        ----------
        trial
            A trial, as for `check`.
        n, size
            The sample size, and the number of replicates.
        inner
            For a trial that samples given F_n, the number of draws given each.

        Returns
        -------
        object
            Whatever the trial returns.
        """
        __tracebackhide__ = True
        require_trial(trial)
        counts = {"n": n, "size": size} | ({} if inner is None else {"inner": inner})
        require_counts(**counts)
        self._samples += 1
        rng = Streams(self._settings.seed, f"{self._id} samples").block(n, self._samples)
        return trial(rng, *counts.values())

    def show(self, picture: Picture) -> None:
        """Add a picture to the claim's section of the report.

        To open the report with it, give the name of this check as the claim's `figure`.

        Parameters
        ----------
        picture
            A `Picture` of `Panel`s, each with `Series` or `Cells`. `curve_picture` makes one from
            measurements, and `sample` gives replicates to plot.
        """
        if not isinstance(picture, Picture):
            raise TypeError(f"evidence.show takes a Picture, got {type(picture).__name__}")
        self._pictures.append(picture)

    def _findings(self) -> dict[str, Any]:
        return {
            "measurements": self._measurements,
            "searches": self._searches,
            "pictures": self._pictures,
            "notes": self._notes,
        }


def _panel(quantity: ConditionalDistance, n: int, drawn: Any) -> Panel:
    return pictures.distribution_panel(n, quantity.of(drawn), quantity.for_n(n).to)
