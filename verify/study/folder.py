"""The study folder: a manifest of its settings, and results in small files written atomically.

study.json                                 the seed, the grid and the software used
pieces/EXPERIMENT/PART/START-STOP.json     replicates START to STOP - 1
"""

import hashlib
import json
import platform
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Literal, Self

from filelock import FileLock, Timeout
from pydantic import BaseModel, ValidationError, model_validator

from verify.engine import Streams
from verify.errors import UsageError
from verify.files import prepare_folder, write_atomically
from verify.study.design.grid import Grid

PACKAGES = ("dcrt-verify", "numpy", "scipy", "numba")
# NumPy may change a sampler in any release, and picks its algorithm by the parameters.
PROBES: dict[str, list[tuple[object, ...]]] = {
    "random": [()],
    "standard_normal": [()],
    "integers": [(2**63,)],
    "binomial": [(1, 0.02), (1000, 0.5)],
    "multinomial": [(4, [0.25] * 4), (1000, [0.5, 0.5])],
    "poisson": [(0.4,), (50.0,)],
}
DRAWS = 200_000  # NumPy 2.5's change shows in only about one binomial draw in 10,000

MANIFEST = "study.json"


class Environment(BaseModel):
    """The software that computed a replicate.

    Both fields are empty for the results of a folder in format 1, which recorded neither.
    """

    versions: dict[str, str] = {}
    streams: dict[str, str] = {}  # for each sampler, a digest of its draws

    def __str__(self) -> str:
        listed = ", ".join(f"{name} {number}" for name, number in self.versions.items())
        return listed or "versions that were not recorded"


@cache
def this_environment() -> Environment:
    versions = {"python": platform.python_version(), **{name: version(name) for name in PACKAGES}}
    return Environment(versions=versions, streams={name: _digest(name) for name in PROBES})


def mixing_warning(environments: list[Environment]) -> str | None:
    """Why results from these environments may not be those of an unbroken run, if they may not."""
    known = [environment for environment in environments if environment.streams]
    if changed := [name for name in PROBES if len({x.streams.get(name) for x in known}) > 1]:
        numpys = " and ".join(dict.fromkeys(x.versions["numpy"] for x in known))
        cause = f"NumPy {numpys}, whose {', '.join(changed)} streams differ"
    elif known and len(known) < len(environments):
        cause = "this NumPy and an unrecorded one, whose streams may differ"
    else:
        return None
    return (
        f"The replicates were drawn by {cause}. They are still independent and have the right "
        "law, but an unbroken run with this seed may not give the same tables."
    )


def _digest(sampler: str) -> str:
    draw = getattr(Streams(0, "probe").block(1, 0), sampler)
    # Single precision hides the last bits, in which two processors can differ.
    draws = [draw(*parameters, size=DRAWS).astype("<f4") for parameters in PROBES[sampler]]
    return hashlib.sha256(b"".join(values.tobytes() for values in draws)).hexdigest()[:12]


class Manifest(BaseModel):
    """Everything that the value of a replicate depends on."""

    format: Literal[2] = 2
    seed: int
    grid: Grid
    environments: list[Environment] = []  # each that has computed a piece, in order of arrival


class StoredPiece(BaseModel):
    """Consecutive replicates of one part of one experiment."""

    format: Literal[1] = 1
    start: int
    cpu_seconds: float
    failures: list[list[str]]  # for each replicate, the distinct messages
    values: dict[str, list[float | None]]

    @property
    def indices(self) -> range:
        return range(self.start, self.start + len(self.failures))

    @model_validator(mode="after")
    def _is_rectangular(self) -> Self:
        if any(len(column) != len(self.failures) for column in self.values.values()):
            raise ValueError("the columns differ in length")
        return self


class StudyFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._recorded: list[Environment] = []

    def manifest(self) -> Manifest:
        path = self.path / MANIFEST
        try:
            content = json.loads(path.read_bytes())
            if content["format"] == 1:
                content |= {"format": 2, "environments": [Environment()]}
            if content["format"] != 2:
                raise UsageError(
                    f"{path} has format {content['format']}, and this version reads formats 1 and 2"
                )
            return Manifest.model_validate(content)
        except UsageError:
            raise
        except OSError as error:
            raise UsageError(
                f"{self.path} holds no study: cannot read {MANIFEST} ({error.strerror})"
            ) from None
        except (ValueError, KeyError, TypeError):
            raise UsageError(f"{path} is damaged, or is not the manifest of a study") from None

    @contextmanager
    def claimed(self, manifest: Manifest) -> Iterator[None]:
        """Be the only run in the folder, which must be new or made with the same manifest."""
        prepare_folder(self.path)
        if not _can_lock_in(self.path):
            # Each piece is written whole and depends on its name alone, so none can be spoilt.
            print(
                f"The file system of {self.path} has no locks, so a second run there would go "
                "unnoticed and repeat this one's work.",
                file=sys.stderr,
            )
            self._adopt(manifest)
            yield
            return
        # The system frees this lock when its holder dies, so a kill leaves nothing to clean up.
        lock = FileLock(self.path / ".lock")
        try:
            lock.acquire(blocking=False)
        except Timeout:
            raise UsageError(f"another run is using {self.path}; wait for it to end") from None
        except OSError as error:
            raise UsageError(f"cannot lock {self.path}: {error.strerror}") from None
        try:
            self._adopt(manifest)
            yield
        finally:
            lock.release()

    def _adopt(self, manifest: Manifest) -> None:
        if (self.path / MANIFEST).exists():
            if difference := _difference(self.manifest(), manifest):
                raise UsageError(
                    f"{self.path} holds a study with {difference}; "
                    "repeat its settings or choose another --out"
                )
        elif any((self.path / name).exists() for name in ("pieces", "rates.csv")):
            raise UsageError(
                f"{self.path} holds results but no {MANIFEST}, so their settings are unknown; "
                "choose another --out"
            )
        else:
            self.write(MANIFEST, manifest.model_dump_json())

    def record(self, environment: Environment) -> str | None:
        """Add an environment to the manifest. Returns any warning that is new to this run."""
        if environment in self._recorded:
            return None
        manifest = self.manifest()
        said = mixing_warning(manifest.environments) if self._recorded else None
        self._recorded.append(environment)
        if environment not in manifest.environments:
            manifest.environments.append(environment)
            self.write(MANIFEST, manifest.model_dump_json())
        warning = mixing_warning(manifest.environments)
        return None if warning == said else warning

    def environments(self) -> list[Environment]:
        """None are known of tables that were copied without their manifest."""
        return self.manifest().environments if (self.path / MANIFEST).exists() else []

    def pieces(self, key: str, part: str) -> list[StoredPiece]:
        """The whole pieces, in order. A damaged one counts as missing and is computed again."""
        found = []
        for path in sorted((self.path / "pieces" / key / part).glob("[0-9]*.json")):
            try:
                found.append(StoredPiece.model_validate_json(path.read_bytes()))
            except ValidationError:
                continue
            except OSError as error:
                raise UsageError(f"cannot read {path}: {error.strerror}") from None
        return found

    def add(self, key: str, part: str, piece: StoredPiece) -> None:
        name = f"{piece.indices.start:06d}-{piece.indices.stop:06d}.json"
        self.write(f"pieces/{key}/{part}/{name}", piece.model_dump_json())

    def write(self, name: str, content: str | bytes) -> None:
        path = self.path / name
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, content)
        except OSError as error:
            raise UsageError(
                f"cannot write {path}: {error.strerror}. "
                "Finished work is kept; once that is put right, repeat the command"
            ) from None


def _can_lock_in(path: Path) -> bool:
    """Versions of filelock answer a missing flock with an error, a timeout or a stale lock file."""
    if sys.platform == "win32":
        return True
    import fcntl

    with tempfile.TemporaryFile(dir=path) as probe:
        try:
            fcntl.flock(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True


def _difference(stored: Manifest, asked: Manifest) -> str | None:
    if stored.seed != asked.seed:
        return f"seed {stored.seed}, not {asked.seed}"
    if changed := sorted(setting.key for setting in set(stored.grid) ^ set(asked.grid)):
        return f"another grid (they differ at {changed[0]})"
    return None
