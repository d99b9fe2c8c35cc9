"""A paper's files as one stream of tokens, from which a command takes its arguments."""

import codecs
import re
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from pylatexenc.latexwalker import LatexWalker, LatexWalkerEndOfStream
from pylatexenc.macrospec import LatexContextDb

from verify.engine.report.text.macros import joined
from verify.errors import UsageError

Tokens = list[str]
BREAK = "\n\n"  # between paragraphs; any other space is " "

_VERBATIM = r"[vVBL]erbatim\*?|lstlisting|minted|comment|filecontents\*?|CCSXML|(?:pgf|tikz)picture"
_HIDING = re.compile(r"\\excludecomment *\{(\w+)\}")
_LITERAL = re.compile(
    r"\\(?:verb\*?|lstinline(?:\[.*?\])?)([^\sA-Za-z{])(.*?)\1|\\(?:url|lstinline)\{()([^{}#]*)\}"
    r"|\\href\{[^{}#]*\}()()"
)
_ESCAPES = {"\\": r"\textbackslash", "~": r"\textasciitilde", **{s: "\\" + s for s in "{}$%&#_"}}
_INTERNAL = re.compile(r"\\[A-Za-z]*@[A-Za-z@]*")
_MOST_TOKENS = 20_000_000  # a long book has a tenth as many


class Command(str):
    """A token that knows where it was typed."""

    place = ""


def read(path: Path, place: str = "") -> str:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise UsageError(
            f"{place}{': ' * bool(place)}cannot read {path}: {error.strerror}"
        ) from None
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = data.decode("utf-16" if is_wide else "utf-8-sig")
    except UnicodeDecodeError:  # Windows' superset of Latin-1, in which older papers were saved
        text = data.decode("cp1252", "replace")
    return re.sub(r"\r\n?", "\n", text)


def tokens_of(text: str, name: str = "", hidden: set[str] | None = None) -> Tokens:
    r"""Without comments, verbatim text and drawings. `hidden` gathers the paper's own such names.

    >>> tokens_of("\\begin {a} x% y\n \\b@c")
    ['\\begin', ' ', '{', 'a', '}', ' ', 'x', '\\b@c']
    """
    hidden = set() if hidden is None else hidden
    text = re.sub(r"(?m)^[^\S\n]+$", "", text) + "\n" * bool(name)
    walker = LatexWalker(text, latex_context=LatexContextDb())
    state, position = walker.make_parsing_state(), 0
    found: Tokens = []
    line, counted = 1, 0
    while True:
        try:
            token = walker.get_token(position, environments=False, parsing_state=state)
        except LatexWalkerEndOfStream as end:
            return found + [" "] * bool(end.final_space)
        found += [" "] * bool(token.pre_space)
        start, position = token.pos, token.pos + token.len
        if token.tok == "macro":
            line, counted = line + text.count("\n", counted, start), start
            if literal := _LITERAL.match(text, start):
                found += [_ESCAPES.get(sign, sign) for sign in literal[literal.lastindex or 0]]
                position = literal.end()
            elif token.arg == "begin" and (after := _after_verbatim(text, position, hidden)):
                position = after
            else:
                if hiding := _HIDING.match(text, start):
                    hidden.add(hiding[1])
                internal = _INTERNAL.match(text, start)
                command = Command(internal[0] if internal else "\\" + (token.arg.strip() or " "))
                command.place = f"{name}, line {line}"
                found += [command, *[" "] * bool(token.post_space and not internal)]
                position = internal.end() if internal else position
        elif token.tok != "comment":
            found += list(token.arg) if token.arg == "$$" else [token.arg]


def _after_verbatim(text: str, position: int, hidden: set[str]) -> int:
    opening = re.compile(rf"\{{({'|'.join([_VERBATIM, *hidden])})\}}").match(text, position)
    end = text.find(closing := rf"\end{opening[0]}", position) if opening else -1
    return 0 if end < 0 else end + len(closing)


