"""Lines for whoever is waiting."""

import sys


def to_the_terminal(line: str) -> None:
    if sys.stderr:
        print(line, file=sys.stderr, flush=True)
