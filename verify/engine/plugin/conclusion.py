"""Turning a run's results into evidence, a report and the terminal's last lines."""

import shlex
from typing import Any

import pytest

from verify.engine.checking.results import evidence_of, skipped_file
from verify.engine.evidence import store
from verify.engine.evidence.local_paths import without_local_paths
from verify.engine.evidence.record import Evidence
from verify.engine.plugin import baseline, earlier_run, options, outcome
from verify.engine.report.files import write_report
from verify.engine.report.prose_fields import formula_warnings
from verify.engine.report.summary import as_markdown
from verify.engine.report.terminal import comparison_lines, verdict_lines
from verify.engine.reuse import journal
from verify.files import write_atomically, writing_to


def assemble(
    config: pytest.Config,
    plan: dict[str, Any],
    results: dict[str, dict[str, Any]],
    uncollected: dict[str, str],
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
    elif exitstatus == pytest.ExitCode.INTERRUPTED and "failed" not in uncollected.values():
        partial.append("The run was interrupted or stopped early.")
    partial += [
        skipped_file(name) if outcome == "skipped" else f"{name} could not be collected."
        for name, outcome in sorted(uncollected.items())
    ]
    evidence = evidence_of(
        settings,
        started,
        **options.extension_of(config).evidence_fields,
        command=shlex.join(options.command_words(config, _selection(config))),
        partial=partial,
        unfinished=unfinished,
        scope=options.scope_of(config),
        deselected=plan["deselected"],
        for_other_profiles=plan["for_other_profiles"],
        claims=plan["claims"],
        checks=[results[nodeid] for nodeid in planned if nodeid in results],
    )
    if plan["beside"]:
        evidence = earlier_run.updated(evidence, plan["beside"], options.folder_of(config))
    roots = [config.invocation_params.dir, config.rootpath]
    return without_local_paths(baseline.compared(config, evidence), roots)


def _selection(config: pytest.Config) -> list[str]:
    words = options.paths_given(config)
    for flag, name in (("-k", "keyword"), ("-m", "markexpr")):
        if expression := config.getoption(name):
            words += [flag, expression]
    for name in options.claim_ids(config.getoption("verify_claim")):
        words += [options.spelling(config, "claim"), name]
    return words


def publish(session: pytest.Session, evidence: Evidence, *, is_whole: bool) -> list[str]:
    """Write the files, and fail the session if the evidence does. Returns the closing lines."""
    config, folder = session.config, options.folder_of(session.config)
    with writing_to(folder):
        rescued = baseline.rescue(config, folder / store.FILE_NAME)
        fuller = earlier_run.keep_if_fuller(evidence, folder)
    journal.compact(folder)
    page = write_report(evidence, folder)
    lines = formula_warnings(evidence)
    lines += [heading] if (heading := options.extension_of(config).heading) else []
    lines += verdict_lines(evidence)
    was_green = session.exitstatus == pytest.ExitCode.OK
    if was_green and outcome.has_failed(evidence, baseline.fail_on(config)):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
    if comparison := evidence.comparison:
        lines += ["", *(said := comparison_lines(comparison, every=False)), *rescued]
        if was_green and session.exitstatus != pytest.ExitCode.OK:
            outcome.report_the_comparison(config, said)
    if summary := options.file_of(config, "summary"):
        with writing_to(summary.parent):
            failed = session.exitstatus != pytest.ExitCode.OK
            write_atomically(summary, as_markdown(evidence, failed=failed))
    return [*lines, *baseline.save(config, evidence, is_whole=is_whole), *fuller, f"Report: {page}"]
