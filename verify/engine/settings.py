"""The choices that define a run. Light enough to load in any pytest session."""

import math
from dataclasses import dataclass, fields
from typing import NamedTuple

from verify.errors import UsageError

MARK, PROFILE_MARK = "verify_check", "verify_profile"
MOST_REPLICATES = 3_000_000  # that a run may ask for, since the last look comes soon after


class Profile(NamedTuple):
    climb: tuple[int, ...]  # further rungs, as multiples of a ladder's top
    sharpness: float  # multiplies each band's resolution
    examples: int  # multiplies the number of laws that a search is told to try
    laws: int  # that a search tries by default


PROFILES = {"standard": Profile((), 1.0, 1, 120), "thorough": Profile((4,), 0.8, 10, 360)}


@dataclass(frozen=True)
class Settings:
    seed: int = 0
    profile: str = "standard"
    recipe: str | None = None  # of the one law that a search should judge
    min_replicates: int = 0  # of each measurement

    def __post_init__(self) -> None:
        if self.profile not in PROFILES:
            raise UsageError(f"unknown profile {self.profile!r}; choose {' or '.join(PROFILES)}")

    def as_options(self) -> dict[str, str]:
        """The options that reproduce these settings: the seed, and whatever is not a default."""
        chosen = {f.name: getattr(self, f.name) for f in fields(self)}
        defaults = {f.name: f.default for f in fields(self) if f.name != "seed"}
        changed = {k: v for k, v in chosen.items() if k == "seed" or v != defaults[k]}
        return {name.replace("_", "-"): str(value) for name, value in changed.items()}


def parse_budget(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 0 < seconds < math.inf:
        raise UsageError(f"the budget must be a positive number of seconds, got {text!r}")
    return seconds


def parse_seed(text: str) -> int:
    # Larger integers lose digits in many JSON readers.
    return _whole_number(text, "the seed", 2**53 - 1, "2**53 - 1")


def parse_min_replicates(text: str) -> int:
    return _whole_number(text, "min-replicates", MOST_REPLICATES, str(MOST_REPLICATES))


def _whole_number(text: str, name: str, most: int, in_words: str) -> int:
    digits = text.strip()
    if not (digits.isascii() and digits.isdigit() and len(digits) < 20 and int(digits) <= most):
        raise UsageError(f"{name} must be a whole number from 0 to {in_words}, got {text!r}")
    return int(digits)
