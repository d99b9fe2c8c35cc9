"""The side of a run that collects and executes checks.

Results ride on pytest's reports as JSON, so they reach the controller with or without xdist.
The first report also carries the plan, because an xdist controller collects nothing itself.
"""

import json
import sys
from collections.abc import Generator
from contextlib import nullcontext
from functools import cached_property
from typing import Any

import pytest

from verify.engine import account
from verify.engine.checking.schedule import Declared, Schedule
from verify.engine.evidence.claim_verdict import explain_failure
from verify.engine.evidence.compare import with_article
from verify.engine.evidence.record import Check, Claim, in_paper_order
from verify.engine.plugin import options, process
from verify.engine.plugin.cores import Share
from verify.engine.plugin.describe import claim_of, unrun_check, with_recipe
from verify.engine.recorder import Recorder
from verify.engine.run.pace import OutOfTimeError, Pace
from verify.engine.run.runner import Runner
from verify.engine.settings import NEEDS_MARK, PROFILE_MARK
from verify.errors import UsageError


def _needs(item: pytest.Item) -> tuple[str, ...]:
    """The option that a check needs, and then anything else that the run must offer."""
    mark = item.get_closest_marker(NEEDS_MARK)
    return mark.args if mark else ()


def _option_needed(item: pytest.Item) -> str | None:
    return next(iter(_needs(item)), None)


