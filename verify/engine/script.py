"""Running checks from a script or a notebook."""

import html
import inspect
import time
from contextlib import closing
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from verify.engine import account
from verify.engine.collect import Marked, checks_in
from verify.engine.evidence.claim_verdict import explain_failure
from verify.engine.evidence.local_paths import without_local_paths
from verify.engine.evidence.record import Check, Claim, Evidence, in_paper_order
from verify.engine.recorder import Recorder
from verify.engine.run.pace import Pace
from verify.engine.run.runner import Runner
from verify.engine.settings import (
    MARK,
    NEEDS_MARK,
    PROFILE_MARK,
    Settings,
    parse_budget,
    parse_seed,
)
from verify.errors import UsageError

if TYPE_CHECKING:
    import pandas as pd


class Run:
    """What `run` found. It prints as a summary, and a notebook shows it as the report."""

    def __init__(self, evidence: Evidence) -> None:
        self._evidence = evidence

    @property
    def passed(self) -> bool:
        """Whether every check passed."""
        return bool(self.checks) and all(check.passed for check in self.checks)

    @property
    def checks(self) -> list[Check]:
        """Each has an `id`, a `verdict`, `passed`, `error` and `notes`."""
        return list(self._evidence.checks)

    def table(self) -> "pd.DataFrame":
        """A row for each measurement, with the columns of `measurements.csv`.

        - `claim`, `check`, `role`, `passed`: the check, and whether it passed as a whole.
        - `name`, `kind`, `purpose`: the quantity. Its purpose is `conclusion`, `hypothesis` or
          `known value`.
        - `quantity`, `parameters`, `law`: the parts of `name`, which are the quantity's own name,
          the point of `over` as JSON, and a search's law.
        - `n`, `replicates`, `estimate`: in exact arithmetic, `replicates` counts cases and the
          others are empty.
        - `interval_low`, `interval_high`, `band_low`, `band_high`: an open end is infinite.
        - `target`, `basis`, `expected`, `verdict`: the value around which the band is built, the
          kind of band (`exact`, `bound`, `limit`, `slope`, `strict`, `rate` or `arithmetic`), and
          the verdicts needed and found. They are empty where they do not apply.
        - `method`, `assumption`, `advice`: how the interval was made, what it rests on, and why the
          verdict fell as it did.
        - `level`, `side`, `tolerance`, `slope`: a quantile's level, the side on which a gap counts,
          and a limit's tolerance and fitted slope.
        - `inner`, `given`, `degenerate`: the most draws taken given one F_n, the replicates in
          which the event `given` held, and those with no variation.
        - `counterexample`: the case that refutes an exact statement.
        """
        import pandas as pd

        from verify.engine.report.measurements import COLUMNS, measurement_rows

        return pd.DataFrame(measurement_rows(self._evidence), columns=COLUMNS)

    def write_report(self, folder: str | PathLike[str]) -> Path:
        """Write `index.html` and `evidence.json` in `folder`, and return the page's path."""
        from verify.engine.report.html import write_report

        return write_report(self._evidence, Path(folder).expanduser())

    def __repr__(self) -> str:
        failures = [explain_failure(check) + "\n" for check in self.checks if not check.passed]
        return "\n".join([*failures, *account.verdict_lines(self._evidence)])

    def _repr_html_(self) -> str:
        """In a frame, which keeps the page's styles and its links to itself."""
        from verify.engine.report.html import as_html

        page = as_html(self._evidence).replace("<head>", '<head><base href="about:srcdoc">', 1)
        style = "width: 100%; height: 40em; border: 0; background: white"
        return f'<iframe title="Report" style="{style}" srcdoc="{html.escape(page)}"></iframe>'


def run(
    *checks: Any,
    seed: int = 0,
    profile: str = "standard",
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
        `verify_profile` are understood. Fixtures other than `evidence` need pytest.
    seed
        The root of all random numbers, from 0 to 2⁵³ − 1.
    profile
        How much effort to spend: "standard" or "thorough".
    budget
        The most seconds to take. A check that is cut off does not pass.
    workers
        How many processes draw replicates; by default, one for each core. With 1, this one does,
        so a debugger works.
    scheduler
        The address of a Dask scheduler, whose workers then draw them.
    """
    settings, started = Settings(parse_seed(str(seed)), profile), time.time()
    pace = Pace(None if budget is None else parse_budget(str(budget)))
    planned = [(each, *_described(each, settings)) for each in _selected(checks, profile)]
    claims = account.claims_by_id([(claim, check) for _, claim, check in planned])
    with closing(Runner.chosen(pace, workers, scheduler)) as runner:
        results = {plan[2].id: _made(*plan, settings, runner) for plan in planned}
    skipped = [name for name, result in results.items() if result is None]
    partial = account.missing_results(list(claims.values()))
    partial += [f"{len(skipped)} of {len(results)} checks were skipped."] * bool(skipped)
    evidence = account.evidence_of(
        settings,
        started,
        claims=in_paper_order(list(claims.values())),
        checks=list(filter(None, results.values())),
        partial=partial,
        unfinished=skipped,
    )
    return Run(without_local_paths(evidence, [Path.cwd()]))


def _selected(holders: tuple[Any, ...], profile: str) -> list[Marked]:
    selected: dict[tuple[str, object], Marked] = {}
    for holder in holders:
        if not (found := list(checks_in(holder))):
            raise UsageError(
                f"{holder!r:.80} is no check and holds none; give functions that have a role, such "
                "as @instance(CLAIM), or modules that hold them"
            )
        for each in found:
            only = each.mark(PROFILE_MARK)
            if not each.mark(NEEDS_MARK) and (only is None or profile in only.args):
                selected[each.name, each.function] = each
    if not selected:
        raise UsageError(f"there is no check to run in the profile {profile!r}")
    return list(selected.values())


def _described(marked: Marked, settings: Settings) -> tuple[Claim, Check]:
    role, function = marked.mark(MARK).kwargs, marked.function
    try:
        inspect.signature(marked.function).bind(evidence=None, **marked.arguments)
    except TypeError as error:
        raise UsageError(
            f"cannot call {marked.name} with `evidence` alone ({error}); fixtures need pytest"
        ) from None
    profile = f", profile={settings.profile!r}" * (settings.profile != "standard")
    replay = f"verify.checks.run({function.__qualname__.rpartition('>.')[2]}, seed={settings.seed}"
    check = account.unrun_check(marked.name, function, **role)
    return role["claim"], check.model_copy(update={"replay": f"{replay}{profile})"})


def _made(
    marked: Marked, claim: Claim, check: Check, settings: Settings, runner: Runner
) -> Check | None:
    """None if it is skipped."""
    import pytest

    skips = [mark for mark in marked.marks if mark.name in ("skip", "skipif")]
    if any(mark.name == "skip" or any(mark.args) for mark in skips):
        return None
    recorder, started = Recorder(check.id, claim, check.role, settings, runner), time.monotonic()
    try:
        with runner.attending():
            runner.pace.require_time()
            marked.function(evidence=recorder, **marked.arguments)
    except pytest.skip.Exception:
        return None
    except KeyboardInterrupt:
        raise
    except BaseException as error:
        recorder._raised = recorder._raised or error
    findings = recorder._findings() | {"seconds": round(time.monotonic() - started, 3)}
    return account.concluded(check, findings, recorder._raised)
