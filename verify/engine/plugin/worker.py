"""The side of a run that collects and executes checks.

Results ride on pytest's reports as JSON, so they reach the controller with or without xdist.
The first report also carries the plan, because an xdist controller collects nothing itself.
"""

import json
import re
import shlex
import sys
from collections import defaultdict
from collections.abc import Callable, Generator
from contextlib import nullcontext
from functools import cached_property
from pathlib import Path
from typing import Any

import pytest

from verify.engine.checking import results
from verify.engine.checking.recorder import Recorder
from verify.engine.evidence.claims import Claim, in_paper_order, missing_results
from verify.engine.evidence.record import Check
from verify.engine.execution.runner import Runner
from verify.engine.execution.timekeeper import OutOfTimeError, Timekeeper
from verify.engine.plugin import options, outcome, process
from verify.engine.plugin.process import CoreShare
from verify.engine.plugin.reruns import Reruns
from verify.engine.plugin.status_line import CLEAR
from verify.engine.report.terminal import explain_failure
from verify.engine.settings import MARK, PROFILE_MARK
from verify.engine.verdicts import expects_failure
from verify.errors import UsageError


class Worker:
    def __init__(self, config: pytest.Config, started: float, *, has_status_line: bool) -> None:
        self.config, self._has_status_line = config, has_status_line
        self._reruns = Reruns(config, started)
        self._reused: dict[pytest.Item, Check] = {}
        self.refusal: str | None = None
        self._claims: dict[str, Claim] = {}
        self._checks: dict[pytest.Item, Check] = {}
        self._plan: str | None = None
        self._of_other_profiles: list[str] = []  # ids
        self._selection: dict[str, Any] = {}
        self._timekeeper = Timekeeper(options.budget_of(config), self._say)
        self._timekeeper.is_quiet = has_status_line
        # Only a call in another process is sure to end with the budget.
        self._is_guarded = options.extension_of(config).has_own_checks or bool(
            self._timekeeper.budget
        )
        self._share = CoreShare(config, at_once=self._is_guarded)
        config.pluginmanager.register(self._share)
        # Of the attempt under way:
        self.findings: Callable[[], dict[str, Any]] = dict  # gives the fields of its record
        self._recorder: Recorder | None = None
        self._raised: BaseException | None = None
        self._is_explained = False  # its failure is a verdict, which is no error

    @cached_property
    def runner(self) -> Runner:
        scheduler = self.config.getoption("verify_scheduler")
        runner = Runner(self._timekeeper, self._share, scheduler, eager=not self._is_guarded)
        self.config.add_cleanup(runner.close)
        return runner

    def select(self, items: list[pytest.Item]) -> None:
        """Describe the checks, make their ids keywords for -k, and keep the chosen claims."""
        others = [item for item in items if _claim_of(item) and not self._belongs(item)]
        self._of_other_profiles = [check.id for check in _unrun_checks(others).values()]
        items[:] = [item for item in items if self._belongs(item)]
        try:
            if self.config.getoption("verify_baseline") and not any(map(_claim_of, items)):
                raise UsageError("no check was collected to compare with the baseline")
            self._checks = _unrun_checks(list(filter(_claim_of, items)))
            for item, check in self._checks.items():
                item.extra_keyword_matches.update({check.id, check.role})
            planned = [(claim, c) for i, c in self._checks.items() if (claim := _claim_of(i))]
            self._claims = results.claims_by_id(planned)
            wanted = options.claim_ids(self.config.getoption("verify_claim"))
            options.require_known_claims(wanted, list(self._claims))
        except UsageError as error:
            self._refuse(error, items)
            return
        if wanted:
            kept = {item for item, check in self._checks.items() if check.claim in wanted}
            self.config.hook.pytest_deselected(items=[item for item in items if item not in kept])
            items[:] = [item for item in items if item in kept]

    def described(self, item: pytest.Item) -> tuple[Check, Claim]:
        return self._checks[item], self._claims[self._checks[item].claim]

    def recorder(self, item: pytest.Item) -> Recorder:
        (check, claim), settings = self.described(item), options.settings_of(self.config)
        self._recorder = Recorder(check.id, claim, check.role, settings, self.runner, check.breaks)
        self.findings = self._recorder._findings
        return self._recorder

    @pytest.hookimpl(tryfirst=True)
    def pytest_collection_finish(self, session: pytest.Session) -> None:
        chosen = set(session.items)  # in the order collected, which --ff would change
        selected = {item.nodeid: check for item, check in self._checks.items() if item in chosen}
        if not selected or options.is_rehearsal(self.config):
            return
        try:
            options.prepare_output(self.config)
        except UsageError as error:
            self._refuse(error, session.items)
            return
        claims = [self._claims[name] for name in dict.fromkeys(c.claim for c in selected.values())]
        claims = in_paper_order(claims)
        ids = [check.id for check in selected.values()]
        collected = {*self._of_other_profiles, *(check.id for check in self._checks.values())}
        left_out = None if self._why_uncounted() else sorted(collected - set(ids))
        self._selection = {"unfinished": ids, "deselected": left_out}
        if self.config.getoption("verify_changed"):
            self._reruns.in_order(session.items, self._checks)
            for item in chosen.intersection(self._checks):
                if earlier := self._reruns.reusable(item, self._checks[item]):
                    self._reused[item] = earlier
                    vars(item)["setup"] = lambda: None  # It needs no fixture.
        self._plan = json.dumps(
            {
                "claims": [claim.model_dump() for claim in claims],
                "checks": {nodeid: check.model_dump() for nodeid, check in selected.items()},
                "partial": self._why_partial(len(selected), claims),
                "deselected": left_out,
                "for_other_profiles": self._of_other_profiles,
                "beside": self._reruns.beside(self._checks, set(ids)),
                "has_status_line": self._has_status_line,
                "notice": process.adapt(self.config) if len(selected) == len(chosen) else "",
            }
        )

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_setup(self, item: pytest.Item) -> None:
        self._recorder, self._raised, self._is_explained = None, None, False
        self.findings = dict
        self._share.begin(item)

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_call(self, item: pytest.Item) -> Generator[None, Any, Any]:
        __tracebackhide__ = True
        if item not in self._checks:
            return (yield)
        try:
            with self.runner.attending():
                yield
        except OutOfTimeError as error:
            self._raised = self._raised or error
        check, self._is_explained = self._result(item), True
        outcome.report(self.config, check, self._selection)
        return None

    def pytest_pyfunc_call(self, pyfuncitem: pytest.Function) -> bool | None:
        __tracebackhide__ = True
        if pyfuncitem in self._reused:
            return True
        if pyfuncitem in self._checks:
            self._timekeeper.require_time()
        return None

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_runtest_makereport(
        self, item: pytest.Item, call: pytest.CallInfo[None]
    ) -> Generator[None, pytest.TestReport, pytest.TestReport]:
        report = yield
        if self._plan:
            report.__dict__["verify_plan"], self._plan = self._plan, None
        if item not in self._checks or not (report.when == "call" or report.failed):
            return report
        if call.excinfo and call.excinfo.errisinstance(pytest.skip.Exception):
            return report
        # A subtest's error comes here too, and stays with the check when that goes on.
        is_an_error = call.excinfo and not (self._is_explained and report.when == "call")
        if call.excinfo and is_an_error:
            self._raised = self._raised or call.excinfo.value
        check = self._result(item)
        if is_an_error and hasattr(report.longrepr, "addsection"):
            report.longrepr.addsection("check", explain_failure(check))  # type: ignore[union-attr]
        if not (check.seconds or check.reused):
            check = check.model_copy(update={"seconds": round(call.duration, 3)})
        report.__dict__["verify_line"] = self._reruns.line_for(
            item, self._claims[check.claim], check
        )
        report.__dict__["verify_result"] = json.dumps(check.model_dump())
        return report

    def _belongs(self, item: pytest.Item) -> bool:
        """A check for another profile is no part of this run, so leaving it out is not partial.

        `verify run` leaves out ordinary tests too.
        """
        if not _claim_of(item) and self.config.getoption("verify_command"):
            return False
        only = item.get_closest_marker(PROFILE_MARK)
        return only is None or options.settings_of(self.config).profile in only.args

    def _result(self, item: pytest.Item) -> Check:
        if item in self._reused:
            return _with_recipe(self.config, self._reused[item])
        raised = (self._recorder and self._recorder._raised) or self._raised
        check = results.concluded(self._checks[item], self.findings(), raised)
        return _with_recipe(self.config, check)

    def _say(self, line: str) -> None:
        """To the terminal: an xdist worker shares its standard error, but not its output."""
        capture = self.config.pluginmanager.get_plugin("capturemanager")
        with capture.global_and_fixture_disabled() if capture else nullcontext():
            print(
                CLEAR if self._has_status_line else "\n", line, sep="", file=sys.stderr, flush=True
            )

    def _why_partial(self, selected: int, claims: list[Claim]) -> list[str]:
        if missing := missing_results(claims):
            return missing
        if selected < len(self._checks):
            return [f"Only {selected} of {len(self._checks)} checks were selected."]
        if any("::" in argument for argument in self.config.args):
            return ["Only the checks named on the command line were selected."]
        if self.config.getoption("verify_recipe") is not None:
            return ["Each search judged only the law with the given recipe."]
        return self._why_uncounted()

    def _why_uncounted(self) -> list[str]:
        """These two drop tests before any plugin can count them."""
        cache = getattr(self.config, "cache", None)
        if cache and self.config.getoption("lf") and cache.get("cache/lastfailed", {}):
            return ["With --lf, only the checks that failed last time were selected."]
        if any(str(word).startswith("--ignore") for word in self.config.invocation_params.args):
            return ["Some paths were left out with --ignore."]
        return []

    def _refuse(self, error: UsageError, items: list[pytest.Item]) -> None:
        """Run nothing, and leave the reason where the controller will find it."""
        items.clear()
        self.refusal = str(error)
        if hasattr(self.config, "workeroutput"):
            self.config.workeroutput["verify_refusal"] = self.refusal


