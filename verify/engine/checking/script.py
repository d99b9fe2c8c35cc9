"""Running checks from a script or a notebook."""

import html
import inspect
import time
from contextlib import closing
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from verify.engine.checking import results
from verify.engine.checking.collection import Marked, checks_in
from verify.engine.checking.recorder import Recorder
from verify.engine.evidence.claims import Claim, in_paper_order, missing_results
from verify.engine.evidence.local_paths import without_local_paths
from verify.engine.evidence.record import Check, Evidence
from verify.engine.execution.runner import Runner
from verify.engine.execution.timekeeper import Timekeeper
from verify.engine.report.terminal import explain_failure, verdict_lines
from verify.engine.settings import (
    MARK,
    PROFILE_MARK,
    Settings,
    parse_budget,
    parse_min_replicates,
    parse_seed,
)
from verify.errors import UsageError

if TYPE_CHECKING:
    import pandas as pd


class Run:
    """What `run` found. It prints as a summary, and a notebook shows it as the report."""

    def __init__(self, evidence: Evidence, *, is_interrupted: bool = False) -> None:
        self._evidence, self._is_interrupted = evidence, is_interrupted

    @property
    def passed(self) -> bool:
        """Whether every check passed, and none was kept from running by an interrupt."""
        is_whole = bool(self.checks) and not self._is_interrupted
        return is_whole and all(check.passed for check in self.checks)

    @property
    def checks(self) -> list[Check]:
        """Each has an `id`, a `verdict`, `passed`, `error` and `notes`."""
        return list(self._evidence.checks)

    def table(self) -> "pd.DataFrame":
        """A row for each measurement, with the columns of `measurements.csv`.

        - `claim`, `check`, `role`, `passed`: the check, and whether it passed as a whole.
        - `name`, `kind`, `purpose`: the quantity. Its purpose is `conclusion`, `hypothesis` or
          `known value`, and `hypothesis` names the one that it measures.
        - `quantity`, `parameters`, `law`: the parts of `name`, which are the quantity's own name,
          the point of `over` as JSON, and a search's law.
        - `n`, `replicates`, `estimate`: in exact arithmetic, `replicates` counts cases and the
          others are empty.
        - `interval_low`, `interval_high`, `band_low`, `band_high`: an open end is infinite.
        - `target`, `basis`, `expected`, `verdict`: the value around which the band is built, the
          kind of band (`exact`, `bound`, `limit`, `slope`, `strict`, `rate` or `arithmetic`), and
          the verdicts needed and found. They are empty where they do not apply.
        - `method`, `assumption`, `advice`: how the interval was made, what it rests on, and why the
          verdict fell as it did. On a pass, `advice` is a caveat.
        - `centre`, `spread`, each with `_low` and `_high`: for a distance that should be 0, the
          law's shift in standard deviations and the ratio of its variance to the limit's.
        - `level`, `side`, `tolerance`, `slope`: a quantile's level, the side on which a gap counts,
          and a limit's tolerance and fitted slope.
        - `inner`, `given`, `degenerate`: the most draws taken given one F_n, the replicates in
          which the event `given` held, and those with no variation.
        - `counterexample`: the case that refutes an exact statement.
        - `estimator`, `measure`, `mcse`, `difference`, `difference_mcse`: from `evaluate`, the
          method's name, the measure, its standard error, and its difference from the first method.
        - `region`, `certified`: from `certify`, the ranges of the means as JSON, and the part of
          them in which the band is shown to hold.
        """
        import pandas as pd

        from verify.engine.report.measurements import COLUMNS, measurement_rows

        return pd.DataFrame(measurement_rows(self._evidence), columns=COLUMNS)

    def write_report(self, folder: str | PathLike[str]) -> Path:
        """Write `index.html` and `evidence.json` in `folder`, and return the page's path."""
        from verify.engine.report.files import write_report

        return write_report(self._evidence, Path(folder).expanduser())

    def __repr__(self) -> str:
        failures = [explain_failure(check) + "\n" for check in self.checks if not check.passed]
        return "\n".join([*failures, *verdict_lines(self._evidence)])

    def _repr_html_(self) -> str:
        """In a frame, which keeps the page's styles and its links to itself."""
        from verify.engine.report.files import as_html

        page = as_html(self._evidence).replace("<head>", '<head><base href="about:srcdoc">', 1)
        style = "width: 100%; height: 40em; border: 0; background: white"
        return f'<iframe title="Report" style="{style}" srcdoc="{html.escape(page)}"></iframe>'


