"""What a Python file uses, read from its text.

Tracing a run would miss constants, compiled kernels and other processes, and would slow it down.
"""

import ast
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from verify.engine.execution.packing import is_installed

_LOADING = {"import_module", "__import__", "exec", "run_path", "spec_from_file_location"}
_ASKING_PYTEST = {"getoption", "getini", "getvalue", "option"}
_VARIABLE = re.compile(r"[A-Z][A-Z0-9_]+")
_LONGEST_NAME = 250


class Source(NamedTuple):
    imports: set[Path]
    named_files: set[Path]  # which compiled code may open unseen
    variables: set[str]  # of the environment, perhaps
    loads_code: bool  # by a name that it works out
    reads_options: bool


class Sources:
    def __init__(self, here: Path) -> None:
        self._here = here
        self._read: dict[Path, Source] = {}

    def reached_from(self, files: Iterable[Path]) -> dict[Path, Source]:
        """These, and all of the project's files that they import at any remove."""
        waiting, found = list(files), {}
        while waiting:
            if (file := waiting.pop()) not in found:
                if file not in self._read:
                    self._read[file] = self._source(file)
                found[file] = self._read[file]
                waiting += found[file].imports
        return found

    def _source(self, file: Path) -> Source:
        try:
            nodes = list(ast.walk(ast.parse(file.read_bytes())))
        except (OSError, SyntaxError, ValueError):
            return Source(set(), set(), set(), loads_code=True, reads_options=True)
        names = {getattr(node, "id", None) or getattr(node, "attr", None) for node in nodes}
        constants = (node.value for node in nodes if isinstance(node, ast.Constant))
        texts = {text for text in constants if isinstance(text, str) and len(text) < _LONGEST_NAME}
        packages = [folder / "__init__.py" for folder in file.parents[:2]]
        imports = {*packages, *(found for node in nodes for found in _imported(node, file))}
        places = (folder / text for text in texts for folder in (file.parent, self._here))
        is_variable = str.isidentifier if names & {"environ", "getenv"} else _VARIABLE.fullmatch
        return Source(
            {each for each in imports if each.is_file()},
            set(filter(os.path.isfile, places)),
            {text for text in texts if is_variable(text)},
            loads_code=bool(names & _LOADING),
            reads_options=bool(names & _ASKING_PYTEST),
        )


def _imported(node: ast.AST, file: Path) -> Iterator[Path]:
    """Every file that the statement could mean, whether or not it exists."""
    if not isinstance(node, ast.Import | ast.ImportFrom):
        return
    level, module = getattr(node, "level", 0), getattr(node, "module", None)
    for alias in node.names:
        parts = ".".join(filter(None, [module, alias.name])).split(".")
        for place in file.parents[level - 1 : level] if level else _folders_that_hold(parts[0]):
            for part in parts:
                yield from (place / f"{part}.py", place / part / "__init__.py")
                # An extension module, or every module that `import *` could mean.
                yield from place.glob("*.py" if part == "*" else f"{part}.*so")
                place /= part


def _folders_that_hold(name: str) -> list[Path]:
    """Installed libraries go by their versions, and this package is taken as a whole."""
    with suppress(ImportError, ValueError):
        if name != "verify" and (spec := find_spec(name)):
            places = spec.submodule_search_locations or [str(spec.origin)] * spec.has_location
            return [Path(place).parent for place in places if place and not is_installed(place)]
    return []
