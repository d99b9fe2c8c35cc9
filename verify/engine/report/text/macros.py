"""A paper's own TeX macros, written out.

Both formats then see only commands that they know, and the appendix defines nothing that could
clash with the paper around it.
"""

import re
from collections import deque
from collections.abc import Iterator, Mapping

from verify.engine.report.text.formulas import ONE_ARGUMENT, TOKEN, TWO_ARGUMENTS, WORDS

_MOST_TOKENS = 5000  # read for one formula; only a macro that calls itself needs more
_ARGUMENTS = dict.fromkeys([*ONE_ARGUMENT, *WORDS, "^", "_"], 1) | dict.fromkeys(TWO_ARGUMENTS, 2)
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
    # A command's name must not run into a letter that a macro put after it.
    return "".join(
        token + " " * (len(token) > 1 and token[-1].isalpha() and after[:1].isalpha())
        for token, after in zip(tokens, [*tokens[1:], ""], strict=False)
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
            done += ["{", *_expand(deque(_argument(tokens)), bodies, steps), "}"]
        else:
            done.append(tokens.popleft())
        if token != " ":
            owed = _ARGUMENTS.get(token, max(owed - 1, 0))
    return done


def _filled(body: list[str], tokens: deque[str]) -> list[str]:
    """A macro's body, with its arguments taken from the front of `tokens`."""
    count = max((int(token[1]) for token in body if re.fullmatch(r"#\d", token)), default=0)
    arguments = {f"#{k + 1}": _argument(tokens) for k in range(count)}
    filled = [each for token in body for each in arguments.get(token, [token])]
    if len(filled) > _MOST_TOKENS:
        raise RecursionError
    return filled


def _argument(tokens: deque[str]) -> list[str]:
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