def run(
    *checks: Any,
    seed: int = 0,
    profile: str = "standard",
    min_replicates: int = 0,
    budget: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Run:
    """Run checks without pytest. They get the same numbers as they do under it.

    Parameters
    ----------
    *checks
        Functions marked with a role, such as `@instance(CLAIM)`, or modules that hold them. They
        may be closures, or be defined in a notebook. The marks `parametrize`, `skip`, `skipif` and
        `verify_profile` are understood. Setup methods, and fixtures other than `evidence`, are
        refused, since they need pytest.
    seed
        The root of all random numbers, from 0 to 2⁵³ − 1.
    profile
        How much effort to spend: "standard" or "thorough".
    min_replicates
        The fewest replicates for each measurement, and for each law of a region. Sampling
        otherwise stops as soon as a verdict is clear, so this buys narrower intervals. It counts
        draws of F_n, and not the inner draws given each.
    budget
        The most seconds to take. A check that is cut off does not pass.
    workers
        How many processes draw replicates; by default, one for each core. With 1, this one does,
        so a debugger works.
    scheduler
        The address of a Dask scheduler, whose workers then draw them.

    Notes
    -----
    Ctrl-C raises `KeyboardInterrupt` as usual, with the finished checks in its attribute `run`.
    """
    least, started = parse_min_replicates(str(min_replicates)), time.time()
    settings = Settings(parse_seed(str(seed)), profile, min_replicates=least)
    timekeeper = Timekeeper(None if budget is None else parse_budget(str(budget)))
    skipped_files: list[str] = []
    selected = _selected(checks, profile, skipped_files)
    of_claims, unrun = zip(*(_described(each, settings) for each in selected), strict=True)
    told_apart = results.told_apart(unrun, [each.group for each in selected])
    planned = list(zip(selected, of_claims, told_apart, strict=True))
    claims = results.claims_by_id([(claim, check) for _, claim, check in planned])
    made: dict[str, Check | None] = {}
    interrupt = None
    try:
        with closing(Runner.chosen(timekeeper, workers, scheduler)) as runner:
            for plan in planned:
                made[plan[2].id] = _made(*plan, settings, runner)
    except KeyboardInterrupt as error:
        interrupt = error
    skipped = [name for name, result in made.items() if result is None]
    left = [check.id for check in told_apart if check.id not in made]
    partial = missing_results(list(claims.values()))
    partial += [f"{len(skipped)} of {len(planned)} checks were skipped."] * bool(skipped)
    stopped = f"The run was interrupted: {len(left)} of {len(planned)} checks have no result."
    partial += [stopped] * bool(left)
    partial += map(results.skipped_file, skipped_files)
    evidence = results.evidence_of(
        settings,
        started,
        claims=in_paper_order(list(claims.values())),
        checks=list(filter(None, made.values())),
        partial=partial,
        unfinished=[*skipped, *left],
    )
    found = Run(without_local_paths(evidence, [Path.cwd()]), is_interrupted=bool(left))
    if interrupt:
        vars(interrupt)["run"] = found
        interrupt.add_note("The finished checks are in its attribute `run`: sys.last_value.run")
        raise interrupt
    return found


def _selected(holders: tuple[Any, ...], profile: str, skipped_files: list[str]) -> list[Marked]:
    selected: dict[tuple[str, str, object], Marked] = {}
    for holder in holders:
        if not (found := list(checks_in(holder, skipped_files.append))):
            raise UsageError(
                f"{holder!r:.80} is no check and holds none; give functions that have a role, such "
                "as @instance(CLAIM), or modules that hold them"
            )
        for each in found:
            only = each.mark(PROFILE_MARK)
            if only is None or profile in only.args:
                selected[each.name, each.group, _source_of(each.function)] = each
    if not selected:
        raise UsageError(f"there is no check to run in the profile {profile!r}")
    return list(selected.values())


def _source_of(function: Any) -> object:
    """The same for a check that is found twice, although each time a new instance holds it."""
    return (function.__func__, type(function.__self__)) if inspect.ismethod(function) else function


def _described(marked: Marked, settings: Settings) -> tuple[Claim, Check]:
    role, function = marked.mark(MARK).kwargs, marked.function
    if marked.needs_pytest:
        raise UsageError(f"{marked.name} relies on {marked.needs_pytest}, which needs pytest")
    try:
        inspect.signature(marked.function).bind(evidence=None, **marked.arguments)
    except TypeError as error:
        raise UsageError(
            f"cannot call {marked.name} with `evidence` alone ({error}); fixtures need pytest"
        ) from None
    others = f", profile={settings.profile!r}" * (settings.profile != "standard")
    others += f", min_replicates={settings.min_replicates}" * bool(settings.min_replicates)
    replay = f"verify.checks.run({function.__qualname__.rpartition('>.')[2]}, seed={settings.seed}"
    check = results.unrun_check(marked.name, function, **role)
    return role["claim"], check.model_copy(update={"replay": f"{replay}{others})"})


def _made(
    marked: Marked, claim: Claim, check: Check, settings: Settings, runner: Runner
) -> Check | None:
    """None if it is skipped."""
    import pytest

    if marked.is_skipped:
        return None
    recorder = Recorder(check.id, claim, check.role, settings, runner, check.breaks)
    started = time.monotonic()
    try:
        with runner.attending():
            runner.timekeeper.require_time()
            marked.function(evidence=recorder, **marked.arguments)
    except pytest.skip.Exception:
        return None
    except KeyboardInterrupt:
        raise
    except BaseException as error:
        recorder._raised = recorder._raised or error
    findings = recorder._findings() | {"seconds": round(time.monotonic() - started, 3)}
    return results.concluded(check, findings, recorder._raised)
