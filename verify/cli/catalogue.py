"""Finding the paper's checks, in a wheel or in a checkout, without running them."""

import sys
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from verify.engine.plugin.options import MARK

if TYPE_CHECKING:
    from verify.engine.evidence.record import Claim, Paper, Role

_PACKAGE = Path(__file__).parents[1]


def theorems_folder() -> Path:
    packaged = _PACKAGE / "theorems"
    return packaged if packaged.is_dir() else _PACKAGE.parent / "theorems"


def paper() -> "Paper":
    return next(claim.paper for claim, _ in marked_checks() if claim.paper)


def marked_checks() -> Iterator[tuple["Claim", "Role"]]:
    """The claim and the role of every check function."""
    root = _PACKAGE.parent
    if str(root) not in sys.path:
        sys.path.append(str(root))
    for path in sorted(theorems_folder().rglob("test_*.py")):
        module = import_module(".".join(path.relative_to(root).with_suffix("").parts))
        for name, function in vars(module).items():
            for mark in getattr(function, "pytestmark", []) if name.startswith("test_") else []:
                if mark.name == MARK:
                    yield mark.kwargs["claim"], mark.kwargs["role"]
