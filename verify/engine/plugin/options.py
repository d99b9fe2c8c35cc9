"""The options that `pytest --verify-NAME` and `verify run --NAME` share."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from verify.engine.settings import Settings, parse_budget, parse_seed
from verify.errors import UsageError
from verify.files import prepare_folder

if TYPE_CHECKING:
    import pytest

MARK = "verify_check"
PROFILE_MARK = "verify_profile"
ESTIMATOR_MARK = "verify_estimator"

OPTIONS: dict[str, dict[str, Any]] = {
    "seed": {"metavar": "N", "help": "the root seed (default 0)"},
    "profile": {"metavar": "NAME", "help": "standard (default) or thorough"},
    "out": {"metavar": "DIR", "help": "where to write the report (default reports)"},
    "claim": {
        "metavar": "ID",
        "action": "append",
        "help": "check this claim only; may be repeated",
    },
    "estimator": {
        "metavar": "MODULE:NAME",
        "help": "check this estimator instead of the paper; a built-in name will do",
    },
    "law": {
        "metavar": "NAME",
        "help": "the estimator's law: linear (default), sparse, smooth, logistic or MODULE:NAME",
    },
    "baseline": {"metavar": "FILE", "help": "an earlier run's evidence, to compare with"},
    "budget": {"metavar": "SECONDS", "help": "stop simulating then; the rest is inconclusive"},
}


def add_options(add: Callable[..., Any], prefix: str) -> None:
    for name, details in OPTIONS.items():
        add(prefix + name, dest=f"verify_{name}", default=None, **details)


def settings_of(config: "pytest.Config") -> Settings:
    seed, profile = config.getoption("verify_seed"), config.getoption("verify_profile")
    estimator, law = config.getoption("verify_estimator"), config.getoption("verify_law")
    if estimator is None and law is not None:
        option = "--estimator" if config.getoption("verify_command") else "--verify-estimator"
        raise UsageError(f"a law is chosen only for checking an estimator; add {option} NAME")
    return Settings(
        seed=0 if seed is None else parse_seed(seed),
        profile="standard" if profile is None else profile,
        estimator=estimator,
        law="linear" if law is None and estimator is not None else law,
    )


def budget_of(config: "pytest.Config") -> float | None:
    given = config.getoption("verify_budget")
    return None if given is None else parse_budget(given)


def folder_of(config: "pytest.Config") -> Path:
    given = config.getoption("verify_out")
    return config.invocation_params.dir / Path(given or "reports").expanduser()


def prepare_output(config: "pytest.Config") -> None:
    folder = folder_of(config)
    prepare_folder(folder)
    for name in ("index.html", "evidence.json"):
        if (folder / name).is_dir():
            raise UsageError(f"cannot write {folder / name}: it is a folder")


def validate(config: "pytest.Config") -> None:
    """Refuse bad options before any worker starts."""
    settings = settings_of(config)
    budget_of(config)
    if settings.estimator is not None:
        from verify.gate.subject import load_subject

        load_subject(settings.estimator, settings.law)
    if config.getoption("verify_baseline") is not None and not hasattr(config, "workerinput"):
        from verify.engine.plugin import baseline

        baseline.load(config, settings.law)
    if config.getoption("verify_out"):
        prepare_output(config)


def claim_ids(given: list[str] | None) -> list[str]:
    """The ids in repeated, or comma-separated, uses of the claim option."""
    return [name.strip() for text in given or [] for name in text.split(",")]


def require_known_claims(wanted: list[str], known: list[str]) -> None:
    for name in wanted:
        if name not in known:
            from difflib import get_close_matches

            close = get_close_matches(name.lower(), known, n=1)
            hint = f"did you mean {close[0]}?" if close else f"choose from {', '.join(known)}"
            raise UsageError(f"unknown claim {name!r}; {hint if known else 'there are none here'}")
