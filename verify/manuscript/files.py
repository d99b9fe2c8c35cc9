"""The files that a paper brings in, and the numbers that TeX left when it last compiled it."""

import os
import re
from itertools import takewhile
from pathlib import Path

from verify.errors import UsageError
from verify.manuscript.numbering import Numbering
from verify.manuscript.source import Stream, read, text_of, tokens_of

_INPUTS = (r"\input", r"\include", r"\subfile", r"\import", r"\subimport", r"\InputIfFileExists")
_CLASSES, _PACKAGES = (r"\documentclass", r"\LoadClass"), (r"\usepackage", r"\RequirePackage")
COMMANDS = {*_INPUTS, *_CLASSES, *_PACKAGES, r"\IfFileExists", r"\endinput"}
_DISTRIBUTED = re.compile(r"(glyphtounicode|xy|xypic|epsf|psfig|amssym|pdfcolor|insbox)(\.\w+)?")


class Files:
    def __init__(self, main: Path, stream: Stream, numbering: Numbering) -> None:
        self._folder, self._stream, self._numbering = main.parent, stream, numbering
        self._hidden: set[str] = set()
        self._loaded: set[Path] = set()
        self._enter(main)

    @property
    def _open(self) -> list[Path]:
        return [origin for origin in self._stream.origins if isinstance(origin, Path)]

    @property
    def in_package(self) -> bool:
        """There only declarations count, since the rest is for LaTeX's internals."""
        return any(path.suffix in (".sty", ".cls") for path in self._open)

    def leave(self) -> None:
        if self._open:
            self._stream.leave(self._open[-1])

    def read(self, command: str) -> bool:
        """Put a file at the front of the stream, if the command names one."""
        stream = self._stream
        if command == r"\endinput":
            self.leave()
        elif command in _CLASSES + _PACKAGES:
            options, is_class = stream.option(), command in _CLASSES
            for name in reversed(re.findall(r"[^,\s]+", stream.name())):
                self._numbering.load(Path(name).name, options, is_class=is_class)
                path = self._find(name + (".cls" if is_class else ".sty"))
                if path and path not in self._loaded:
                    self._loaded.add(path)
                    self._enter(path)
        elif command.endswith("IfFileExists"):
            path, then, otherwise = self._find(self._name()), stream.argument(), stream.argument()
            if path and command in _INPUTS:
                self._enter(path)
            stream.push(then if path else otherwise)
        elif command in _INPUTS:
            place = stream.place
            name = str(Path(self._name(), self._name())) if "import" in command else self._name()
            if path := self._find(name):
                self._enter(path, place)
            elif not (self.in_package or _DISTRIBUTED.fullmatch(name)):
                raise UsageError(f"{place}: {command} names {name!r}, and there is no such file")
        return command in COMMANDS

    def _name(self) -> str:
        stream = self._stream
        stream.skip_spaces()
        # Without braces, a name ends at a space.
        tokens = stream.argument() if stream.peek() == "{" else list(takewhile(str.strip, stream))
        return self._numbering.written(tokens).strip('"')

    def _find(self, name: str) -> Path | None:
        """TeX looks beside the main file, and the import packages beside the current one."""
        for folder in (self._folder, *(path.parent for path in reversed(self._open))):
            for path in (folder / f"{name}.tex", folder / name):
                if os.path.isfile(path):  # noqa: PTH113, which raises for a long name
                    return path
        return None

    def _enter(self, path: Path, place: str = "") -> None:
        if any(path.samefile(each) for each in self._open):
            raise UsageError(f"{place or self._stream.place}: {path} includes itself")
        self._stream.push(tokens_of(read(path, place), str(path), self._hidden), path)


def compiled_numbers(aux: Path) -> dict[str, str]:
    """The number of each label in an .aux file and in those that it inputs, as TeX."""
    found, files = {}, [aux]
    for path in files:
        for line in read(path).splitlines() if path.is_file() else []:
            if inner := re.match(r"\\@input\{(.*)\}", line):
                files += {aux.parent / inner[1]} - {*files}
            # A run that was stopped leaves its last line unfinished.
            elif line.startswith(r"\newlabel{") and line.count("{") == line.count("}"):
                stream = Stream(tokens_of(line)[1:])
                key, number = stream.name(), Stream(stream.argument()).argument()
                found[key] = text_of(number)
    return found
