"""The files and folders that Python code has read in this process, or in a worker for it."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

read: set[str] = set()
_written: set[str] = set()
# Code is followed through its imports, and the rest is made from code.
_NOT_DATA = (".py", ".pyc", ".nbi", ".nbc", ".lock")
_LOOK_FOR_CODE = ("importlib", "_frozen_importlib", "_pytest", "pkgutil", "numba", "verify.")


@cache
def watch() -> None:
    """From now on, since an audit hook cannot be removed."""
    sys.addaudithook(_hear)


@contextmanager
def unheard() -> Iterator[None]:
    """For reading files only to see whether they have changed."""
    before = set(read)
    try:
        yield
    finally:
        read.intersection_update(before)


def _hear(event: str, arguments: tuple[Any, ...]) -> None:
    if event not in ("open", "os.listdir", "os.scandir") or isinstance(arguments[0], int):
        return
    with suppress(Exception):  # which would otherwise be raised by the call that was heard
        path = os.path.abspath(os.fsdecode(arguments[0] or "."))  # noqa: PTH100, which is quicker
        if event == "open" and arguments[2] & (os.O_CREAT | os.O_WRONLY):
            _written.add(path)
        elif event == "open" or not _is_looking_for_code():
            read.update([] if path in _written or path.endswith(_NOT_DATA) else [path])


def _is_looking_for_code() -> bool:
    frame: Any = sys._getframe(2)
    while frame.f_back and frame.f_globals.get("__name__") in ("os", "pathlib", "glob"):
        frame = frame.f_back
    return str(frame.f_globals.get("__name__")).startswith(_LOOK_FOR_CODE)
