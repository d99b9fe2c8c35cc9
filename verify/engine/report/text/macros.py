"""A paper's own TeX macros, written out.

Both formats then see only commands that they know, and the appendix defines nothing that could
clash with the paper around it.
"""

import re
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise

from verify.engine.report.text.formulas import (
    COMPOSITE,
    ONE_ARGUMENT,
    OPERATORS,
    TOKEN,
    TWO_ARGUMENTS,
    WORDS,
)

_MOST_TOKENS = 10_000  # read for one formula; only a macro that calls itself needs more
_ARGUMENTS = dict.fromkeys([*ONE_ARGUMENT, *WORDS, "^", "_"], 1) | dict.fromkeys(TWO_ARGUMENTS, 2)
_ENDS_IN_A_NAME = re.compile(r"\\[A-Za-z]+$")
_BODY_TOKEN = re.compile(rf"#[1-9]|{TOKEN.pattern}", re.DOTALL)


def expanded(tex: str, macros: Mapping[str, str]) -> str:
    r"""A formula is returned as it came if a macro lacks an argument or never ends.

    >>> print(expanded(r"\hat\b + \abs{\b}", {"b": r"\mathbf{b}", "abs": "|#1|"}))
    \hat{\mathbf{b}} + |\mathbf{b}|
    """
    bodies = {
        "\\" + name.removeprefix("\\"): _BODY_TOKEN.findall(" ".join(body.split()))
        for name, body in macros.items()
    }
    try:
        tokens = _expand(deque(TOKEN.findall(tex)), bodies, iter(range(_MOST_TOKENS)))
    except (IndexError, StopIteration, RecursionError):
        return tex
    return joined(tokens)


def joined(tokens: Iterable[str]) -> str:
    """Pieces of TeX as one, in which no command's name runs into a letter after it."""
    pieces = list(filter(None, tokens))
    return "".join(
        piece + " " * bool(after[:1].isalpha() and _ENDS_IN_A_NAME.search(piece))
        for piece, after in pairwise([*pieces, ""])
    )


def _expand(tokens: deque[str], bodies: Mapping[str, list[str]], steps: Iterator[int]) -> list[str]:
    done: list[str] = []
    owed = 0  # arguments that the last command still needs
    while tokens:
        next(steps)
        token = tokens[0]
        if token in bodies:
            body = _filled(bodies[tokens.popleft()], tokens)
            tokens.extendleft(reversed(["{", *body, "}"] if owed else body))
            continue
        if token == "{":
            done += ["{", *_expand(deque(argument(tokens)), bodies, steps), "}"]
        else:
            is_several = owed and (token in COMPOSITE or token in OPERATORS)
            done.append(f"{{{tokens.popleft()}}}" if is_several else tokens.popleft())
        if token != " ":
            owed = _ARGUMENTS.get(token, max(owed - 1, 0))
    return done


def _filled(body: list[str], tokens: deque[str]) -> list[str]:
    """A macro's body, with its arguments taken from the front of `tokens`."""
    count = max((int(token[1]) for token in body if re.fullmatch(r"#\d", token)), default=0)
    arguments = {f"#{k + 1}": argument(tokens) for k in range(count)}
    filled = [each for token in body for each in arguments.get(token, [token])]
    if len(filled) > _MOST_TOKENS:
        raise RecursionError
    return filled


def argument(tokens: deque[str]) -> list[str]:
    """One token, or what a pair of braces holds."""
    while (token := tokens.popleft()) == " ":
        pass
    if token != "{":
        return [token]
    inside, depth = [], 1
    while depth := depth + (tokens[0] == "{") - (tokens[0] == "}"):
        inside.append(tokens.popleft())
    tokens.popleft()
    return inside
