"""The earlier run that `--verify-baseline` names, and saving this run as the next one."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

import pytest

from verify.engine.plugin import options
from verify.errors import UsageError
from verify.files import write_atomically, writing_to

if TYPE_CHECKING:
    from verify.engine.evidence.record import Evidence, FailOn

KEPT_AS = "previous-evidence.json"
_LOADED = pytest.StashKey[tuple[Path, "Evidence"]]()
_FAIL_ON = ("verdict", "regression", "change")


def load(config: pytest.Config) -> None:
    """Read it before anything is simulated, so that a bad file costs no time."""
    given, saved = config.getoption("verify_baseline"), options.file_of(config, "save-baseline")
    rule, option = config.getoption("verify_fail_on"), options.spelling(config, "fail-on")
    if rule not in (None, *_FAIL_ON):
        raise UsageError(f"{option} takes verdict, regression or change; got {rule!r}")
    if given is None:
        if rule not in (None, "verdict") and not saved:
            raise UsageError(f"{option} {rule} needs {options.spelling(config, 'baseline')} FILE")
        return
    from verify.engine.evidence import store
    from verify.engine.evidence.compare import require_comparable

    if not given.strip():
        raise UsageError("the baseline must be an evidence file or a run's folder, got ''")
    path = config.invocation_params.dir / Path(given).expanduser()
    if saved and os.path.normpath(path) == os.path.normpath(saved) and not saved.exists():
        return  # This run makes the first one.
    old = store.load(path)
    fields = options.extension_of(config).evidence_fields
    require_comparable(old, fields.get("subject"), fields.get("law"), given)
    config.stash[_LOADED] = (path / store.FILE_NAME if path.is_dir() else path), old


def is_loaded(config: pytest.Config) -> bool:
    return _LOADED in config.stash


def fail_on(config: pytest.Config) -> "FailOn":
    """Without a baseline, only verdicts can fail a run."""
    return (is_loaded(config) and config.getoption("verify_fail_on")) or "verdict"


def compared(config: pytest.Config, evidence: "Evidence") -> "Evidence":
    """The evidence with its comparison, if one was asked for."""
    if not is_loaded(config):
        return evidence
    from verify.engine.evidence.compare import compare

    comparison = compare(config.stash[_LOADED][1], evidence, config.getoption("verify_baseline"))
    return evidence.model_copy(update={"comparison": comparison})


def rescue(config: pytest.Config, target: Path) -> list[str]:
    """Copy the baseline if it is the file that the run is about to replace, and say so."""
    path = config.stash[_LOADED][0] if is_loaded(config) else None
    if not (path and path.exists() and path.resolve() == target.resolve()):
        return []
    kept = target.with_name(KEPT_AS)
    write_atomically(kept, path.read_bytes())
    return [f"This run replaced its baseline, which is kept as {kept}"]


def save(config: pytest.Config, evidence: "Evidence", *, is_whole: bool) -> list[str]:
    """A run with holes would guard less than the file that it replaced, so it is not saved."""
    if not (path := options.file_of(config, "save-baseline")):
        return []
    if not is_whole or any(c.cut_short or c.verdict == "error" for c in evidence.checks):
        return ["No baseline was saved, because a check did not finish or ended in an error."]
    from verify.engine.evidence.baseline_file import save_baseline

    with writing_to(path.parent):
        save_baseline(evidence, path)
    return [f"Baseline: {path}"]
