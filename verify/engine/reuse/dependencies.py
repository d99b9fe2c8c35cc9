"""All that a check's result could depend on, each with a digest of its present state."""

import hashlib
import os
import platform
import sys
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

import verify
from verify.engine.execution import opened_files
from verify.engine.execution.packing import is_installed, own_modules
from verify.engine.reuse.sources import Sources

_PACKAGE = Path(verify.__file__).parent
_OF_THE_SYSTEM = ("/proc/", "/sys/", "/dev/", "/etc/", "/usr/")
_CACHES = {"__pycache__", ".hypothesis", ".pytest_cache"}
_LARGEST_READ = 2**26  # bytes; a larger file goes by its size and its time
_IN_DOUBT = "?"  # which matches nothing, not even itself


class Dependencies:
    """Their names are `file:PATH`, `variable:NAME`, `package`, `libraries` and those of `given`.

    `given` has `warnings` and `options`. A file that changed after `started` may have been read in
    either state. Nothing in the folder `out` counts.
    """

    def __init__(self, here: Path, out: Path, started: float, given: Mapping[str, object]) -> None:
        self._here, self._out, self._started = here, out, started
        self._sources = Sources(here)
        self._digests = {name: _digest(value) for name, value in given.items()}
        self._is_data: dict[str, bool] = {}

    @opened_files.unheard()
    def of(self, files: Iterable[Path]) -> dict[str, str]:
        """Of a check in these files that has just ended.

        A file that was read earlier counts too, since a fixture or a cache may still hold it.
        """
        data = list(filter(self._holds_data, list(opened_files.read)))
        sources = self._sources.reached_from(files)
        if any(source.loads_code for source in sources.values()):
            own = (sys.modules.keys() & own_modules()) - {"pytest_dcrt_verify"}
            loaded = (sys.modules[name].__file__ for name in own)
            sources = self._sources.reached_from([*sources, *map(Path, filter(None, loaded))])
        used = {*sources, *map(Path, data)}
        names = {"package", "libraries", "warnings"}
        for source in sources.values():
            used |= source.named_files
            names |= {f"variable:{name}" for name in source.variables}
            names |= {"options"} if source.reads_options else set()
        names |= {f"file:{os.path.relpath(file, self._here)}" for file in used}
        return {name: self._state(name) for name in sorted(names)}

    @opened_files.unheard()
    def are_unchanged(self, recorded: Mapping[str, str]) -> bool:
        return all(was != _IN_DOUBT and was == self._state(name) for name, was in recorded.items())

    def _holds_data(self, name: str) -> bool:
        if name not in self._is_data:
            path = Path(name)
            is_outside = not path.is_relative_to(self._here)
            self._is_data[name] = not (
                is_installed(name)
                or (name in sys.path and not path.exists())
                or any(map(path.is_relative_to, (self._out, _PACKAGE)))
                or any(part in _CACHES or part.endswith("-info") for part in path.parts)
                or (is_outside and (name.startswith(_OF_THE_SYSTEM) or self._is_scratch(path)))
            )
        return self._is_data[name]

    def _is_scratch(self, path: Path) -> bool:
        """Whether it is a temporary file of this run."""
        with suppress(OSError):
            if path.stat().st_mtime < self._started:
                return False
        return path.is_relative_to(tempfile.gettempdir())

    def _state(self, name: str) -> str:
        if name not in self._digests:
            kind, _, which = name.partition(":")
            if kind == "file":
                found = self._of_a_file(self._here / which)
            elif kind == "variable":
                found = _digest(os.environ.get(which))
            elif kind == "package":
                each = [self._of_a_file(file) for file in sorted(_PACKAGE.rglob("*.py"))]
                found = _IN_DOUBT if _IN_DOUBT in each else _digest(each)
            else:
                found = _digest(_libraries())
            self._digests[name] = found
        return self._digests[name]

    def _of_a_file(self, path: Path) -> str:
        try:
            if path.is_dir():
                names = {each.name for each in path.iterdir() if each != self._out}
                return _digest(sorted(names - _CACHES))
            status = path.stat()
            if status.st_mtime >= self._started or not path.is_file():
                return _IN_DOUBT
            if status.st_size > _LARGEST_READ:
                return _digest((status.st_size, status.st_mtime_ns))
            return _digest(path.read_bytes())
        except FileNotFoundError:
            return "absent"
        except OSError:
            return _IN_DOUBT


def _libraries() -> list[str]:
    """An installed library's folder of metadata is named after its version."""
    names = {sys.version, platform.machine()}
    for folder in filter(is_installed, sys.path):
        with suppress(OSError):
            names |= {each.name for each in Path(folder).glob("*-info")}
    return sorted(names)


def _digest(value: object) -> str:
    data = value if isinstance(value, bytes) else repr(value).encode()
    return hashlib.sha256(data).hexdigest()[:20]
