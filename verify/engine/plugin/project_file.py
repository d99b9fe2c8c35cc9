"""The options in `[tool.dcrt-verify]`, in the nearest pyproject.toml."""

import os
import tomllib
from collections.abc import Collection
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from verify.errors import UsageError

_TABLE = "dcrt-verify"
_OF_THE_COMMAND = ("paths", "k", "n", "x")  # pytest has its own settings for these
_PATHS = ("paths", "out", "baseline", "junit", "summary")
_FLAGS = ("x", "changed")
_LISTS = ("paths", "claim", "sizes")


def options_in(file: Path, names: Collection[str], here: Path) -> dict[str, Any]:
    """As they would be typed in the folder `here`. `names` are those of the run's options."""
    try:
        tools = tomllib.loads(file.read_bytes().decode("utf-8-sig")).get("tool", {})
    except (OSError, ValueError) as error:
        raise UsageError(f"cannot read {file}: {error}") from None
    if "dcrt_verify" in tools:
        raise UsageError(f"{file}: the table is named [tool.{_TABLE}], with a hyphen")
    where, known = f"{file}, [tool.{_TABLE}]", [*names, *_OF_THE_COMMAND]
    if not isinstance(table := tools.get(_TABLE, {}), dict):
        raise UsageError(f"{where} must be a table of options")
    if "save-baseline" in table:
        raise UsageError(
            f"{where}: with save-baseline here, every run would accept its own regressions; give "
            "it on the command line"
        )
    found: dict[str, Any] = {}
    for key, value in table.items():
        if key not in known:
            close = get_close_matches(key.lower(), known, n=1)
            hint = f"did you mean {close[0]}?" if close else f"choose from {', '.join(known)}"
            raise UsageError(f"{where}: unknown key {key!r}; {hint}")
        words = _words(where, key, value)
        if key in _PATHS:
            words = [_from(here, file.parent, word) for word in words]
        found[key] = (
            value if key in _FLAGS else words if key in ("paths", "claim") else ",".join(words)
        )
    return found


def _words(where: str, key: str, value: Any) -> list[str]:
    values = value if key in _LISTS and isinstance(value, list) else [value]
    kinds = (bool,) if key in _FLAGS else (str,) if key in _PATHS else (str, int, float)
    if not values or any(type(each) not in kinds or each == "" for each in values):
        wanted = (
            "true or false" if key in _FLAGS else "a path" if key in _PATHS else "text or a number"
        )
        wanted += ", or a list of those" * (key in _LISTS)
        raise UsageError(f"{where}: {key} takes {wanted}, got {value!r}")
    return list(map(str, values))


def _from(here: Path, folder: Path, word: str) -> str:
    path = Path(word).expanduser()
    return str(path) if path.is_absolute() else os.path.relpath(folder / path, here)
