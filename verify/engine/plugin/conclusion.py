"""Turning a run's results into evidence, a report and the terminal's last lines."""

import os
import platform
import shlex
import time
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pytest

from verify.engine.evidence import comparison_text, store
from verify.engine.evidence.claim_verdict import checks_of, claim_verdict
from verify.engine.evidence.local_paths import without_local_paths
from verify.engine.evidence.record import Evidence
from verify.engine.montecarlo.looks import MISS
from verify.engine.plugin import baseline, options
from verify.engine.report.html import write_html
from verify.engine.report.prose_fields import formula_warnings
from verify.errors import UsageError

_PACKAGES = ("dcrt-verify", "numpy", "scipy", "numba", "scikit-learn", "hypothesis", "pytest")


def assemble(
    config: pytest.Config,
    plan: dict[str, Any],
    results: dict[str, dict[str, Any]],
    uncollected: set[str],
    started: float,
    exitstatus: int,
) -> Evidence:
    settings, planned = options.settings_of(config), plan["checks"]
    unfinished = [check["id"] for nodeid, check in planned.items() if nodeid not in results]
    partial = list(plan["partial"])
    if unfinished:
        stopped = exitstatus == pytest.ExitCode.INTERRUPTED
        cause = "The run was interrupted or stopped early" if stopped else "Some did not run"
        partial.append(f"{cause}: {len(unfinished)} of {len(planned)} checks have no result.")
    elif exitstatus == pytest.ExitCode.INTERRUPTED and not uncollected:
        partial.append("The run was interrupted or stopped early.")
    partial += [f"{name} could not be collected." for name in sorted(uncollected)]
    evidence = Evidence(
        seed=settings.seed,
        profile=settings.profile,
        **options.extension_of(config).evidence_fields,
        command=shlex.join(options.command_words(config, _selection(config))),
        started=datetime.fromtimestamp(started, UTC).isoformat(timespec="seconds"),
        seconds=round(time.time() - started, 1),
        versions={"python": platform.python_version(), **{p: version(p) for p in _PACKAGES}},
        miss_probability=MISS,
        partial=partial,
        unfinished=unfinished,
        claims=plan["claims"],
        checks=[results[nodeid] for nodeid in planned if nodeid in results],  # type: ignore[misc]
    )
    roots = [config.invocation_params.dir, config.rootpath]
    return without_local_paths(baseline.compared(config, evidence), roots)


def _selection(config: pytest.Config) -> list[str]:
    words = []
    if config.getoption("verify_command") != "paper":
        for argument in config.args:
            path, colons, test = argument.partition("::")
            whole = Path(os.path.normpath(config.invocation_params.dir / path))
            words.append(f"{options.as_typed(config, whole)}{colons}{test}")
    for flag, name in (("-k", "keyword"), ("-m", "markexpr")):
        if expression := config.getoption(name):
            words += [flag, expression]
    for name in options.claim_ids(config.getoption("verify_claim")):
        words += [options.spelling(config, "claim"), name]
    return words


def publish(config: pytest.Config, evidence: Evidence) -> tuple[list[str], bool]:
    """Write the files. Returns the closing lines, and whether the run failed."""
    folder = options.folder_of(config)
    try:
        rescued = baseline.rescue(config, folder / store.FILE_NAME)
        store.save(evidence, folder / store.FILE_NAME)
        page = write_html(evidence, folder)
    except OSError as error:
        raise UsageError(f"cannot write to {folder}: {error.strerror}") from None

    width = max(len(claim.id) for claim in evidence.claims)
    lines = formula_warnings(evidence)
    lines += [heading] if (heading := options.extension_of(config).heading) else []
    for claim in evidence.claims:
        checks = checks_of(claim, evidence)
        passed = f"{sum(check.passed for check in checks)}/{len(checks)}"
        verdict: str = claim_verdict(claim, evidence)
        if verdict == "inconclusive" and all(c.passed or c.cut_short for c in checks):
            verdict = "undecided"
        lines.append(f"{claim.id:<{width}}  {verdict:<12}  {passed:>5}  {claim.title}")
    lines += [f"Partial run. {reason}" for reason in evidence.partial]
    failed = not all(check.passed for check in evidence.checks)
    if evidence.comparison:
        lines += ["", *comparison_text.lines(evidence.comparison, every=False), *rescued]
        failed = failed or not evidence.comparison.is_clear
    return [*lines, f"Report: {page}"], failed
