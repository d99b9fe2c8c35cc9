"""Keeping the machine's folders out of the evidence, since a path can name an author."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from verify.engine.evidence.record import Evidence

_MAY_HOLD_A_PATH = {"command", "replay", "error", "notes", "partial", "baseline"}
_START = r"(?:file://|~|\.\.|[A-Za-z]:)?[/\\]+"
# The folders of a path. Only between quotes can their names hold a space.
_QUOTED = re.compile(rf"""(?<!\w)(['"]){_START}(?:[^'"/\\\n]+[/\\]+)+(?=[^'"\n]*\1)""")
_BARE = re.compile(r"""(?<![^\s(\[='"])(?:(?:file://|~|\.\.)?/|[A-Za-z]:\\)(?:[^\s'"]*[/\\])+""")


def without_local_paths(evidence: Evidence, roots: Sequence[Path]) -> Evidence:
    """A path under one of `roots` becomes relative to it, and any other keeps its last part."""

    def clean(value: Any, may_hold_a_path: bool = False) -> Any:
        if isinstance(value, dict):
            return {key: clean(item, key in _MAY_HOLD_A_PATH) for key, item in value.items()}
        if isinstance(value, list):
            return [clean(item, may_hold_a_path) for item in value]
        return _shortened(value, roots) if may_hold_a_path and isinstance(value, str) else value

    return Evidence.model_validate(clean(evidence.model_dump()))


def _shortened(text: str, roots: Sequence[Path]) -> str:
    """
    >>> _shortened("no '/a/b/c.csv', '/d e/f/g.csv' or ../../h/i.py; 1/2/3", [Path("/a")])
    "no 'b/c.csv', 'g.csv' or i.py; 1/2/3"
    """
    home = Path.home()
    for root in roots:
        if len(root.parts) > 1 and root not in home.parents:
            text = re.sub(rf"(?<![\w.]){re.escape(str(root))}[/\\]", "", text)
            text = re.sub(rf"(?<![\w.]){re.escape(str(root))}(?![\w.-])", ".", text)
    if len(home.parts) > 1:
        text = re.sub(rf"(?<![\w.]){re.escape(str(home))}(?![\w.-])", "~", text)
    return _BARE.sub("", _QUOTED.sub(r"\1", text))