class Worker:
    def __init__(self, config: pytest.Config) -> None:
        self.config = config
        self.refusal: str | None = None
        self._claims: dict[str, Claim] = {}
        self._checks: dict[pytest.Item, Check] = {}
        self._plan: str | None = None
        self._option = options.extension_of(config).option
        self._offers = options.extension_of(config).offers
        self._declare = options.extension_of(config).declare
        self._pace = Pace(options.budget_of(config), self._say)
        # Only a call in another process is sure to end with the budget.
        self._is_guarded = bool(self._declare or self._pace.budget)
        self._share = Share(config, at_once=self._is_guarded)
        config.pluginmanager.register(self._share)
        self._has_declared = False
        # Of the attempt under way:
        self._recorder: Recorder | Declared | None = None
        self._raised: BaseException | None = None
        self._is_explained = False  # its failure is a verdict, which is no error

    @cached_property
    def _runner(self) -> Runner:
        scheduler = self.config.getoption("verify_scheduler")
        runner = Runner(self._pace, self._share, scheduler, eager=not self._is_guarded)
        self.config.add_cleanup(runner.close)
        return runner

    @cached_property
    def _schedule(self) -> Schedule:
        return Schedule(self._runner)

    def select(self, items: list[pytest.Item]) -> None:
        """Describe the checks, make their ids keywords for -k, and keep the chosen claims."""
        needed = next(filter(None, map(_option_needed, items)), None)
        items[:] = [item for item in items if self._belongs(item)]
        try:
            self._require_checks(items, needed)
            for item in items:
                if claim_of(item):
                    check = self._checks[item] = unrun_check(item)
                    item.extra_keyword_matches.update({check.id, check.role})
            planned = [(claim, c) for i, c in self._checks.items() if (claim := claim_of(i))]
            self._claims = account.claims_by_id(planned)
            wanted = options.claim_ids(self.config.getoption("verify_claim"))
            options.require_known_claims(wanted, list(self._claims))
        except UsageError as error:
            self._refuse(error, items)
            return
        if wanted:
            kept = {item for item, check in self._checks.items() if check.claim in wanted}
            self.config.hook.pytest_deselected(items=[item for item in items if item not in kept])
            items[:] = [item for item in items if item in kept]
        if self._declare:  # A size is decided first, so it is reported first.
            items.sort(key=lambda item: item.name != "test_size")

    def recorder(self, item: pytest.Item) -> Recorder | Declared:
        check, settings = self._checks[item], options.settings_of(self.config)
        if not self._declare:
            claim = self._claims[check.claim]
            self._recorder = Recorder(check.id, claim, check.role, settings, self._runner)
            return self._recorder
        # pytest runs one test after another, so the first declares them all. One that is missing
        # later is being run again.
        declared = self._schedule.checks
        for each in [item] if self._has_declared else item.session.items:
            known = self._checks.get(each)
            if isinstance(each, pytest.Function) and known and known.id not in declared:
                made = self._declare(known, self._claims[known.claim], settings, self._schedule)
                each.function(made)
                declared[known.id] = made
        self._has_declared, self._recorder = True, declared[check.id]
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
        self._plan = json.dumps(
            {
                "claims": [claim.model_dump() for claim in claims],
                "checks": {nodeid: check.model_dump() for nodeid, check in selected.items()},
                "partial": self._why_partial(len(selected), claims),
                "notice": process.adapt(self.config) if len(selected) == len(chosen) else "",
            }
        )

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_setup(self, item: pytest.Item) -> None:
        self._recorder, self._raised, self._is_explained = None, None, False
        self._share.begin(item)

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_call(self, item: pytest.Item) -> Generator[None, Any, Any]:
        __tracebackhide__ = True
        if item not in self._checks:
            return (yield)
        try:
            with nullcontext() if self._declare else self._runner.attending():
                if not self._declare:
                    self._pace.require_time()
                yield
        except OutOfTimeError as error:
            self._raised = self._raised or error
        if not (check := self._result(item)).passed:
            self._is_explained = True
            pytest.fail(explain_failure(check), pytrace=False)
        return None

    @pytest.hookimpl(tryfirst=True)
    def pytest_pyfunc_call(self, pyfuncitem: pytest.Function) -> bool | None:
        """A declared check's function has been called. Its test waits for the schedule."""
        __tracebackhide__ = True
        if not isinstance(declared := self._recorder, Declared):
            return None
        schedule = self._schedule
        try:
            schedule.finish(declared)
        finally:
            del schedule.checks[declared.id]
        if schedule.was_interrupted and not schedule.checks:
            pyfuncitem.session.shouldstop = "interrupted"
        folder = options.as_typed(self.config, options.folder_of(self.config))
        declared.raise_if_unsettled(schedule.stopped, folder)
        return True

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
        check = check.model_copy(update={"seconds": check.seconds or round(call.duration, 3)})
        report.__dict__["verify_result"] = json.dumps(check.model_dump())
        return report

    def _belongs(self, item: pytest.Item) -> bool:
        """A check for another profile is no part of this run, so leaving it out is not partial.

        Nor is one that needs another option. `verify run` leaves out ordinary tests too.
        """
        if not claim_of(item):
            if self.config.getoption("verify_command"):
                return False
        elif _option_needed(item) != self._option or set(_needs(item)[1:]) - self._offers:
            return False
        only = item.get_closest_marker(PROFILE_MARK)
        return only is None or options.settings_of(self.config).profile in only.args

    def _require_checks(self, items: list[pytest.Item], needed: str | None) -> None:
        """An option that nothing would act on must not pass for a successful run."""
        if any(map(claim_of, items)):
            return
        if self._option:
            raise UsageError(
                f"no check of {with_article(self._option)} was collected; run pytest on theorems/"
            )
        if needed and not items:
            option = options.spelling(self.config, needed)
            raise UsageError(f"these checks need {with_article(needed)}; add {option} MODULE:NAME")
        if self.config.getoption("verify_baseline"):
            raise UsageError("no check was collected to compare with the baseline")

    def _result(self, item: pytest.Item) -> Check:
        findings, raised = {}, self._raised
        if isinstance(self._recorder, Recorder):
            findings, raised = self._recorder._findings(), self._recorder._raised or raised
        elif self._recorder:
            findings = self._recorder.findings()
        return with_recipe(self.config, account.concluded(self._checks[item], findings, raised))

    def _say(self, line: str) -> None:
        """To the terminal: an xdist worker shares its standard error, but not its output."""
        capture = self.config.pluginmanager.get_plugin("capturemanager")
        with capture.global_and_fixture_disabled() if capture else nullcontext():
            print(f"\n{line}", end="", file=sys.stderr, flush=True)

    def _why_partial(self, selected: int, claims: list[Claim]) -> list[str]:
        if missing := account.missing_results(claims):
            return missing
        if selected < len(self._checks):
            return [f"Only {selected} of {len(self._checks)} checks were selected."]
        if any("::" in argument for argument in self.config.args):
            return ["Only the checks named on the command line were selected."]
        if self.config.getoption("verify_recipe") is not None:
            return ["Each search judged only the law with the given recipe."]
        # These two drop tests before any plugin can count them.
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
