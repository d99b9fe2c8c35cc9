"""What pytest is told of a check, given the baseline and `--verify-fail-on`.

Each check is compared as it ends, so that -x, JUnit and pytest's last line all see a regression.
"""

import shlex
import time
from typing import Any

import pytest

from verify.engine.checking.results import evidence_of
from verify.engine.evidence.compare import is_known_shortfall
from verify.engine.evidence.record import Change, Check, Evidence, FailOn
from verify.engine.plugin import baseline, options
from verify.engine.report.terminal import explain_failure, finding_lines


def has_failed(evidence: Evidence, fail_on: FailOn) -> bool:
    comparison = evidence.comparison
    changes = comparison.changes if comparison else []
    if comparison and not comparison.is_clear:
        return True
    failed = [check for check in evidence.checks if not check.passed]
    is_excused = all(_is_excused(check, changes, fail_on) for check in failed)
    return not is_excused or any(change.fails(fail_on) for change in changes)


def report(config: pytest.Config, check: Check, selection: dict[str, Any]) -> None:
    """Raises pytest's outcome unless the check passes. `selection` is fields of the evidence."""
    changes, fail_on = _changes(config, check, selection), baseline.fail_on(config)
    lines = finding_lines([change for change in changes if change.fails(fail_on)])
    if not check.passed:
        if not lines and _is_excused(check, changes, fail_on):
            pytest.xfail(f"{check.id} is {check.verdict}, as it was in the baseline")
        pytest.fail(
            "\n".join([explain_failure(check), *lines * (fail_on != "verdict")]), pytrace=False
        )
    if lines:
        given = config.getoption("verify_baseline")
        replay = (
            f"Replay: {check.replay} {options.spelling(config, 'baseline')} {shlex.quote(given)}"
        )
        heading = f"{check.id} differs from the baseline {given}."
        pytest.fail("\n".join([heading, *(f"  {line}" for line in lines), replay]), pytrace=False)


def report_the_comparison(config: pytest.Config, lines: list[str]) -> None:
    """A failed test stands for what no check can report, such as that one is gone."""
    place = ("baseline", None, "comparison")
    for when in ("setup", "call", "teardown"):
        failure = "\n".join(lines) if when == "call" else None
        found = pytest.TestReport(
            "baseline::comparison", place, {}, "failed" if failure else "passed", failure, when
        )
        config.hook.pytest_runtest_logreport(report=found)


def _is_excused(check: Check, changes: list[Change], fail_on: FailOn) -> bool:
    return fail_on != "verdict" and is_known_shortfall(check, changes)


def _changes(config: pytest.Config, check: Check, selection: dict[str, Any]) -> list[Change]:
    if not baseline.is_loaded(config):
        return []
    fields = options.extension_of(config).evidence_fields | selection
    alone = evidence_of(options.settings_of(config), time.time(), checks=[check], **fields)
    comparison = baseline.compared(config, alone).comparison
    assert comparison
    return [change for change in comparison.changes if change.check == check.id]
