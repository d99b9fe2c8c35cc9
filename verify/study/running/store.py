"""The study folder: a manifest of its settings, and results in small files written atomically.

study.json                                 the seed and the grid
pieces/EXPERIMENT/PART/START-STOP.json     replicates START to STOP - 1
"""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal, Self

from filelock import FileLock, Timeout
from pydantic import BaseModel, ValidationError, model_validator

from verify.errors import UsageError
from verify.files import prepare_folder, write_atomically
from verify.study.design.grid import Grid

MANIFEST = "study.json"


class Manifest(BaseModel):
    """Everything that the value of a replicate depends on."""

    format: Literal[1] = 1
    seed: int
    grid: Grid


class Piece(BaseModel):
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


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def manifest(self) -> Manifest:
        path = self.folder / MANIFEST
        try:
            content = json.loads(path.read_bytes())
            if content["format"] != 1:
                raise UsageError(
                    f"{path} has format {content['format']}, and this version reads format 1"
                )
            return Manifest.model_validate(content)
        except UsageError:
            raise
        except OSError as error:
            raise UsageError(
                f"{self.folder} holds no study: cannot read {MANIFEST} ({error.strerror})"
            ) from None
        except (ValueError, KeyError, TypeError):
            raise UsageError(f"{path} is damaged, or is not the manifest of a study") from None

    @contextmanager
    def claimed(self, manifest: Manifest) -> Iterator[None]:
        """Be the only run in the folder, which must be new or made with the same manifest."""
        prepare_folder(self.folder)
        # The system frees this lock when its holder dies, so a kill leaves nothing to clean up.
        lock = FileLock(self.folder / ".lock")
        try:
            lock.acquire(blocking=False)
        except Timeout:
            raise UsageError(f"another run is using {self.folder}; wait for it to end") from None
        except OSError as error:
            raise UsageError(f"cannot lock {self.folder}: {error.strerror}") from None
        try:
            self._adopt(manifest)
            yield
        finally:
            lock.release()

    def _adopt(self, manifest: Manifest) -> None:
        if (self.folder / MANIFEST).exists():
            if difference := _difference(self.manifest(), manifest):
                raise UsageError(
                    f"{self.folder} holds a study with {difference}; "
                    "repeat its settings or choose another --out"
                )
        elif any((self.folder / name).exists() for name in ("pieces", "rates.csv")):
            raise UsageError(
                f"{self.folder} holds results but no {MANIFEST}, so their settings are unknown; "
                "choose another --out"
            )
        else:
            self.write(MANIFEST, manifest.model_dump_json())

    def pieces(self, key: str, part: str) -> list[Piece]:
        """The whole pieces, in order. A damaged one counts as missing and is computed again."""
        found = []
        for path in sorted((self.folder / "pieces" / key / part).glob("[0-9]*.json")):
            try:
                found.append(Piece.model_validate_json(path.read_bytes()))
            except ValidationError:
                continue
            except OSError as error:
                raise UsageError(f"cannot read {path}: {error.strerror}") from None
        return found

    def add(self, key: str, part: str, piece: Piece) -> None:
        name = f"{piece.indices.start:06d}-{piece.indices.stop:06d}.json"
        self.write(f"pieces/{key}/{part}/{name}", piece.model_dump_json())

    def write(self, name: str, content: str | bytes) -> None:
        path = self.folder / name
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, content)
        except OSError as error:
            raise UsageError(
                f"cannot write {path}: {error.strerror}. "
                "Finished work is kept; once that is put right, repeat the command"
            ) from None


def _difference(stored: Manifest, asked: Manifest) -> str | None:
    if stored.seed != asked.seed:
        return f"seed {stored.seed}, not {asked.seed}"
    if changed := sorted(setting.key for setting in set(stored.grid) ^ set(asked.grid)):
        return f"another grid (they differ at {changed[0]})"
    return None
