"""Reading a check's identity, and the command that replays it, from its test function."""

import inspect
import os
import re
import shlex

import pytest

from verify.engine.evidence.record import Check, Claim
from verify.engine.plugin.options import ESTIMATOR_MARK, MARK, folder_of, settings_of
from verify.gate.subject import load_subject


def claim_of(item: pytest.Item) -> Claim | None:
    mark = item.get_closest_marker(MARK)
    return mark.kwargs["claim"] if mark else None


def unrun_check(item: pytest.Item) -> Check:
    """The record of a check that has no result yet. The id is the same wherever the file lives."""
    mark = item.get_closest_marker(MARK)
    assert mark is not None
    claim, name = mark.kwargs["claim"], item.name.removeprefix("test_")
    check_id = f"{claim.id}/{name.replace('/', '-')}"

    # A docstring of several paragraphs opens with the title.
    text = inspect.getdoc(getattr(item, "function", None)) or ""
    title, _, law = text.partition("\n\n")
    stem, bracket, parameters = name.partition("[")
    if not law:
        title, law = stem.replace("_", " ").capitalize(), text
    if bracket:
        title = f"{title.rstrip('.')} ({parameters[:-1]})"
    if item.get_closest_marker(ESTIMATOR_MARK):
        settings = settings_of(item.config)
        law = f"{load_subject(settings.estimator, settings.law)[1].description}\n\n{law}"
    return Check(
        id=check_id,
        claim=claim.id,
        role=mark.kwargs["role"],
        title=" ".join(title.split()).rstrip("."),
        law=law,
        breaks=mark.kwargs["breaks"],
        verdict="error",
        passed=False,
        measurements=[],
        replay=_replay_command(item, check_id),
    )


def _replay_command(item: pytest.Item, check_id: str) -> str:
    config, here = item.config, item.config.invocation_params.dir
    if config.getoption("verify_command"):
        # -k takes identifiers only, and replaying a few neighbours too does no harm.
        keyword = re.sub(r"[^\w\[\]/.+-].*", "", check_id)
        words, prefix = ["verify", "run", "-k", keyword], "--"
    else:
        place = f"{os.path.relpath(item.path, here)}::{item.nodeid.partition('::')[2]}"
        words, prefix = ["pytest", place], "--verify-"
    for name, value in settings_of(config).as_options().items():
        words += [prefix + name, value]
    # A folder of its own, so that the replay does not replace the report that it came from.
    folder = folder_of(config)
    folder = folder.relative_to(here) if folder.is_relative_to(here) else type(folder)("reports")
    out = folder if folder.name == "replay" else folder / "replay"
    return shlex.join([*words, prefix + "out", str(out), "-n", "0"])
