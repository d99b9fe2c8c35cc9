"""Recording what each check depended on, and with `--verify-changed`, reusing what still holds."""

import json
import os
import sys
import uuid
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import pytest

from verify.engine.evidence.claims import Claim
from verify.engine.evidence.record import Check
from verify.engine.execution import opened_files
from verify.engine.execution.packing import is_installed
from verify.engine.plugin import options
from verify.engine.reuse import journal
from verify.engine.reuse.dependencies import Dependencies
from verify.engine.reuse.journal import Finished

_CHANGE_NO_RESULT = ("--verify-changed", "--override-ini=cache_dir=")


class Reruns:
    """The gate's checks share their replicates and their time, so none of them is kept."""

    def __init__(self, config: pytest.Config, started: float) -> None:
        opened_files.watch()
        self._config, self._here = config, config.invocation_params.dir
        self._is_kept = not options.extension_of(config).has_own_checks
        self._settings = repr(options.settings_of(config))
        self._run = getattr(config, "workerinput", {}).get("testrunuid") or uuid.uuid4().hex
        words = map(str, config.invocation_params.args)
        with opened_files.unheard():
            ini = config.inipath and config.inipath.read_bytes()
        filters = config.getini("filterwarnings"), config.option.pythonwarnings, sys.warnoptions
        typed = [word for word in words if not word.startswith(_CHANGE_NO_RESULT)]
        given = {"warnings": filters, "options": (typed, os.environ.get("PYTEST_ADDOPTS"), ini)}
        folder = options.folder_of(config)
        self._dependencies = Dependencies(self._here, folder, started, given)
        # Not this run's, so that an xdist worker which is restarted finds the same order.
        is_wanted = self._is_kept and config.getoption("verify_changed")
        self._earlier = journal.read(folder, before=self._run) if is_wanted else {}

    def reusable(self, item: pytest.Item, unrun: Check) -> Check | None:
        entry = self._earlier.get(unrun.id)
        if not (entry and self._holds(entry) and entry.dependencies.keys() >= self._roots(item)):
            return None
        return _reused(entry).model_copy(update={"replay": unrun.replay, "place": unrun.place})

    def in_order(self, items: list[pytest.Item], checks: Mapping[pytest.Item, Check]) -> None:
        """What is reused takes no time. Then come earlier failures, and the cheapest."""

        def rank(item: pytest.Item) -> tuple[bool, bool, float]:
            if not (item in checks and (entry := self._earlier.get(checks[item].id))):
                return True, True, 0.0
            is_run = self.reusable(item, checks[item]) is None
            return is_run, entry.check.passed, entry.check.seconds

        items.sort(key=rank)

    def beside(self, checks: Mapping[pytest.Item, Check], selected: set[str]) -> dict[str, Any]:
        """Of the earlier checks that are not selected now, those that hold and those that do not.

        One that is missing from a file which was collected whole has been removed.
        """
        if not self._earlier:
            return {}
        is_whole = not any("::" in word for word in self._config.args)
        found = {check.id for check in checks.values()}
        files = {os.path.relpath(item.path, self._here) for item in checks if is_whole}
        others = [
            entry
            for name, entry in self._earlier.items()
            if name not in selected and entry.settings == self._settings
            if name in found or (entry.file not in files and (self._here / entry.file).exists())
        ]
        holding = list(filter(self._holds, others))
        return {
            "claims": list(
                {entry.claim.id: entry.claim.model_dump() for entry in holding}.values()
            ),
            "checks": [_reused(entry).model_dump() for entry in holding],
            "unfinished": [entry.check.id for entry in others if not self._holds(entry)],
        }

    def line_for(self, item: pytest.Item, claim: Claim, check: Check) -> str:
        """For the journal."""
        if check.reused or not self._is_kept:
            return ""
        entry = Finished(
            run=self._run,
            when=datetime.now(UTC).isoformat(timespec="seconds"),
            settings=self._settings,
            file=os.path.relpath(item.path, self._here),
            dependencies=self._dependencies.of(self._files_of(item)),
            claim=claim,
            check=check,
        )
        return json.dumps(entry.model_dump())

    def _holds(self, entry: Finished) -> bool:
        """An error may have come from the machine, so it is never reused."""
        is_finished = entry.check.verdict != "error" and not entry.check.cut_short
        is_alike = is_finished and entry.settings == self._settings
        return is_alike and self._dependencies.are_unchanged(entry.dependencies)

    def _roots(self, item: pytest.Item) -> set[str]:
        """A conftest or a plugin that is new is in no earlier record."""
        return {f"file:{os.path.relpath(file, self._here)}" for file in self._files_of(item)}

    def _files_of(self, item: pytest.Item) -> list[Path]:
        """Its own, and the project's plugins that apply to it."""
        named = (
            getattr(each, "__file__", None) for each in self._config.pluginmanager.get_plugins()
        )
        plugins = [Path(file) for file in named if isinstance(file, str) and not is_installed(file)]
        return [item.path] + [
            file
            for file in plugins
            if file.stem != "pytest_dcrt_verify"
            if file.name != "conftest.py" or item.path.is_relative_to(file.parent)
        ]


def _reused(entry: Finished) -> Check:
    return entry.check.model_copy(update={"reused": True, "reused_from": entry.when})