def _claim_of(item: pytest.Item) -> Claim | None:
    mark = item.get_closest_marker(MARK)
    return mark.kwargs["claim"] if mark else None


def _unrun_checks(items: list[pytest.Item]) -> dict[pytest.Item, Check]:
    plain, namesakes = list(map(_unrun_check, items)), defaultdict(list)
    for item, check in zip(items, plain, strict=True):
        namesakes[check.id].append(item)
    classes = ([n.name for n in item.listchain() if isinstance(n, pytest.Class)] for item in items)
    checks = results.told_apart(plain, list(map(".".join, classes)))
    # A check keeps its id, and so its random numbers, only beside those that it was told from.
    return {
        item: check.model_copy(update={"replay": _replay_command(namesakes[first.id], check.id)})
        for item, first, check in zip(items, plain, checks, strict=True)
    }


def _unrun_check(item: pytest.Item) -> Check:
    mark = item.get_closest_marker(MARK)
    assert mark is not None
    check = results.unrun_check(item.name, getattr(item, "function", None), **mark.kwargs)
    law = "\n\n".join(filter(None, [options.extension_of(item.config).law, check.law]))
    return check.model_copy(update={"law": law, "place": _place(item)})


def _place(item: pytest.Item) -> str:
    path = options.as_typed(item.config, item.path)
    is_known = options.scope_of(item.config) and not path.is_absolute()
    return f"{path.as_posix()}::{item.nodeid.partition('::')[2]}" if is_known else ""


