"""Whether a formula is safe and well formed, so that no user's TeX can stop or steer pdflatex."""

import re
import unicodedata
from collections import deque

from verify.engine.report.text import commands

_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|.", re.DOTALL)
_LONGEST = 600  # tokens
_DEEPEST = 12
# TeX reads ^^5c as a backslash, even in a word; a space after a prime ends its superscript; and
# amsmath's \dots stumbles when it looks ahead at \boldsymbol.
_TRAPS = re.compile(r"\^\^|' +['^]|\\dots *\\boldsymbol")
_RESERVED = frozenset("\\{}^_$&#%")
_SINGLE = commands.SYMBOLS | commands.DELIMITERS | commands.ESCAPED
_ALONE = commands.OPERATORS | commands.SPACES | commands.SWITCHES


class _MalformedError(Exception):
    pass


def is_well_formed(tex: str) -> bool:
    r"""
    >>> is_well_formed(r"\frac{a}{b}^2"), is_well_formed("a^b^c"), is_well_formed(r"\input{x}")
    (True, False, False)
    """
    tokens = [token for token in _TOKEN.findall(tex) if token != " "]
    if not 0 < len(tokens) <= _LONGEST or _TRAPS.search(tex):
        return False
    try:
        _sequence(deque([*tokens, ""]), until="", depth=0)
    except (_MalformedError, IndexError):
        return False
    return True


def _require(condition: bool) -> None:
    if not condition:
        raise _MalformedError


def _is_single(token: str) -> bool:
    if len(token) != 1 or token in _RESERVED:
        return token in _SINGLE
    return token.isprintable() and not unicodedata.combining(token)


def _sequence(tokens: deque[str], until: str, depth: int) -> None:
    _require(depth < _DEEPEST)
    scripts, previous = "", ""
    while (token := tokens.popleft()) != until:
        if token in ("^", "_", "'"):
            # Primes and a superscript after them make one superscript.
            script = "_" if token == "_" else "^"
            _require(script not in scripts or previous == "'")
            scripts += script
            if token != "'":
                _argument(tokens, depth, is_script=True)
        elif token in (r"\limits", r"\nolimits"):
            _require(previous in commands.OPERATORS)
        elif token == r"\middle":
            _require(until == r"\right" and tokens.popleft() in commands.DELIMITERS)
        else:
            scripts = ""
            _atom(token, tokens, depth)
        previous = token


def _atom(token: str, tokens: deque[str], depth: int) -> None:
    if token == "{":
        _sequence(tokens, "}", depth + 1)
    elif token == r"\left":
        _require(tokens.popleft() in commands.DELIMITERS)
        _sequence(tokens, r"\right", depth + 1)
        _require(tokens.popleft() in commands.DELIMITERS)
    elif token in commands.SIZES:
        _require(tokens.popleft() in commands.DELIMITERS)
    elif token in commands.WORDS:
        if token == r"\operatorname" and tokens[0] == "*":
            tokens.popleft()
        _require(tokens.popleft() == "{")
        while (letter := tokens.popleft()) != "}":
            _require(letter in commands.SPACES or (len(letter) == 1 and _is_single(letter)))
    elif token in commands.ONE_ARGUMENT:
        if tokens[0] == "[" and token in (r"\sqrt", r"\xrightarrow", r"\xleftarrow"):
            tokens.popleft()
            option = list(iter(tokens.popleft, "]"))  # TeX stops at the first, nested or not
            _sequence(deque([*option, "]"]), "]", depth + 1)
        _argument(tokens, depth)
    elif token in commands.TWO_ARGUMENTS:
        _argument(tokens, depth)
        _argument(tokens, depth)
    else:
        _require(_is_single(token) or token in _ALONE)


def _argument(tokens: deque[str], depth: int, *, is_script: bool = False) -> None:
    token = tokens.popleft()
    if token == "{" or (is_script and token in commands.FONTS):
        _atom(token, tokens, depth)
    else:
        _require(_is_single(token) and token not in commands.COMPOSITE)
