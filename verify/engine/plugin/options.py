"""Reading a run's options. `pytest_dcrt_verify` declares them."""

import os
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import pytest

from verify.engine.settings import Settings, parse_budget, parse_min_replicates, parse_seed
from verify.errors import UsageError
from verify.files import prepare_folder


@dataclass(frozen=True)
class Extension:
    """What a plugin outside the engine adds to a run."""

    # It collects its own checks. They share their time in one process, and call users' code.
    has_own_checks: bool = False
    replay_options: dict[str, str] = field(default_factory=dict)
    evidence_fields: dict[str, Any] = field(default_factory=dict)
    law: str = ""  # prose that opens the description of every check
    heading: str = ""  # a line above the verdicts in the terminal


_FILES = ("junit", "summary", "save-baseline")
_EXTENSION, _WORKERS = pytest.StashKey[Extension](), pytest.StashKey[Any]()


def extend(config: pytest.Config, extension: Extension) -> None:
    """For an extension with its own checks, -n counts the runner's workers."""
    config.stash[_EXTENSION], config.stash[_WORKERS] = extension, workers_asked(config)
    if extension.has_own_checks and workers_asked(config):
        config.option.numprocesses, config.option.dist, config.option.tx = 0, "no", []


def extension_of(config: pytest.Config) -> Extension:
    return config.stash.get(_EXTENSION, Extension())


def workers_asked(config: pytest.Config) -> Any:
    """What -n was given: a number, "auto", "logical" or None."""
    return config.stash.get(_WORKERS, config.getoption("numprocesses", None))


def settings_of(config: pytest.Config) -> Settings:
    seed, profile = config.getoption("verify_seed"), config.getoption("verify_profile")
    least = config.getoption("verify_min_replicates")
    return Settings(
        seed=0 if seed is None else parse_seed(seed),
        profile="standard" if profile is None else profile,
        recipe=config.getoption("verify_recipe"),
        min_replicates=0 if least is None else parse_min_replicates(least),
    )


def spelling(config: pytest.Config, option: str) -> str:
    """An option as it is typed in the command that started this run."""
    return ("--" if config.getoption("verify_command") else "--verify-") + option


def command_words(config: pytest.Config, selection: list[str]) -> list[str]:
    """The command that makes the selected checks again, with this run's settings."""
    words = ["verify", "run"] if config.getoption("verify_command") else ["pytest"]
    chosen = settings_of(config).as_options() | extension_of(config).replay_options
    words += selection
    for name, value in chosen.items():
        option = spelling(config, name)
        words += [f"{option}={value}"] if value.startswith("-") else [option, value]
    return words


def paths_given(config: pytest.Config) -> list[str]:
    """As they would be typed again. `verify run` needs none for its own checks."""
    words = []
    for argument in config.args if config.getoption("verify_command") != "paper" else ():
        path, colons, test = argument.partition("::")
        whole = Path(os.path.normpath(config.invocation_params.dir / path))
        words.append(f"{as_typed(config, whole)}{colons}{test}")
    return words


def is_rehearsal(config: pytest.Config) -> bool:
    """Whether pytest was asked to list or set up tests, and to run none."""
    flags = ("collectonly", "setuponly", "setupplan", "showfixtures", "show_fixtures_per_test")
    return any(config.getoption(flag, False) for flag in flags)


def budget_of(config: pytest.Config) -> float | None:
    given = config.getoption("verify_budget")
    return None if given is None else parse_budget(given)


def folder_of(config: pytest.Config) -> Path:
    given = config.getoption("verify_out")
    return config.invocation_params.dir / Path(given or "reports").expanduser()


def file_of(config: pytest.Config, option: str) -> Path | None:
    """Where an option such as `summary` asks for a file to be written."""
    if (given := config.getoption(f"verify_{option.replace('-', '_')}")) is None:
        return None
    path = config.invocation_params.dir / Path(given).expanduser()
    if not given.strip() or os.path.isdir(path):  # noqa: PTH112, which raises for a long name
        raise UsageError(f"{spelling(config, option)} takes the name of a file, got {given!r}")
    return path


def scope_of(config: pytest.Config) -> list[str]:
    """Where checks are looked for. It is empty if that is not known to be part of this folder."""
    paths = [] if extension_of(config).has_own_checks else list(map(Path, paths_given(config)))
    is_known = not any(path.is_absolute() for path in paths) and not config.getoption("pyargs")
    return [path.as_posix() for path in paths] if is_known else []


def as_typed(config: pytest.Config, path: Path) -> Path:
    """Relative to the current folder, if it lies there."""
    here = config.invocation_params.dir
    return path.relative_to(here) if path.is_relative_to(here) else path


def prepare_output(config: pytest.Config) -> None:
    folder = folder_of(config)
    prepare_folder(folder)
    for name in ("index.html", "evidence.json"):
        if (folder / name).is_dir():
            raise UsageError(f"cannot write {folder / name}: it is a folder")
    for option in _FILES:
        if path := file_of(config, option):
            prepare_folder(path.parent)


def validate(config: pytest.Config) -> None:
    settings_of(config)
    budget_of(config)
    if files := {option: path for option in _FILES if (path := file_of(config, option))}:
        if len(set(files.values())) < len(files):
            raise UsageError(f"{' and '.join(files)} must not name the same file")
        if "junit" in files:
            config.option.xmlpath = str(files["junit"])
    address = config.getoption("verify_scheduler")
    if address is not None and not hasattr(config, "workerinput"):
        from verify.engine.execution.cluster import Cluster

        Cluster(address, say=lambda line: None).close()


def claim_ids(given: list[str] | None) -> list[str]:
    """The ids in repeated, or comma-separated, uses of the claim option."""
    return [name.strip() for text in given or [] for name in text.split(",")]


def require_known_claims(wanted: list[str], known: list[str]) -> None:
    for name in wanted:
        if name not in known:
            close = get_close_matches(name.lower(), known, n=1)
            hint = f"did you mean {close[0]}?" if close else f"choose from {', '.join(known)}"
            raise UsageError(f"unknown claim {name!r}; {hint if known else 'there are none here'}")