def _with_recipe(config: pytest.Config, check: Check) -> Check:
    """A failed search is replayed on the law that failed. A control that found none has no such."""
    law = check.searches[-1].hardest if check.searches and not check.passed else None
    # A uniform search has no one law that fails.
    if (
        not law
        or (check.searches[-1].worst_by_n and not law.error)
        or config.getoption("verify_recipe") is not None
    ):
        return check
    if expects_failure(check.role) and not law.error:
        return check
    option = shlex.quote(f"{options.spelling(config, 'recipe')}={law.recipe}")
    return check.model_copy(update={"replay": f"{check.replay} {option}"})


def _replay_command(items: list[pytest.Item], check_id: str) -> str:
    config = items[0].config
    if config.getoption("verify_command") == "paper" or options.extension_of(config).has_own_checks:
        # -k takes identifiers only, and replaying a few neighbours too does no harm.
        selection = [*options.paths_given(config), "-k", re.sub(r"[^\w\[\]/.+-].*", "", check_id)]
    else:
        selection = [
            f"{options.as_typed(config, item.path)}::{item.nodeid.partition('::')[2]}"
            for item in items
        ]
    # A folder of its own, so that the replay does not replace the report that it came from.
    folder = options.as_typed(config, options.folder_of(config))
    folder = Path("reports") if folder.is_absolute() or ".." in folder.parts else folder
    out = folder if folder.name == "replay" else folder / "replay"
    words = [*options.command_words(config, selection), options.spelling(config, "out"), str(out)]
    return shlex.join(words + ["-n", "0"] * config.pluginmanager.has_plugin("xdist"))
