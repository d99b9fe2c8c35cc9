"""Subscripts and powers in a quantity's name, for which Unicode lacks many letters."""

import re
from typing import Literal

Level = Literal["base", "sub", "sup"]

# A subscript is one character on one letter, so that snake_case is left alone.
_SCRIPT = re.compile(
    r"(?<![A-Za-z0-9_]{2})(?<=[^\s_])_(?P<sub>[^\W_])(?![A-Za-z0-9_])"
    r"|(?<=[^\s^])\^(?P<sup>\d+(?:\.\d+)?|[a-z][₀-₉]?)(?![A-Za-z0-9^])"
)


def levels(name: str) -> list[tuple[Level, str]]:
    """
    >>> levels("E_x·n^1.4, max_n")
    [('base', 'E'), ('sub', 'x'), ('base', '·n'), ('sup', '1.4'), ('base', ', max_n')]
    """
    order: tuple[Level, ...] = ("base", "sub", "sup")
    return [(order[k % 3], part) for k, part in enumerate(_SCRIPT.split(name)) if part]
