"""The side of a run that collects and executes checks.

Results ride on pytest's reports as JSON, so they reach the controller with or without xdist.
The first report also carries the plan, because an xdist controller collects nothing itself.
"""

import json
import sys
import traceback
from collections import Counter
from collections.abc import Generator
from contextlib import nullcontext
from functools import partial
from typing import Any

import pytest

from verify.engine.checking.roles import conclude
from verify.engine.evidence.claim_verdict import explain_failure
from verify.engine.evidence.record import Check, Claim, in_paper_order
from verify.engine.montecarlo.pace import Pace
from verify.engine.montecarlo.sequential import OutOfTimeError
from verify.engine.plugin import options, process
from verify.engine.plugin.describe import claim_of, unrun_check, with_recipe
from verify.engine.recorder import Recorder
from verify.errors import UsageError


def _option_needed(item: pytest.Item) -> str | None:
    mark = item.get_closest_marker(options.NEEDS_MARK)
    return mark.args[0] if mark else None


def _one(noun: str) -> str:
    return f"{'an' if noun[0] in 'aeiou' else 'a'} {noun}"


class Worker:
    def __init__(self, config: pytest.Config) -> None:
        self.config = config
        self.refusal: str | None = None
        self._claims: dict[str, Claim] = {}
        self._checks: dict[pytest.Item, Check] = {}
        self._recorders: dict[pytest.Item, Recorder] = {}
        self._adopted: dict[pytest.Item, dict[str, Any]] = {}
        self._plan: str | None = None
        self._option = options.extension_of(config).option
        self.pace = Pace(options.budget_of(config), self._say)

    def select(self, items: list[pytest.Item]) -> None:
        """Describe the checks, make their ids keywords for -k, and keep the chosen claims."""
        needed = next(filter(None, map(_option_needed, items)), None)
        items[:] = [item for item in items if self._belongs(item)]
        try:
            self._require_checks(items, needed)
            for item in items:
                if claim := claim_of(item):
                    if self._claims.setdefault(claim.id, claim) != claim:
                        raise UsageError(f"two different claims have the id {claim.id!r}")
                    check = self._checks[item] = unrun_check(item)
                    item.extra_keyword_matches.update({check.id, check.role})
            for name, count in Counter(check.id for check in self._checks.values()).items():
                if count > 1:
                    raise UsageError(f"{count} checks have the id {name!r}; rename one")
            wanted = options.claim_ids(self.config.getoption("verify_claim"))
            options.require_known_claims(wanted, list(self._claims))
        except UsageError as error:
            self._refuse(error, items)
            return
        if wanted:
            kept = {item for item, check in self._checks.items() if check.claim in wanted}
            self.config.hook.pytest_deselected(items=[item for item in items if item not in kept])
            items[:] = [item for item in items if item in kept]

    def recorder(self, item: pytest.Item) -> Recorder:
        if item not in self._recorders:
            check, settings = self._checks[item], options.settings_of(self.config)
            self._recorders[item] = Recorder(
                check.id,
                self._claims[check.claim],
                check.role,
                settings,
                partial(self.pace.step, check.id),
                partial(self.pace.progress, check.id),
            )
        return self._recorders[item]

    def check_of(self, item: pytest.Item) -> Check:
        return self._checks[item]

    def adopt(self, item: pytest.Item, findings: dict[str, Any]) -> None:
        """Take the fields of a check that was measured without its recorder."""
        self._adopted[item] = findings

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

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_call(self, item: pytest.Item) -> Generator[None, Any, Any]:
        try:
            result = yield
        except OutOfTimeError as error:
            self._checks[item] = check = self._cut_short(item, f"{error}.")
            undecided = " ".join([f"{check.id} is undecided.", *check.notes])
            message = explain_failure(check) if check.verdict == "refuted" else undecided
            raise pytest.fail.Exception(message, pytrace=False) from None
        if item in self._checks:
            check = self._with_measurements(item)
            verdict, passed = conclude(check.role, check.measurements)
            check = check.model_copy(update={"verdict": verdict, "passed": passed})
            self._checks[item] = check = with_recipe(self.config, check)
            if not passed:
                pytest.fail(explain_failure(check), pytrace=False)
        return result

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
        check = self._checks[item]
        if call.excinfo and (check.verdict == "error" or report.when != "call"):
            error = "".join(traceback.format_exception_only(call.excinfo.value)).strip()
            update = {"verdict": "error", "passed": False, "error": error}
            check = self._with_measurements(item).model_copy(update=update)
            check = with_recipe(self.config, check)
            if hasattr(report.longrepr, "addsection"):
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
        elif _option_needed(item) != self._option:
            return False
        only = item.get_closest_marker(options.PROFILE_MARK)
        return only is None or options.settings_of(self.config).profile in only.args

    def _require_checks(self, items: list[pytest.Item], needed: str | None) -> None:
        """An option that nothing would act on must not pass for a successful run."""
        if any(map(claim_of, items)):
            return
        if self._option:
            raise UsageError(
                f"no check of {_one(self._option)} was collected; run pytest on theorems/"
            )
        if needed and not items:
            option = options.spelling(self.config, needed)
            raise UsageError(f"these checks need {_one(needed)}; add {option} MODULE:NAME")
        if self.config.getoption("verify_baseline"):
            raise UsageError("no check was collected to compare with the baseline")

    def _cut_short(self, item: pytest.Item, reason: str) -> Check:
        check = self._with_measurements(item)
        missed = any(m.verdict == "refuted" for m in check.measurements)
        verdict = "refuted" if missed and check.role == "instance" else "inconclusive"
        update = {"verdict": verdict, "passed": False, "cut_short": True}
        return check.model_copy(update={**update, "notes": [reason, *check.notes]})

    def _say(self, line: str) -> None:
        """To the terminal: an xdist worker shares its standard error, but not its output."""
        capture = self.config.pluginmanager.get_plugin("capturemanager")
        with capture.global_and_fixture_disabled() if capture else nullcontext():
            print(f"\n{line}", end="", file=sys.stderr, flush=True)

    def _with_measurements(self, item: pytest.Item) -> Check:
        findings = self._adopted.get(item) or self.recorder(item)._findings()
        return self._checks[item].model_copy(update=findings)

    def _why_partial(self, selected: int, claims: list[Claim]) -> list[str]:
        for listed in (claim.paper.claim_ids for claim in claims if claim.paper):
            if (covered := sum(claim.id in listed for claim in claims)) < len(listed):
                return [f"It covers {covered} of the paper's {len(listed)} results."]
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