def text_of(tokens: Iterable[str] | None) -> str:
    return joined(tokens or ()).strip()


def is_word(token: str) -> bool:
    """Whether it is a command after which TeX skips spaces."""
    return token[:1] == "\\" and token[-1].isalpha()


@dataclass
class _Layer:
    tokens: deque[str]
    origin: object  # the file or the macro that gave them


class Stream:
    """Tokens, to the front of which a file or a macro adds its own. Its end is the token ""."""

    def __init__(self, tokens: Iterable[str] = (), place: str = "") -> None:
        self._layers = [_Layer(deque(tokens), None)]
        self._pushed = 0
        self.place = place  # of the last command

    def __iter__(self) -> Iterator[str]:
        return iter(self.pop, "")

    @property
    def origins(self) -> list[object]:
        return [layer.origin for layer in self._layers]

    def push(self, tokens: Tokens, origin: object = None) -> None:
        self._pushed += len(tokens) + 100
        if self._pushed > _MOST_TOKENS or len(self._layers) > 200:
            raise UsageError(f"{self.place}: a macro expands without end")
        self._layers.append(_Layer(deque(tokens), origin))

    def leave(self, origin: object) -> None:
        """Drop the rest of a file."""
        del self._layers[self.origins.index(origin) :]

    def peek(self) -> str:
        """The next token that is not a space."""
        ahead = (token for layer in reversed(self._layers) for token in layer.tokens)
        return next((token for token in ahead if token != " "), "")

    def pop(self) -> str:
        # An empty layer stays until now, so that its last token still counts as inside it.
        while self._layers and not self._layers[-1].tokens:
            self._layers.pop()
        token = self._layers[-1].tokens.popleft() if self._layers else ""
        self.place = getattr(token, "place", self.place)
        return token

    def skip_spaces(self) -> None:
        while next((each.tokens[0] for each in reversed(self._layers) if each.tokens), "") == " ":
            self.pop()

    def take(self, token: str) -> bool:
        """Remove it if it comes next."""
        if is_next := self.peek() == token:
            self.skip_spaces()
            self.pop()
        return is_next

    def argument(self) -> Tokens:
        if self.take("{"):
            return self.until("}")
        self.skip_spaces()
        return [self.pop()] if self.peek() not in ("", "}") else []

    def name(self) -> str:
        return text_of(self.argument())

    def option(self, opening: str = "[", closing: str = "]") -> Tokens | None:
        return self.until(closing) if self.take(opening) else None

    def until(self, closing: str) -> Tokens:
        """The tokens before `closing`, which is removed. Braces hide it."""
        found: Tokens = []
        depth, place = 0, self.place
        for token in self:
            if token == closing and depth <= 0:
                return found
            depth += (token == "{") - (token == "}")
            found.append(token)
        raise UsageError(f"{place}: the closing {closing} is missing")

    def body(self, environment: str) -> Tokens:
        """The tokens before the environment's end, which is removed."""
        found: Tokens = []
        depth, place = 1, self.place
        for token in self:
            if token in (r"\begin", r"\end") and self.peek() == "{":
                name = self.argument()
                depth += (1 if token == r"\begin" else -1) * (text_of(name) == environment)
                if not depth:
                    return found
                found += [token, "{", *name, "}"]
            else:
                found.append(token)
        raise UsageError(rf"{place}: \begin{{{environment}}} is never ended")


def settings(tokens: Tokens | None) -> dict[str, Tokens]:
    """
    >>> settings(tokens_of("a = {1,2}, b"))
    {'a': ['1', ',', '2'], 'b': []}
    """
    stream, found = Stream([*(tokens or []), ","]), {}
    while stream.peek():
        item = Stream([*stream.until(","), "="])
        key = text_of(item.until("="))
        found[key] = item.argument() if item.peek() == "{" else list(item)[:-1]
    return found
